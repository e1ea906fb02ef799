"""Compare our published figures with the ISO's, and say why they may differ."""

from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Contract, contract
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import job_of
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.engine.tables import not_published
from caiso_mpm.errors import InputError, UsageError
from caiso_mpm.market_time import Period
from caiso_mpm.progress import Progress
from caiso_mpm.review.changes import PERIOD_COLUMNS
from caiso_mpm.review.reconcile.causes import Causes
from caiso_mpm.review.reconcile.matching import DIFFERENCE, GROUP, STATUS, Comparison
from caiso_mpm.review.reconcile.their_file import RANGE, compared_column, has_curves, their_rows
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run, scan_runs
from caiso_mpm.store.settings import overrides_at

MISMATCHES = ("differs", "only_theirs", "only_ours")
_NOTED_PERIODS = 3


@dataclass(frozen=True)
class Reconciliation:
    """Every row of either side: its key, `ours`, `theirs`, `difference`, `status` and `cause`.

    `status` is `agrees`, `differs`, `only_theirs`, `only_ours`, or `not_in_file` for a row of ours
    about an id that the file never names. That last is no mismatch: a file may hold a few units.
    """

    table: str
    column: str
    tolerance: float
    rows: pl.DataFrame
    notes: list[str]

    @property
    def mismatches(self) -> pl.DataFrame:
        """The rows that differ or that one side lacks."""
        return self.rows.filter(STATUS.is_in(MISMATCHES))


def reconcile(
    store: Store,
    table: str,
    path: Path,
    options: ReadOptions,
    column: str | None,
    market: str | None,
    tolerance: float,
    progress: Progress,
    sheet: str | None = None,
) -> Reconciliation:
    """Compare one figure of a table, for the periods that a file has."""
    definition = contract(table)
    column = compared_column(definition, column)
    if not 0 <= tolerance < float("inf"):
        raise UsageError(f"--tolerance cannot be {tolerance}. Give 0 or more.")
    if market and "market" in definition.key and "market_run" not in definition.key:
        options = replace(options, fill={"market": market, **options.fill})
    resources = store.snapshot().scan("resources").collect()
    theirs, notes = their_rows(path, definition, column, options.for_sheet(sheet), resources)
    if market and "market" in theirs:
        theirs = theirs.filter(market=market)
        if theirs.is_empty():
            raise InputError(f"{path}: it has no rows of {market}. Leave out --market.")
    runs, cautions = _runs(store, table, theirs)
    comparison = Comparison(definition, column, theirs, tolerance)
    rows = comparison.beside(scan_runs(runs, table).collect())
    causes = Causes(store, comparison, rows).find(runs, progress)
    rows = rows.join(causes, on=GROUP, how="left")
    place = [*comparison.key, *(RANGE if has_curves(definition) else ())]
    order = [*place, "segment"] if has_curves(definition) else place
    rows = rows.with_columns(cause=_cause(definition, runs), difference=DIFFERENCE).sort(order)
    shown = rows.select(*order, "ours", "theirs", "difference", "status", "cause")
    return Reconciliation(table, column, tolerance, shown, notes + cautions)


def _runs(store: Store, table: str, theirs: pl.DataFrame) -> tuple[list[Run], list[str]]:
    """Return the published runs of the file's periods, and a word on those stale or missing."""
    job, staleness = job_of(table), Staleness(store, overrides_at(store))
    market = pl.col("market") if job.has_markets else pl.lit(None)
    named = theirs.select(PERIOD_COLUMNS[job.cadence], market).unique().sort(pl.all())
    periods = [replace(Period.parse(str(label)), market=each) for label, each in named.rows()]
    runs, notes = [], []
    for period in periods:
        if not (run := store.current_run(job.name, period)):
            notes.append(str(not_published(job, table, period, period.market, None)))
            continue
        runs.append(run)
        if reasons := staleness.reasons(run):
            notes.append(f"Ours of {period} may be stale: {reasons[0]}. See `mpm restate`.")
    if not runs:
        raise not_published(job, table, periods[0], periods[0].market, None)
    more = len(notes) - _NOTED_PERIODS
    return runs, notes[:_NOTED_PERIODS] + [f"And {more} more periods like these."] * (more > 0)


def _cause(table: Contract, runs: list[Run]) -> pl.Expr:
    """Where no cause fits, say what is known of our side."""
    ours = pl.lit(None, pl.String)
    if "reason" in table.columns:
        ours = pl.format("none found; ours: {}", "reason")
    elif "option" in table.columns:
        is_costed = pl.col("option") == "variable_cost"
        ours = pl.when(~is_costed).then(pl.format("none found; ours is by the {} option", "option"))
    lacking = pl.lit(None, pl.String)
    if "resource_id" in table.key:
        errors = scan_runs(runs, EXCEPTIONS).filter(severity="error").select("subject").collect()
        has_error = pl.col("resource_id").is_in(errors["subject"].implode())
        lacking = pl.when(has_error).then(
            pl.lit("we have an exception for it: `mpm show exceptions`")
        )
    if has_curves(table):
        is_shared = STATUS.is_in(["agrees", "differs"]).any().over(GROUP)
        lacking = (
            pl.when(is_shared).then(pl.lit("the curves cover different ranges")).otherwise(lacking)
        )
    return (
        pl.when(STATUS == "differs")
        .then(pl.col("cause").fill_null(ours))
        .when(STATUS.is_in(MISMATCHES))
        .then(lacking)
    )
