"""Average 5-minute and 15-minute figures over each hour."""

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.market_time import RUN_MINUTES

SETTLED_RUNS = {"DAM": ("DAM",), "RTM": ("RTD", "FMM")}
"""The runs whose results are settled in each market, the finest first."""

RESOURCE_HOUR = ["resource_id", "interval_start"]
HOUR_START = pl.col("interval_start").dt.truncate("1h")
INTERVAL_MINUTES = pl.col("market_run").replace_strict(RUN_MINUTES, return_dtype=pl.Int64)


def hourly_means(rows: pl.DataFrame, key: str, value: str) -> pl.DataFrame:
    """Average a column over each hour, from the finest market run that covers the whole hour."""
    return (
        rows.with_columns(exact(value), HOUR_START, minutes=INTERVAL_MINUTES)
        .group_by(key, "interval_start", "minutes")
        .agg(pl.col(value).sum(), intervals=pl.len())
        .filter(pl.col("intervals") * pl.col("minutes") == 60)
        .sort("minutes")
        .unique([key, "interval_start"], keep="first")
        .select(key, "interval_start", pl.col(value) / exact("intervals"))
    )
