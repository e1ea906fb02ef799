"""Give a sheet's cells the types of their columns.

polars casts what is written plainly. The rest is read in Python, each distinct text once.
"""

import re
from collections.abc import Iterator
from datetime import UTC, date
from functools import lru_cache
from typing import Any

import polars as pl

from caiso_mpm.contracts.inputs import LINE, Fault, refuse, shown
from caiso_mpm.contracts.model import Column
from caiso_mpm.errors import InputError
from caiso_mpm.market_time import INSTANT, PACIFIC
from caiso_mpm.sources import limits
from caiso_mpm.sources.columns import INTERVAL_END, Match
from caiso_mpm.sources.doubts import doubt_about
from caiso_mpm.sources.hours import with_interval_start
from caiso_mpm.sources.numbers import DecimalMark, decimal_mark
from caiso_mpm.sources.refusals import ZIP_FAULTS, refusing_damage
from caiso_mpm.sources.skipping import Skipper
from caiso_mpm.sources.values import reader_of

_REMEMBERED_TEXTS = 200_000
_TICKS_PER_DAY = {"ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}


def typed_rows(match: Match, price: str | None) -> pl.DataFrame:
    """Return `LINE` and the columns that the sheet and `--fill` give, less rows without `price`."""
    label = match.sheet.source.label
    fill = {name: fill_value(match.columns[name], text, label) for name, text in match.fill.items()}
    schema = {LINE: pl.Int64(), **{name: match.columns[name].dtype for name in match.positions}}
    # A sheet in a zip is unpacked as it is read, so damage shows only now.
    with refusing_damage(label, "zip", *ZIP_FAULTS):
        rows = pl.concat([pl.DataFrame(schema=schema), *_typed_batches(match, price)])
    for name, text in match.fill.items():
        if name in rows and rows.height and not rows[name].has_nulls():
            match.sheet.source.note(
                f"--fill {name}={text} had no effect. It fills only empty cells, and the file "
                f"gives {name} in every row."
            )
    rows = rows.with_columns(
        (pl.col(name).fill_null(value) if name in rows else value).alias(name)
        for name, value in fill.items()
    )
    if "interval_start" in match.table.columns and "interval_start" not in match.columns:
        return with_interval_start(rows, match.table, match.sheet)
    return rows


def fill_value(column: Column, text: str, label: str) -> pl.Expr:
    """Read the value of `--fill`."""
    try:
        return pl.lit(reader_of(column)(text), column.dtype)
    except ValueError as fault:
        raise InputError(f"{label}: --fill {column.name} is {shown(text)}, {fault}") from None


def _typed_batches(match: Match, price: str | None) -> Iterator[pl.DataFrame]:
    sheet, height, skipper = match.sheet, 0, Skipper(match, price)
    readers: list[_ColumnReader] = []
    if not match.positions:
        return
    for batch in sheet.batches(sorted(set(match.positions.values()))):
        height += batch.height
        limits.ROWS.check(height, sheet.source.label)
        batch = skipper.kept(batch)
        if not readers:
            mark = _mark_of(batch, match)
            readers = [_ColumnReader(match, name, mark) for name in match.positions]
        typed = [reader.read(batch) for reader in readers]
        if failed := [reader for reader in readers if reader.refused]:
            texts = batch.select(LINE, *(reader.text for reader in failed))
            refuse(texts, sheet.place, [reader.fault() for reader in failed])
        rows = pl.DataFrame([batch[LINE].cast(pl.Int64), *typed])
        if all(column.has_nulls() for column in typed):
            rows = rows.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
        yield rows
    skipper.warn()
    for reader in readers:
        if doubt := doubt_about(reader.column, reader.seen, sheet.has_date_cells):
            sheet.source.note(doubt)


def _mark_of(batch: pl.DataFrame, match: Match) -> DecimalMark:
    numeric = (n for name, n in match.positions.items() if match.columns[name].dtype.is_numeric())
    return decimal_mark([batch[str(each)] for each in numeric], match.sheet.separator)


class _ColumnReader:
    """Types one column, batch after batch, and keeps why it refused a text."""

    def __init__(self, match: Match, name: str, mark: DecimalMark) -> None:
        self.refused: dict[str, str] = {}
        self.seen: set[str] = set()
        self._match, self.column, self._mark = match, match.columns[name], mark
        self._cells = str(match.positions[name])
        header = match.sheet.header[match.positions[name]]
        zone = UTC if re.search(r"(gmt|utc)\W*$", header.lower()) else PACIFIC
        self._read = lru_cache(_REMEMBERED_TEXTS)(reader_of(self.column, mark, zone))

    def read(self, batch: pl.DataFrame) -> pl.Series:
        cells, dtype = batch[self._cells].alias(self.column.name), self.column.dtype
        if _is_off_the_calendar(cells):
            raise InputError(
                f"{self._match.sheet.source.label}: {self.column.name} has a date outside the "
                "years 1 to 9999. Check the unit in which the column was written."
            )
        if _holds_already(cells.dtype, dtype):
            return cells.cast(dtype)
        texts = self._as_text(cells)
        if not dtype.is_float() or self._mark != ".":
            return self._by_distinct_text(texts)
        numbers = texts.cast(dtype, strict=False)
        if numbers.null_count() == texts.null_count():
            return numbers
        return numbers.fill_null(self._by_distinct_text(texts.set(numbers.is_not_null(), None)))

    @property
    def text(self) -> pl.Expr:
        return pl.col(self._cells).cast(pl.String).alias(self.column.name)

    def fault(self) -> Fault:
        name = self.column.name
        return (
            pl.col(name).is_in(list(self.refused)),
            lambda row: f"{name} is {shown(row[name])}, {self.refused[row[name]]}",
        )

    def _as_text(self, cells: pl.Series) -> pl.Series:
        if cells.dtype.is_float():
            # pandas turns a column of numeric ids into floats as soon as one is empty.
            return cells.cast(pl.String).str.strip_suffix(".0")
        try:
            return cells.cast(pl.String)
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            raise InputError(
                f"{self._match.sheet.source.label}: {self.column.name} holds values of type "
                f"{cells.dtype}, which cannot be read as {self.column.dtype}. Convert the column."
            ) from None

    def _by_distinct_text(self, texts: pl.Series) -> pl.Series:
        dtype, distinct = self.column.dtype, texts.unique().drop_nulls()
        if dtype == INSTANT:
            zoned = distinct.str.to_datetime("%Y-%m-%dT%H:%M:%S%#z", time_unit="us", strict=False)
            if not (zoned.has_nulls() or _is_off_the_calendar(zoned)):
                return texts.replace_strict(distinct, zoned, default=None, return_dtype=dtype)
        before = distinct.to_list()
        if len(self.seen) < _REMEMBERED_TEXTS:
            self.seen.update(before)
        after = [self._value_of(text) for text in before]
        if after == before:
            return texts.cast(dtype)
        values = pl.Series(after, dtype=dtype)
        return texts.replace_strict(distinct, values, default=None, return_dtype=dtype)

    def _value_of(self, text: str) -> Any:
        try:
            return self._read(text)
        except ValueError as fault:
            # An end only serves as a check, so one such as 24:00 does not refuse the file.
            if self.column is not INTERVAL_END:
                self.refused[text] = str(fault)
            return None


def _is_off_the_calendar(cells: pl.Series) -> bool:
    """Tell whether there is a date that Python cannot hold, and so no message could show."""
    if cells.dtype not in (pl.Date, pl.Datetime):
        return False
    per_day = _TICKS_PER_DAY[cells.dtype.time_unit] if isinstance(cells.dtype, pl.Datetime) else 1
    first, last = ((day - date(1970, 1, 1)).days for day in (date.min, date.max))
    return not (cells.to_physical() // per_day).is_between(first, last).all()


def _holds_already(held: pl.DataType, wanted: pl.DataType) -> bool:
    if isinstance(held, pl.Datetime):
        return wanted == INSTANT and held.time_zone is not None
    return (held == wanted and held != pl.String) or (held.is_integer() and wanted.is_float())
