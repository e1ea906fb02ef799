"""Print rows: as CSV for programs, or fitted to the screen for people."""

import io
import os
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.cli.console import cell, console, plain, say
from caiso_mpm.contracts.csv_text import as_csv_text
from caiso_mpm.errors import MpmError
from caiso_mpm.market_time import INSTANT, PACIFIC_NAME
from caiso_mpm.review.labels import split_unit

_CSV_ROWS = 100_000
_GAP, _INDENT = "  ", "    "
_PROSE_LENGTH = 40
_UNBOUNDED = 10_000


def print_csv(rows: pl.DataFrame | Iterable[pl.DataFrame]) -> None:
    """Write every row and column, unrounded. Rows that come in batches are written as they come."""
    batches = [rows] if isinstance(rows, pl.DataFrame) else rows
    parts = (part for each in batches for part in list(each.iter_slices(_CSV_ROWS)) or [each])
    # The CSV is data, so its names stay whole whatever the terminal can show.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        for number, part in enumerate(parts):
            sys.stdout.write(as_csv_text(part).write_csv(include_header=number == 0))
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # The reader has seen enough, and Typer ends quietly.
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()  # Else Python tries the same bytes again on its way out.
        raise MpmError(
            f"The CSV was cut short: {error.strerror}. Write it to another disk, or free space."
        ) from error


@dataclass(frozen=True)
class _Column:
    """One column as text. Its `header` may have several lines."""

    name: str
    header: list[str]
    cells: list[str]
    is_number: bool

    @classmethod
    def of(cls, values: pl.Series) -> "_Column":
        if values.dtype == INSTANT:
            values = values.dt.convert_time_zone(PACIFIC_NAME)
        cells = [plain(" ".join(cell(value).splitlines())).plain for value in values.to_list()]
        return cls(values.name, [plain(values.name).plain], cells, values.dtype.is_numeric())

    @property
    def width(self) -> int:
        return max(map(len, [*self.header, *self.cells]))

    @property
    def is_prose(self) -> bool:
        return any(len(text) > _PROSE_LENGTH and " " in text for text in self.cells)

    def narrowed(self) -> "_Column":
        """Return the column with its header broken between words, and its unit on the last line."""
        name, unit = split_unit(self.header[0])
        room = max(map(len, [*self.cells, *name.split("_")]))
        lines = textwrap.wrap(name.replace("_", " "), room)
        return replace(self, header=[*lines, unit] if unit else lines or [""])

    def padded(self, text: str) -> str:
        return text.rjust(self.width) if self.is_number else text.ljust(self.width)


def screen_width() -> int:
    """Return how wide a line may be. In a pipe or a file it has no limit, unless COLUMNS is set."""
    out = console()
    return out.width if out.is_terminal or os.environ.get("COLUMNS") else _UNBOUNDED


def say_fitted(text: str, style: str = "", indent: str = "") -> None:
    """Print a paragraph, broken between words to fit the screen."""
    for line in textwrap.wrap(
        plain(text).plain,
        screen_width(),
        initial_indent=indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
    ):
        say(line, style)


def print_facts(rows: pl.DataFrame) -> None:
    """Print the values that all rows share, as `name: value`, keeping each pair on one line."""
    lines: list[str] = []
    for column in map(_Column.of, rows.head(1)):
        fact = f"{column.name}: {column.cells[0]}"
        if lines and len(lines[-1]) + len(fact) + len(", ,") <= screen_width():
            lines[-1] += f", {fact}"
        else:
            lines.append(fact)
    for line in lines:
        say_fitted(line)
    if lines:
        say()


def print_rows(rows: pl.DataFrame, key: Sequence[str] = ()) -> None:
    """Print every column. Those that do not fit go on in a further table, with the `key` again."""
    columns, width = [_Column.of(each) for each in rows], screen_width()
    grid, prose = _apart_from_prose(columns, key)
    # Headers are kept whole, as a user would type them, unless breaking them saves a table.
    if _span(grid) > width >= _span(narrow := [each.narrowed() for each in grid]):
        grid = narrow
    keys = [each for each in grid if each.name in key]
    panels = _panels(keys, [each for each in grid if each not in keys], width)
    if not grid or max(map(_span, panels)) > width:
        _print_records(columns)
        return
    for panel in panels[:-1]:
        _print_grid(panel)
        say()
    _print_grid(grid if len(panels) == 1 else panels[-1], prose)


def print_main_columns(
    rows: pl.DataFrame, key: Sequence[str], optional: Sequence[str]
) -> list[str]:
    """Print one table, and return the `optional` columns that did not fit in it.

    If the rest is still too wide, the leading columns of the `key` head groups of rows.
    """
    columns, width = [_Column.of(each) for each in rows], screen_width()
    grid, prose = _apart_from_prose(columns, key)
    if _span(grid) > width:
        grid = [each.narrowed() for each in grid]
    heads: list[_Column] = []
    while _span([e for e in grid if e.name not in optional]) > width and grid[0].name in key:
        heads.append(grid.pop(0))
    left_out: list[str] = []
    while _span(grid) > width and (spare := [each for each in grid if each.name in optional]):
        grid.remove(spare[-1])
        left_out.insert(0, spare[-1].name)
    if not grid or _span(grid) > width:
        _print_records(columns)
        return []
    _print_grid(grid, prose, heads)
    return left_out


def _apart_from_prose(
    columns: list[_Column], key: Sequence[str]
) -> tuple[list[_Column], list[_Column]]:
    """Take the long texts out of a table that is too wide with them."""
    is_wide = _span(columns) > screen_width()
    prose = [each for each in columns if is_wide and each.is_prose and each.name not in key]
    return [each for each in columns if each not in prose], prose


def _span(columns: Sequence[_Column]) -> int:
    return sum(each.width + len(_GAP) for each in columns) - len(_GAP)


def _panels(keys: list[_Column], rest: list[_Column], width: int) -> list[list[_Column]]:
    panels = [list(keys)]
    for column in rest:
        if _span([*panels[-1], column]) > width:
            panels.append(list(keys))
        panels[-1].append(column)
    return panels


def _print_grid(
    columns: list[_Column], prose: Sequence[_Column] = (), heads: Sequence[_Column] = ()
) -> None:
    """Print aligned columns, with each row's `prose` beneath it and its `heads` above."""

    def line(texts: Iterable[str]) -> str:
        return _GAP.join(each.padded(text) for each, text in zip(columns, texts, strict=True))

    height = max(len(each.header) for each in columns)
    headers = ([""] * (height - len(each.header)) + each.header for each in columns)
    for texts in zip(*headers, strict=True):
        say(line(texts).rstrip(), "bold")
    say("─" * min(_span(columns), screen_width(), 120))
    group = ""
    for row, texts in enumerate(zip(*(each.cells for each in columns), strict=True)):
        named = ", ".join(f"{each.name}: {each.cells[row]}" for each in heads if each.cells[row])
        if named != group:
            say_fitted(group := named, "bold")
        say(line(texts).rstrip())
        for each in prose:
            if text := each.cells[row]:
                say_fitted(f"{each.name}: {text}", "dim", _INDENT)


def _print_records(columns: list[_Column]) -> None:
    """Print a line for each value, on a screen too narrow for a table."""
    for row in range(len(columns[0].cells)):
        if row:
            say()
        for each in columns:
            if each.cells[row]:
                say_fitted(f"{each.name}: {each.cells[row]}")
