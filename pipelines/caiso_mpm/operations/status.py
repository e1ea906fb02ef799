"""What a home holds: its loads, the gaps in them, and what is published, provisional or stale."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import pairwise

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.display import html_of_lists
from caiso_mpm.engine.job import jobs
from caiso_mpm.intake.unmatched import Ids
from caiso_mpm.market_time import DAY
from caiso_mpm.operations.delivery.sending import undelivered
from caiso_mpm.operations.restatement import StalePeriod, stale_runs
from caiso_mpm.store.entries import InputsChanged
from caiso_mpm.store.home import Store
from caiso_mpm.store.snapshot import Snapshot

Gap = tuple[date, date]

# Vendors do not publish over a long weekend.
_USUAL_SILENCE = {"published_on": 4}


@dataclass(frozen=True)
class LoadStatus:
    """A load that has not been taken back."""

    load_id: str
    at: datetime
    name: str
    rows: dict[str, int]


@dataclass(frozen=True)
class InputStatus:
    """One input table, or one market run of it. `gaps` are the days without any row."""

    table: str
    market_run: str | None
    rows: int
    first: date | None
    last: date | None
    gaps: list[Gap]


@dataclass(frozen=True)
class JobStatus:
    """One job's published periods, in order."""

    job: str
    periods: list[str]
    provisional: list[str]
    missing: list[str]


@dataclass(frozen=True)
class Status:
    """The state of a home."""

    loads: list[LoadStatus]
    inputs: list[InputStatus]
    published: list[JobStatus]
    stale: list[StalePeriod]
    undelivered: list[str]
    unmatched: list[str]
    """A warning for each id that matches nothing, with its nearest match."""

    def _repr_html_(self) -> str:
        return html_of_lists(replace(self, loads=self.loads[::-1]))


def status(store: Store) -> Status:
    """Describe a home."""
    snapshot, catalogue = store.snapshot(), store.catalogue()
    loads = [
        LoadStatus(
            load.load_id, entry.at, load.name, {name: t.rows for name, t in load.tables.items()}
        )
        for entry in store.log.entries
        if isinstance(entry, InputsChanged)
        for load in entry.loads
        if load.load_id in snapshot.loads
    ]
    inputs = [
        _input_status(snapshot, table, run)
        for table in sorted(snapshot.versions)
        for run in sorted({part.market_run for part in snapshot.files(table)}, key=str)
    ]
    published = []
    for job in jobs().values():
        if runs := catalogue.between(job.name, None, None):
            missing = [
                str(period)
                for market in sorted({run.period.market for run in runs}, key=str)
                if (days := [run.period.first for run in runs if run.period.market == market])
                for period in job.periods(days[0], days[-1], market)
                if catalogue.get(job.name, period) is None
            ]
            provisional = [str(run.period) for run in runs if run.is_provisional]
            periods = [str(run.period) for run in runs]
            published.append(JobStatus(job.name, periods, provisional, sorted(missing)))
    stale = [StalePeriod(run.job, str(run.period), why) for run, why in stale_runs(store)]
    return Status(loads, inputs, published, stale, undelivered(store), Ids(snapshot).everywhere())


def _input_status(snapshot: Snapshot, table: str, run: str | None) -> InputStatus:
    runs = [run] if run else None
    days = snapshot.days(table, market_runs=runs)
    silence = _USUAL_SILENCE.get(contract(table).day_column or "", 0)
    gaps = [(a + DAY, b - DAY) for a, b in pairwise(days) if (b - a).days > silence + 1]
    rows = snapshot.scan(table, market_runs=runs).select(pl.len()).collect().item()
    return InputStatus(table, run, rows, min(days, default=None), max(days, default=None), gaps)
