"""Read what each resource must offer: its contracted capacity, and what it won day-ahead."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import HOUR, IS_IMPORT
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.bidding.submitted import never_extended, of_market
from caiso_mpm.rules.bidding import obligations
from caiso_mpm.rules.bidding.checks.submission import out_of_service
from caiso_mpm.rules.bidding.insertions import (
    Duties,
    day_ahead_awards,
    day_ahead_schedules,
    open_hours,
)


def duties_of(
    context: Context, units: pl.DataFrame, day_ahead_capacity: pl.DataFrame
) -> tuple[Duties, list[pl.DataFrame]]:
    """Return the duties of the run's day and market, and warnings of what could not be judged."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    contracts = inputs.read("capacity_contracts", day, day)
    contracted = obligations.contracted_capacity(units, contracts, parameters)
    extensible = units.join(never_extended(context), "resource_id", "anti")
    exempt = inputs.stated("bid_exemptions", day)
    bound = obligations.obliged_units(extensible, contracted, exempt, parameters)
    warnings: list[pl.DataFrame] = []
    if context.market == "DAM":
        awards = contract("day_ahead_awards").empty()
        hours = obligations.day_ahead_hours(bound, day, parameters)
    else:
        awards = inputs.read("day_ahead_awards", day, day)
        dispatch = inputs.read("dispatch", day, day, ["DAM"])
        stated = for_configurations(dispatch, units, ["interval_start"])
        hours, warnings = obligations.real_time_hours(bound, stated, day, parameters)
    insertable, availability = insertable_hours(context, units)
    schedules = scheduled_day_ahead(context, units)
    duties = Duties(
        context.market,
        insertable,
        obligations.obligations(hours, availability),
        schedules,
        day_ahead_awards(schedules, awards, day_ahead_capacity, units),
    )
    return duties, [*warnings, obligations.contracts_without_resource(contracts, units)]


def insertable_hours(context: Context, units: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the hours in which the ISO may insert a bid, and what outages and paths leave."""
    inputs, day = context.inputs, context.day
    availability = hourly_availability(inputs.read("outages", day, day), units, day)
    closed = out_of_service(of_market(inputs, "intertie_ratings", day, context.market))
    cut_off = units.filter(IS_IMPORT).join(closed, left_on="pnode", right_on="location")
    availability = pl.concat(
        [availability.join(cut_off, HOUR, "anti"), cut_off.select(*HOUR, available_mw=0.0)]
    )
    extensible = units.join(never_extended(context), "resource_id", "anti")
    return open_hours(extensible, availability, day, context.parameters), availability


def scheduled_day_ahead(context: Context, units: pl.DataFrame) -> pl.DataFrame:
    """Return the Day-Ahead Schedules that the run's market must cover. The DAM has none."""
    dispatch = contract("dispatch").empty()
    if context.market == "RTM":
        dispatch = context.inputs.read("dispatch", context.day, context.day, ["DAM"])
    return day_ahead_schedules(dispatch, units)
