"""Prices of Load Aggregation Points (27.2.2) and Trading Hubs (27.3)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import counted_once, with_parents
from caiso_mpm.exact import exact, ratio
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.parameters import Parameters

_INTERVAL = ["market_run", "interval_start"]
_PRICES = [f"{name}_usd_per_mwh" for name in ("lmp", "energy", "congestion", "loss", "ghg")]

Priced = tuple[pl.DataFrame, list[pl.DataFrame]]
"""Rows of `aggregate_prices`, and exceptions."""


def lap_prices(demand: pl.DataFrame, lmps: pl.DataFrame) -> Priced:
    """Weight LMPs by Demand. Only the day-ahead weights leave out excluded Demand (27.2.2)."""
    excluded = pl.when(market_run="DAM").then(exact("excluded_mw")).otherwise(0)
    weights = demand.select(
        *_INTERVAL, "pnode", aggregate_id="lap", weight=exact("demand_mw") - excluded
    )
    return _averaged(weights, lmps, "lap", "it has no Demand to weight by. Correct lap_demand.")


def prior_season(day: date, parameters: Parameters) -> tuple[date, date]:
    """Return the first and last day of a day's season in the year before."""
    months = parameters.integer("trading_hub.season_months")
    first = month_start(day, -12 - (day.month - 1) % months)
    return first, min(month_start(first, months), date(day.year, 1, 1)) - DAY


def nodal_output(
    hours: pl.LazyFrame, resources: pl.DataFrame, season_end: date, parameters: Parameters
) -> pl.DataFrame:
    """Add up a season's metered output by PNode and time of use.

    A resource counts at the PNode that it had last in the season, else at its first since.
    """
    start = pl.col("effective_from").fill_null(date.min)
    nodes = (
        with_parents(resources)
        .group_by("resource_id")
        .agg(
            pl.col("pnode")
            .sort_by(start > season_end, (start - season_end).dt.total_days().abs())
            .first()
        )
    )
    starts = hours.select(pl.col("interval_start").unique()).with_columns(
        time_of_use=parameters.peak_hours().time_of_use(pl.col("interval_start"))
    )
    return (
        counted_once(hours, resources, ["interval_start"])
        .join(nodes.lazy(), on="resource_id")
        .join(starts, on="interval_start")
        .group_by("pnode", "time_of_use")
        .agg(output_mwh=exact("metered_mwh").sum().clip(0))
        .collect()
    )


def hub_weights(hubs: pl.DataFrame, output: pl.DataFrame) -> pl.DataFrame:
    """Give each PNode its share of its hub's output (27.3)."""
    mwh = pl.col("output_mwh")
    return (
        hubs.join(output.filter(mwh > 0), on="pnode")
        .with_columns(weight=ratio(mwh, mwh.sum().over("trading_hub", "time_of_use")))
        .select("trading_hub", "time_of_use", "pnode", "output_mwh", "weight")
    )


def hub_prices(
    hubs: pl.DataFrame, weights: pl.DataFrame, lmps: pl.DataFrame, parameters: Parameters
) -> Priced:
    """Price each hub in every interval in which any of its PNodes has an LMP."""
    weighted = (
        lmps.join(hubs, on="pnode")
        .select(*_INTERVAL, "trading_hub")
        .unique()
        .with_columns(time_of_use=parameters.peak_hours().time_of_use(pl.col("interval_start")))
        .join(weights, on=["trading_hub", "time_of_use"], how="left")
        .select(*_INTERVAL, "pnode", aggregate_id="trading_hub", weight="output_mwh")
    )
    mend = (
        "none of its PNodes had output in those hours of the same season a year before. "
        "Load that season's metered_hours, and the resources at its PNodes."
    )
    return _averaged(weighted, lmps, "trading_hub", mend)


def _averaged(weights: pl.DataFrame, lmps: pl.DataFrame, kind: str, unweighted: str) -> Priced:
    """An average that lacks a weighted PNode is another price, so it is not given."""
    weight, counts = pl.col("weight"), pl.col("weight") > 0
    terms = weights.join(
        lmps.select(*_INTERVAL, "pnode", *_PRICES), on=[*_INTERVAL, "pnode"], how="left"
    )
    averages = (
        terms.with_columns(
            pl.when(counts).then(exact(name) * weight).otherwise(0).alias(name) for name in _PRICES
        )
        .group_by(*_INTERVAL, "aggregate_id")
        .agg(
            *(pl.when(~pl.col(name).has_nulls()).then(pl.col(name).sum()) for name in _PRICES),
            weight.sum(),
            pnodes=counts.sum(),
            unpriced=pl.col("pnode").filter(pl.col(_PRICES[0]).is_null()).min(),
        )
        .with_columns(ratio(pl.col(_PRICES), weight), kind=pl.lit(kind))
    )
    is_priced = pl.col(_PRICES[0]).is_not_null()
    gaps = (
        averages.filter(~is_priced)
        .group_by("aggregate_id", "market_run")
        .agg(pl.len(), pl.col("unpriced").min())
    )
    cause = pl.format("lmps has none for {}. Load the LMPs of all its PNodes.", "unpriced")
    message = pl.format(
        "No price in {} of its {} intervals: {}", "len", "market_run", cause.fill_null(unweighted)
    )
    errors = exceptions_for(gaps, "aggregate_id", "no_aggregate_price", "error", message)
    return averages.filter(is_priced), [errors]
