"""What every format is read into: a header, and batches of cells that know their line."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.contracts.model import Contract, contract, table_names
from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits

LINES_PER_SHEET = 2**32
"""Rows of several sheets are checked together, so `LINE` also counts the sheets before."""


@dataclass(frozen=True)
class Source:
    """A file, or a part of one."""

    label: str
    """What messages call it."""
    names: tuple[str, ...]
    """Its own name, then those of the files that hold it."""
    vocabulary: frozenset[str]
    """The `header_key` of every known column, by which a header is told from a title."""
    is_optional: bool = False
    """It may be a page of notes, to be skipped if it looks like no table."""
    notes: list[str] = field(default_factory=list)
    """The warnings about the whole file, which its parts share."""
    unpriced: list[int] = field(default_factory=list)
    """How many rows each part has had without a price. The parts share it too."""
    only_sheets: tuple[str, ...] = ()
    """The sheets that were asked for by name, if any were."""
    is_archived: bool = False

    def sheets(self, names: Sequence[str]) -> list[tuple[int, "Source"]]:
        """Return the position and the part of each sheet of a workbook that is to be read."""
        held, asked = [*map(sheet_key, names)], [*map(sheet_key, self.only_sheets)]
        for name in self.only_sheets:
            if sheet_key(name) not in held:
                raise InputError(
                    f"{self.label}: there is no sheet {name!r}. The workbook has "
                    f"{', '.join(map(repr, names[:30]))}. Correct --sheet or mpm.toml."
                )
        for name, key in zip(names, held, strict=True):
            if asked and key not in asked and table_named(name):
                self.note(f"the sheet {name!r} was not read, since no --sheet or layout names it.")
        return [
            (index, self.part("sheet", name, is_optional=len(names) > 1 and not asked))
            for index, name in enumerate(names)
            if held[index] in asked or not asked
        ]

    def part(self, kind: str, name: str, is_optional: bool) -> "Source":
        """Return a member or sheet of this file."""
        printable = name if name.isprintable() else repr(name)
        return replace(
            self,
            label=f"{self.label}, {kind} {printable[:200]}",
            names=(base_name(name), *self.names),
            is_optional=is_optional,
        )

    def note(self, text: str) -> None:
        """Warn about this part."""
        self.notes.append(f"{self.label}: {text}")

    def note_skipped(self, lines: pl.Series, place: Callable[[int], str], which: str) -> None:
        """Warn of rows that were left out, with their count and where the first one is."""
        count = len(lines)
        rows = f"{count:,} rows {which}. This is the first" if count > 1 else f"1 row {which}"
        self.notes.append(f"{place(lines.sort()[0])}: skipped {rows}.")

    def likeness_to_header(self, cells: Sequence[str]) -> tuple[int, int]:
        """Rank a row: by the columns that it names, or failing that by its width."""
        keys = {header_key(cell) for cell in cells[: limits.COLUMNS.most]} - {""}
        known = len(keys & self.vocabulary)
        return known, len(keys)


@dataclass(frozen=True)
class Sheet:
    """One table of cells. Its batches can be read once, before the file's next sheet."""

    source: Source
    header: Sequence[str]
    batches: Callable[[list[int]], Iterator[pl.DataFrame]]
    """Yields `LINE` and the columns at the given positions, each named by its position."""
    unit: str = "line"
    """What `LINE` counts."""
    header_line: int | None = None
    separator: str | None = None
    """Set for delimited text, the only format whose numbers may have decimal commas."""
    report: str | None = None
    """The name that an OASIS report in XML gives itself."""
    has_date_cells: bool = False
    """Its format has a type for dates, so a date that is held as text was not understood there."""

    def __post_init__(self) -> None:
        limits.COLUMNS.check(len(self.header), self.source.label)

    @property
    def report_name(self) -> str | None:
        """The OASIS report that it is by its own word, or else by the name of its file or zip."""
        found = (re.search(r"PRC_\w+", name.upper()) for name in self.source.names)
        return self.report or next((each[0] for each in found if each), None)

    def place(self, line: int | None) -> str:
        """Say where a line is."""
        return f"{self.source.label}, {self.unit} {line}" if line else self.source.label


def batches_of(rows: pl.DataFrame) -> Callable[[list[int]], Iterator[pl.DataFrame]]:
    """Serve rows that are in memory, with `LINE` as their last column, as one batch."""

    def batches(positions: list[int]) -> Iterator[pl.DataFrame]:
        yield rows.select(LINE, *(pl.nth(each).alias(str(each)) for each in positions))

    return batches


def header_key(text: str) -> str:
    """Return a header as it is compared: `Price ($/MWh)` is `price_usd_per_mwh`."""
    return re.sub(r"[\W_]", "", text[:200].casefold().replace("$", "usd").replace("/", "per"))


def table_named(name: str) -> Contract | None:
    """Return the input table with the longest name that starts a file's or a sheet's."""
    key = header_key(name)
    tables = [table for table in table_names("inputs") if key.startswith(header_key(table))]
    return contract(max(tables, key=len)) if tables else None


def sheet_key(name: str) -> str:
    """Return a sheet's name as it is compared. Excel, too, takes no account of case."""
    return name.strip().casefold()


def base_name(name: str) -> str:
    """Return a name without its folders, whichever slash divides them."""
    return PurePosixPath(name.replace("\\", "/")).name
