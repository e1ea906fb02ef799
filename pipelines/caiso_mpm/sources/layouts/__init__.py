"""Publishers' own layouts. Each module of this package defines one, as `LAYOUT`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import polars as pl

from caiso_mpm.contracts.inputs import Origin
from caiso_mpm.contracts.model import Column, Contract, contract
from caiso_mpm.sources.sheet import Sheet, header_key


@dataclass(frozen=True, eq=False)
class Layout:
    """How to recognise a publisher's file, and how its rows become ours."""

    title: str
    tables: tuple[str, ...]
    """The tables that it fills."""
    marks: tuple[str, ...]
    """Headers that are typical of it. A file needs one of them, and every required field."""
    fields: tuple[Column, ...]
    """The columns to read, with the publisher's headers as synonyms, best first. They are typed
    and checked as a table's are; rows that repeat the key fields, if any, are dropped."""
    convert: Callable[[pl.DataFrame, Origin], Mapping[str, pl.DataFrame]]
    """Turns the fields of all of a file's sheets into rows of `tables`, keeping `LINE`."""
    reports: str | None = None
    """A pattern for its OASIS report names. XML, whose items are generic, is known by these."""

    @cached_property
    def contract(self) -> Contract:
        """The fields as a table."""
        columns = {column.name: column for column in self.fields}
        first = contract(self.tables[0])
        return replace(first, name=self.title, columns=columns, rules=(), set_order=())

    def is_marked(self, sheet: Sheet) -> bool:
        """Tell whether a sheet shows this layout's marks."""
        if sheet.report:
            return bool(self.reports and re.fullmatch(self.reports, sheet.report))
        return not {*map(header_key, self.marks)}.isdisjoint(map(header_key, sheet.header))


def field_of(table: str, name: str, *headers: str, **changes: Any) -> Column:
    """Describe a field that is one of a table's columns under the publisher's headers."""
    return replace(contract(table).columns[name], synonyms=headers, **changes)


@cache
def all_layouts() -> tuple[Layout, ...]:
    """Return every layout of this package."""
    names = sorted(module.name for module in iter_modules(__path__))
    return tuple(import_module(f"{__name__}.{name}").LAYOUT for name in names)
