"""Pair each market run with the schedules of the runs before it, for what each resource gets."""

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.results import schedule_rows
from caiso_mpm.rules.clearing.revenues import revenues


def revenues_of(
    context: Context, sets: dict[str, dict[str, Result]], resources: pl.DataFrame
) -> pl.DataFrame:
    """Return `cleared_revenues`. All sets of real-time bids follow the day-ahead market's result.

    HASP pays nothing, since FMM publishes its schedules again.
    """
    day_ahead = {}
    if context.market == "RTM":
        schedules = context.outputs.read("clearing", "cleared_schedules", context.day, "DAM")
        day_ahead["DAM"] = schedules.filter(bid_set="mitigated")
    found = []
    for name, runs in sets.items():
        earlier = dict(day_ahead)
        for run in (run for run in ("DAM", "FMM", "RTD") if run in runs):
            found.append(revenues(runs[run], resources, earlier).with_columns(bid_set=pl.lit(name)))
            if run == "FMM":
                earlier[run] = schedule_rows(*runs[run])
    return pl.concat(found)
