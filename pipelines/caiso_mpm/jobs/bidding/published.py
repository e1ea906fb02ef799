"""Read a day's Clean Bids, for the jobs that act on them.

Such a job names `clean_bids` among its `steps`, so that a stale run is computed again first.
"""

from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import Bids
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.bidding.clean import JOB
from caiso_mpm.market_time import Period

_LEFT_OUT = pl.col("code").is_in(["invalid_bid", "several_configurations"])
_EXCEPTION = ["subject", "code", "severity", "message"]


@dataclass(frozen=True)
class CleanBids:
    """The rows of `clean_bids`, and its warnings of the bids that are not among them."""

    rows: pl.DataFrame
    left_out: pl.DataFrame

    def supply(self, resources: pl.DataFrame) -> Bids:
        """Return the supply bids of each unit and configuration."""
        return Bids.of_clean(self.rows).by_configuration(resources)


def read_clean_bids(context: Context, day: date, market: str) -> CleanBids:
    """Return one market's Clean Bids. There are none once its bids have been unloaded.

    Where no run holds them, as for a replay that an earlier release made, they are worked out.
    """
    period = Period("day", day, market)
    rows, exceptions = contract(JOB.name).empty(), [contract("exceptions").empty()[_EXCEPTION]]
    runs = context.outputs.runs(JOB.name, JOB.name, day, day, market)
    if JOB.lacks(context.inputs, period):
        return CleanBids(rows, exceptions[0])
    if runs:
        rows, exceptions = runs[0].read(JOB.name), [runs[0].read("exceptions")[_EXCEPTION]]
    else:
        found = JOB.compute(replace(context, period=period, parameters=context.parameters.on(day)))
        rows, exceptions = contract(JOB.name).conform(found.tables[JOB.name]), found.exceptions
    return CleanBids(rows, pl.concat(exceptions).filter(_LEFT_OUT))
