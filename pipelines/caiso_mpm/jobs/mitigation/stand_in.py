"""Let the clearing of the submitted bids stand in for pre-market files that are not loaded."""

from dataclasses import replace
from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context, Inputs, Runs
from caiso_mpm.jobs.clearing.case import has_case
from caiso_mpm.jobs.clearing.pre_market import pre_market_run
from caiso_mpm.jobs.mitigation.own_clearing import CLEARED
from caiso_mpm.rules.clearing.case.tables import CLEARED_RUNS
from caiso_mpm.rules.clearing.pre_market import pre_market_tables


def needs_stand_in(context: Context) -> bool:
    """Tell whether the market run that can be cleared has no loaded schedules, and has a case."""
    day, run = context.day, CLEARED_RUNS[context.market]
    return not context.inputs.days("mpm_schedules", day, day, [run]) and has_case(context)


def with_stand_in(context: Context) -> tuple[Context, list[pl.DataFrame]]:
    """Return a context whose pre-market tables are the cleared ones, where they are needed."""
    if not needs_stand_in(context) or (found := pre_market_run(context)) is None:
        return context, []
    run = found.market.run
    # `own_clearing` reads from this message which market run was ours.
    message = (
        f"No {run} mpm_schedules are loaded for the day, so the path test and mitigation of {run} "
        "rest on our own clearing of the submitted bids, not on the ISO's pre-market run."
    )
    inputs = _WithClearedRun(context, run, pre_market_tables(found.market, found.cleared))
    errors = [rows.filter(severity="error") for rows in found.exceptions]
    notice = exception("mpm_schedules", CLEARED, "warning", message)
    return replace(context, inputs=inputs), [notice, *errors]


class _WithClearedRun(Inputs):
    """The loaded inputs, but for one market run of some tables. Its rows have no `load_id`."""

    def __init__(self, context: Context, run: str, tables: dict[str, pl.DataFrame]) -> None:
        vars(self).update(vars(context.inputs))
        self._day, self._run, self._cleared = context.day, run, tables

    def scan(
        self, table: str, first: date | None, last: date | None, market_runs: Runs = None
    ) -> pl.LazyFrame:
        loaded = super().scan(table, first, last, market_runs)
        if not self._stands_in(table, market_runs):
            return loaded
        others = loaded.filter(pl.col("market_run").ne_missing(self._run))
        return pl.concat([others, self._cleared[table].lazy()], how="diagonal")

    def days(
        self, table: str, first: date | None, last: date | None, market_runs: Runs = None
    ) -> list[date]:
        loaded = super().days(table, first, last, market_runs)
        return sorted({*loaded, self._day}) if self._stands_in(table, market_runs) else loaded

    def _stands_in(self, table: str, market_runs: Runs) -> bool:
        return table in self._cleared and self._run in (market_runs or [self._run])
