"""The bids that the ISO inserts once a market has closed."""

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.definitions.use_limits import use_limited
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.submitted import on_market_close, submitted_bids
from caiso_mpm.jobs.price_indices import cost_prices, price_warnings
from caiso_mpm.rules.bidding import generated, obligations
from caiso_mpm.rules.bidding.submitted import is_constrained_output
from caiso_mpm.rules.default_energy_bids.curves import incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import variable_cost

_COMMITMENT = "commitment_costs"


def compute(context: Context) -> Outcome:
    """Fill what one day's bids leave of each obligation, at the prices of the day's DEBs."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    bids = submitted_bids(inputs, day, context.market)
    if bids.energy_hours().is_empty():
        # Bids that are not loaded yet do not show that nobody bid.
        message = f"The day has no {context.market} rows, so no bid was generated. Load them."
        warning = exception("energy_bids", "no_bids", "warning", message)
        return Outcome({"generated_bids": pl.DataFrame()}, [warning], is_provisional=True)

    resources = inputs.in_effect("resources", day)
    obliged, exceptions = _obligations(context, resources)
    constrained = resources.filter(is_constrained_output(parameters))
    costs = context.outputs.read(_COMMITMENT, _COMMITMENT, day, context.market)
    calculated, uncalculated = generated.calculated_energy(
        constrained, obliged, bids, costs, parameters
    )

    flexible = obliged.join(constrained, "resource_id", "anti")
    ranges = generated.unbid_ranges(flexible, bids)
    short = resources.join(ranges, "resource_id", "semi")
    prices = cost_prices(context, day, context.calculation_day)
    curves = incremental_curves(short, inputs.stated("operating_points", day), parameters)
    cost = variable_cost(short, curves, prices, parameters)
    certifications = inputs.stated("ancillary_certifications", day)
    ancillary = generated.generated_ancillary(obliged, certifications, bids, parameters)
    if lacks_capacity_bids := ancillary.height > 0 and bids.capacity.is_empty():
        message = (
            f"The day has no {context.market} rows, so no Ancillary Service bid was generated. "
            "Load them; if nobody offered any, load one row of 0 MW."
        )
        exceptions.append(exception("capacity_bids", "no_capacity_bids", "warning", message))
        ancillary = ancillary.clear()
    energy = generated.generated_energy(ranges, cost, parameters)
    rows = generated.numbered(energy, ancillary, calculated)
    silence = obligations.hours_without_bidders(obliged, bids)
    exceptions += [
        *uncalculated,
        generated.uncosted(ranges, cost),
        generated.unbid_minimum_load(flexible, bids),
        silence,
        *(price_warnings(context, prices) if short.height else ()),
    ]
    is_provisional = lacks_capacity_bids or not silence.is_empty()
    return Outcome({"generated_bids": rows}, exceptions, is_provisional)


def _obligations(
    context: Context, resources: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    inputs, day, parameters = context.inputs, context.day, context.parameters
    contracts = inputs.read("capacity_contracts", day, day)
    contracted = obligations.contracted_capacity(resources, contracts, parameters)
    limited = use_limited(inputs.in_effect("use_limits", day), resources, parameters)
    exempt = pl.concat([inputs.stated("bid_exemptions", day).select("resource_id"), limited])
    units = obligations.obliged_units(resources, contracted, exempt, parameters)
    warnings: list[pl.DataFrame] = []
    if context.market == "DAM":
        hours = obligations.day_ahead_hours(units, day, parameters)
    else:
        schedules = inputs.read("dispatch", day, day, ["DAM"])
        schedules = for_configurations(schedules, resources, ["interval_start"])
        hours, warnings = obligations.real_time_hours(units, schedules, day, parameters)
    availability = hourly_availability(inputs.read("outages", day, day), resources, day)
    return (
        obligations.obligations(hours, availability),
        [*warnings, obligations.contracts_without_resource(contracts, resources)],
    )


JOB = Job(
    name="generated_bids",
    description="Generated Bids for unbid Resource Adequacy capacity, and Calculated Energy Bids",
    cadence="day",
    has_markets=True,
    tables=("generated_bids",),
    compute=compute,
    due_on=on_market_close,
    upstream=(_COMMITMENT,),
    requires=("resources", ("energy_bids", "self_schedules")),
)
