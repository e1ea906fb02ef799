"""Read the mitigation job's verdicts on the hours behind a month's Bid Adders."""

from itertools import groupby

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.rules.bid_adders import replayed_tally, window
from caiso_mpm.store.runs import Run, scan_runs

_REPLAYED = "mitigated_hours"


def replayed_months(
    context: Context, resources: pl.DataFrame
) -> list[tuple[list[Run], pl.DataFrame]]:
    """Return each month's runs with their tally. A month at a time bounds the memory."""
    runs = context.outputs.runs("mitigation", _REPLAYED, *window(context.day, context.parameters))
    months = []
    for _, of_month in groupby(runs, lambda run: run.period.first.replace(day=1)):
        some = list(of_month)
        hours = context.inputs.scan("metered_hours", some[0].period.first, some[-1].period.first)
        months.append((some, replayed_tally(resources, hours, scan_runs(some, _REPLAYED))))
    return months
