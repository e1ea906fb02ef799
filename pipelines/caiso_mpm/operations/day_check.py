"""Answer whether one trading day is complete and usable, and name whatever is not so."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from caiso_mpm.display import html_of_lists
from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import Job
from caiso_mpm.engine.settings import chosen_jobs
from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import Period
from caiso_mpm.operations.counts import Counts, count_exceptions
from caiso_mpm.operations.delivery.sending import not_held, undelivered
from caiso_mpm.operations.delivery.settings import delivery_settings
from caiso_mpm.operations.pricing_faults import pricing_faults
from caiso_mpm.operations.restatement import stale_runs
from caiso_mpm.store.home import Store
from caiso_mpm.store.published import is_true_copy
from caiso_mpm.store.runs import Run, published_path

_OCCASIONAL = ("exceptional_dispatch_revenues",)
"""Most days have no input for these jobs, so a day without any is not waiting for it."""
_SHOWN = 3


@dataclass(frozen=True)
class TableCheck:
    """One table and period that is due. `is_delivered` is None if it is not to be sent."""

    table: str
    period: str
    is_published: bool
    is_current: bool
    is_delivered: bool | None
    is_provisional: bool


@dataclass(frozen=True)
class Problem:
    """One reason why a day is not usable. Its subject is a job, a unit or a price."""

    code: Literal[
        "nothing_due",
        "unpublished",
        "damaged",
        "stale",
        "undelivered",
        "unpriced",
        "stale_price",
    ]
    subject: str
    period: str
    message: str


@dataclass(frozen=True)
class DayCheck:
    """A day is usable if it has no problems. `counts` are those of its runs' exceptions."""

    day: date
    is_usable: bool
    problems: list[Problem]
    tables: list[TableCheck]
    not_yet_due: list[str]
    counts: Counts = field(default_factory=Counts)

    def _repr_html_(self) -> str:
        return html_of_lists(self)


def check_day(store: Store, day: date, evening: date) -> DayCheck:
    """Check the tables of a day, and of its month and quarter, that were due by an evening."""
    periods, later = [], []
    for job, period in _expected(store, day):
        if (due := job.due_on(period)) > evening and not store.current_run(job.name, period):
            later.append(f"{job.name} {period} on {due}")
        else:
            periods.append((job, period))
    checker = _Checker(store)
    checker.check_all(periods)
    problems = [*checker.problems, *checker.untold_withdrawals(day)]
    is_anything_due = any(period.cadence == "day" for _, period in periods)
    has_daily_jobs = any(job.cadence == "day" for job in chosen_jobs(store.root))
    if not checker.tables or (has_daily_jobs and not is_anything_due):
        cause = "No job has its inputs for the day. `mpm status` lists what is loaded."
        if later:
            cause = "None of the day's own tables is due yet."
        problems.append(Problem("nothing_due", "day", str(day), cause))
    return DayCheck(day, not problems, problems, checker.tables, later, checker.counts)


def _expected(store: Store, day: date) -> Iterator[tuple[Job, Period]]:
    """Yield the periods that have their inputs, or had them, or whose job had them earlier."""
    inputs, catalogue = Inputs(store.snapshot()), store.catalogue()
    for job in chosen_jobs(store.root):
        for period in job.periods(day, day):
            # What sums up a finished month is no part of any one of its days.
            if period.cadence != "day" and job.due_on(period) > period.last:
                continue
            is_regular = job.name not in _OCCASIONAL
            since = None if is_regular else period.first
            if (
                catalogue.between(job.name, since, day, period.market)
                or (is_regular and (job.name, period) in catalogue.withdrawn)
                or not job.lacks(inputs, period)
            ):
                yield job, period


