"""The monthly job that decides which units get a Bid Adder, and how large it is."""

from datetime import date
from functools import partial
from itertools import groupby

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, in_month_before
from caiso_mpm.jobs.mitigation.own_clearing import counted_runs, own_clearing_warnings
from caiso_mpm.market_time import calculation_day
from caiso_mpm.rules.bid_adders import bid_adders, replayed_tally, unknown_mitigation, window
from caiso_mpm.store.runs import Run, scan_runs

_HOURS = "metered_hours"
_REPLAYED = "mitigated_hours"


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
    warnings = [unknown_mitigation(adders), *own_clearing_warnings(context, "bid_adders")]
    if is_provisional:
        message = (
            f"The {_HOURS} end before {last}, the last day that counts for this month's Bid "
            "Adders. They are provisional, and are computed again when more hours are loaded."
        )
        warnings.append(exception(_HOURS, "provisional", "warning", message))
    return Outcome({"bid_adders": adders}, warnings, is_provisional)


def metered_hours(
    context: Context, resources: pl.DataFrame, first: date, last: date
) -> pl.LazyFrame:
    """Return the meter reads of some days. A configuration without its own has its plant's."""
    hours = context.inputs.scan("metered_hours", first, last)
    return for_configurations(hours, resources, ["interval_start"])


def replayed_months(
    context: Context, resources: pl.DataFrame
) -> list[tuple[list[Run], pl.DataFrame]]:
    """Return each month's runs with their tally. A month at a time bounds the memory."""
    runs = context.outputs.runs("mitigation", _REPLAYED, *window(context.day, context.parameters))
    months = []
    for _, of_month in groupby(
        counted_runs(context, runs), lambda run: run.period.first.replace(day=1)
    ):
        some = list(of_month)
        hours = metered_hours(context, resources, some[0].period.first, some[-1].period.first)
        months.append((some, replayed_tally(resources, hours, scan_runs(some, _REPLAYED))))
    return months


JOB = Job(
    name="bid_adders",
    description="Which units are frequently mitigated, and their Bid Adders for a month",
    cadence="month",
    tables=("bid_adders",),
    compute=compute,
    due_on=in_month_before,
    requires=("resources",),
)
