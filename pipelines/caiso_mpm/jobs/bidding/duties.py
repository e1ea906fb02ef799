"""Read what each resource must offer: its contracted capacity, and what it won day-ahead."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import HOUR, IS_IMPORT
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.bidding.submitted import never_extended, of_market, validated
from caiso_mpm.rules.bidding import obligations
from caiso_mpm.rules.bidding.checks.submission import out_of_service
from caiso_mpm.rules.bidding.insertions import Duties, day_ahead_results, open_hours


def duties_of(context: Context, units: pl.DataFrame) -> tuple[Duties, list[pl.DataFrame]]:
    """Return the duties of the run's day and market, and warnings of what could not be judged."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    contracts = inputs.read("capacity_contracts", day, day)
    contracted = obligations.contracted_capacity(units, contracts, parameters)
    extensible = units.join(never_extended(context), "resource_id", "anti")
    exempt = inputs.stated("bid_exemptions", day)
    bound = obligations.obliged_units(extensible, contracted, exempt, parameters)
    warnings: list[pl.DataFrame] = []
    provided = contract("capacity_bids").empty()
    if context.market == "DAM":
        dispatch, awards = contract("dispatch").empty(), contract("day_ahead_awards").empty()
        hours = obligations.day_ahead_hours(bound, day, parameters)
    else:
        dispatch = inputs.read("dispatch", day, day, ["DAM"])
        awards = inputs.read("day_ahead_awards", day, day)
        if of_market(inputs, "capacity_bids", day, "DAM")["price_usd_per_mw"].has_nulls():
            provided = validated(context, "DAM").standing.capacity
        stated = for_configurations(dispatch, units, ["interval_start"])
        hours, warnings = obligations.real_time_hours(bound, stated, day, parameters)
    availability = hourly_availability(inputs.read("outages", day, day), units, day)
    closed = out_of_service(of_market(inputs, "intertie_ratings", day, context.market))
    cut_off = units.filter(IS_IMPORT).join(closed, left_on="pnode", right_on="location")
    availability = pl.concat(
        [availability.join(cut_off, HOUR, "anti"), cut_off.select(*HOUR, available_mw=0.0)]
    )
    duties = Duties(
        context.market,
        open_hours(extensible, availability, day, parameters),
        obligations.obligations(hours, availability),
        *day_ahead_results(dispatch, awards, provided, units),
    )
    return duties, [*warnings, obligations.contracts_without_resource(contracts, units)]
