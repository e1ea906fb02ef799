"""Run jobs: upstream first, then compute, gate and commit, a batch of periods at a time."""

import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

import polars as pl

from caiso_mpm import expectations
from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS, View, evaluate
from caiso_mpm.engine.job import Job, job_named
from caiso_mpm.engine.publishing import Staged, commit, gate
from caiso_mpm.engine.settings import chosen_jobs, run_settings
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.errors import ContractError, MpmError, RunError
from caiso_mpm.exact import fraction
from caiso_mpm.market_time import FIRST_DAY, Period, today
from caiso_mpm.progress import Progress, silent
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.entries import Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Manifest, Run
from caiso_mpm.store.settings import overrides_at

_BATCH_RUNS, _QUICK_BATCH_RUNS, _QUICK_SECONDS = 32, 256, 10
"""The gate costs the same for any number of small runs, so quick ones wait for more."""
_BATCH_ROWS = 250_000
_TRIES = 4
_KEPT_EXCEPTIONS = 20

Task = tuple[Job, Period]


@dataclass(frozen=True)
class RunResult:
    """What became of one job and period.

    `superseded` means computed and kept under `runs/`, but not published, because the published
    run read newer inputs. `exceptions` holds the first few as (severity, subject, message).
    `also_ran` holds what `Home.run` did on the way and does not list, such as the Clean Bids.
    """

    job: str
    period: str
    status: Literal["published", "unchanged", "superseded", "failed"]
    run_id: str | None = None
    rows: dict[str, int] = field(default_factory=dict)
    is_provisional: bool = False
    exceptions: list[tuple[str, str, str]] = field(default_factory=list)
    error: str | None = None
    broke_contract: bool = False
    also_ran: list["RunResult"] = field(default_factory=list)


def raise_if_failed(results: list[RunResult], result: object = None) -> None:
    """Raise one error that lists the periods that could not be done."""
    causes: dict[tuple[str, str | None], list[str]] = {}
    for each in results:
        if each.status == "failed":
            causes.setdefault((each.job, each.error), []).append(each.period)
    if causes:
        lines = [f"{job} {', '.join(periods)}: {why}" for (job, why), periods in causes.items()]
        error = ContractError if any(each.broke_contract for each in results) else RunError
        raise error("\n".join(lines), results if result is None else result)


def described(error: Exception) -> str:
    """Return the message of one of our errors, or say that an error was not expected."""
    is_ours = isinstance(error, MpmError)
    return str(error) if is_ours else f"Unexpected {type(error).__name__}: {error}"


def run_tasks(
    store: Store,
    tasks: Iterable[Task],
    progress: Progress = silent,
    *,
    reason: str = "run",
    skip_current: bool = False,
    strict: bool = False,
    as_of: datetime | None = None,
    folded: bool = False,
) -> list[RunResult]:
    """Run tasks in order. One that fails is reported in its result, and the rest go on."""
    tasks = list(tasks)
    with open_runner(store, reason=reason, strict=strict, as_of=as_of) as runner:
        for done, (job, period) in enumerate(tasks):
            progress("Running", done, len(tasks))
            runner.run(job, period, skip_current=skip_current)
    progress("Running", len(tasks), len(tasks))
    return runner.folded_results(tasks) if folded else runner.results


@contextmanager
def open_runner(
    store: Store, *, reason: str, strict: bool = False, as_of: datetime | None = None
) -> Iterator["Runner"]:
    """Open a runner; on exit, validate and publish its staged runs."""
    with store.staging() as folder:
        runner = Runner(store, folder, reason, strict, as_of)
        yield runner
        runner.view.cache.clear()  # The gate needs the memory now.
        runner.flush()


