"""Read a stretch's mitigated hours, with the dispatch, prices and bids in them."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.bids import HOUR, Bids, bidders
from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.definitions.plants import (
    PLANT,
    for_configurations,
    placed_in_configuration,
    without_parents,
)
from caiso_mpm.exact import exact
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.review.questions.answer import Notes
from caiso_mpm.review.questions.stretch import Stretch, gathered
from caiso_mpm.review.questions.study import Study
from caiso_mpm.rules.bidding.checks.energy import energy_breaches
from caiso_mpm.rules.bidding.standing import after, within_range
from caiso_mpm.rules.questions.impact import INTERVAL, UNIT_DAY, impact
from caiso_mpm.store.runs import scan_runs

_CLEAN, _FLAG = "clean_bids", "is_mitigated"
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
    notes.about(stretch, unknown, "The mitigated hours are unknown", mend)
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
    what = "Mitigated hours without dispatch are left out"
    notes.about(stretch, undispatched, what, "load its dispatch")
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
    notes.on_own_cost(stretch)
    bids, costs = _bids(study, stretch, family, is_in_hours), gathered(stretch.own_costs)
    found = impact(intervals, bids, costs)
    for table, mend in _MENDS.items():
        notes.about(
            stretch, found.filter(lacks=table), f"Intervals without {table} are left out", mend
        )
    return Mitigated(found, bids, costs)


def _bids(study: Study, stretch: Stretch, family: pl.DataFrame, is_wanted: pl.Expr) -> Bids:
    """Return the Clean Bids, less what the ISO inserted, as the bids of configurations.

    Where a day's are not published or are stale, the energy bids that pass the checks stand in.
    """
    context, span = stretch.context, (stretch.days[0], stretch.days[-1])
    own = bidders(family)
    is_wanted &= pl.col("resource_id").is_in(own["resource_id"].implode())
    runs = context.outputs.runs(_CLEAN, _CLEAN, *span, context.market)
    runs = [run for run in runs if study.staleness.is_current(run)]
    rows = scan_runs(runs, _CLEAN).filter(is_wanted, pl.col("status") != "inserted").collect()
    clean = Bids.of_clean(rows)
    is_wanted &= ~pl.col("trading_day").is_in([run.period.first for run in runs])
    energy, schedules = (
        context.inputs.scan(table, *span).filter(is_wanted, market=context.market).collect()
        for table in ("energy_bids", "self_schedules")
    )
    submitted = within_range(Bids(energy, schedules, clean.capacity), own, context.parameters)
    standing = after(submitted, energy_breaches(submitted, own, context.parameters))
    return Bids(
        pl.concat([clean.energy, standing.energy.select(clean.energy.columns)]),
        pl.concat(
            [clean.self_schedules, standing.self_schedules.select(clean.self_schedules.columns)]
        ),
        clean.capacity,
    ).by_configuration(family)
