"""Portfolios and net buyers (39.7.2.2(a)(v) and (vi))."""

from datetime import date

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.query import query

_COORDINATOR = "scheduling_coordinator"


def with_portfolio(rows: pl.DataFrame, portfolios: pl.DataFrame) -> pl.DataFrame:
    """Add each row's `portfolio`. A coordinator that is in none is its own."""
    groups = portfolios.select(_COORDINATOR, "portfolio")
    return rows.join(groups, on=_COORDINATOR, how="left").with_columns(
        pl.col("portfolio").fill_null(pl.col(_COORDINATOR))
    )


def window_start(window_end: date, parameters: Parameters) -> date:
    """Return the first day of the months that end on `window_end`."""
    after = window_end + DAY
    month = month_start(after, -parameters.integer("net_buyer.window_months"))
    return min(month + DAY * (after.day - 1), month_start(month, 1))


def net_buyer_flags(
    resources: pl.DataFrame, portfolios: pl.DataFrame, totals: pl.DataFrame, window_days: int
) -> pl.DataFrame:
    """Flag each portfolio whose average daily demand less supply is above zero."""
    coordinators = pl.concat(each.select(_COORDINATOR) for each in (resources, portfolios, totals))
    energy = exact(pl.col("measured_demand_mwh", "supply_mwh"))
    return query(
        "net_buyers",
        {
            "members": with_portfolio(coordinators.unique(), portfolios),
            "totals": totals.select(_COORDINATOR, energy),
        },
        window_days=window_days,
    )
