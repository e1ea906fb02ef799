"""The `commitment_costs` job: start-up, minimum load, transition and shut-down costs."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, on_calculation_day
from caiso_mpm.exact import exact
from caiso_mpm.jobs.commitment_costs.caps import month_caps
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.opportunity_costs.adders import opportunity_adders
from caiso_mpm.jobs.price_indices import cost_prices, price_warnings
from caiso_mpm.rules.commitment_costs.in_force import (
    cost_exceptions,
    costs_in_force,
    proxies,
)
from caiso_mpm.rules.commitment_costs.proxy import COST
from caiso_mpm.rules.commitment_costs.shut_down import IS_LOAD_COST, shut_down_costs
from caiso_mpm.rules.opportunity_costs.adders import missing_adders

_CAPS = "registered_cost_caps"


def compute(context: Context) -> Outcome:
    """Cost each resource at the prices of the day's Default Energy Bids."""
    master = master_file(context.inputs, context.day)
    prices = cost_prices(context, context.day, context.calculation_day)
    adders, pending = opportunity_adders(context, master.resources)
    adders = adders.filter(pl.col("limit_type") != "energy")
    registered = context.inputs.stated("registered_costs", context.day)
    shut_downs, misplaced = shut_down_costs(registered.filter(IS_LOAD_COST), master.resources)
    registered = registered.filter(~IS_LOAD_COST)
    caps, carried = election_caps(context, registered)
    costs = costs_in_force(
        proxies(master, prices, adders, context.parameters),
        registered,
        caps,
        context.parameters,
    )
    exceptions = [
        *cost_exceptions(costs, registered),
        missing_adders(adders),
        pending,
        misplaced,
        *carried,
        *price_warnings(context, prices),
    ]
    rows = pl.concat([costs.drop_nulls("basis"), shut_downs], how="diagonal_relaxed")
    return Outcome({"commitment_costs": rows}, exceptions)


def election_caps(
    context: Context, registered: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the caps of each election's month: as published, or else worked out here."""
    columns = ["month", *COST, exact("cap_usd")]
    caps, carried = [contract(_CAPS).empty().select(columns)], []
    for (month,), values in registered.group_by(pl.col("effective_from").dt.month_start()):
        published = context.outputs.read(_CAPS, _CAPS, month)
        caps.append(published.select(columns))
        if (lacking := values.join(published, on=COST, how="anti")).height:
            found = month_caps(context, month, [month, *lacking["effective_from"], context.day])
            rows = found.rows.join(lacking, on=COST, how="semi")
            caps.append(rows.with_columns(month=pl.lit(f"{month:%Y-%m}")).select(columns))
            carried += found.carried
    return pl.concat(caps), carried


JOB = Job(
    name="commitment_costs",
    description="Start-up, minimum load, transition and shut-down costs",
    cadence="day",
    has_markets=True,
    tables=("commitment_costs",),
    compute=compute,
    due_on=on_calculation_day,
    upstream=(_CAPS, "opportunity_costs"),
    requires=("resources", ("start_up_steps", "maintenance_adders", "registered_costs")),
)
