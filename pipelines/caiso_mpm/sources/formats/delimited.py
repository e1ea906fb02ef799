"""Read CSV and its kin block by block, so that a file of any size takes little memory.

polars reads a block whose lines are all whole rows. It would pad a short row and miscount lines
after a blank or wrapped one, so any other block goes to the `csv` module.
"""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.refusals import DamagedFileError
from caiso_mpm.sources.sheet import Sheet, Source

BLOCK_CHARACTERS = 24_000_000
_SEPARATORS = ",;\t|"
_END_OF_FILE = "\x1a"
# Some of the ISO's reports have this line in place of rows. It is read as a row without a price.
_NO_RECORDS = re.compile(r"No (records|data) (found|returned)[\w .]*", re.IGNORECASE)


def delimited_sheet(text: IO[str], source: Source) -> Sheet:
    """Find the separator and the header, which may lie below a title."""
    head = list(islice(_lines(text, source.label), limits.HEADER_LINES))
    if any("\0" in line for line in head):
        raise InputError(
            f"{source.label}: this is not text, or it is damaged. Load CSV, TSV, xlsx, parquet, "
            "JSON, OASIS XML or a zip of these."
        )
    candidates = (each for separator in _SEPARATORS for each in _rows_of(head, separator))
    header, separator, line = max(
        candidates, key=lambda each: source.likeness_to_header(each[0]), default=([], ",", 0)
    )
    if not header and not source.is_optional:
        raise InputError(f"{source.label}: the file has no header. Add the column names on top.")
    body = _Body(text, source.label, header, separator, "".join(head[line:]), line)
    return Sheet(source, header, body.batches, header_line=line, separator=separator)


def _lines(text: IO[str], label: str) -> Iterator[str]:
    while line := text.readline(limits.LINE_CHARACTERS.most + 1):
        limits.LINE_CHARACTERS.check(len(line), label)
        yield line


def _rows_of(lines: list[str], separator: str) -> Iterator[tuple[list[str], str, int]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for cells in reader:
            yield cells, separator, reader.line_num


@dataclass
class _Body:
    """The text below the header. `line` is the last line that has been read."""

    text: IO[str]
    label: str
    header: list[str]
    separator: str
    read_ahead: str
    line: int

    def batches(self, positions: list[int]) -> Iterator[pl.DataFrame]:
        """Yield each block's rows. Another thread splits the next while they are typed."""
        blocks = self._blocks(positions)
        with ThreadPoolExecutor(1) as ahead:
            coming = ahead.submit(next, blocks, None)
            while (rows := coming.result()) is not None:
                coming = ahead.submit(next, blocks, None)
                yield rows

    def _blocks(self, positions: list[int]) -> Iterator[pl.DataFrame]:
        lines = _lines(self.text, self.label)
        while block := self.read_ahead + self.text.read(BLOCK_CHARACTERS) + next(lines, ""):
            self.read_ahead = ""
            if not block.endswith("\n"):
                block = block.removesuffix(_END_OF_FILE) + "\n"
            rows = self._whole_rows(block, positions)
            yield self._any_rows(block, positions) if rows is None else rows

    def _whole_rows(self, block: str, positions: list[int]) -> pl.DataFrame | None:
        data = block.encode()
        marks = f'{self.separator}\n"\0'.encode()
        outline = data.translate(None, bytes(set(range(256)) - set(marks)))
        if b'"' in outline:
            if not self._has_only_whole_cells_quoted(block):
                return None
            outline = re.sub(rb'"[^"\n]*"', b"", outline.replace(b'""', b""))
        count = outline.count(b"\n")
        row = f"{self.separator * (len(self.header) - 1)}\n".encode()
        if len(outline) != len(row) * count or outline != row * count:
            return None
        try:
            rows = pl.read_csv(
                data,
                has_header=False,
                separator=self.separator,
                schema={str(each): pl.String for each in range(len(self.header))},
                columns=positions,
            )
        except pl.exceptions.PolarsError:
            return None
        first = positions[0]
        if rows.height != count or (rows[str(first)] == self.header[first]).any():
            return None
        self.line += count
        return rows.with_row_index(LINE, self.line - count + 1)

    def _has_only_whole_cells_quoted(self, block: str) -> bool:
        ends = f"{self.separator}\n"
        cell = f'"(?:[^"\n]|"")*"|[^"{ends}]*'
        return pl.Series([block]).str.contains(f"^(?:(?:{cell})[{ends}])*$").all()

    def _any_rows(self, block: str, positions: list[int]) -> pl.DataFrame:
        # A quoted cell may run on past the block's end.
        lines = chain(io.StringIO(block), _lines(self.text, self.label))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        before, count, rows = self.line, block.count("\n"), []
        while reader.line_num < count:
            start = self.line + 1
            try:
                cells = next(reader)
            except csv.Error:
                raise self._open_quote(start) from None
            self.line = before + reader.line_num
            if self._is_data(cells, start):
                rows.append([start, *(cells[n] if n < len(cells) else None for n in positions)])
        schema = {LINE: pl.UInt32, **{str(each): pl.String for each in positions}}
        return pl.DataFrame(rows, schema, orient="row")

    def _is_data(self, cells: list[str], line: int) -> bool:
        joined = "".join(cells)
        if not joined.strip() or cells == self.header:
            return False
        where, width = f"{self.label}, line {line}", len(self.header)
        if "\0" in joined:
            raise DamagedFileError(f"{where}: the file is damaged here. Download or save it again.")
        # An open quote swallows the rows below it, separators and line ends alike.
        if "\n" in joined and any(map(self._swallows_rows, cells)):
            raise self._open_quote(line)
        if len(cells) > width:
            raise InputError(
                f"{where}: the row has {len(cells)} cells, but the header has {width}. "
                f"Put quotes around a value that holds {self.separator!r}."
            )
        if any(self.header[len(cells) :]) and not _NO_RECORDS.fullmatch(joined):
            raise DamagedFileError(
                f"{where}: the row has {len(cells)} of the header's {width} cells: "
                f"{self.separator.join(cells)[:80]!r}. If the file was cut off, get it again; "
                "otherwise complete or remove the row."
            )
        return True

    def _swallows_rows(self, cell: str) -> bool:
        later_lines = cell.split("\n")[1:]
        return any(each.count(self.separator) >= len(self.header) - 1 for each in later_lines)

    def _open_quote(self, line: int) -> InputError:
        return InputError(f"{self.label}, line {line}: a quote is not closed. Close or remove it.")
