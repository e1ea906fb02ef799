"""The pre-market run (31.2): the clearing of the bids as submitted, which two jobs use."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.clearing.case import has_case, read_case
from caiso_mpm.jobs.clearing.watching import watching
from caiso_mpm.rules.clearing.case.market import Market, market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import Cleared, clear


@dataclass(frozen=True)
class PreMarket:
    """A market run, the result of its submitted bids, and what was wrong with its inputs."""

    case: Case
    market: Market
    cleared: Cleared
    exceptions: list[pl.DataFrame]


def pre_market_run(context: Context) -> PreMarket | None:
    """Clear the submitted bids, or return None if there is no network, demand or valid bid.

    The inputs are read each time, so that each job records them, but solved once in a command.
    """
    if not has_case(context):
        return None
    case, left_out = read_case(context)
    if case.energy_bids.is_empty() and case.self_schedules.is_empty():
        return None
    key = f"pre-market {case.run}"
    if key not in context.cache or not context.cache[key][0].equals(case):
        ready = market(case)
        with watching(context) as watch:
            cleared = clear(ready, ready.segments, partial(watch, "submitted"))
        context.cache[key] = case, ready, cleared
    _, ready, cleared = context.cache[key]
    return PreMarket(case, ready, cleared, [*left_out, *ready.exceptions])
