"""The daily mitigation and supplemental revenues of Exceptional Dispatches.

A day's running totals are worked out again from the inputs of its whole periods, so they do not
depend on which days were run before it.
"""

from datetime import date

import polars as pl

from caiso_mpm.definitions.hourly import SETTLED_RUNS
from caiso_mpm.definitions.plants import PLANT, counted_once, placed_in_configuration, with_plant
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.bidding.published import read_clean_bids
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import DAY, MARKETS, Period
from caiso_mpm.rules.exceptional_dispatch import eligibility, limit
from caiso_mpm.rules.exceptional_dispatch.revenues import with_revenues

_DISPATCHES = "exceptional_dispatches"
_TABLE = "exceptional_dispatch_revenues"


def compute(context: Context) -> Outcome:
    """Judge every dispatch of the open periods, and keep the day's own."""
    dispatches = _open_periods(context)
    if dispatches.is_empty():
        return Outcome({_TABLE: dispatches})
    hours = pl.concat(
        _judged(context, day, dispatches.filter(trading_day=day))
        for day in dispatches["trading_day"].unique().sort()
    )
    first, last = hours.select(pl.min("period_start"), pl.max("period_end")).row(0)
    resources = context.inputs.in_effect("resources", context.day)
    contracts = context.inputs.read("capacity_contracts", first, last)
    contracts = with_plant(counted_once(contracts, resources, ["month"]), resources)
    hours = limit.with_limit(hours, contracts, context.parameters).filter(trading_day=context.day)
    errors = limit.unknown_revenues(hours)
    left_out = pl.concat(read_clean_bids(context, context.day, each).left_out for each in MARKETS)
    of_plants = with_plant(left_out.with_columns(resource_id="subject"), resources)
    warnings = of_plants.join(hours, "plant", "semi").select(left_out.columns)
    return Outcome({_TABLE: hours}, [errors, warnings], is_provisional=errors.height > 0)


def earlier_days(context: Context) -> list[date]:
    """Return the days whose Default Energy Bids the running totals need, besides the day's own."""
    return sorted(set(_open_periods(context)["trading_day"]) - {context.day})


def _steps(context: Context) -> list[tuple[str, Period]]:
    days = sorted(set(_open_periods(context)["trading_day"]))
    return [("clean_bids", Period("day", day, market)) for day in days for market in MARKETS]


def _open_periods(context: Context) -> pl.DataFrame:
    """Return the dispatches so far in the period of each plant that is dispatched on the day.

    Each period's start follows from the one before, so read back to a whole period without any.
    """
    inputs, day = context.inputs, context.day
    resources = inputs.in_effect("resources", day)
    dispatches, first = with_plant(inputs.read(_DISPATCHES, day, day), resources), day
    is_wanted = pl.col("plant").is_in(dispatches["plant"].implode())
    reach = DAY * (limit.period_length(context.parameters) - 1)
    while dispatches.height and (start := min(dispatches["trading_day"]) - reach) < first:
        earlier = with_plant(inputs.read(_DISPATCHES, start, first - DAY), resources)
        dispatches, first = pl.concat([earlier.filter(is_wanted), dispatches]), start
    periods = limit.current_periods(dispatches, context.parameters)
    return dispatches.join(periods, on="plant").filter(
        pl.col("trading_day") >= pl.col("period_start")
    )


def _judged(context: Context, day: date, dispatches: pl.DataFrame) -> pl.DataFrame:
    """Work out one day's revenues before the cap, from that day's own figures."""
    inputs, parameters = context.inputs, context.parameters.on(day)
    resources = inputs.in_effect("resources", day)
    units = resources.select(
        "resource_id", "pnode", "pmax_mw", "is_rmr", plant_pmax_mw=pl.max("pmax_mw").over(PLANT)
    )
    placed = placed_in_configuration(dispatches, resources, pl.col("to_mw"), ["interval_start"])
    hours = placed.join(units, on="resource_id", how="left")
    bids = {market: read_clean_bids(context, day, market).supply(resources) for market in MARKETS}
    lmps = real_prices(inputs, day, day, SETTLED_RUNS["RTM"]).filter(
        pl.col("pnode").is_in(hours["pnode"].implode())
    )
    designations, debs = (
        context.outputs.read("reference_levels", table, day, "RTM")
        for table in ("default_path_designations", "default_energy_bids")
    )
    hours = eligibility.with_mitigation(hours, designations)
    elections = inputs.read("supplemental_elections", None, None)
    hours = eligibility.with_notice(hours, elections, resources, day, parameters)
    hours = eligibility.with_bidding(hours, bids, resources)
    hours = eligibility.with_eligibility(
        hours, inputs.read("capacity_contracts", day, day), resources
    )
    return with_revenues(hours, bids["RTM"], debs, lmps.collect(), parameters)


JOB = Job(
    name=_TABLE,
    description="Which Exceptional Dispatches are mitigated, and their supplemental revenues",
    cadence="day",
    tables=(_TABLE,),
    compute=compute,
    due_on=once_finished,
    upstream=("reference_levels", "clean_bids"),
    steps=_steps,
    unlisted=lambda _: ("clean_bids",),
    earlier_days=earlier_days,
    requires=(_DISPATCHES, "resources"),
)
