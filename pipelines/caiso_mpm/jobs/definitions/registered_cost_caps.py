"""The monthly caps on registered start-up and minimum load costs."""

from datetime import date

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.job import Job, Outcome
from caiso_mpm.jobs.steps.caps import last_averaged, month_caps
from caiso_mpm.market_time import DAY, Period, month_start
from caiso_mpm.rules.commitment_costs.caps import cap_exceptions
from caiso_mpm.rules.exceptions import exception


def compute(context: Context) -> Outcome:
    """Cap each resource as of its first day in the month, at the month before's prices."""
    inputs, month, last = context.inputs, context.day, context.period.last
    starts = inputs.read("resources", month, last)["effective_from"].drop_nulls()
    found = month_caps(context, month, [month, *starts.filter(starts.is_between(month, last))])
    caps, carried = found.rows, [each for each in found.carried if each.height]
    last_gas, last_ghg = (last_averaged(context, month, kind) for kind in ("gas", "ghg"))

    def reaches(table: str, last: date) -> bool:
        return bool(inputs.days(table, last, last) or inputs.days(table, last, month - DAY))

    short = {}
    if caps["delivery_month"].eq(str(context.period)).any() and not reaches(
        "gas_futures", last_gas
    ):
        short["gas_futures"] = last_gas
    if caps["ghg_price_usd_per_tonne"].count() and not (
        reaches("ghg_quotes", last_ghg) or reaches("posted_ghg_prices", last_ghg + DAY)
    ):
        short["ghg_quotes"] = last_ghg
    warnings = [
        exception(
            table,
            "provisional",
            "warning",
            f"{table} do not reach {last}, the last day that is averaged. The caps are "
            "provisional: they are computed again when more are loaded.",
        )
        for table, last in short.items()
    ]
    is_provisional = bool(short or carried) or caps["reason"].count() > 0
    published = caps.drop_nulls("cap_usd").with_columns(is_provisional=is_provisional)
    exceptions = [*cap_exceptions(caps), *carried, *warnings]
    return Outcome({"registered_cost_caps": published}, exceptions, is_provisional)


def after_the_twenty_first(period: Period) -> date:
    """When a month's caps are due (39.6.1.6.1)."""
    return month_start(period.first, -1).replace(day=22)


JOB = Job(
    name="registered_cost_caps",
    description="The most that may be registered as a start-up or minimum load cost in a month",
    cadence="month",
    tables=("registered_cost_caps",),
    compute=compute,
    due_on=after_the_twenty_first,
    requires=("resources", ("gas_futures", "registered_costs")),
)
