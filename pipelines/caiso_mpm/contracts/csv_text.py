"""The options with which every table is written as CSV."""

import polars as pl


def as_csv_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Write instants and lists as text, and keep a spreadsheet from running text as a formula."""
    rows = rows.with_columns(pl.col(pl.List(pl.String)).list.join("; "))
    return rows.with_columns(
        pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1"),
        pl.col(pl.Datetime("us", "UTC")).dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ"),
    )
