"""The daily prices of interchange under Market Efficiency Enhancement Agreements."""

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.market_prices.lmps import hourly_prices
from caiso_mpm.rules.agreement_prices import agreement_prices

# At a Scheduling Point, real-time energy settles at the hourly HASP price (27.1.1).
_PRICE_RUN = {"DAM": "DAM", "RTM": "HASP"}


def compute(context: Context) -> Outcome:
    """Price both markets' schedules together, since the same meters support them."""
    inputs, day = context.inputs, context.day
    schedules = inputs.read("agreement_schedules", day, day)
    pnodes = pl.concat([schedules["agreement_pnode"], schedules["default_pnode"]])
    prices = pl.concat(
        hourly_prices(inputs, day, run, pnodes).with_columns(market=pl.lit(market))
        for market, run in _PRICE_RUN.items()
    )
    meters = inputs.read("agreement_meters", day, day)
    table, exceptions = agreement_prices(schedules, meters, prices)
    return Outcome({"agreement_prices": table}, exceptions)


JOB = Job(
    name="agreement_prices",
    description="Prices of imports and exports under Market Efficiency Enhancement Agreements",
    cadence="day",
    tables=("agreement_prices",),
    compute=compute,
    due_on=once_finished,
    requires=("agreement_schedules",),
)
