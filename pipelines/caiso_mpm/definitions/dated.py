"""Select the dated rows that are in effect on a day."""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract


def in_effect(table: str, rows: pl.DataFrame, day: date) -> pl.DataFrame:
    """Keep each key's latest row or set begun by `day`, unless it has ended."""
    definition = contract(table)
    key = definition.identity([name for name in definition.key if name != "effective_from"])
    start = pl.col("effective_from").fill_null(date.min)
    rows = rows.filter(start <= day).filter(start == start.max().over(key or pl.lit(0)))
    if "effective_to" in rows:
        rows = rows.filter(pl.col("effective_to").fill_null(date.max) >= day)
    return rows
