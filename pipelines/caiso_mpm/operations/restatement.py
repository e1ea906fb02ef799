"""Republish the periods whose inputs, parameters or upstream runs have changed."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from caiso_mpm.engine.job import in_dependency_order, job_named
from caiso_mpm.engine.runner import Runner, RunResult, open_runner
from caiso_mpm.engine.spans import Spans
from caiso_mpm.engine.staleness import MOST_REASONS, Staleness
from caiso_mpm.errors import NotFoundError
from caiso_mpm.market_time import Period, days_between
from caiso_mpm.operations.withdrawal import missing_inputs, withdraw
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
    """What was stale, what became of each period computed again, and the pages rewritten.

    `withdrawn` has the periods that were taken back, or in a dry run would be, and what they lack.
    """

    stale: list[StalePeriod]
    runs: list[RunResult]
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    withdrawn: list[StalePeriod] = field(default_factory=list)


def stale_runs(store: Store) -> list[tuple[Run, list[str]]]:
    """Return the stale runs, and those that read one, in dependency order."""
    staleness = Staleness(store, overrides_at(store))
    found: list[tuple[Run, list[str]]] = []
    doubtful: dict[str, Spans[Period]] = defaultdict(Spans)
    runs = sorted(
        store.catalogue(), key=lambda run: in_dependency_order(job_named(run.job), run.period)
    )
    for run in runs:
        reasons = staleness.reasons(run)
        for read in (each for each in run.basis.reads if each.table in doubtful):
            periods, more = doubtful[read.table].overlapping(read, MOST_REASONS)
            reasons += [f"it reads {read.table} of {each}, which is stale" for each in periods]
            if more:
                reasons.append(f"it reads {read.table} of {more:,} more stale periods")
        if reasons:
            found.append((run, list(dict.fromkeys(reasons))))
            for table in job_named(run.job).tables:
                doubtful[table].add(Span.of(table, run.period), run.period)
    return found


def restate(
    store: Store,
    reason: str | None,
    first: date | None,
    last: date | None,
    progress: Progress,
    may_withdraw: bool = False,
) -> Restatement:
    """List the stale periods that have a day in a range and, given a reason, run them again.

    A period whose rows come out the same is only noted as checked. One whose inputs are gone
    fails, unless it may be withdrawn.
    """
    within = Span("", first, last)
    stale = [each for each in stale_runs(store) if Span.of("", each[0].period).overlaps(within)]
    listed = [StalePeriod(run.job, str(run.period), reasons) for run, reasons in stale]
    if not stale or (reason is None and not may_withdraw):
        return Restatement(listed, [])
    gone: dict[tuple[str, str], str] = {}
    with open_runner(store, reason=reason or "") as runner:
        for done, (run, _) in enumerate(stale):
            progress("Restating", done, len(stale))
            if reason is not None and _is_restated(runner, run):
                continue
            if not (why := missing_inputs(job_named(run.job), run.period, runner.view)):
                continue
            gone[run.job, str(run.period)] = why
            if reason is None:
                runner.view.catalogue.drop(run.job, run.period)
            elif may_withdraw:
                runner.flush()
                withdraw(store, run, reason)
                runner.view.catalogue.follow(store.log.entries)
    progress("Restating", len(stale), len(stale))
    if may_withdraw:
        kept = "It was not withdrawn, since it still has inputs. Complete or correct them."
        results = [
            replace(each, error=f"{each.error}\n{kept}") if each.error else each
            for each in runner.results
            if (each.job, each.period) not in gone
        ]
        withdrawn = [StalePeriod(*key, [why]) for key, why in gone.items()]
        return Restatement(listed, results, withdrawn=withdrawn)
    advice = "If they are gone for good, take the period back with `mpm restate --withdraw`."
    results = [
        replace(each, error=f"{each.error} {advice}") if (each.job, each.period) in gone else each
        for each in runner.results
    ]
    return Restatement(listed, results)


def _is_restated(runner: Runner, run: Run) -> bool:
    runner.run(job_named(run.job), run.period, skip_current=True)
    own = run.job, str(run.period), "failed"
    return all((each.job, each.period, each.status) != own for each in runner.results)


def rewrite_reports(
    done: Restatement, folder: Path, write: Callable[[date], Path], progress: Progress
) -> None:
    """Write again the pages in `folder` of the days that have changed, and note them.

    The page of a day that a withdrawal has left without any figure is deleted.
    """
    withdrawn = _days_of([each.period for each in done.withdrawn])
    touched = withdrawn | _days_of([run.period for run in done.runs if run.status == "published"])
    days = sorted(day for day in touched if (folder / f"{day}.html").exists())
    for number, day in enumerate(days):
        progress("Writing reports", number, len(days))
        try:
            done.reports.append(write(day))
        except Exception as error:
            if isinstance(error, NotFoundError) and day in withdrawn:
                (folder / f"{day}.html").unlink()
                continue
            # The tables are published, and are right whatever becomes of the page.
            done.warnings.append(
                f"reports/{day}.html is out of date, and could not be written again ({error}). "
                f"Try: mpm report {day}"
            )
    progress("Writing reports", len(days), len(days))


def _days_of(periods: list[str]) -> set[date]:
    parsed = map(Period.parse, set(periods))
    return {day for period in parsed for day in days_between(period.first, period.last)}
