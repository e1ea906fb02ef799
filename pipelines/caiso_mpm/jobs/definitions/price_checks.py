"""The daily checks of LMPs."""

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.job import Job, Outcome, once_finished
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.rules.price_checks import areas_of_nodes, price_checks


def compute(context: Context) -> Outcome:
    """Check the prices that have an energy component. Without one there is nothing to check."""
    inputs, day, runs = context.inputs, context.day, MARKET_RUNS[context.market]
    lmps = inputs.scan("lmps", day, day, runs).filter(pl.col("energy_usd_per_mwh").is_not_null())
    failures, warnings = price_checks(
        lmps.drop("trading_day", "load_id").collect(),
        areas_of_nodes(inputs.in_effect("pnode_areas", day), inputs.in_effect("resources", day)),
        inputs.read("loss_factors", day, day, runs),
        inputs.read("eim_shadow_prices", day, day, runs),
        context.parameters,
    )
    return Outcome({"price_checks": failures}, [warnings])


JOB = Job(
    name="price_checks",
    description="LMPs whose components are not as the tariff says",
    cadence="day",
    has_markets=True,
    tables=("price_checks",),
    compute=compute,
    due_on=once_finished,
    requires=("lmps",),
)
