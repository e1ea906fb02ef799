"""Read each sheet of an xlsx workbook as text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO, NoReturn
from zipfile import ZipFile

import fastexcel
import polars as pl
from defusedxml.ElementTree import fromstring

from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.formats.grid import Merged, grid_sheet
from caiso_mpm.sources.formats.zips import open_member
from caiso_mpm.sources.refusals import damaged, refusing_damage
from caiso_mpm.sources.sheet import Sheet, Source, base_name

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>/])(?![^<>]*\br=)")
_ROW_NUMBER = re.compile(rb"""row\s[^<>]*?\br=["'](\d+)""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_TEXT_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_FORMULA = rb'<c r="(\w+)"%s[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>%s</v>)?</c>'
_WITHOUT_VALUE = re.compile(_FORMULA % (rb'(?![^<>]*t="str")', b""))
# XlsxWriter saves 0 as each formula's value, and asks Excel to calculate them all on opening.
_WITH_PLACEHOLDER = re.compile(_FORMULA % (b"", b"0?"))
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)["']""")


def workbook_sheets(file: IO[bytes], archive: ZipFile, source: Source) -> Iterator[Sheet]:
    """Yield the visible sheets that hold anything."""
    merged, uncalculated = _inspect(archive, source)
    paths = _sheet_paths(archive, source.label) if merged or uncalculated else {}
    file.seek(0)
    with refusing_damage(source.label, "workbook", fastexcel.FastExcelError):
        book = fastexcel.read_excel(file.read())
    for index, part in source.sheets(book.sheet_names):
        with refusing_damage(part.label, "workbook", fastexcel.FastExcelError):
            sheet = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string")
            if sheet.visible != "visible" and not source.only_sheets:
                part.note("skipped, since it is hidden.")
                continue
            if not sheet.width:
                continue
            numbers = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float")
            cells = _with_all_digits(_text_of(sheet), numbers.to_polars())
        left = sheet.available_columns()[0].absolute_index
        ranges = [
            Merged(range(int(top) - 1, int(bottom)), range(*_span(first, last, left)))
            for first, top, last, bottom in merged.get(paths.get(sheet.name, ""), ())
        ]
        found = grid_sheet(cells, ranges, part)
        if formula := uncalculated.get(paths.get(sheet.name, "")):
            # A sheet of notes is never asked for its rows, so its formulas do no harm.
            found = replace(found, batches=partial(_refuse_formula, part.label, formula))
        yield found


def _refuse_formula(label: str, cell: str, positions: list[int]) -> NoReturn:
    raise InputError(
        f"{label}: the formula in cell {cell} has never been calculated. Open the workbook in "
        "Excel and save it, or have the program that wrote it write values."
    )


def _span(first: bytes, last: bytes, left: int) -> tuple[int, int]:
    return _column_number(first) - 1 - left, _column_number(last) - left


def _sheet_paths(archive: ZipFile, label: str) -> dict[str, str]:
    """Return the member that holds each sheet, by the sheet's name."""
    with refusing_damage(label, "workbook", LookupError, SyntaxError, ValueError):
        book, links = (
            fromstring(archive.read(f"xl/{name}"))
            for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    targets = {link.get("Id"): base_name(link.get("Target", "")).lower() for link in links}
    return {
        sheet.get("name", ""): targets.get(value, "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _inspect(
    archive: ZipFile, source: Source
) -> tuple[dict[str, list[tuple[bytes, ...]]], dict[str, str]]:
    """Refuse what the parser would die of.

    Return, by member, its merges and the cell of its first formula that was never calculated.
    """
    label, merged, awaits_calculation = source.label, {}, False
    without_value: dict[str, str] = {}
    with_placeholder: dict[str, str] = {}
    limits.WORKBOOK_BYTES.check(sum(each.file_size for each in archive.infolist()), label)
    for member in archive.infolist():
        with open_member(archive, member, label) as file:
            xml = file.read(member.file_size)
        if any(float(count) > len(xml) for count in _TEXT_COUNT.findall(xml)):
            raise damaged(label, "workbook", "it counts more texts than it holds")
        name = base_name(member.filename).lower()
        if name == "workbook.xml" and not source.is_archived:
            awaits_calculation = bool(_AWAITS_CALCULATION.search(xml))
        if b"sheetData" not in xml:
            continue
        limits.SHEET_CELLS.check(_area(xml), label)
        if b"</f>" in xml:
            if formula := _WITHOUT_VALUE.search(xml):
                without_value[name] = formula[1].decode()
            if formula := _WITH_PLACEHOLDER.search(xml):
                with_placeholder[name] = formula[1].decode()
        if ranges := _MERGED.findall(xml):
            merged[name] = ranges
    return merged, with_placeholder if awaits_calculation else without_value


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
    failed: dict[int, dict[int, str]] = {}
    for error in errors.errors if errors else ():
        row, column = error.offset_position
        failed.setdefault(column, {})[row] = "#N/A" if "(NA)" in error.detail else "#ERROR!"
    return cells.with_columns(
        cells.to_series(column).scatter(sorted(marks), [marks[row] for row in sorted(marks)])
        for column, marks in failed.items()
    )


def _with_all_digits(cells: pl.DataFrame, numbers: pl.DataFrame) -> pl.DataFrame:
    """The parser writes a number with 9 decimals at most; Excel itself keeps 15 digits."""
    for text, number in zip(cells.get_columns(), numbers.get_columns(), strict=True):
        was_cut = (text.cast(pl.Float64, strict=False) != number).arg_true()
        if len(was_cut):
            digits = [f"{each:.15g}" for each in number.gather(was_cut)]
            cells = cells.with_columns(text.scatter(was_cut, digits))
    return cells
