"""Decide which periods a night computes, which wait for inputs, and which need a backfill."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import OUT_OF_TIME, Job, in_dependency_order, jobs
from caiso_mpm.engine.runner import Runner, Task
from caiso_mpm.engine.settings import chosen_jobs
from caiso_mpm.errors import RunError
from caiso_mpm.market_time import DAY, FIRST_DAY, Period, today
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

_REASON = "night of "
_FARTHEST_DUE = 400 * DAY
"""No period is due further from its own days than this."""


@dataclass(frozen=True)
class Agenda:
    """One night's runs, in order, and a sentence on each job that has more to do."""

    tasks: list[Task] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)


def reason_of(night: date) -> str:
    """Return what the log says of a night's publications."""
    return f"{_REASON}{night}"


def night_of_reason(reason: str) -> date | None:
    """Return the night that gave a publication this reason, if a night did."""
    if reason.startswith(_REASON):
        with suppress(ValueError):
            return date.fromisoformat(reason.removeprefix(_REASON))
    return None


def first_night(store: Store, night: date) -> date:
    """Return the earliest night that published a trading day, or this one."""
    reasons = {
        each.reason
        for each in store.log.entries
        if isinstance(each, Published) and Period.parse(each.period).cadence == "day"
    }
    days = (date.fromordinal(n) for n in range(FIRST_DAY.toordinal(), night.toordinal()))
    return next((day for day in days if reason_of(day) in reasons), night)


def plan(
    runner: Runner, chosen: Iterable[Job], night: date, began: date, catch_up_days: int
) -> Agenda:
    """Plan the periods that have fallen due since the first night, `began`, and are still open."""
    agenda, oldest = Agenda(), night - catch_up_days * DAY
    for job in chosen:
        published = runner.view.catalogue.between(job.name, None, None)
        waiting: dict[Period, list[str]] = {}
        left: list[Period] = []
        since = _taken_over(job, [run.period for run in published], began, catch_up_days)
        for period in _due(job, since, night):
            held = runner.view.catalogue.get(job.name, period)
            if held and _is_settled(runner, held):
                continue
            is_in_reach = _is_latest_since(job, period, oldest) or _is_in_force(period, night)
            if lacking := runner.lacks(job, period):
                if published and is_in_reach:
                    waiting[period] = lacking
            elif is_in_reach:
                agenda.tasks.append((job, period))
            elif not held:
                left.append(period)
        if waiting:
            tables = sorted({table for each in waiting.values() for table in each})
            agenda.waiting.append(f"{job.name} {_span(list(waiting))}: no {', no '.join(tables)}")
        if left:
            agenda.left.append(
                f"{job.name} {_span(left)}: not published, and older than catch_up_days. Backfill "
                f"with: mpm run {left[0].label} --to {left[-1].label} --job {job.name}"
            )
    agenda.tasks.sort(key=lambda task: in_dependency_order(*task))
    return agenda


def ready_tasks(
    store: Store, first: date, last: date, market: str | None, as_of: datetime | None
) -> list[Task]:
    """Return each job's periods in a range that have their inputs and have fallen due, in order."""
    inputs, chosen = Inputs(store.snapshot(store.position_at(as_of))), chosen_jobs(store.root)
    brought_along = {name for job in jobs().values() for name in job.unread}
    tasks = [
        (job, period)
        for job in jobs().values()
        if job in chosen or job.name not in brought_along
        for period in job.periods(first, last, market)
        if job.due_on(period) <= today() and not job.lacks(inputs, period)
    ]
    if not tasks:
        days = first if first == last else f"{first} to {last}"
        raise RunError(
            f"No job is due and has its inputs for {days}. `mpm status` lists what is loaded."
        )
    return sorted(tasks, key=lambda task: in_dependency_order(*task))


def runs_of_night(store: Store, night: date) -> list[Run]:
    """Return the current runs of the days due on a night, and of whatever else it published."""
    published = {
        (each.job, each.period)
        for each in store.log.entries
        if isinstance(each, Published) and each.reason == reason_of(night)
    }
    chosen = {job.name: job for job in chosen_jobs(store.root) if job.cadence == "day"}
    return [
        run
        for run in store.catalogue()
        if (run.job, str(run.period)) in published
        or (run.job in chosen and chosen[run.job].due_on(run.period) == night)
    ]


def _is_settled(runner: Runner, run: Run) -> bool:
    """A provisional run is repeated when its data has changed, or if it ran out of time."""
    if not run.is_provisional:
        return True
    return runner.is_current(run) and OUT_OF_TIME not in run.read(EXCEPTIONS)["code"]


def _taken_over(job: Job, published: list[Period], began: date, catch_up_days: int) -> date:
    """A job that was run by hand until shortly before the first night goes on without a gap."""
    ends = {each.market: due for each in published if (due := job.due_on(each)) < began}
    recent = [due for due in ends.values() if (began - due).days <= catch_up_days]
    return min(recent, default=began)


def _due(job: Job, since: date, night: date) -> Iterator[Period]:
    for period in job.periods(max(since - _FARTHEST_DUE, FIRST_DAY), night + _FARTHEST_DUE):
        if job.due_on(period) <= night and (
            _is_latest_since(job, period, since) or _is_in_force(period, night)
        ):
            yield period


def _is_latest_since(job: Job, period: Period, day: date) -> bool:
    """Tell whether a period is the latest one due on some night from `day` on."""
    return job.due_on(Period(period.cadence, period.last + DAY, period.market)) > day


def _is_in_force(period: Period, night: date) -> bool:
    return period.cadence != "day" and period.last > night


def _span(periods: list[Period]) -> str:
    first, last = periods[0], periods[-1]
    return str(first) if first == last else f"{first} to {last} ({len(periods)} periods)"
