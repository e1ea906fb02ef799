"""Republish the periods whose inputs, parameters or upstream runs have changed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from caiso_mpm.engine.job import in_dependency_order, job_named
from caiso_mpm.engine.runner import RunResult, open_runner
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.market_time import Period, days_between
from caiso_mpm.progress import Progress
from caiso_mpm.store.entries import Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run
from caiso_mpm.store.settings import overrides_at


@dataclass(frozen=True)
class StalePeriod:
    """A published period that may no longer be right, and why."""

    job: str
    period: str
    reasons: list[str]


@dataclass(frozen=True)
class Restatement:
    """What was stale, what became of each period computed again, and the pages rewritten."""

    stale: list[StalePeriod]
    runs: list[RunResult]
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def stale_runs(store: Store) -> list[tuple[Run, list[str]]]:
    """Return the stale runs, and those that read one, in dependency order."""
    staleness = Staleness(store, overrides_at(store))
    found: list[tuple[Run, list[str]]] = []
    doubtful: dict[str, list[Run]] = {}
    runs = sorted(
        store.catalogue(), key=lambda run: in_dependency_order(job_named(run.job), run.period)
    )
    for run in runs:
        reasons = staleness.reasons(run) + [
            f"it reads {read.table} of {other.period}, which is stale"
            for read in run.basis.reads
            for other in doubtful.get(read.table, ())
            if Span.of(read.table, other.period).overlaps(read)
        ]
        if reasons:
            found.append((run, list(dict.fromkeys(reasons))))
            for table in job_named(run.job).tables:
                doubtful.setdefault(table, []).append(run)
    return found


def restate(
    store: Store, reason: str | None, first: date | None, last: date | None, progress: Progress
) -> Restatement:
    """List the stale periods that have a day in a range and, given a reason, run them again.

    A period whose rows come out the same is only noted as checked.
    """
    within = Span("", first, last)
    stale = [each for each in stale_runs(store) if Span.of("", each[0].period).overlaps(within)]
    listed = [StalePeriod(run.job, str(run.period), reasons) for run, reasons in stale]
    if reason is None or not stale:
        return Restatement(listed, [])
    with open_runner(store, reason=reason) as runner:
        for done, (run, _) in enumerate(stale):
            progress("Restating", done, len(stale))
            runner.run(job_named(run.job), run.period, skip_current=True)
    progress("Restating", len(stale), len(stale))
    return Restatement(listed, runner.results)


def rewrite_reports(
    done: Restatement, folder: Path, write: Callable[[date], Path], progress: Progress
) -> None:
    """Write again the pages in `folder` of the days that were republished, and note them."""
    periods = {Period.parse(run.period) for run in done.runs if run.status == "published"}
    touched = {day for period in periods for day in days_between(period.first, period.last)}
    days = sorted(day for day in touched if (folder / f"{day}.html").exists())
    for number, day in enumerate(days):
        progress("Writing reports", number, len(days))
        try:
            done.reports.append(write(day))
        except Exception as error:
            # The tables are published, and are right whatever becomes of the page.
            done.warnings.append(
                f"reports/{day}.html is out of date, and could not be written again ({error}). "
                f"Try: mpm report {day}"
            )
    progress("Writing reports", len(days), len(days))
