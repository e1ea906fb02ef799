"""The hourly congestion by which the conduct screens value output and positions."""

import polars as pl

from caiso_mpm.definitions.hourly import HOUR_START, INTERVAL_MINUTES
from caiso_mpm.exact import exact
from caiso_mpm.rules.mitigation.network import SHADOW_PRICE, Network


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
