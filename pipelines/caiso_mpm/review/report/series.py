"""The rows behind each chart. Inputs are narrowed to the resources whose bids the reader sees."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.plants import PLANT, for_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.price_indices import daily_gas_prices, daily_ghg_prices
from caiso_mpm.market_time import DAY
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.rules.price_indices.daily import GAS, GHG

HISTORY_DAYS = 90
MOST_REGIONS = 6
MOST_BLOCKS = 400

_PRICE = "price_usd_per_mwh"
_VIEW = ["market", "time_of_use"]
_CURVE = [*_VIEW, "resource_id"]


def history_days(last: date) -> tuple[date, date]:
    """Return the first and last day of the price history."""
    return last - DAY * (HISTORY_DAYS - 1), last


def price_history(context: Context) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the gas and allowance price of each day up to a run's, from that run's inputs."""
    days = *history_days(context.day), context.market
    gas, ghg = daily_gas_prices(context, *days), daily_ghg_prices(context, *days)
    return (
        gas.select("fuel_region", "published_on", price=GAS, day="trading_day"),
        ghg.select("published_on", price=GHG, day="trading_day"),
    )


def priced_resources(extract: Extract) -> pl.DataFrame:
    """Return, by market, the Master File row of each resource with a Default Energy Bid."""
    priced = extract.scan(BIDS).select("market", "resource_id").unique().collect()
    resources = pl.concat(
        extract.context(run)
        .inputs.in_effect("resources", extract.day)
        .with_columns(market=pl.lit(run.period.market))
        for run in extract.runs_of(BIDS)
    )
    return resources.join(priced, on=["market", "resource_id"]).sort("market", "resource_id")


def main_regions(gas: pl.DataFrame, resources: pl.DataFrame) -> list[str]:
    """Return the fuel regions that price the most resources: as many as a chart can tell apart."""
    users = resources.group_by("fuel_region").len()
    regions = gas.select(pl.col("fuel_region").unique())
    ranked = regions.join(users, on="fuel_region", how="left").sort(
        "len", "fuel_region", descending=[True, False], nulls_last=True
    )
    return ranked["fuel_region"].head(MOST_REGIONS).to_list()


def supply_stack(bids: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the segments in order of price, as blocks from `from_mw` to `to_mw`.

    A multi-stage resource counts once, by its largest configuration. Where there are more segments
    than can be seen, those of one technology at neighbouring prices form one block.
    """
    counted = resources.sort("pmax_mw", "resource_id").unique(["market", PLANT], keep="last")
    segments = bids.join(
        counted.select("market", "resource_id", "technology"), on=["market", "resource_id"]
    ).sort(*_VIEW, _PRICE, "resource_id", "segment")
    mw, price = pl.col("to_mw") - pl.col("from_mw"), pl.col(_PRICE).cast(pl.Float64)
    block = (pl.int_range(pl.len()) * MOST_BLOCKS // pl.len()).over(_VIEW)
    count = pl.col("resource_id").n_unique()
    blocks = segments.group_by(*_VIEW, block.alias("block"), "technology", maintain_order=True).agg(
        mw=mw.sum(),
        price=((price * mw).sum() / mw.sum()).round(2),
        resource=pl.when(count == 1)
        .then(pl.col("resource_id").first())
        .otherwise(pl.format("{} resources", count)),
    )
    end = pl.col("mw").cum_sum().over(_VIEW)
    return (
        blocks.sort(*_VIEW, "price", "block", "technology")
        .with_columns(from_mw=end - pl.col("mw"), to_mw=end)
        .drop("block")
    )


def highest_bids(extract: Extract, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the submitted curve of each resource's dearest hour, by market and time of use.

    Bids arrive after the Default Energy Bids are set, so they are those of the day's latest run.
    """
    context = extract.context(max(extract.runs, key=lambda run: run.basis.inputs_at))
    hour, peak = pl.col("interval_start"), context.parameters.on(extract.day).peak_hours()
    bids = context.inputs.read("energy_bids", extract.day, extract.day)
    units = context.inputs.in_effect("resources", extract.day)
    bids = for_configurations(bids, units, ["market", "interval_start"])
    bids = bids.join(resources, on=["market", "resource_id"], how="semi").with_columns(
        time_of_use=peak.time_of_use(hour)
    )
    dearest = bids.group_by(_CURVE).agg(hour.filter(pl.col(_PRICE) == pl.col(_PRICE).max()).min())
    return (
        bids.join(dearest, on=[*_CURVE, "interval_start"])
        .sort(*_CURVE, "from_mw")
        .select(*_CURVE, "from_mw", "to_mw", hour=hour, price=_PRICE)
    )


def constraints(extract: Extract) -> pl.DataFrame:
    """Return each constraint that bound, with its competitive share."""
    rows = extract.scan("default_path_designations")
    return _shares(rows, "constraint_id", "binding_hours", "competitive_hours", "is_competitive")


def mitigated_units(extract: Extract) -> pl.DataFrame:
    """Return each unit that ran, with its mitigated share."""
    rows = extract.scan("bid_adders")
    return _shares(rows, "resource_id", "run_hours", "mitigated_hours", "is_eligible")


def _shares(rows: pl.LazyFrame, name: str, hours: str, part: str, verdict: str) -> pl.DataFrame:
    share = pl.col(part) / pl.col(hours)
    return (
        rows.filter(pl.col(hours) > 0)
        .select(pl.col("^(market|reason)$"), name=name, hours=hours, share=share, is_passed=verdict)
        .collect()
    )
