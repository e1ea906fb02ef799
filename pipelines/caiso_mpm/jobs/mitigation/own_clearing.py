"""Keep the results that rest on our own clearing out of designations and Bid Adders.

Those set real bids. Every release has marked such a run with the exception `CLEARED`, so this
holds for runs that were published before the rule was. The manifest names the market runs.
"""

from collections.abc import Sequence

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.market_time import Period
from caiso_mpm.store.runs import Run, scan_runs

CLEARED = "cleared_pre_market"
SWITCH = "mitigation.own_clearing_sets_bids"

_JOB = "mitigation"
_UNRECORDED = {"DAM": ["DAM"], "RTM": ["RTD"]}
"""The market runs that release 0.2.0 cleared, whose manifests do not name them."""


def counted_runs(context: Context, runs: list[Run], market_run: str | None = None) -> list[Run]:
    """Return the mitigation runs that may set real bids: for one market run, or for all theirs."""
    if not runs or context.parameters.flag(SWITCH):
        return runs
    own = _on_own_clearing(context, runs, market_run)
    return [run for run in runs if run.run_id not in own]


def own_clearing_warnings(
    context: Context, table: str, market_run: str | None = None
) -> list[pl.DataFrame]:
    """Say what became of the runs on our own clearing that were read for a table."""
    read = [run for run in context.outputs.upstream.values() if run.job == _JOB]
    if not _on_own_clearing(context, read, market_run):
        return []
    cause = "Some mitigation runs of its window rest on our own clearing, not on the ISO's runs."
    if context.parameters.flag(SWITCH):
        message = f"{cause} They are counted, since {SWITCH} is on. Do not use it for real bids."
        return [exception(table, "own_clearing_counted", "warning", message)]
    message = f"{cause} They are left out. For a study, turn on {SWITCH} in parameters.yaml."
    return [exception(table, "own_clearing_left_out", "warning", message)]


def adders_on_own_clearing(context: Context) -> list[tuple[str, Period]]:
    """Return the month's Bid Adders as a step to do again, if they counted what may not count.

    Other published adders hold even when they are stale, and would go on into every new bid.
    """
    found = []
    for run in context.outputs.runs("bid_adders", "bid_adders", context.day, context.day):
        if (key := f"{SWITCH} {run.run_id} {run.basis.parameters_digest}") not in context.cache:
            context.cache[key] = _counted_own_clearing(context, run)
        if context.cache[key] and not context.parameters.on(run.period.first).flag(SWITCH):
            found.append((run.job, run.period))
    return found


def _counted_own_clearing(context: Context, adders: Run) -> bool:
    manifest = adders.manifest()
    used = adders.confirmed_parameters or manifest.parameters
    if any(each.name == SWITCH and not each.value for each in used):
        return False
    read = [
        Run(
            e.run_id,
            e.job,
            Period.parse(e.period),
            adders.folder.with_name(e.run_id),
            False,
            adders.basis,
        )
        for e in manifest.upstream
        if e.job == _JOB
    ]
    return bool(_on_own_clearing(context, read, None))


def _on_own_clearing(context: Context, runs: Sequence[Run], market_run: str | None) -> set[str]:
    """Return the ids of the runs in which our clearing stood in for a market run, or for any."""
    cleared: dict[str, list[str]] = context.cache.setdefault(CLEARED, {})
    if new := [run for run in runs if run.run_id not in cleared]:
        rows = scan_runs(new, EXCEPTIONS).filter(code=CLEARED).select("run_id").collect()
        marked = set(rows["run_id"])
        cleared.update({e.run_id: _cleared_runs(e) if e.run_id in marked else [] for e in new})
    return {
        run.run_id
        for run in runs
        if (market_run in cleared[run.run_id] if market_run else cleared[run.run_id])
    }


def _cleared_runs(run: Run) -> list[str]:
    return run.manifest().cleared_runs or _UNRECORDED[run.period.market or "DAM"]
