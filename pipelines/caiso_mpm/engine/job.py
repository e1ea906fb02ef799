"""Define what a job is, and find the jobs: a module under `jobs/` declares one as `JOB`."""

import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Context, Inputs
from caiso_mpm.engine.fingerprint import fingerprint
from caiso_mpm.errors import NotFoundError, nearest
from caiso_mpm.market_time import (
    DAY,
    MARKET_RUNS,
    MARKETS,
    Cadence,
    Period,
    calculation_day,
    month_start,
    periods_between,
)
from caiso_mpm.store.delta import partition_columns
from caiso_mpm.store.runs import Run

_JOBS = "caiso_mpm.jobs"

OUT_OF_TIME = "out_of_time"
"""The code of the exception by which a provisional run asks the next night to go on with it."""


@dataclass(frozen=True)
class Outcome:
    """A job's tables and exceptions.

    The runner keeps the contract's columns, and adds those of `trading_day`, `market`, `month`,
    `quarter` and a resource's `scheduling_coordinator` that a table lacks.
    """

    tables: dict[str, pl.DataFrame]
    exceptions: list[pl.DataFrame] = field(default_factory=list)
    is_provisional: bool = False
    cleared_runs: list[str] = field(default_factory=list)
    """The market runs for which our own clearing stood in, which the manifest keeps."""


@dataclass(frozen=True)
class Job:
    """A calculation whose tables are published together for a period, or not at all."""

    name: str
    description: str
    cadence: Cadence
    tables: tuple[str, ...]
    compute: Callable[[Context], Outcome]
    due_on: Callable[[Period], date]
    """The first day on which a period can be computed. It also orders a restatement."""
    has_markets: bool = False
    upstream: tuple[str, ...] = ()
    """The jobs whose results it reads. They are run first if they are not yet published."""
    unread: tuple[str, ...] = ()
    """Those of them that it only brings along, unless `[nightly] jobs` leaves them out."""
    survives_upstream: bool = False
    """Whether it is published, with an exception, when one of those jobs fails."""
    requires: tuple[str | tuple[str, ...], ...] = ()
    """The input tables that it needs. Of the tables in an inner tuple, any one will do.

    An interval table must have rows in the period and its market.
    """
    required_runs: tuple[str, ...] = ()
    """The market runs in which those rows must be, for a job that reads only some."""
    earlier_days: Callable[[Context], list[date]] | None = None
    """Returns the earlier days for which the upstream jobs should be run first as well."""
    steps: Callable[[Context], list[tuple[str, Period]]] | None = None
    """Returns the jobs and periods that are earlier steps of this calculation.

    Unlike other upstream runs, these are computed again first if they have gone stale.
    """
    unlisted: Callable[[Context], tuple[str, ...]] | None = None
    """Returns the upstream jobs that `Home.run` reports in `also_ran`, and not in its list.

    Programs unpack that list, so a job that gains an upstream job after its release names it here.
    """
    displaces: Callable[[Run, Run], bool] | None = None
    """Tells whether a new run has rows that the other market's published run must give up."""
    stand_in: str | None = None
    """A job whose inputs will do in place of the required ones."""

    @property
    def rules(self) -> str:
        """A fingerprint that changes whenever the code that computes this job does."""
        return fingerprint(self.compute.__module__)

    def upstream_tasks(self, context: Context) -> Iterator[tuple["Job", Period]]:
        """Yield the upstream jobs and periods that a run reads, ending with its own period."""
        period = context.period
        yield from self.step_tasks(context)
        earlier = self.earlier_days(context) if self.earlier_days else []
        for first, last in (*((day, day) for day in earlier), (period.first, period.last)):
            for job in map(job_named, self.upstream):
                yield from ((job, each) for each in job.periods(first, last, period.market))

    def step_tasks(self, context: Context) -> list[tuple["Job", Period]]:
        """Return the earlier steps of a run, in the order in which they are done."""
        return [
            (job_named(name), each) for name, each in (self.steps(context) if self.steps else ())
        ]

    def periods(self, first: date, last: date, market: str | None = None) -> Iterator[Period]:
        """Yield the periods that have a day in a range, for one market or all."""
        markets = ([market] if market else MARKETS) if self.has_markets else [None]
        for period in periods_between(self.cadence, first, last):
            yield from (Period(period.cadence, period.first, each) for each in markets)

    def lacks(self, inputs: Inputs, period: Period) -> list[str]:
        """Return the required inputs that the home does not have for a period."""
        groups = [(each,) if isinstance(each, str) else each for each in self.requires]
        lacking = [
            " or ".join(group) + "".join(f" of {run}" for run in self.required_runs)
            for group in groups
            if not any(_has_rows(inputs, table, period, self.required_runs) for table in group)
        ]
        if lacking and self.stand_in and not job_named(self.stand_in).lacks(inputs, period):
            return []
        return lacking


def _has_rows(inputs: Inputs, table: str, period: Period, only: tuple[str, ...]) -> bool:
    if not partition_columns(contract(table)):
        return inputs.has_any(table)
    runs = only or (MARKET_RUNS[period.market] if period.market else None)
    return bool(inputs.days(table, period.first, period.last, runs))


def on_calculation_day(period: Period) -> date:
    """Return the day on which a trading day's reference levels are due."""
    return calculation_day(period.first, period.market or "DAM")


def in_month_before(period: Period) -> date:
    """Return the day on which a figure that is set ahead of its month or quarter is due."""
    return month_start(period.first, -1)


def once_finished(period: Period) -> date:
    """Return the day on which a figure about a finished period is due."""
    return period.last + DAY


@cache
def jobs() -> dict[str, Job]:
    """Return every job by name, each after those upstream of it."""
    modules = pkgutil.walk_packages(import_module(_JOBS).__path__, f"{_JOBS}.")
    defined = (getattr(import_module(each.name), "JOB", None) for each in modules)
    found: dict[str, Job] = {job.name: job for job in defined if job}
    order = TopologicalSorter({name: job.upstream for name, job in sorted(found.items())})
    return {name: found[name] for name in order.static_order()}


def job_named(name: str) -> Job:
    """Return a job, or say which there are."""
    if name not in jobs():
        raise NotFoundError(f"There is no job {name!r}. {nearest(name, jobs())}")
    return jobs()[name]


def job_of(table: str) -> Job:
    """Return the job that publishes a table. All of them publish `exceptions`."""
    return next(job for job in jobs().values() if table in job.tables)


def in_dependency_order(job: Job, period: Period) -> tuple[date, date, bool, int, str]:
    """Return a sort key under which every run comes after those that it can read."""
    # A real-time run may read the same day's day-ahead result of any job.
    is_later = period.market != "DAM"
    return job.due_on(period), period.first, is_later, list(jobs()).index(job.name), str(period)
