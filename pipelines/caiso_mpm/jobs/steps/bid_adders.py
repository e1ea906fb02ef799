"""Read the metered hours behind a month's Bid Adders, and the mitigation job's verdicts on them."""

from datetime import date
from itertools import groupby

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.rules.bid_adders import replayed_tally, window
from caiso_mpm.rules.plants import for_configurations
from caiso_mpm.store.runs import Run, scan_runs

_REPLAYED = "mitigated_hours"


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
    for _, of_month in groupby(runs, lambda run: run.period.first.replace(day=1)):
        some = list(of_month)
        hours = metered_hours(context, resources, some[0].period.first, some[-1].period.first)
        months.append((some, replayed_tally(resources, hours, scan_runs(some, _REPLAYED))))
    return months
