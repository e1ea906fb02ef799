"""Read each sheet of an .xls workbook as text.

xlrd reads it, because fastexcel does not tell which cells are merged.
"""

import io
from collections.abc import Iterator
from typing import IO

import polars as pl

from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.formats.grid import Merged, grid_sheet
from caiso_mpm.sources.refusals import refusing_damage
from caiso_mpm.sources.sheet import Sheet, Source

_PASSWORD_MARK = "EncryptedPackage".encode("utf-16-le")


def old_workbook_sheets(file: IO[bytes], size: int, source: Source) -> Iterator[Sheet]:
    """Yield the visible sheets that hold anything."""
    # Imported here because other formats should not wait for it.
    import xlrd

    limits.WORKBOOK_BYTES.check(size, source.label)
    content = file.read()
    if _PASSWORD_MARK in content:
        raise InputError(f"{source.label}: the workbook has a password. Save it without one.")
    # xlrd lets any kind of error through when a file is damaged.
    with refusing_damage(source.label, "workbook", Exception):
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )

    def text_of(cell: xlrd.sheet.Cell) -> str | None:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(float(cell.value), book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return f"{cell.value:.15g}"
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        return str(cell.value) or None

    for index, part in source.sheets(book.sheet_names()):
        sheet = book.sheet_by_index(index)
        if sheet.visibility and not source.only_sheets:
            part.note("skipped, since it is hidden.")
            continue
        limits.SHEET_CELLS.check(sheet.nrows * sheet.ncols, part.label)
        with refusing_damage(part.label, "workbook", ArithmeticError, ValueError):
            rows = [list(map(text_of, row)) for row in sheet.get_rows()]
            cells = pl.DataFrame(
                pl.Series(str(n), [row[n] if n < len(row) else None for row in rows], pl.String)
                for n in range(sheet.ncols)
            )
        if any(map(any, rows)):
            merged = [Merged(range(*each[:2]), range(*each[2:])) for each in sheet.merged_cells]
            yield grid_sheet(cells, merged, part)
