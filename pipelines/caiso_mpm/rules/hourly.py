"""Hourly figures from what the market gives by interval."""

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.mitigation.network import SHADOW_PRICE, Network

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


def hourly_congestion(network: Network, pnodes: pl.Series) -> pl.DataFrame:
    """Return what each constraint of one market run takes off the price at some PNodes, by hour.

    That `cost` is shift factor x shadow price. A constraint without factors has a null `pnode`.
    """
    hour = ["interval_start", "constraint_key", "constraint_id"]
    factors = network.factors.filter(pl.col("pnode").is_in(pnodes.implode()))
    return (
        network.binding.with_columns(
            HOUR_START, price=exact(SHADOW_PRICE) * exact(INTERVAL_MINUTES)
        )
        .group_by(*hour, "factor_set")
        .agg(pl.col("price").sum())
        .join(factors.with_columns(exact("shift_factor")), on="factor_set", how="left")
        .filter(pl.col("pnode").is_not_null() | pl.col("factor_set").is_null())
        .with_columns(cost=pl.col("shift_factor") * pl.col("price"))
        .group_by(*hour, "pnode")
        .agg(pl.col("shift_factor").max(), pl.col("cost").sum() / exact(60))
    )