class _Checker:
    """Collects the tables, problems and counts of the periods that it is given."""

    def __init__(self, store: Store) -> None:
        self.tables: list[TableCheck] = []
        self.problems: list[Problem] = []
        self.counts = Counts()
        self._store, self._delivery = store, delivery_settings(store.root)
        self._stale = {run.run_id: reasons for run, reasons in stale_runs(store)}
        self._unsent = set(undelivered(store))

    def check_all(self, periods: list[tuple[Job, Period]]) -> None:
        """Check these periods, with one look at the destination for those that were sent."""
        runs = [self._store.current_run(job.name, period) for job, period in periods]
        sent = [run.run_id for run in runs if run and f"{run.job} {run.period}" not in self._unsent]
        lost = not_held(self._store, sent)
        for (job, period), run in zip(periods, runs, strict=True):
            self._check(job, period, run, lost)

    def untold_withdrawals(self, day: date) -> Iterator[Problem]:
        """Yield the day's withdrawn periods whose figures the destination may still hold."""
        for each in self._store.catalogue().withdrawn.values():
            period = Period.parse(each.period)
            if period.first <= day <= period.last and f"{each.job} {period}" in self._unsent:
                message = (
                    f"It was withdrawn, but {self._delivery.place} may still hold it. "
                    "Run `mpm deliver`."
                )
                yield Problem("undelivered", each.job, each.period, message)

    def _check(self, job: Job, period: Period, run: Run | None, lost: dict[str, str]) -> None:
        found = (
            list(self._of_run(run, lost.get(run.run_id)))
            if run
            else [self._unpublished(job, period)]
        )
        self.problems += found
        codes = {each.code for each in found}
        is_there = not codes & {"unpublished", "damaged"}
        for table in (run and run.tables) or job.tables:
            is_sent = self._delivery.url and table in (self._delivery.tables or [table])
            if table != EXCEPTIONS:
                self.tables.append(
                    TableCheck(
                        table,
                        str(period),
                        is_there,
                        is_there and "stale" not in codes,
                        (run is not None and "undelivered" not in codes) if is_sent else None,
                        run is not None and run.is_provisional,
                    )
                )

    def _unpublished(self, job: Job, period: Period) -> Problem:
        mend = f"Run: mpm run {period} --job {job.name}"
        if lacking := job.lacks(Inputs(self._store.snapshot()), period):
            mend = f"The home has no {' and no '.join(lacking)} for it."
        state = "is not published"
        if entry := self._store.catalogue().withdrawn.get((job.name, period)):
            state = f"was withdrawn ({entry.reason})"
        message = f"It is due on {job.due_on(period)}, and {state}. {mend}"
        return Problem("unpublished", job.name, str(period), message)

    def _of_run(self, run: Run, why_lost: str | None) -> Iterator[Problem]:
        period = str(run.period)
        if reasons := self._stale.get(run.run_id):
            message = f"It is stale: {'; '.join(reasons[:_SHOWN])}. Renew it with `mpm restate`."
            yield Problem("stale", run.job, period, message)
        if f"{run.job} {period}" in self._unsent:
            message = f"It has not reached {self._delivery.place}. Send it with `mpm deliver`."
            yield Problem("undelivered", run.job, period, message)
        elif why_lost:
            yield Problem("undelivered", run.job, period, why_lost)
        if not self._is_intact(run):
            message = "A file of it is missing or damaged. Run `mpm verify --repair`."
            yield Problem("damaged", run.job, period, message)
            return
        self.counts.add(count_exceptions(run.read(EXCEPTIONS).lazy()))
        for fault in pricing_faults(self._store, run):
            message = fault.message
            if fault.code == "stale_price":
                message += f" It is used for {', '.join(fault.units)}."
            yield Problem(fault.code, fault.subject, period, message)

    def _is_intact(self, run: Run) -> bool:
        try:
            outputs = run.manifest().outputs
        except HomeError:
            return False
        return all(
            is_true_copy(path, run.path(table), file.sha256, table)
            for table, file in outputs.items()
            for path in (
                published_path(self._store.root, table, run.job, run.period),
                run.path(table),
            )
        )
