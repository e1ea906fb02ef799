"""Assemble the sample market from its parts. The same tables come out every time."""

import pkgutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from types import ModuleType

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import PACIFIC_NAME

DEMO_DAY = date(2021, 7, 15)

Show = Callable[[str], pl.DataFrame]
"""Returns an output table for the demo day."""

_PARTS = "caiso_mpm.sample.parts"
HOUR = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()


@dataclass
class SampleMarket:
    """Input tables by name, each in its contract's form."""

    day: date = DEMO_DAY
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    _generators: dict[str, np.random.Generator] = field(default_factory=dict)

    def random(self, purpose: str) -> np.random.Generator:
        """Return a seeded generator. Each purpose has its own, so parts do not disturb others."""
        seeded = np.random.default_rng(zlib.crc32(purpose.encode()))
        return self._generators.setdefault(purpose, seeded)

    def add(self, table: str, rows: pl.DataFrame) -> None:
        """Add rows to a table, replacing those of the same key."""
        definition = contract(table)
        new = definition.conform(rows)
        old = self.tables.get(table, definition.empty())
        kept = old.join(new, on=definition.key, how="anti", nulls_equal=True)
        self.tables[table] = pl.concat([kept, new]).sort(definition.row_key)


@cache
def parts() -> list[ModuleType]:
    """Return the parts, each after those that it builds on."""
    found = pkgutil.walk_packages(import_module(_PARTS).__path__, f"{_PARTS}.")
    names = sorted(each.name for each in found if not each.ispkg)
    modules = {name.removeprefix(f"{_PARTS}."): import_module(name) for name in names}
    order = TopologicalSorter({name: getattr(each, "AFTER", ()) for name, each in modules.items()})
    return [modules[name] for name in order.static_order()]


def sample_market() -> SampleMarket:
    """Generate the whole market."""
    market = SampleMarket()
    for part in parts():
        part.add(market)
    return market
