"""The pre-market run (31.2): the clearing of the bids as submitted, which two jobs use."""

from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.clearing.case import cleared_runs, read_case
from caiso_mpm.jobs.clearing.watching import watching
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import Result, clear
from caiso_mpm.rules.clearing.real_time.day import RealTime, clear_real_time
from caiso_mpm.rules.clearing.solver.search import Watch


@dataclass(frozen=True)
class PreMarket:
    """The result of each market run with the submitted bids, and what was wrong with the inputs.

    HASP is one of RTUC's runs, so it has a result but no case of its own.
    """

    cases: dict[str, Case]
    results: dict[str, Result]
    real_time: RealTime | None
    exceptions: list[pl.DataFrame]


def pre_market_run(context: Context) -> PreMarket | None:
    """Clear the submitted bids, or return None if there is no network, demand or valid bid.

    The inputs are read each time, so that each job records them, but solved once in a command.
    """
    read = {run: read_case(context, run) for run in cleared_runs(context)}
    cases = {run: case for run, (case, _) in read.items()}
    if all(
        each.energy_bids.is_empty() and each.self_schedules.is_empty() for each in cases.values()
    ):
        return None
    key = f"pre-market {context.market}"
    known = context.cache[key].cases if key in context.cache else {}
    if known.keys() != cases.keys() or not all(known[run].equals(cases[run]) for run in cases):
        with watching(context) as watch:
            context.cache[key] = _cleared(cases, partial(watch, "submitted"))
    found: PreMarket = context.cache[key]
    _, left_out = next(iter(read.values()))
    return replace(found, exceptions=[*left_out, *found.exceptions])


def _cleared(cases: dict[str, Case], watch: Watch) -> PreMarket:
    if "DAM" in cases:
        ready, real_time = market(cases["DAM"]), None
        results = {"DAM": Result(ready, clear(ready, ready.segments, watch))}
    else:
        real_time = clear_real_time(cases, watch=watch)
        results = real_time.results
    exceptions = [rows for each in results.values() for rows in each.market.exceptions]
    return PreMarket(cases, results, real_time, exceptions)
