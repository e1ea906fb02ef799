"""The daily job that runs the conduct screens. One that lacks an input says so."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.hourly import SETTLED_RUNS
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.definitions.plants import dispatch_by_configuration, for_configurations, with_plant
from caiso_mpm.definitions.unchecked import not_run, passed_over
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.bidding.submitted import of_market, submitted_bids
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.jobs.mitigation.pre_market import day_network
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.rules.conduct import coverage, positions, supply
from caiso_mpm.rules.conduct.congestion import hourly_congestion
from caiso_mpm.rules.conduct.flags import ranked
from caiso_mpm.rules.market_prices.absent_prices import PRICE_KEY
from caiso_mpm.rules.net_buyers import with_portfolio


def compute(context: Context) -> Outcome:
    """Screen one market of a finished day."""
    gaps: list[pl.DataFrame] = []
    found = [*_resource_screens(context, gaps)]
    if context.market == "DAM":
        found += _position_screens(context, gaps)
    if not found:
        message = "No screen ran, so nobody is cleared. Each screen's warning says what it lacks."
        gaps.append(exception("conduct_flags", "not_checked", "warning", message))
    return Outcome({"conduct_flags": ranked(found)}, gaps)


def _can_run(screen: str, needs: dict[str, bool], gaps: list[pl.DataFrame]) -> bool:
    """Tell whether a screen has all that it needs, and add a warning to `gaps` if it has not."""
    gaps += not_run(screen, needs)
    return all(needs.values())


def _resource_screens(context: Context, gaps: list[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    inputs, parameters = context.inputs, context.parameters
    day, market, runs = context.day, context.market, SETTLED_RUNS[context.market]
    resources = _grouped(context, inputs.in_effect("resources", day), day)
    submitted = submitted_bids(inputs, day, market)
    bids = submitted.by_configuration(resources).energy
    lmps = real_prices(inputs, day, day, runs).select(*PRICE_KEY, "lmp_usd_per_mwh").collect()
    dispatch = dispatch_by_configuration(inputs.read("dispatch", day, day, runs), resources)
    availability = hourly_availability(inputs.read("outages", day, day), resources, day)
    hours = supply.resource_hours(resources, lmps, dispatch, bids, availability, parameters)
    debs = context.outputs.read("reference_levels", "default_energy_bids", day, market)
    able = supply.could_run(hours, market, parameters)

    priced = _held(resources=resources, lmps=hours)
    offered, ran = (
        priced | _held(energy_bids=bids, default_energy_bids=debs),
        _held(dispatch=dispatch),
    )
    if all(offered.values()):
        gaps += coverage.unscreened_bids(resources, bids, hours, debs)
    if _can_run("economic_withholding", offered | ran, gaps):
        yield supply.economic_withholding(able, debs, parameters)
    if _can_run("price_setting", offered | ran, gaps):
        yield supply.price_setting(hours, lmps, dispatch, bids, debs, parameters)

    scheduled = with_plant(submitted.self_schedules, resources)
    either = {"dispatch or self_schedules": bool(dispatch.height or scheduled.height)}
    if _can_run("physical_withholding", offered | either, gaps):
        yield supply.physical_withholding(able, scheduled, debs, parameters)

    congestion = _congestion(context, day, runs, resources["pnode"])
    needs = offered | ran | {"shadow_prices": congestion is not None}
    if _can_run("uneconomic_production", needs, gaps) and congestion is not None:
        gaps += coverage.unmodelled(congestion)
        yield supply.uneconomic_production(hours, debs, congestion, parameters)

    if market == "RTM":
        metered = inputs.read("metered_hours", day, day)
        if _can_run("output_shortfall", priced | ran | _held(metered_hours=metered), gaps):
            gaps += coverage.unmetered(hours, metered)
            yield supply.output_shortfall(hours, metered, parameters)

    offers = of_market(inputs, "commitment_bids", day, market)
    offers = for_configurations(offers, resources, ["component"])
    costs = context.outputs.read("commitment_costs", "commitment_costs", day, market)
    if _can_run("commitment_cost_bid", _held(commitment_bids=offers, commitment_costs=costs), gaps):
        gaps += coverage.uncosted(offers, costs)
        yield supply.commitment_cost_bids(offers, costs, resources, parameters)


def _position_screens(context: Context, gaps: list[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    inputs, parameters, day = context.inputs, context.parameters, context.day
    holdings = _holdings(context, day)
    congestion = _congestion(context, day, ["DAM"], _ends(holdings)) if holdings.height else None
    priced = {"DAM shadow_prices": bool(inputs.days("shadow_prices", day, day, ["DAM"]))}
    least = parameters.integer("conduct.min_crr_groups")
    groups = {f"crr_holdings of {least} or more groups": holdings["portfolio"].n_unique() >= least}
    if _can_run("crr_concentration", groups | priced, gaps) and congestion is not None:
        payments = positions.crr_payments(holdings, congestion, parameters)
        yield positions.crr_concentration(payments, parameters)

    needs = _held(crr_holdings=holdings, virtual_awards=inputs.read("virtual_awards", day, day))
    real_time = bool(inputs.days("shadow_prices", day, day, ["FMM", "RTD"]))
    if _can_run("virtual_losses", needs | priced | {"real-time shadow_prices": real_time}, gaps):
        first = day - DAY * (parameters.integer("conduct.virtual_window_days") - 1)
        days = {each: _virtual_results(context, each) for each in days_between(first, day)}
        unpriced = [str(e) for e in inputs.days("virtual_awards", first, day) if days[e] is None]
        effect = "the Virtual Bids of those days were not screened"
        gaps += passed_over(pl.Series(unpriced, dtype=pl.String), "shadow_prices", effect)
        results = pl.concat(each for each in days.values() if each is not None)
        yield positions.virtual_losses(results, day, parameters)
    if congestion is not None:
        gaps += coverage.unmodelled(congestion)


def _held(**tables: pl.DataFrame) -> dict[str, bool]:
    return {name: not rows.is_empty() for name, rows in tables.items()}


def _virtual_results(context: Context, day: date) -> pl.DataFrame | None:
    """A day without both markets' shadow prices shows neither a loss nor a gain."""
    awards = _grouped(context, context.inputs.read("virtual_awards", day, day), day)
    if awards.is_empty():
        return None
    holdings = _holdings(context, day)
    day_ahead = _congestion(context, day, ["DAM"], pl.concat([awards["pnode"], _ends(holdings)]))
    real_time = _congestion(context, day, ["FMM", "RTD"], awards["pnode"])
    if day_ahead is None or real_time is None:
        return None
    payments = positions.crr_payments(holdings, day_ahead, context.parameters.on(day))
    results = positions.virtual_results(awards, day_ahead, real_time, payments)
    return results.with_columns(trading_day=day)


def _congestion(
    context: Context, day: date, runs: Sequence[str], pnodes: pl.Series
) -> pl.DataFrame | None:
    """Return the hourly congestion of the first of some market runs that has shadow prices."""
    for run in runs:
        if context.inputs.days("shadow_prices", day, day, [run]):
            return hourly_congestion(day_network(context.inputs, day, [run]), pnodes)
    return None


def _holdings(context: Context, day: date) -> pl.DataFrame:
    return _grouped(context, context.inputs.in_effect("crr_holdings", day), day)


def _ends(holdings: pl.DataFrame) -> pl.Series:
    return pl.concat([holdings["source_pnode"], holdings["sink_pnode"]])


def _grouped(context: Context, rows: pl.DataFrame, day: date) -> pl.DataFrame:
    return with_portfolio(rows, context.inputs.in_effect("portfolios", day))


JOB = Job(
    name="conduct_flags",
    description="Leads on withholding, uneconomic production, commitment costs and CRRs",
    cadence="day",
    has_markets=True,
    tables=("conduct_flags",),
    compute=compute,
    due_on=once_finished,
    upstream=("reference_levels", "commitment_costs"),
    requires=(("energy_bids", "commitment_bids", "crr_holdings"),),
)
