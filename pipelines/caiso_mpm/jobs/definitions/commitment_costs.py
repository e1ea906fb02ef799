"""The daily start-up, minimum load and transition costs."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.job import Job, Outcome, on_calculation_day
from caiso_mpm.jobs.steps.commitment import master_file, opportunity_adders
from caiso_mpm.jobs.steps.prices import cost_prices, price_warnings
from caiso_mpm.rules.commitment_costs.in_force import (
    cost_exceptions,
    costs_in_force,
    with_opportunity_costs,
)
from caiso_mpm.rules.commitment_costs.proxy import proxy_costs, transition_costs
from caiso_mpm.rules.opportunity_costs.adders import missing_adders

_CAPS = "registered_cost_caps"


def compute(context: Context) -> Outcome:
    """Cost each resource at the prices of the day's Default Energy Bids."""
    master = master_file(context)
    prices = cost_prices(context, context.day, context.calculation_day)
    proxy = proxy_costs(master, prices, context.parameters)
    proxy = pl.concat([proxy, transition_costs(master, proxy)], how="diagonal")
    adders = opportunity_adders(context, master.resources).filter(pl.col("limit_type") != "energy")
    registered = context.inputs.in_effect("registered_costs", context.day)
    elections = registered["effective_from"].dt.month_start().unique().sort()
    caps = [context.outputs.read(_CAPS, _CAPS, month) for month in elections]
    costs = costs_in_force(
        with_opportunity_costs(proxy, adders, master.commitment_terms),
        registered,
        pl.concat(caps) if caps else contract(_CAPS).empty(),
    )
    exceptions = [
        *cost_exceptions(costs, registered),
        missing_adders(adders),
        *price_warnings(context, prices),
    ]
    return Outcome({"commitment_costs": costs.drop_nulls("basis")}, exceptions)


JOB = Job(
    name="commitment_costs",
    description="Start-up, minimum load and transition costs",
    cadence="day",
    has_markets=True,
    tables=("commitment_costs",),
    compute=compute,
    due_on=on_calculation_day,
    upstream=(_CAPS, "opportunity_costs"),
    requires=("resources", ("start_up_steps", "maintenance_adders", "registered_costs")),
)
