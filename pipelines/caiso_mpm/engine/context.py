"""The context through which a job reads its data. Each read is recorded, to detect stale runs."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.market_time import DAY, Period, calculation_day
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.store.delta import Partition, partition_columns
from caiso_mpm.store.disk import scan_parquet
from caiso_mpm.store.entries import Read
from caiso_mpm.store.runs import Catalogue, Run, run_paths, scan_runs
from caiso_mpm.store.snapshot import Snapshot

Runs = Collection[str] | None

_in_effect, _for_configurations = reused(in_effect), reused(for_configurations)


class Inputs:
    """The input tables as they stood when the command started. Each row also has its `load_id`.

    Interval tables also have `trading_day`, by which `first` and `last` select them.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.reads: list[Read] = []

    def scan(
        self, table: str, first: date | None, last: date | None, market_runs: Runs = None
    ) -> pl.LazyFrame:
        """Return the rows dated `first` through `last`, lazily. An undated table comes whole."""
        self._record(table, first, last, market_runs)
        return self._snapshot.scan(table, first, last, market_runs)

    def read(
        self, table: str, first: date | None, last: date | None, market_runs: Runs = None
    ) -> pl.DataFrame:
        """Return the same rows as `scan`, in memory."""
        definition = contract(table)
        if partition_columns(definition):
            return self.scan(table, first, last, market_runs).collect()
        self._record(table, first, last, market_runs)
        is_dated = definition.day_column and self._snapshot.has_rows(table)
        return _rows(self._snapshot, table, *((first, last) if is_dated else (None, None)))

    def in_effect(self, table: str, day: date) -> pl.DataFrame:
        """Return the rows of a table with `effective_from` that apply on a day."""
        rows = self.read(table, day, day)
        # Asking for the day of the last change lets all the days since then share one answer.
        return _in_effect(table, rows, max(each for each in _change_days(rows) if each <= day))

    def stated(self, table: str, day: date) -> pl.DataFrame:
        """Return a table's rows for a day. A configuration without rows has those of its plant."""
        definition = contract(table)
        is_dated = "effective_from" in definition.key
        rows = self.in_effect(table, day) if is_dated else self.read(table, day, day)
        required = {name for name in definition.key if definition.columns[name].is_required}
        # A resource's certified products are one list, so a row of its own replaces them all.
        per = sorted(required - {"resource_id", "effective_from", "product"})
        return _for_configurations(rows, self.in_effect("resources", day), per)

    def files(
        self, table: str, first: date, last: date, market_runs: Runs
    ) -> dict[Partition, Path]:
        """Return an interval table's parquet files, for a job that reads them itself."""
        self._record(table, first, last, market_runs)
        return self._snapshot.files(table, first, last, market_runs)

    def days(
        self, table: str, first: date | None, last: date | None, market_runs: Runs = None
    ) -> list[date]:
        """Return the days that have any row."""
        self._record(table, first, last, market_runs)
        return self._snapshot.days(table, first, last, market_runs)

    def latest_days(
        self, table: str, count: int, last: date, market_runs: Runs = None
    ) -> list[date]:
        """Return the `count` latest days through `last` that have any row, earliest first."""
        days = self._snapshot.days(table, None, last, market_runs)[-count:]
        self._record(table, days[0] if len(days) == count else None, last, market_runs)
        return days

    def has_any(self, table: str) -> bool:
        """Tell whether a table has any rows. The read is recorded only if it has none."""
        if not (found := self._snapshot.has_rows(table)):
            self._record(table, None, None, None)
        return found

    def matters_from(self, day: date | None, through: date | None = None) -> None:
        """Record that the price table read last was used only from `day` on, and `through` a day.

        A correction to an older price then leaves the run current.
        """
        self.reads[-1] = replace(self.reads[-1], first=day, last=through or self.reads[-1].last)

    def _record(self, table: str, first: date | None, last: date | None, runs: Runs) -> None:
        scopes: Collection[str | None] = runs or [None]
        for scope in scopes:
            self.reads.append(Read(table, first, last, scope, self._snapshot.position))


class Outputs:
    """The tables that other jobs have published."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self.reads: list[Read] = []
        self.upstream: dict[str, Run] = {}

    def runs(
        self, job: str, table: str, first: date | None, last: date, market: str | None = None
    ) -> list[Run]:
        """Return the runs that hold a table for any day from `first` through `last`."""
        self.reads.append(Read(table, first, last, market, self._catalogue.position))
        runs = self._catalogue.between(job, first, last, market)
        self.upstream.update((run.run_id, run) for run in runs)
        return runs

    def scan(
        self, job: str, table: str, first: date | None, last: date, market: str | None = None
    ) -> pl.LazyFrame:
        """Return the rows of those runs, lazily. There are none where nothing is published."""
        return scan_runs(self.runs(job, table, first, last, market), table)

    def read(self, job: str, table: str, day: date, market: str | None = None) -> pl.DataFrame:
        """Return a table for the period in which a day falls."""
        return _published(table, run_paths(self.runs(job, table, day, day, market), table))


@dataclass(frozen=True)
class Context:
    """The period, parameters and data of one run. All runs of a backfill share `cache`."""

    period: Period
    parameters: Parameters
    inputs: Inputs
    outputs: Outputs
    cache: dict[str, Any] = field(default_factory=dict)
    checkpoints: Path | None = None
    """A folder in which a job may keep finished work for its next attempt, if it is to publish."""
    units: Collection[str] = ()
    """The only resources whose Default Energy Bids a question needs. If empty, it needs all."""

    @property
    def day(self) -> date:
        """The trading day, or the first day of the month or quarter."""
        return self.period.first

    @property
    def market(self) -> str:
        """The market, in a job that runs for each."""
        assert self.period.market is not None
        return self.period.market

    @property
    def calculation_day(self) -> date:
        """The last day whose data a job of reference levels may use."""
        return calculation_day(self.day, self.market)


@reused
def _rows(snapshot: Snapshot, table: str, first: date | None, last: date | None) -> pl.DataFrame:
    return snapshot.scan(table, first, last).collect()


@reused
def _published(table: str, paths: list[Path]) -> pl.DataFrame:
    return scan_parquet(paths, contract(table).schema).collect()


@reused
def _change_days(rows: pl.DataFrame) -> set[date]:
    """Return the days on which some dated rows begin or cease to apply."""
    ends = set(rows["effective_to"].drop_nulls().unique()) if "effective_to" in rows else set()
    starts = rows["effective_from"].drop_nulls().unique()
    return {date.min, *starts, *(end + DAY for end in ends - {date.max})}
