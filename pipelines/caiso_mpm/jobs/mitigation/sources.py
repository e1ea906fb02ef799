"""Where the pre-market results of each market run come from: loaded files, or our own clearing."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.clearing.case import cleared_runs
from caiso_mpm.jobs.clearing.pre_market import pre_market_run
from caiso_mpm.jobs.mitigation.own_clearing import CLEARED
from caiso_mpm.rules.clearing.case.tables import CASES
from caiso_mpm.rules.clearing.pre_market import pre_market_tables

Tables = dict[str, pl.DataFrame]
_SCHEDULES = "mpm_schedules"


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
    inputs, day = context.inputs, context.day
    runs = [run for run in CASES[context.market] if not inputs.days(_SCHEDULES, day, day, [run])]
    runs = [run for run in cleared_runs(context) if run in runs] if runs else []
    # HASP is one of RTUC's runs, so it is ours only where FMM is.
    has_hasp = "FMM" in runs and not inputs.days(_SCHEDULES, day, day, ["HASP"])
    return ["HASP"] * has_hasp + runs


def pre_market_results(context: Context) -> PreMarketResults:
    """Clear the submitted bids for the market runs that need it, and say so."""
    cleared, errors = _cleared(context)
    if not cleared:
        return PreMarketResults(context, {}, [])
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
    tables = {run: pre_market_tables(*found.results[run]) for run in runs if run in found.results}
    return tables, [rows.filter(severity="error") for rows in found.exceptions]
