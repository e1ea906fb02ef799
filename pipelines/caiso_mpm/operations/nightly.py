"""The steps of a night. `mpm nightly` takes them in turn, and Airflow as one task each."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pydantic import Field

from caiso_mpm.engine.job import Job, job_named
from caiso_mpm.engine.runner import Runner, RunResult, open_runner, raise_if_failed
from caiso_mpm.errors import MpmError, RunError
from caiso_mpm.intake.fetching.evenings import fetch_evenings
from caiso_mpm.intake.fetching.results import FetchResult, raise_if_fetch_failed
from caiso_mpm.intake.inbox import load_inbox
from caiso_mpm.intake.loading import LoadResult, raise_if_refused
from caiso_mpm.market_time import FIRST_DAY, Period, today
from caiso_mpm.operations.agenda import Agenda, first_night, plan, reason_of
from caiso_mpm.operations.delivery.sending import deliver, try_to_deliver
from caiso_mpm.operations.restatement import StalePeriod, stale_runs
from caiso_mpm.progress import Progress
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import Section, read_section

_BIDS = "reference_levels"


class NightlySettings(Section):
    """The `[nightly]` section of `mpm.toml`."""

    catch_up_days: int = Field(default=14, ge=0, le=366)
    settle_seconds: float = Field(default=5, ge=0, le=600)


@dataclass(frozen=True)
class Night:
    """What a night did. `waiting` names the periods that are due and lack inputs."""

    on: date
    loads: list[LoadResult] = field(default_factory=list)
    fetches: list[FetchResult] = field(default_factory=list)
    runs: list[RunResult] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    stale: list[StalePeriod] = field(default_factory=list)
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def published_since(store: Store, position: int) -> list[Published]:
    """Return the publications since the log had some length, whoever made them."""
    store.refresh()
    return [each for each in store.log.entries[position:] if isinstance(each, Published)]


class NightShift:
    """Each step adds to `night`. One that fails leaves its error there, and the next can go on."""

    def __init__(self, store: Store, on: date, progress: Progress) -> None:
        if not FIRST_DAY <= on <= today():
            raise RunError(f"There is no night of {on}. Choose one from {FIRST_DAY} to {today()}.")
        self.night = Night(on)
        self.store, self._progress = store, progress
        self._settings = read_section(store.root, "nightly", NightlySettings)

    def load_inbox(self) -> None:
        """Load and put away the files in `inbox/`."""
        with self._noting_errors():
            loads, warnings = load_inbox(
                self.store, self.night.on, self._settings.settle_seconds, self._progress
            )
            self.night.loads.extend(loads)
            self.night.warnings.extend(warnings)
            raise_if_refused(loads)

    def fetch(self, source: str | None = None) -> None:
        """Download what tonight's bids read, and those of the missed nights."""
        night, bids = self.night, job_named(_BIDS)
        with self._noting_errors():
            with open_runner(self.store, reason=reason_of(night.on)) as runner:
                evenings = [bids.due_on(period) for _, period in self._plan(runner, [bids]).tasks]
            first = min(evenings, default=night.on)
            fetches = fetch_evenings(self.store, first, night.on, self._progress, source=source)
            night.fetches.extend(fetches)
            raise_if_fetch_failed(fetches)

    def publish(self, chosen: Iterable[Job]) -> None:
        """Run what is due of some jobs, missed nights included."""
        night, crashed = self.night, []
        with self._noting_errors():
            with open_runner(self.store, reason=reason_of(night.on)) as runner:
                agenda = self._plan(runner, chosen)
                for done, (job, period) in enumerate(agenda.tasks):
                    self._progress("Running", done, len(agenda.tasks))
                    try:
                        runner.run(job, period)
                    except OSError:
                        raise
                    except Exception as error:
                        # A fault in one job must not hold back the bids.
                        cause = f"Unexpected {type(error).__name__}: {error}"
                        crashed.append(RunResult(job.name, str(period), "failed", error=cause))
            self._progress("Running", len(agenda.tasks), len(agenda.tasks))
            try_to_deliver(self.store, self._progress)
            night.runs.extend(runs := runner.results + crashed)
            night.waiting.extend(agenda.waiting)
            night.warnings.extend(agenda.left)
            raise_if_failed(runs)

    def write_reports(self, write: Callable[[date], Path], began_at: int) -> None:
        """Write the page of each trading day published since a position of the log."""
        periods = {Period.parse(each.period) for each in published_since(self.store, began_at)}
        for day in sorted({each.first for each in periods if each.cadence == "day"}):
            try:
                self.night.reports.append(write(day))
            except Exception as error:
                # The tables are out, and are right whatever became of the page.
                self.night.warnings.append(
                    f"The report of {day} was not written ({error}). Try: mpm report {day}"
                )

    def deliver(self) -> None:
        """Send the destination what it still lacks. Only this last try makes a failure an error."""
        with self._noting_errors():
            deliver(self.store, self._progress)

    def take_stock(self) -> None:
        """Note what has gone stale. A home that publishes nothing is not working."""
        self.store.refresh()
        self.night.stale.extend(
            StalePeriod(run.job, str(run.period), why) for run, why in stale_runs(self.store)
        )
        if not any(self.store.catalogue()) and not self.night.errors:
            self.night.errors.append(
                "No job has its inputs, so nothing is published. Put resources and their costs "
                "in inbox/; templates/ has an empty file for each table."
            )

    def finish(self) -> Night:
        """Return the night, or raise one error for all that went wrong in it."""
        if self.night.errors:
            raise RunError("\n".join(self.night.errors), self.night)
        return self.night

    def _plan(self, runner: Runner, chosen: Iterable[Job]) -> Agenda:
        on = self.night.on
        return plan(runner, chosen, on, first_night(self.store, on), self._settings.catch_up_days)

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            with plain_disk_errors(self.store.root):
                yield
        except MpmError as error:
            self.night.errors.append(str(error))
