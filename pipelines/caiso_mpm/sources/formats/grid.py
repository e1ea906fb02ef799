"""Turn a worksheet's cells, from either of Excel's formats, into a sheet with a header."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.sources import limits
from caiso_mpm.sources.sheet import Sheet, Source, batches_of


class Merged(NamedTuple):
    """A range of merged cells, counted from 0. Only its first cell holds the value."""

    rows: range
    columns: range


def grid_sheet(cells: pl.DataFrame, merged: Sequence[Merged], source: Source) -> Sheet:
    """Find the header. Below it, a merged cell's value counts for each cell that it covers."""
    merged = [
        Merged(rows[: cells.height - rows.start], columns[: cells.width - columns.start])
        for rows, columns in merged
        if rows and columns and 0 <= rows.start < cells.height and 0 <= columns.start < cells.width
    ]
    limits.SHEET_CELLS.check(sum(len(a) * len(b) for a, b in merged), source.label)
    # A header may be two rows high, but one that is two columns wide still names one column.
    top = [
        Merged(rows[: limits.HEADER_LINES - rows.start], columns[:1])
        for rows, columns in merged
        if rows.start < limits.HEADER_LINES
    ]
    head = _spread(cells.head(limits.HEADER_LINES), top).fill_null("").rows()
    header = max(head, key=source.likeness_to_header)
    line = head.index(header) + 1
    # A row that holds nothing else is a heading or a remark, not a value for every column.
    filled = cells.select(pl.sum_horizontal(pl.all().is_not_null())).to_series()
    body = [
        Merged(rows, columns if filled[rows.start] > 1 else columns[:1])
        for rows, columns in merged
        if rows.start >= line
    ]
    rows = _spread(cells, body).with_columns(pl.int_range(1, pl.len() + 1).alias(LINE))
    # Tables that were pasted below each other repeat the header.
    is_header = pl.all_horizontal(pl.nth(n).fill_null("") == text for n, text in enumerate(header))
    rows = rows.slice(line).filter(~is_header)
    return Sheet(
        source, list(header), batches_of(rows), unit="row", header_line=line, has_date_cells=True
    )


def _spread(cells: pl.DataFrame, merged: Sequence[Merged]) -> pl.DataFrame:
    covered = {column for each in merged for column in each.columns}
    texts = {column: cells.to_series(column).to_list() for column in covered}
    for rows, columns in merged:
        for column in columns:
            value = texts[columns.start][rows.start]
            texts[column][rows.start : rows.stop] = [value] * len(rows)
    return cells.with_columns(pl.Series(cells.columns[n], texts[n], pl.String) for n in texts)
