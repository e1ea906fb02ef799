"""Read the window of path tests behind a day's default designations."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.jobs.context import Context
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.designations import TESTED_RUN, default_designations


def designations(context: Context) -> pl.DataFrame:
    """Designate each constraint from the latest days with tests before the calculation day."""
    inputs, runs = context.inputs, [TESTED_RUN[context.market]]
    count = context.parameters.integer("designation.window_days")
    days = inputs.latest_days("path_tests", count, context.calculation_day - DAY, runs)
    tests = (
        inputs.read("path_tests", days[0], days[-1], runs)
        if days
        else contract("path_tests").empty()
    )
    constraints = inputs.read("constraints", None, None)
    return default_designations(constraints, tests, len(days), context.parameters)
