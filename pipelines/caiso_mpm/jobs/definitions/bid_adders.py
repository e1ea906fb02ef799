"""The monthly Bid Adders."""

from functools import partial

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.job import Job, Outcome, in_month_before
from caiso_mpm.jobs.steps.bid_adders import metered_hours, replayed_months
from caiso_mpm.market_time import calculation_day
from caiso_mpm.rules.bid_adders import bid_adders, unknown_mitigation, window
from caiso_mpm.rules.exceptions import exception

_HOURS = "metered_hours"


def compute(context: Context) -> Outcome:
    """Judge each resource in effect on the month's first day."""
    inputs, month = context.inputs, context.day
    first, last = window(month, context.parameters)
    # Later days are looked at only if the last is absent, or every new day would make this stale.
    is_provisional = not (
        inputs.days(_HOURS, last, last) or inputs.days(_HOURS, last, calculation_day(month, "DAM"))
    )
    resources = inputs.in_effect("resources", month)
    judge = partial(
        bid_adders,
        resources,
        inputs.read("capacity_contracts", month, month),
        metered_hours(context, resources, first, last),
        month,
        context.parameters,
    )
    adders = judge()
    if adders["unknown_hours"].sum() and (replayed := replayed_months(context, resources)):
        adders = judge([tally for _, tally in replayed])
    adders = adders.with_columns(is_provisional=is_provisional)
    warnings = [unknown_mitigation(adders)]
    if is_provisional:
        message = (
            f"{_HOURS} do not reach {last}, the last day of the window. "
            "The month is provisional: it is computed again when more are loaded."
        )
        warnings.append(exception(_HOURS, "provisional", "warning", message))
    return Outcome({"bid_adders": adders}, warnings, is_provisional)


JOB = Job(
    name="bid_adders",
    description="Which units are frequently mitigated, and their Bid Adders for a month",
    cadence="month",
    tables=("bid_adders",),
    compute=compute,
    due_on=in_month_before,
    requires=("resources",),
)
