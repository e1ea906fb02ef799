"""Read each sheet of an xlsx workbook as text."""

import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

import fastexcel
import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.formats.zips import open_member
from caiso_mpm.sources.refusals import damaged, refusing_damage
from caiso_mpm.sources.sheet import Sheet, Source, batches_of

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>/])(?![^<>]*\br=)")
_ROW_NUMBER = re.compile(rb"""row\s[^<>]*?\br=["'](\d+)""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_TEXT_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def workbook_sheets(file: IO[bytes], archive: ZipFile, source: Source) -> Iterator[Sheet]:
    """Yield the visible sheets that hold anything."""
    _inspect(archive, source.label)
    file.seek(0)
    with refusing_damage(source.label, "workbook", fastexcel.FastExcelError):
        book = fastexcel.read_excel(file.read())
    for index, name in enumerate(book.sheet_names):
        part = source.part("sheet", name, is_optional=len(book.sheet_names) > 1)
        with refusing_damage(part.label, "workbook", fastexcel.FastExcelError):
            sheet = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string")
            if sheet.visible != "visible":
                part.note("skipped, since it is hidden.")
                continue
            if not sheet.width:
                continue
            numbers = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float")
            cells = _with_all_digits(_text_of(sheet), numbers.to_polars())
        head = [[cell or "" for cell in row] for row in cells.head(limits.HEADER_LINES).rows()]
        header = max(head, key=part.likeness_to_header)
        line = head.index(header) + 1
        rows = cells.with_columns(pl.int_range(1, pl.len() + 1).alias(LINE)).slice(line)
        yield Sheet(part, header, batches_of(rows), unit="row", header_line=line)


def _inspect(archive: ZipFile, label: str) -> None:
    """Look for what the parser would die of, or would read as empty without a word."""
    limits.WORKBOOK_BYTES.check(sum(each.file_size for each in archive.infolist()), label)
    for member in archive.infolist():
        with open_member(archive, member, label) as file:
            xml = file.read(member.file_size)
        if any(float(count) > len(xml) for count in _TEXT_COUNT.findall(xml)):
            raise damaged(label, "workbook", "it counts more texts than it holds")
        if b"sheetData" not in xml:
            continue
        limits.SHEET_CELLS.check(_area(xml), label)
        if formula := _UNCALCULATED.search(xml):
            raise InputError(
                f"{label}: the formula in cell {formula[1].decode()} has never been calculated. "
                "Open the workbook in Excel and save it."
            )


def _area(xml: bytes) -> int:
    """Return the rectangle around the filled cells, for all of which the parser makes room."""
    columns, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2][:12]))
    width = max(map(_column_number, columns), default=0)
    # A cell or row without a reference follows the one before it.
    if _UNPLACED_CELL.search(xml):
        rows = _ROW_END.split(xml)
        width += max(len(_UNPLACED_CELL.findall(row)) for row in rows)
        height = max([height, *(int(each[:12]) for each in _ROW_NUMBER.findall(xml))]) + len(rows)
    return width * height


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:6].upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _text_of(sheet: fastexcel.ExcelSheet) -> pl.DataFrame:
    """Return the cells, with a mark in those that show an error, lest they count as empty."""
    batch, errors = sheet.to_arrow_with_errors()
    cells = pl.DataFrame(batch)
    failed: dict[int, list[int]] = {}
    for error in errors.errors if errors else ():
        row, column = error.offset_position
        failed.setdefault(column, []).append(row)
    return cells.with_columns(
        cells.to_series(column).scatter(sorted(rows), "#ERROR!") for column, rows in failed.items()
    )


def _with_all_digits(cells: pl.DataFrame, numbers: pl.DataFrame) -> pl.DataFrame:
    """The parser writes a number with 9 decimals at most; Excel itself keeps 15 digits."""
    for text, number in zip(cells.get_columns(), numbers.get_columns(), strict=True):
        was_cut = (text.cast(pl.Float64, strict=False) != number).arg_true()
        if len(was_cut):
            digits = [f"{each:.15g}" for each in number.gather(was_cut)]
            cells = cells.with_columns(text.scatter(was_cut, digits))
    return cells
