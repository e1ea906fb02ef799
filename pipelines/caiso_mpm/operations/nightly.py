"""The steps of a night. `mpm nightly` takes them in turn, and Airflow as one task each."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path

from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import Job, job_named
from caiso_mpm.engine.runner import Runner, RunResult, described, open_runner, raise_if_failed
from caiso_mpm.engine.settings import chosen_jobs, nightly_settings
from caiso_mpm.errors import RunError
from caiso_mpm.intake.fetching.clock import FetchClock
from caiso_mpm.intake.fetching.evenings import FOLDER, Fetcher
from caiso_mpm.intake.fetching.needs import BidNodes
from caiso_mpm.intake.fetching.results import FetchResult, raise_if_fetch_failed
from caiso_mpm.intake.inbox import load_inbox
from caiso_mpm.intake.loading import LoadResult, raise_if_refused
from caiso_mpm.market_time import FIRST_DAY, Period, today
from caiso_mpm.operations.agenda import Agenda, first_night, plan, reason_of, runs_of_night
from caiso_mpm.operations.alert import post_night
from caiso_mpm.operations.bid_nodes import bid_nodes
from caiso_mpm.operations.counts import Counts, count_exceptions
from caiso_mpm.operations.delivery.sending import deliver, try_to_deliver
from caiso_mpm.operations.pricing_faults import BIDS, PricingFault, pricing_faults
from caiso_mpm.operations.restatement import StalePeriod, stale_runs
from caiso_mpm.progress import Progress
from caiso_mpm.sources.web.deadline import Deadline
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import scan_runs

_SHOWN_PRICES = 8


@dataclass(frozen=True)
class Night:
    """What a night did. `waiting` names the periods that are due and lack inputs.

    `counts` covers its steps, and the exceptions of its periods even if an earlier try published
    them.
    """

    on: date
    loads: list[LoadResult] = field(default_factory=list)
    fetches: list[FetchResult] = field(default_factory=list)
    runs: list[RunResult] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    stale: list[StalePeriod] = field(default_factory=list)
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    counts: Counts = field(default_factory=Counts)


def published_since(store: Store, position: int) -> list[Published]:
    """Return the publications since the log had some length, whoever made them."""
    store.refresh()
    return [each for each in store.log.entries[position:] if isinstance(each, Published)]


class NightShift:
    """Each step adds to `night`. One that fails leaves its error there, and the next can go on.

    Shifts in several processes share their time for fetching if they have the same `shared` name.
    """

    def __init__(
        self, store: Store, on: date, progress: Progress, shared: str | None = None
    ) -> None:
        if not FIRST_DAY <= on <= today():
            raise RunError(f"There is no night of {on}. Choose one from {FIRST_DAY} to {today()}.")
        self.night = Night(on)
        self.store, self._progress = store, progress
        self._settings = nightly_settings(store.root)
        self.jobs = chosen_jobs(store.root)
        self.pricing_faults: list[PricingFault] = []
        self._clock = FetchClock(self._settings.fetch_minutes, store.root / FOLDER, shared)
        self._fetcher: Fetcher | None = None

    def load_inbox(self) -> None:
        """Load and put away the files in `inbox/`."""
        with self._noting_errors("failed_load"):
            loads, warnings = load_inbox(
                self.store, self.night.on, self._settings.settle_seconds, self._progress
            )
            self.night.loads.extend(loads)
            self.warn("left_in_inbox", warnings)
            self._count("doubtful_file", sum(e.status == "loaded" and bool(e.notes) for e in loads))
            raise_if_refused(loads)

    def fetch_for_bids(self, source: str | None = None) -> None:
        """Download what tonight's bids and those of missed nights read, and the home lacks."""

        @cache
        def nodes() -> BidNodes:
            with self._runner() as runner:
                return bid_nodes(runner.view, self._unpublished_bids(runner))

        self._fetch("before", lambda fetcher, deadline: fetcher.for_bids(source, nodes, deadline))

    def fetch_rest(self) -> None:
        """Download the other PNodes and days and ask for corrections, in the time that is left."""
        self._fetch("after", lambda fetcher, deadline: fetcher.after_bids(deadline))
        if not any(each.rows for each in self.night.fetches):
            return
        # Prices at other PNodes touch the days that the bids read, but seldom change a bid.
        bids, on = job_named(BIDS), self.night.on
        with self._noting_errors("failed_run"), self._runner() as runner:
            for run in runner.view.catalogue.between(BIDS, on, None):
                if bids.due_on(run.period) == on and not runner.is_current(run):
                    runner.confirm(bids, run.period)

    @property
    def fetch_seconds_left(self) -> float:
        """What the fetching so far has left of `fetch_minutes`."""
        return self._clock.left

    def publish(self, chosen: Iterable[Job]) -> None:
        """Run what is due of some jobs, missed nights included."""
        night = self.night
        done = {(each.job, each.period) for each in night.runs}
        with self._noting_errors("failed_run"):
            with self._runner() as runner:
                agenda = self._plan(runner, chosen)
                tasks = [
                    (job, each) for job, each in agenda.tasks if (job.name, str(each)) not in done
                ]
                for number, task in enumerate(tasks):
                    self._progress("Running", number, len(tasks))
                    runner.run_guarded(*task)
            self._progress("Running", len(tasks), len(tasks))
            try_to_deliver(self.store, self._progress)
            # A job tries its upstream periods again, but each failure is reported only once.
            runs = [e for e in runner.results if not e.error or (e.job, e.period) not in done]
            night.runs.extend(runs)
            night.waiting.extend(agenda.waiting)
            self._count("waiting_for_inputs", len(agenda.waiting))
            self.warn("needs_backfill", agenda.left)
            raise_if_failed(runs)

    def write_reports(self, write: Callable[[date], Path], began_at: int) -> None:
        """Write the page of each trading day published since a position of the log."""
        periods = {Period.parse(each.period) for each in published_since(self.store, began_at)}
        for day in sorted({each.first for each in periods if each.cadence == "day"}):
            try:
                self.night.reports.append(write(day))
            except Exception as error:
                # The tables are out, and are right whatever became of the page.
                message = f"The report of {day} was not written ({error}). Try: mpm report {day}"
                self.warn("failed_report", [message])

    def deliver(self) -> None:
        """Send the destination what it still lacks. Only this last try makes a failure an error."""
        with self._noting_errors("failed_delivery"):
            deliver(self.store, self._progress)

    def take_stock(self) -> None:
        """List the stale periods and prices, and count the exceptions of the night's periods."""
        store, night = self.store, self.night
        with self._noting_errors("failed_review"):
            store.refresh()
            runs = runs_of_night(store, night.on)
            night.counts.add(count_exceptions(scan_runs(runs, EXCEPTIONS)))
            self.pricing_faults = [each for run in runs for each in pricing_faults(store, run)]
            prices = (each for each in self.pricing_faults if each.code == "stale_price")
            lines = dict.fromkeys(f"{each.subject}: {each.message}" for each in prices)
            night.warnings[:0] = list(lines)[:_SHOWN_PRICES]
            night.stale.extend(
                StalePeriod(run.job, str(run.period), why) for run, why in stale_runs(store)
            )
            self._count("stale_period", len(night.stale))
        with self._noting_errors("nothing_published"):
            if not any(store.catalogue()) and not night.errors:
                raise RunError(
                    "No job has its inputs, so nothing is published. Put resources and their costs "
                    "in inbox/; templates/ has an empty file for each table."
                )

    def alert(self) -> None:
        """Post once if the night has failed, or has left a unit unpriced or on a stale price."""
        night = self.night
        if failure := post_night(night.on, bool(night.errors), self.pricing_faults, night.counts):
            self.warn("failed_alert", [failure])

    def warn(self, code: str, messages: list[str]) -> None:
        """Add warnings to the night, and count them under a code."""
        self.night.warnings.extend(messages)
        self._count(code, len(messages))

    def finish(self) -> Night:
        """Return the night, or raise one error for all that went wrong in it."""
        if self.night.errors:
            raise RunError("\n".join(self.night.errors), self.night)
        return self.night

    def _fetch(self, stage: str, step: Callable[[Fetcher, Deadline], None]) -> None:
        night = self.night
        reported = {each.name for each in night.fetches if each.error}
        with self._noting_errors("failed_fetch"), self._clock.running(stage) as deadline:
            if self._fetcher is None:
                with self._runner() as runner:
                    evenings = map(job_named(BIDS).due_on, self._unpublished_bids(runner))
                first = min(evenings, default=night.on)
                self._fetcher = Fetcher(self.store, first, night.on, self._progress)
            step(self._fetcher, deadline)
            warned = _with_warnings(night.fetches)
            night.fetches[:] = self._fetcher.results()
            self._count("incomplete_fetch", _with_warnings(night.fetches) - warned)
            raise_if_fetch_failed([each for each in night.fetches if each.name not in reported])

    def _unpublished_bids(self, runner: Runner) -> list[Period]:
        return [period for _, period in self._plan(runner, [job_named(BIDS)]).tasks]

    def _runner(self) -> AbstractContextManager[Runner]:
        return open_runner(self.store, reason=reason_of(self.night.on))

    def _plan(self, runner: Runner, chosen: Iterable[Job]) -> Agenda:
        on, chosen = self.night.on, [job for job in chosen if job in self.jobs]
        return plan(runner, chosen, on, first_night(self.store, on), self._settings.catch_up_days)

    def _count(self, code: str, warnings: int) -> None:
        self.night.counts.add(Counts(warnings={code: warnings}))

    @contextmanager
    def _noting_errors(self, code: str) -> Iterator[None]:
        try:
            with plain_disk_errors(self.store.root):
                yield
        except Exception as error:
            # Not even a fault of our own in one step may hold back the bids.
            if described(error) not in self.night.errors:
                self.night.errors.append(described(error))
                self.night.counts.add(Counts(errors={code: _failures(error)}))


def _with_warnings(fetches: list[FetchResult]) -> int:
    return sum(bool(each.warnings) for each in fetches)


def _failures(error: Exception) -> int:
    """Return how many files, reports or periods one error is about."""
    results = getattr(error, "result", None) or []
    return max(1, sum(each.status in ("refused", "failed") for each in results))
