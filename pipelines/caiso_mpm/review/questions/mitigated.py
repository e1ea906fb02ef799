"""Read a stretch's mitigated hours, with the dispatch, prices and bids in them."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.bids import HOUR, SCHEDULED, Bids
from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.definitions.plants import (
    PLANT,
    for_configurations,
    placed_in_configuration,
    without_parents,
)
from caiso_mpm.exact import exact
from caiso_mpm.jobs.bidding.validation import validated
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import MARKET_RUNS, Period
from caiso_mpm.reuse import Memory
from caiso_mpm.review.questions.answer import Notes
from caiso_mpm.review.questions.stretch import Stretch, gathered
from caiso_mpm.review.questions.study import Study
from caiso_mpm.rules.questions.impact import INTERVAL, UNIT_DAY, impact

_FLAG = "is_mitigated"
UNDISPATCHED = "Mitigated hours without dispatch are left out"
_MENDS = {
    "lmps": "load the lmps at its PNode, of the market run of its dispatch",
    "energy_bids": "load its energy_bids, or see in bid_checks why they are invalid",
}


@dataclass(frozen=True)
class Mitigated:
    """The `intervals` of mitigated hours with their `impact`, and the `bids` behind them."""

    intervals: pl.DataFrame
    bids: Bids
    costs: pl.DataFrame


def known_hours(stretch: Stretch, notes: Notes) -> pl.DataFrame:
    """Return each hour for which `is_mitigated` is known: the ISO's flag, else our replay's."""
    context, span = stretch.context, (stretch.days[0], stretch.days[-1])
    units, columns = without_parents(stretch.units), [*HOUR, "trading_day", _FLAG]
    flags = context.inputs.read("metered_hours", *span).drop_nulls(_FLAG)
    replayed = context.outputs.scan("mitigation", "mitigated_hours", *span, context.market)
    sources = for_configurations(flags, units, ["interval_start"]), replayed.collect()
    hours = (
        pl.concat(each.select(columns) for each in sources)
        .drop_nulls(_FLAG)
        .join(units, "resource_id", "semi")
        .unique(HOUR, keep="first")
    )
    unknown = gathered(stretch.spread(units)).join(hours, UNIT_DAY, "anti")
    mend = "load metered_hours with is_mitigated, or run the mitigation job"
    notes.left_out(stretch, unknown, "The mitigated hours are unknown", mend)
    return hours


def mitigated(
    study: Study, stretch: Stretch, hours: pl.DataFrame, notes: Notes
) -> Mitigated | None:
    """Return what happened in the mitigated ones of some `known_hours`, if any has a dispatch."""
    hours = hours.filter(_FLAG).select(*UNIT_DAY, hour="interval_start")
    if hours.is_empty():
        return None
    context, span = stretch.context, (min(hours["trading_day"]), max(hours["trading_day"]))
    inputs, runs = context.inputs, MARKET_RUNS[context.market]
    plants = stretch.units.select(PLANT).to_series().implode()
    family = inputs.in_effect("resources", context.day).filter(PLANT.is_in(plants))
    is_in_hours = HOUR_START.is_in(hours["hour"].unique().implode())
    dispatch = inputs.scan("dispatch", *span, runs).filter(is_in_hours).collect()
    dispatch = placed_in_configuration(dispatch, family, pl.col("dispatch_mw"), INTERVAL[:2])
    dispatch = dispatch.with_columns(hour=HOUR_START).join(
        family.select("resource_id", PLANT, "pnode"), "resource_id"
    )
    undispatched = hours.join(family.select("resource_id", PLANT), "resource_id").join(
        dispatch, ["plant", "hour"], "anti"
    )
    notes.left_out(stretch, undispatched, UNDISPATCHED, "load its dispatch")
    dispatch = dispatch.join(hours, ["resource_id", "hour"], "semi")
    if dispatch.is_empty():
        return None

    is_at_nodes = pl.col("pnode").is_in(dispatch["pnode"].unique().implode())
    lmps = real_prices(inputs, *span, runs).filter(is_in_hours, is_at_nodes).collect()
    place = [*INTERVAL[:2], "pnode"]
    intervals = dispatch.join(lmps.select(*place, lmp=exact("lmp_usd_per_mwh")), place, "left")
    intervals = intervals.select(
        *INTERVAL,
        *("trading_day", "hour", "dispatch_mw", "lmp"),
        time_of_use=context.parameters.peak_hours().time_of_use(pl.col("interval_start")),
    )
    study.need("opportunity_costs", stretch)
    notes.on_own_cost(stretch, intervals)
    bids, costs = _bids(study, stretch, family, intervals), gathered(stretch.own_costs)
    found = impact(intervals, bids, costs)
    for table, mend in _MENDS.items():
        notes.left_out(
            stretch, found.filter(lacks=table), f"Intervals without {table} are left out", mend
        )
    return Mitigated(found, bids, costs)


def _bids(study: Study, stretch: Stretch, family: pl.DataFrame, intervals: pl.DataFrame) -> Bids:
    """Return the units' own part of the Clean Bids behind some intervals, by configuration.

    That is what stands of their bids before the ISO inserts anything, which is not their price.
    """
    market = stretch.context.market
    days = intervals.filter(pl.col("dispatch_mw") > 0)["trading_day"].unique().sort()
    periods = (Period("day", day, market) for day in days.to_list() or stretch.days[:1])
    with Memory().in_use():
        found = [validated(study.view.context(each), market).standing for each in periods]
    energy = [*HOUR, "from_mw", "to_mw", "price_usd_per_mwh"]
    return Bids(
        pl.concat(each.energy.select(energy) for each in found),
        pl.concat(each.self_schedules.select(*HOUR, SCHEDULED) for each in found),
        found[0].capacity.clear(),
    ).by_configuration(family)
