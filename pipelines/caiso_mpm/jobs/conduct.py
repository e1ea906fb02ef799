"""The daily job that runs the conduct screens. It skips a screen whose inputs are absent."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from caiso_mpm.definitions.hourly import SETTLED_RUNS
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.definitions.plants import dispatch_by_configuration, with_plant
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.jobs.mitigation.pre_market import day_network
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.rules.conduct import positions, supply
from caiso_mpm.rules.conduct.congestion import hourly_congestion
from caiso_mpm.rules.conduct.flags import ranked
from caiso_mpm.rules.market_prices.absent_prices import PRICE_KEY
from caiso_mpm.rules.net_buyers import with_portfolio


def compute(context: Context) -> Outcome:
    """Screen one market of a finished day."""
    found = list(_resource_screens(context))
    if context.market == "DAM":
        found += _position_screens(context)
    return Outcome({"conduct_flags": ranked(found)})


def _resource_screens(context: Context) -> Iterator[pl.DataFrame]:
    inputs, parameters = context.inputs, context.parameters
    day, market, runs = context.day, context.market, SETTLED_RUNS[context.market]
    resources = _grouped(context, inputs.in_effect("resources", day), day)
    bids = inputs.scan("energy_bids", day, day).filter(market=market).collect()
    lmps = real_prices(inputs, day, day, runs).select(*PRICE_KEY, "lmp_usd_per_mwh").collect()
    dispatch = dispatch_by_configuration(inputs.read("dispatch", day, day, runs), resources)
    availability = hourly_availability(inputs.read("outages", day, day), resources, day)
    hours = supply.resource_hours(resources, lmps, dispatch, bids, availability, parameters)
    if market == "RTM":
        yield supply.output_shortfall(hours, inputs.read("metered_hours", day, day), parameters)
    if bids.height:
        debs = context.outputs.read("reference_levels", "default_energy_bids", day, market)
        able = supply.could_run(hours, market, parameters)
        yield supply.economic_withholding(able, debs, parameters)
        yield supply.price_setting(hours, lmps, dispatch, bids, debs, parameters)
        self_schedules = inputs.read("self_schedules", day, day).filter(market=market)
        self_schedules = with_plant(self_schedules, resources)
        yield supply.physical_withholding(able, self_schedules, debs, parameters)
        if (congestion := _congestion(context, day, runs, resources["pnode"])) is not None:
            yield supply.uneconomic_production(hours, debs, congestion, parameters)
    if (offers := inputs.read("commitment_bids", day, day).filter(market=market)).height:
        costs = context.outputs.read("commitment_costs", "commitment_costs", day, market)
        yield supply.commitment_cost_bids(offers, costs, resources, parameters)


def _position_screens(context: Context) -> Iterator[pl.DataFrame]:
    parameters, day = context.parameters, context.day
    holdings = _holdings(context, day)
    if holdings["portfolio"].n_unique() >= parameters.integer("conduct.min_crr_groups"):
        congestion = _congestion(context, day, ["DAM"], _ends(holdings))
        if congestion is not None:
            payments = positions.crr_payments(holdings, congestion, parameters)
            yield positions.crr_concentration(payments, parameters)
    if holdings.height:
        first = day - DAY * (parameters.integer("conduct.virtual_window_days") - 1)
        days = [_virtual_results(context, each) for each in days_between(first, day)]
        if results := [each for each in days if each is not None]:
            yield positions.virtual_losses(pl.concat(results), day, parameters)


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
