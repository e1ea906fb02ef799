"""Read the window of path tests behind a day's default designations."""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.mitigation.own_clearing import counted_runs, own_clearing_warnings
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.designations import TESTED_RUN, default_designations, with_replayed
from caiso_mpm.store.runs import scan_runs

_REPLAYED = "path_assessments"


def designations(context: Context) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Designate each constraint from the latest days with tests before the calculation day."""
    constraints = context.inputs.read("constraints", None, None)
    rows = default_designations(constraints, *window_tests(context), context.parameters)
    tested = TESTED_RUN[context.market]
    return rows, own_clearing_warnings(context, "default_path_designations", tested)


def window_tests(context: Context) -> tuple[pl.DataFrame, int]:
    """Return the window's tests, loaded or else replayed, and how many days have any."""
    inputs, runs = context.inputs, [TESTED_RUN[context.market]]
    count = context.parameters.integer("designation.window_days")
    loaded_days = inputs.latest_days("path_tests", count, context.calculation_day - DAY, runs)
    replayed = _replayed_tests(context, loaded_days, count)
    days = sorted({*loaded_days, *replayed["trading_day"].unique()})[-count:]
    loaded = contract("path_tests").empty()
    if days:
        loaded = inputs.read("path_tests", days[0], days[-1], runs)
        replayed = replayed.filter(pl.col("trading_day") >= days[0])
    return with_replayed(loaded, replayed), len(days)


def _replayed_tests(context: Context, loaded_days: list[date], count: int) -> pl.DataFrame:
    """Read the mitigation job's tests backwards, only as far as it takes to fill the window."""
    outputs, market = context.outputs, context.market
    columns = ["trading_day", "interval_start", "constraint_id", "is_competitive"]
    found = [contract(_REPLAYED).empty()[columns]]
    days, first = set(loaded_days), context.calculation_day
    is_last_step = False
    while not is_last_step and (lacking := count - sum(day >= first for day in days)) > 0:
        first, last = first - DAY * lacking, first - DAY
        runs = outputs.runs("mitigation", _REPLAYED, first, last, market)
        if is_last_step := not runs:
            # Nothing says how long a gap is, so look as far back as the window could reach.
            earliest = loaded_days[0] if len(loaded_days) == count else None
            runs = outputs.runs("mitigation", _REPLAYED, earliest, last, market)
        if runs := counted_runs(context, runs, TESTED_RUN[market]):
            tests = scan_runs(runs, _REPLAYED).filter(market_run=TESTED_RUN[market], basis="test")
            found.append(tests.select(columns).collect())
            days.update(found[-1]["trading_day"].unique())
    return pl.concat(found)
