"""Read one market's pre-market runs of a day."""

from collections.abc import Collection
from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context, Inputs
from caiso_mpm.jobs.bidding.published import CleanBids, read_clean_bids
from caiso_mpm.jobs.mitigation.sources import PreMarketResults
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.rules.mitigation.network import Network, network
from caiso_mpm.rules.mitigation.replay import MarketDay

_WITHOUT = {
    "shadow_prices": "no constraint counts as binding",
    "mpm_schedules": "no constraint is tested and no resource counts as dispatched",
    "mpm_lmps": "there are no competitive LMPs",
}


def market_day(context: Context, results: PreMarketResults) -> tuple[MarketDay, list[pl.DataFrame]]:
    """Return all that a replay needs, and a warning for each input that is absent or replaced."""
    inputs, outputs, day, market = context.inputs, context.outputs, context.day, context.market
    runs = MARKET_RUNS[market]

    def scan(table: str) -> pl.LazyFrame:
        return results.scan(table, runs).select(list(contract(table).columns))

    def reference_level(table: str) -> pl.DataFrame:
        return outputs.read("reference_levels", table, day, market)

    awards = contract("virtual_awards").empty()
    flags = outputs.read("net_buyers", "net_buyer_flags", day)
    shadow_prices = scan("shadow_prices").collect()
    resources = inputs.in_effect("resources", day)
    clean = read_clean_bids(context, day, market)
    found = MarketDay(
        runs=runs,
        priced_runs=frozenset(run for run in runs if results.has("shadow_prices", run)),
        network=network(
            shadow_prices,
            inputs.read("constraints", None, None),
            results.scan("shift_factors"),
        ),
        schedules=scan("mpm_schedules"),
        lmps=scan("mpm_lmps"),
        bids=clean.supply(resources),
        virtual_awards=results.scan("virtual_awards").collect() if market == "DAM" else awards,
        resources=resources,
        portfolios=inputs.in_effect("portfolios", day),
        control_agreements=inputs.in_effect("control_agreements", day),
        net_buyers=flags.filter("is_net_buyer")["portfolio"],
        debs=reference_level("default_energy_bids"),
        designations=lambda: reference_level("default_path_designations"),
    )
    return found, [_left_out(clean), *_absent_inputs(context, results, found)]


def _left_out(clean: CleanBids) -> pl.DataFrame:
    """Warn of each bidder whose bids were not replayed, and say if the ISO bid for it."""
    inserted = clean.rows.filter(product="energy", status="generated")["resource_id"]
    code, message = pl.col("code"), pl.col("message")
    is_replaced = pl.when((code == "invalid_bid") & pl.col("subject").is_in(inserted.implode()))
    instead = " Where the ISO inserted a bid for it, that is tested and mitigated instead."
    return clean.left_out.with_columns(
        code=is_replaced.then(pl.lit("bid_replaced")).otherwise(code),
        message=is_replaced.then(message + instead).otherwise(message),
    )


def _absent_inputs(
    context: Context, results: PreMarketResults, day: MarketDay
) -> list[pl.DataFrame]:
    """Warn of each table that has nothing for a market run of which another table has rows."""
    gaps = []
    for run in day.runs:
        absent = [table for table in _WITHOUT if not results.has(table, run)]
        if len(absent) < len(_WITHOUT):
            gaps += [(table, run, _WITHOUT[table]) for table in absent]
    if day.bids.energy.is_empty() and not _has_curves(context):
        gaps.append(("energy_bids", context.market, "every resource counts as self-scheduled"))
    message = "No {} {} are loaded for the day, so {}. If the market had any, load them."
    return [
        exception(table, "no_rows", "warning", message.format(run, table, effect))
        for table, run, effect in gaps
    ]


def _has_curves(context: Context) -> bool:
    day = context.day
    return bool(context.inputs.days("energy_bids", day, day, MARKET_RUNS[context.market]))


def day_network(inputs: Inputs, day: date, runs: Collection[str]) -> Network:
    """Return the binding constraints of some market runs, with their shift factors."""
    return network(
        inputs.read("shadow_prices", day, day, runs),
        inputs.read("constraints", None, None),
        inputs.scan("shift_factors", day, day),
    )
