"""Where the pre-market results of each market run come from: loaded files, or our own clearing."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.clearing.case import has_case
from caiso_mpm.jobs.clearing.pre_market import pre_market_run
from caiso_mpm.jobs.mitigation.own_clearing import CLEARED
from caiso_mpm.rules.clearing.case.tables import CLEARED_RUNS
from caiso_mpm.rules.clearing.pre_market import pre_market_tables

Tables = dict[str, pl.DataFrame]


@dataclass(frozen=True)
class PreMarketResults:
    """One day's schedules, prices, shift factors and virtual awards, by market run.

    The tables of a `cleared` run replace its loaded rows, and have no `load_id`.
    """

    context: Context
    cleared: dict[str, Tables]
    exceptions: list[pl.DataFrame]

    def scan(self, table: str, runs: Collection[str] | None = None) -> pl.LazyFrame:
        """Return a table's rows for some market runs, or for all."""
        loaded = self.context.inputs.scan(table, self.context.day, self.context.day, runs)
        ours = {
            run: tables[table].lazy()
            for run, tables in self.cleared.items()
            if table in tables and (runs is None or run in runs)
        }
        if not ours:
            return loaded
        # A table that names no market run is the day-ahead market's alone.
        run = pl.col("market_run") if "market_run" in loaded.collect_schema() else pl.lit("DAM")
        others = loaded.filter(~run.is_in(list(ours)).fill_null(False))
        return pl.concat([others, *ours.values()], how="diagonal")

    def has(self, table: str, run: str) -> bool:
        """Tell whether a market run has a table. One that we cleared has it even if it is empty."""
        day = self.context.day
        return bool(self.context.inputs.days(table, day, day, [run])) or run in self.cleared


def runs_to_clear(context: Context) -> list[str]:
    """Return the market runs that have no loaded schedules, but have the inputs to be cleared."""
    day, run = context.day, CLEARED_RUNS[context.market]
    is_loaded = context.inputs.days("mpm_schedules", day, day, [run])
    return [run] if not is_loaded and has_case(context) else []


def pre_market_results(context: Context) -> PreMarketResults:
    """Clear the submitted bids for the market runs that need it, and say so."""
    cleared, errors = _cleared(context)
    if not cleared:
        return PreMarketResults(context, {}, [])
    # `own_clearing` reads from this message which market runs were ours.
    names = " and ".join(", ".join(cleared).rsplit(", ", 1))
    message = (
        f"No {names} mpm_schedules are loaded for the day, so the path test and mitigation of "
        f"{names} rest on our own clearing of the submitted bids, not on the ISO's pre-market run."
    )
    notice = exception("mpm_schedules", CLEARED, "warning", message)
    return PreMarketResults(context, cleared, [notice, *errors])


def _cleared(context: Context) -> tuple[dict[str, Tables], list[pl.DataFrame]]:
    if not (runs := runs_to_clear(context)) or (found := pre_market_run(context)) is None:
        return {}, []
    tables = {run: pre_market_tables(found.market, found.cleared) for run in runs}
    return tables, [rows.filter(severity="error") for rows in found.exceptions]
