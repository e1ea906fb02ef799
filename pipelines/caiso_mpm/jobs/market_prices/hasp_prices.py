"""The hourly prices at which HASP schedules settle."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.rules.market_prices.hasp_prices import hasp_prices

_RUNS = ("HASP",)


def compute(context: Context) -> Outcome:
    """Average a day's HASP LMPs by hour."""
    prices, errors = hasp_prices(
        real_prices(context.inputs, context.day, context.day, _RUNS).collect()
    )
    return Outcome({"hasp_prices": prices}, [errors])


JOB = Job(
    name="hasp_prices",
    description="Hourly prices of the Hour-Ahead Scheduling Process",
    cadence="day",
    tables=("hasp_prices",),
    compute=compute,
    due_on=once_finished,
    requires=("lmps",),
    required_runs=_RUNS,
)
