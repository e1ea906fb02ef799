"""Write frames as the sheets of an Excel workbook. Text is never written as a formula or link."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from caiso_mpm.contracts import Column
from caiso_mpm.exact import to_float
from caiso_mpm.progress import Progress

_HEADER_ROWS = 2
SHEET_ROWS = 1_048_576 - _HEADER_ROWS
_NAME_LENGTH = 31
_WIDEST, _MEASURED_ROWS, _BATCH_ROWS = 70, 500, 20_000
_SHADE = "#EEF1F4"


@dataclass(frozen=True)
class Sheet:
    """One table. It has several `names` if it has more rows than a sheet can hold."""

    names: Sequence[str]
    rows: pl.LazyFrame
    count: int
    units: Sequence[str | None] | None = None

    @classmethod
    def of(cls, names: Sequence[str], rows: pl.DataFrame) -> "Sheet":
        """Return a sheet without a row of units."""
        return cls(names, rows.lazy(), rows.height)


def unit_of(column: Column) -> str | None:
    """Return what stands under a column's name. A spreadsheet's times have no zone of their own."""
    return "UTC" if column.dtype == pl.Datetime else column.unit


def sheet_names(counts: Mapping[str, int]) -> dict[str, list[str]]:
    """Name the sheets that each table needs, within Excel's limit and all different."""
    names: dict[str, list[str]] = {}
    taken: set[str] = set()
    for table, count in counts.items():
        names[table], number = [], 0
        while len(names[table]) * SHEET_ROWS < max(count, 1):
            number += 1
            suffix = f" ({number})" if number > 1 else ""
            if (name := table[: _NAME_LENGTH - len(suffix)] + suffix) not in taken:
                taken.add(name)
                names[table].append(name)
    return names


def write_workbook(path: Path, sheets: Sequence[Sheet], progress: Progress) -> None:
    """Write the sheets in order, with their headers frozen."""
    done, total = 0, sum(sheet.count for sheet in sheets)
    with TemporaryDirectory(dir=path.parent) as spool:
        book = xlsxwriter.Workbook(
            path, {"constant_memory": True, "tmpdir": spool, "use_zip64": True}
        )
        for sheet in sheets:
            for number, name in enumerate(sheet.names):
                rows = sheet.rows.slice(number * SHEET_ROWS, SHEET_ROWS).collect()
                page, cells = book.add_worksheet(name), _as_cells(rows)
                line = _write_header(book, page, cells, sheet.units)
                writers = [_writer(book, page, dtype) for dtype in rows.dtypes]
                for batch in cells.iter_slices(_BATCH_ROWS):
                    for row in batch.iter_rows():
                        for place, value in enumerate(row):
                            if value is not None:
                                writers[place](line, place, value)
                        line += 1
                    done += batch.height
                    progress("Exporting rows", done, total)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from error


def _as_cells(rows: pl.DataFrame) -> pl.DataFrame:
    decimals = (name for name, dtype in rows.schema.items() if dtype.is_decimal())
    return rows.with_columns(
        *(to_float(pl.col(name)).alias(name) for name in decimals),
        pl.col(pl.List(pl.String)).list.join("; "),
        pl.col(pl.Datetime("us", "UTC")).dt.replace_time_zone(None),
    )


def _write_header(
    book: Any, page: Any, cells: pl.DataFrame, units: Sequence[str | None] | None
) -> int:
    """Write the names and units, and return how many rows they take."""
    height = _HEADER_ROWS if units else 1
    lengths = pl.all().cast(pl.String).str.len_chars().max().fill_null(0)
    widths = cells.head(_MEASURED_ROWS).select(lengths).row(0)
    bold = book.add_format({"bold": True, "bg_color": _SHADE})
    for place, (name, width) in enumerate(zip(cells.columns, widths, strict=True)):
        width = 0 if cells.schema[name].is_float() else width
        page.set_column(place, place, min(max(width, len(name), 9), _WIDEST) + 3)
        page.write_string(0, place, name, bold)
    if units:
        page.write_row(1, 0, units, book.add_format({"italic": True, "bg_color": _SHADE}))
    page.freeze_panes(height, 0)
    page.autofilter(height - 1, 0, height - 1 + cells.height, cells.width - 1)
    return height


def _writer(book: Any, page: Any, dtype: pl.DataType) -> Callable[[int, int, Any], object]:
    def text(line: int, place: int, value: str) -> object:
        if value.startswith("<r>"):
            # XlsxWriter takes such a string for markup of its own, and would not escape it.
            return page.write_rich_string(line, place, value[0], value[1], value[2:])
        return page.write_string(line, place, value)

    def formatted(write: Any, pattern: str) -> Callable[[int, int, Any], object]:
        style = book.add_format({"num_format": pattern})
        return lambda line, place, value: write(line, place, value, style)

    if isinstance(dtype, pl.Decimal):
        return formatted(page.write_number, f"{0:.{dtype.scale}f}")
    if dtype.is_temporal():
        return formatted(page.write_datetime, "yyyy-mm-dd" + " hh:mm" * (dtype != pl.Date))
    if dtype.is_numeric() or dtype == pl.Boolean:
        return formatted(page.write_number if dtype.is_numeric() else page.write_boolean, "General")
    return text
