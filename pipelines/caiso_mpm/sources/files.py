"""Read a file into checked rows of the tables that it holds: all of it, or nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import polars as pl

from caiso_mpm.contracts.inputs import LINE, Row, check_with_lines, refuse
from caiso_mpm.contracts.model import Contract, contract, table_names
from caiso_mpm.errors import InputError, nearest
from caiso_mpm.sources import limits
from caiso_mpm.sources.cells import fill_value, typed_rows
from caiso_mpm.sources.columns import HOUR_COLUMNS, ReadOptions, keys_of, listed
from caiso_mpm.sources.formats import SUFFIXES, sheets_of
from caiso_mpm.sources.intervals import check_lengths
from caiso_mpm.sources.layouts import Layout, Places, all_layouts
from caiso_mpm.sources.lookalikes import PRE_MARKET_PRICES, refuse_other_prices
from caiso_mpm.sources.sheet import LINES_PER_SHEET, Sheet, Source, base_name, header_key, sheet_key
from caiso_mpm.sources.skipping import price_column
from caiso_mpm.sources.tables import Choice, can_fill, choose

__all__ = ["SUFFIXES", "Extract", "ReadOptions", "read_file", "read_table"]

_NO_OPTIONS = ReadOptions()
_Fill = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Extract:
    """A file's checked rows of one table, and the warnings to print about them."""

    table: str
    rows: pl.DataFrame
    notes: tuple[str, ...] = ()
    absent: dict[str, pl.Series] = field(default_factory=dict)
    """For each column that a sheet lacks, which rows came without it. Not for interval tables."""
    unpriced: int = 0
    """How many of the file's rows were skipped for having no price."""
    has_empty_part: bool = False
    """Whether the file, or one of its sheets or members, has the table's header and no rows."""


def read_file(path: Path, name: str, options: ReadOptions = _NO_OPTIONS) -> list[Extract]:
    """Return an extract for each input table in the file that the user calls `name`.

    Raises `InputError`, or one of its subclasses in `refusals`.
    """
    inputs = table_names("inputs")
    for table in (each.table for each in (options, *options.sheets.values())):
        if table and table not in inputs:
            raise InputError(f"{name}: there is no input table {table!r}. {nearest(table, inputs)}")
    return _read(path, name, None, options)


def read_table(
    path: Path, name: str, table: Contract, options: ReadOptions = _NO_OPTIONS
) -> Extract:
    """Read a file as the table of any contract, such as an output's with fewer columns."""
    return _read(path, name, table, options)[0]


def _read(path: Path, name: str, table: Contract | None, options: ReadOptions) -> list[Extract]:
    def wanted_by(own: ReadOptions) -> Contract | None:
        return contract(own.table) if own.table else table

    words = set(_vocabulary())
    for own in (options, *options.sheets.values()):
        words.update(map(header_key, own.mapping))
        if wanted := wanted_by(own):
            words.update(key for each in wanted.columns.values() for key in keys_of(each))
    source = Source(name, (base_name(name),), frozenset(words), only_sheets=tuple(options.sheets))
    source = replace(source, is_archived=options.is_archived)
    reading = _Reading(source, options)
    try:
        with path.open("rb") as file:
            for sheet in sheets_of(file, source):
                own = _options_of(sheet, options)
                if choice := choose(sheet, wanted := wanted_by(own), own):
                    reading.add(choice)
                else:
                    what = wanted.name if wanted else "a known table"
                    sheet.source.note(
                        f"skipped, since it is not {what}. Its header is {listed(sheet.header)}."
                    )
    except OSError as fault:
        raise InputError(f"{name}: cannot be read ({fault.strerror}). Check the file.") from None
    return reading.extracts()


def _options_of(sheet: Sheet, options: ReadOptions) -> ReadOptions:
    for name, own in options.sheets.items():
        if sheet_key(name) == sheet_key(sheet.source.names[0]):
            return replace(own, stored=options.stored)
    if options.sheets:
        raise InputError(
            f"{sheet.source.label}: this is not a workbook, so it has no sheets. Leave out "
            "--sheet, or correct the layout in mpm.toml."
        )
    return options


@cache
def _vocabulary() -> frozenset[str]:
    tables = [*map(contract, table_names("inputs")), *(each.contract for each in all_layouts())]
    columns = [*HOUR_COLUMNS, *(column for table in tables for column in table.columns.values())]
    return frozenset(key for column in columns for key in keys_of(column))


