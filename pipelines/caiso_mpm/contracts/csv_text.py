"""The options with which every table is written as CSV."""

from collections.abc import Iterator

import polars as pl


def as_csv_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Write instants and lists as text, and keep a spreadsheet from running text as a formula."""
    rows = rows.with_columns(pl.col(pl.List(pl.String)).list.join("; "))
    return rows.with_columns(
        pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1"),
        pl.col(pl.Datetime("us", "UTC")).dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ"),
    )


def in_batches(rows: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    """Yield the columns without any row, and then the rows in order, a few at a time."""
    yield rows.collect_schema().to_frame()
    yield from rows.collect_batches(chunk_size=100_000)
