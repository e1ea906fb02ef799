"""The check of submitted bids."""

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.bidding.submitted import on_market_close, submitted_bids
from caiso_mpm.rules.bidding.checks import capacity_breaches, energy_breaches, unknown_resources


def compute(context: Context) -> Outcome:
    """Check every bid of one trading day and market."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    bids = submitted_bids(inputs, day, context.market)
    resources = inputs.in_effect("resources", day)
    contracts = inputs.read("capacity_contracts", day, day)
    energy = energy_breaches(bids, resources, parameters)
    capacity = capacity_breaches(
        bids,
        resources,
        inputs.stated("ancillary_certifications", day),
        contracts,
        context.market,
        parameters,
    )
    warnings = unknown_resources(bids, resources)
    if bids.energy.is_empty():
        message = f"The day has no {context.market} rows, so no curve was checked. Load them."
        warnings.append(exception("energy_bids", "no_bids", "warning", message))
    tables = {"bid_checks": pl.concat([energy, capacity])}
    return Outcome(tables, warnings, is_provisional=bids.energy.is_empty())


JOB = Job(
    name="bid_checks",
    description="The price limits and bidding rules that submitted bids break",
    cadence="day",
    has_markets=True,
    tables=("bid_checks",),
    compute=compute,
    due_on=on_market_close,
    requires=(("energy_bids", "self_schedules", "capacity_bids"),),
)