class _Reading:
    """The typed rows of one file's sheets, gathered to be checked together."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self._options = source, options
        self._sheets: list[Sheet] = []
        self._height = 0
        self._tables: dict[str, Contract] = {}
        self._rows: dict[str, list[pl.DataFrame]] = defaultdict(list)
        # OASIS can spread the components of one price over several members.
        self._fields: dict[tuple[Layout, str | None, _Fill], list[pl.DataFrame]] = defaultdict(list)
        self._fillable: set[str] = set()
        self._lines_without: dict[str, dict[str, list[pl.Series]]] = defaultdict(dict)

    def add(self, choice: Choice) -> None:
        found, sheet = choice.match, choice.match.sheet
        for table in choice.tables:
            refuse_other_prices(sheet, table)
        if sheet.header:
            found.check(may_be_misspelt=not choice.layout)
        rows = typed_rows(
            found, choice.layout.price if choice.layout else price_column(found.table)
        )
        rows = rows.with_columns(pl.col(LINE) + len(self._sheets) * LINES_PER_SHEET)
        self._sheets.append(sheet)
        self._height += rows.height
        limits.ROWS.check(self._height, self.source.label)
        self._fillable.update(key for each in found.columns.values() for key in keys_of(each))
        if choice.only:
            self._tables[choice.only.name] = choice.only
        if choice.layout:
            only, fill = choice.only.name if choice.only else None, (*found.options.fill.items(),)
            self._fields[choice.layout, only, fill].append(rows)
            return
        self._keep(found.table, rows)
        if found.unknown:
            sheet.source.note(
                f"ignored {listed(found.unknown)}, since {found.table.name} has no such column."
            )

    def extracts(self) -> list[Extract]:
        for layout, only, fill in list(self._fields):
            for table, rows in self._converted(layout, only, fill):
                self._keep(table, self._filled(table, rows, fill))
        read = {sheet_key(sheet.source.names[0]) for sheet in self._sheets}
        for name in self._options.sheets:
            if sheet_key(name) not in read:
                raise InputError(f"{self.source.label}: the sheet {name!r} is empty. Fill it in.")
        if not self._rows:
            advice = (
                "the file holds no table that mpm knows. Name the sheet or file after its table, "
                "or give the table with --table."
            )
            raise InputError("\n".join([f"{self.source.label}: {advice}", *self.source.notes[:12]]))
        for options in (self._options, *self._options.sheets.values()):
            self._check_options(options)
        notes = tuple(self.source.notes)
        return [
            self._extract(self._tables[name], () if index else notes)
            for index, name in enumerate(sorted(self._rows))
        ]

    def _place(self, line: int) -> str:
        index, line = divmod(line, LINES_PER_SHEET)
        return self._sheets[index].place(line)

    def _keep(self, table: Contract, rows: pl.DataFrame) -> None:
        check_lengths(rows, table, self._place)
        self._tables[table.name] = table
        self._rows[table.name].append(table.conform(rows).with_columns(rows[LINE]))
        if "interval_start" not in table.key:
            for name in table.columns.keys() - {*rows.columns}:
                self._lines_without[table.name].setdefault(name, []).append(rows[LINE])

    def _converted(
        self, layout: Layout, only: str | None, fill: _Fill
    ) -> Iterator[tuple[Contract, pl.DataFrame]]:
        fields = pl.concat(self._fields.pop((layout, only, fill)), how="diagonal")
        fields = check_with_lines(layout.contract, fields, self._place)
        converted = layout.convert(fields, Places(self.source, self._place))
        if only == "lmps" and "mpm_lmps" in converted:
            raise InputError(f"{self.source.label}: this report {PRE_MARKET_PRICES}")
        for name, rows in converted.items():
            if only is None:
                yield contract(name), rows
            elif name == only or (only not in layout.tables and can_fill(name, self._tables[only])):
                yield self._tables[only], rows

    def _filled(self, table: Contract, rows: pl.DataFrame, given: _Fill) -> pl.DataFrame:
        """Apply `--fill` to the columns that a layout does not give."""
        fill = {header_key(name): text for name, text in given}
        absent = {
            header_key(name): table.columns[name] for name in table.columns.keys() - {*rows.columns}
        }
        self._fillable.update(absent)
        return rows.with_columns(
            fill_value(column, fill[key], self.source.label).alias(column.name)
            for key, column in absent.items()
            if key in fill
        )

    def _check_options(self, options: ReadOptions) -> None:
        for name in options.fill:
            if header_key(name) not in self._fillable:
                known = [column for table in self._tables.values() for column in table.columns]
                raise InputError(
                    f"{self.source.label}: --fill {name} names no column that the file leaves "
                    f"open. {nearest(name, set(known) - {name})}"
                )
        held = {header_key(text) for sheet in self._sheets for text in sheet.header}
        for theirs in options.mapping:
            if held and header_key(theirs) not in held:
                self.source.note(f"--map {theirs} was not used, since there is no such column.")

    def _extract(self, table: Contract, notes: tuple[str, ...]) -> Extract:
        without = self._lines_without[table.name]
        is_stored = table.name in self._options.stored
        rows = self._checked(table.lacking(without) if is_stored else table)
        absent = {name: rows[LINE].is_in(pl.concat(without[name]).implode()) for name in without}
        unpriced, has_empty_part = (
            sum(self.source.unpriced),
            not all(map(len, self._rows[table.name])),
        )
        return Extract(table.name, rows.drop(LINE), notes, absent, unpriced, has_empty_part)

    def _checked(self, table: Contract) -> pl.DataFrame:
        parts = self._rows[table.name]
        rows = pl.concat(parts)
        if table.set_order and len(self._sheets) > 1:
            self._refuse_split_sets(table, rows)
        return check_with_lines(table, rows, self._place)

    def _refuse_split_sets(self, table: Contract, rows: pl.DataFrame) -> None:
        """A set is replaced whole, so two sheets' versions of it must not be merged."""
        key = table.identity(table.key)
        size = pl.struct(table.identity(list(table.set_order))).n_unique()
        sheet = (pl.col(LINE) // LINES_PER_SHEET).alias("_sheet")
        is_partial = size.over(*key, sheet) < size.over(key)
        first, last = pl.col(LINE).min().over(key), pl.col(LINE).max().over(key)
        other = pl.when(sheet == first // LINES_PER_SHEET).then(last).otherwise(first)

        def describe(row: Row) -> str:
            return (
                f"{self._place(row['_other'])} has other rows for the same "
                f"{', '.join(table.key)}. Keep the whole set in one place."
            )

        refuse(rows.with_columns(_other=other), self._place, [(is_partial, describe)])
