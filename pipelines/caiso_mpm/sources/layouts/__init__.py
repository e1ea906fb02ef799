"""Publishers' own layouts. Each module of this package defines one, as `LAYOUT`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.contracts.model import Column, Contract, contract
from caiso_mpm.sources.sheet import Sheet, Source, header_key

START_HEADERS = (
    *("INTERVALSTARTTIME_GMT", "INTERVAL_START_GMT"),
    *("interval_start_utc", "interval_start_local"),
)
"""What OASIS and gridstatus call the start of an interval."""


@dataclass(frozen=True)
class Places:
    """Says where in a file a `LINE` is, and warns about its rows."""

    source: Source
    place: Callable[[int], str]

    def __call__(self, line: int) -> str:
        return self.place(line)

    def skip(self, rows: pl.DataFrame, unwanted: pl.Expr, which: str) -> pl.DataFrame:
        """Leave rows out, with a warning that goes "skipped 3 rows" and then `which`."""
        is_unwanted = rows.select(unwanted.fill_null(False)).to_series()
        if is_unwanted.any():
            self.source.note_skipped(rows[LINE].filter(is_unwanted), self.place, which)
        return rows.filter(~is_unwanted)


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
    convert: Callable[[pl.DataFrame, Places], Mapping[str, pl.DataFrame]]
    """Turns the fields of all of a file's sheets into rows of `tables`, keeping `LINE`."""
    reports: str | None = None
    """A pattern for its OASIS report names. XML, whose items are generic, is known by these."""
    needs_name: bool = False
    """Its CSV has another layout's headers, so the file's name must show one of `reports`."""
    is_exact: bool = False
    """Its headers are common words, so a file with any other header, or whose name or `--map`
    says that it is something else, is not taken for it."""
    price: str | None = None
    """The field without which a row is skipped, as a day or interval that has no price."""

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
        if self.needs_name and not re.match(self.reports or "", sheet.report_name or ""):
            return False
        return not {*map(header_key, self.marks)}.isdisjoint(map(header_key, sheet.header))


def field_of(table: str, name: str, *headers: str, **changes: Any) -> Column:
    """Describe a field that is one of a table's columns under the publisher's headers."""
    return replace(contract(table).columns[name], synonyms=headers, **changes)


@cache
def all_layouts() -> tuple[Layout, ...]:
    """Return every layout of this package, in the order in which they are tried."""
    names = sorted(module.name for module in iter_modules(__path__))
    layouts = [import_module(f"{__name__}.{name}").LAYOUT for name in names]
    return tuple(sorted(layouts, key=lambda layout: not layout.needs_name))