class Runner:
    """Runs jobs on one version of the inputs. Each run can read the runs staged before it."""

    def __init__(
        self, store: Store, folder: Path, reason: str, strict: bool, as_of: datetime | None
    ) -> None:
        store.refresh()
        position = store.position_at(as_of)
        self._store, self._folder, self._as_of = store, folder, as_of
        self._reason, self._strict = reason, strict
        self._settings = run_settings(store.root)
        self._chosen = chosen_jobs(store.root)
        self.view = View(
            store.snapshot(position),
            store.catalogue(position),
            overrides_at(store, as_of),
            checkpoints=store.root / "checkpoints",
        )
        self.staleness = Staleness(store, self.view.overrides)
        self._settled = self.view.catalogue.copy()
        self._batch: list[Staged] = []
        self._batch_started, self._batch_rows = time.monotonic(), 0
        self._batch_changes: dict[str, list[Span]] = {}
        self._is_committing = False
        self._own: set[str] = set()
        self._tries: dict[tuple[str, Period], int] = {}
        self._results: dict[tuple[str, Period], RunResult | None] = {}
        self._listed_before: dict[tuple[str, Period], list[Task]] = {}

    @property
    def results(self) -> list[RunResult]:
        """The results so far, in the order of the work."""
        return [result for result in self._results.values() if result]

    def folded_results(self, tasks: list[Task]) -> list[RunResult]:
        """Return the results, with each that is `unlisted` in the `also_ran` of its task.

        A failure is always listed.
        """
        asked = {(job.name, period) for job, period in tasks}
        listed, unseen = set(), list(asked)
        while unseen:
            if (key := unseen.pop()) not in listed:
                listed.add(key)
                unseen += [(job.name, each) for job, each in self._listed_before.get(key, ())]
        results: list[RunResult] = []
        others: list[RunResult] = []
        for key, result in self._results.items():
            if result and key in asked:
                results.append(replace(result, also_ran=others))
                others = []
            elif result:
                (results if key in listed or result.status == "failed" else others).append(result)
        if others:
            results[-1] = replace(results[-1], also_ran=[*results[-1].also_ran, *others])
        return results

    def lacks(self, job: Job, period: Period) -> list[str]:
        """Return the inputs without which a job has nothing to do."""
        return job.lacks(Inputs(self.view.snapshot), period)

    def is_current(self, run: Run) -> bool:
        """Tell whether nothing that a run read has changed, in the log or in this batch."""
        is_touched = any(
            span.overlaps(read)
            for read in run.basis.reads
            for span in self._batch_changes.get(read.table, ())
        )
        return not is_touched and self.staleness.is_current(run)

    def run(self, job: Job, period: Period, *, skip_current: bool = False) -> None:
        """Compute a period, after what it needs upstream, unless this runner has already."""
        if (job.name, period) in self._results:
            return
        try:
            self._refuse_if_impossible(job, period)
            failed_upstream = self._run_upstream(job, period)
            held = self.view.catalogue.get(job.name, period)
            if skip_current and held and self.is_current(held):
                self._refuse_errors(held)
                self._results[job.name, period] = _result(held, "unchanged")
                return
            expectations.start()
            run = evaluate(job, period, self.view, self._folder, self._reason, failed_upstream)
            self._refuse_errors(run)
        except RunError as error:
            self._fail(job.name, period, str(error), isinstance(error, ContractError))
            return
        staged = Staged.against(run, self._store.current_run(job.name, period))
        staged.is_as_of = self._as_of is not None
        self._results[job.name, period] = None
        self._batch.append(staged)
        self._own.add(run.run_id)
        self.view.catalogue.put(run if staged.is_new or not staged.previous else staged.previous)
        for table in staged.changed:
            self._batch_changes.setdefault(table, []).append(Span.of(table, period))
        self._batch_rows += sum(file.rows for file in staged.manifest.outputs.values())
        self._run_displaced(job, run)
        is_quick = time.monotonic() - self._batch_started < _QUICK_SECONDS
        most = _QUICK_BATCH_RUNS if is_quick else _BATCH_RUNS
        if len(self._batch) >= most or self._batch_rows >= _BATCH_ROWS:
            self.flush()

    def run_guarded(self, job: Job, period: Period) -> None:
        """Do as `run`, but report any fault in computing as this period's failure."""
        try:
            with plain_disk_errors(self._store.root):
                self.run(job, period)
        except Exception as error:
            if self._is_committing:
                raise  # Other runs were lost with it, and later ones must not build on them.
            self._fail(job.name, period, described(error), False)

    def confirm(self, job: Job, period: Period) -> None:
        """Compute a published period again, and mark it current if its rows are the same."""
        with suppress(RunError):
            run = evaluate(job, period, self.view, self._folder, self._reason)
            staged = Staged.against(run, self._store.current_run(job.name, period))
            if not staged.is_new:
                commit(self._store, [staged], self.staleness, {run.run_id})

    def flush(self) -> None:
        """Gate and commit the staged runs, and compute again those that lost a race."""
        while batch := self._batch:
            self._batch, self._batch_rows, self._batch_changes = [], 0, {}
            self._is_committing = True
            gate(self._store, batch)
            commit(self._store, batch, self.staleness, self._own)
            self._is_committing, self._batch_started = False, time.monotonic()
            again = [each.run for each in batch if not self._settle(each)]
            if self._as_of is None:
                self._settled.follow(self._store.log.entries)
            self.view = replace(self.view, catalogue=self._settled.copy())
            for run in again:
                del self._results[run.job, run.period]
            for run in again:
                self.run(job_named(run.job), run.period)

    def _settle(self, staged: Staged) -> bool:
        """Record a committed run's result. Return false if it must be computed again."""
        run, key = staged.run, (staged.run.job, staged.run.period)
        self._tries[key] = self._tries.get(key, 0) + 1
        if staged.verdict == "again" and self._tries[key] < _TRIES:
            return False
        if staged.verdict in ("again", "failed", None):
            busy = "Other commands keep publishing this period. Run it again when they are done."
            self._fail(*key, staged.error or busy, staged.error is not None)
        else:
            kept = staged.previous if staged.verdict == "unchanged" and staged.previous else run
            if self._as_of:
                self._settled.put(kept)
            self._results[key] = _result(kept, staged.verdict)
        shutil.rmtree(self._folder / run.run_id, ignore_errors=True)
        return True

    def _fail(self, job: str, period: Period, error: str, broke_contract: bool) -> None:
        self._results[job, period] = RunResult(
            job, str(period), "failed", error=error, broke_contract=broke_contract
        )

    def _refuse_if_impossible(self, job: Job, period: Period) -> None:
        if period.last < FIRST_DAY:
            raise RunError(
                f"No tariff text from before {FIRST_DAY} is built in. Choose a later day."
            )
        if (due := job.due_on(period)) > today():
            raise RunError(f"It is calculated on {due}, which is still to come. Run it then.")
        if lacking := self.lacks(job, period):
            tables = " and no ".join(lacking)
            if self._as_of:
                raise RunError(f"The home had no {tables} for it by then. Try a later --as-of.")
            raise RunError(
                f"The home has no {tables} for it. "
                "Load them with `mpm load`; templates/ has an empty file for each table."
            )

    def _run_displaced(self, job: Job, run: Run) -> None:
        """Compute the other market again if a new run has taken over some of its rows."""
        if not job.displaces or self._as_of:
            return
        for period in job.periods(run.period.first, run.period.last):
            held = self.view.catalogue.get(job.name, period)
            if held and period != run.period and job.displaces(run, held):
                self.run(job, period)

    def _run_upstream(self, job: Job, period: Period) -> list[pl.DataFrame]:
        """Run the upstream periods that are missing, and any stale provisional one or step.

        Return an exception for each that failed, if the job survives that.
        """
        exceptions, context = [], self.view.context(period)
        steps = job.step_tasks(context)
        tasks = list(job.upstream_tasks(context))
        unlisted = job.unlisted(context) if job.unlisted else ()
        self._listed_before[job.name, period] = [e for e in tasks if e[0].name not in unlisted]
        for upstream, each in tasks:
            if upstream.name in job.unread and upstream not in self._chosen:
                continue
            held = self.view.catalogue.get(upstream.name, each)
            is_step = (upstream, each) in steps
            is_wanted = held is None or (
                (held.is_provisional or is_step) and not self.is_current(held)
            )
            if not is_wanted or upstream.due_on(each) > today() or self.lacks(upstream, each):
                continue
            (self.run_guarded if job.survives_upstream else self.run)(upstream, each)
            result = self._results[upstream.name, each]
            is_optional = each.last < period.first and not is_step
            if not result or result.status != "failed" or is_optional:
                continue
            if not job.survives_upstream:
                raise RunError(f"It needs {upstream.name} of {each}, which failed.")
            effect = "A resource that needs its figures falls to its next option"
            if held:
                effect = "Its earlier, provisional figures are used"
            message = (
                f"The job {upstream.name} failed for {each}. {effect}. Run `mpm run {each} --job "
                f"{upstream.name}` to see why, mend that, and then run this day again."
            )
            exceptions.append(exception(upstream.name, "upstream_failed", "error", message))
        return exceptions

    def _refuse_errors(self, run: Run) -> None:
        if (exceptions := _exceptions_of(run, run.manifest())).is_empty():
            return
        errors = exceptions.filter(pl.col("severity") == "error")
        unpriced = errors.filter(pl.col("code") == "unpriced")
        chosen = exceptions.filter(pl.col("code").is_in(self._settings.fail_on))
        if self._strict and errors.height:
            cause = f"--strict allows no errors, and there are {errors.height}"
        elif chosen.height:
            errors, codes = chosen, " and ".join(chosen["code"].unique().sort())
            cause = f"fail_on in mpm.toml stops a run that has {codes}"
        elif unpriced.height:
            errors = unpriced
            count = (
                self.view.context(run.period).inputs.in_effect("resources", run.period.first).height
            )
            if unpriced.height <= fraction(self._settings.max_unpriced_share) * count:
                return
            cause = (
                f"{unpriced.height} of {count} resources have no Default Energy Bid, more than "
                "max_unpriced_share in mpm.toml allows"
            )
        else:
            return
        first = "".join(
            f"\n  {row[0]}: {row[1]}" for row in errors["subject", "message"].head(3).rows()
        )
        raise RunError(f"Nothing was published: {cause}.{first}")


def _exceptions_of(run: Run, manifest: Manifest) -> pl.DataFrame:
    has_any = manifest.outputs[EXCEPTIONS].rows
    return run.read(EXCEPTIONS) if has_any else contract(EXCEPTIONS).empty()


def _result(run: Run, status: Literal["published", "unchanged", "superseded"]) -> RunResult:
    manifest = run.manifest()
    if (exceptions := _exceptions_of(run, manifest)).height > 1:
        exceptions = exceptions.sort("severity", pl.int_range(pl.len()).over("code"), "code")
    return RunResult(
        run.job,
        str(run.period),
        status,
        run.run_id,
        {table: file.rows for table, file in manifest.outputs.items()},
        run.is_provisional,
        exceptions["severity", "subject", "message"].head(_KEPT_EXCEPTIONS).rows(),
    )
