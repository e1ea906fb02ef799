"""Runs: their folders and manifests, and which one is current for each job and period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

import polars as pl
from pydantic import TypeAdapter, ValidationError

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.gate import Check
from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Overrides, Used
from caiso_mpm.store.disk import scan_parquet
from caiso_mpm.store.entries import Basis, Confirmed, Entry, Published, Span, Withdrawn
from caiso_mpm.store.pruned import NOTHING_GONE, Gone, pruned_error


@dataclass(frozen=True)
class OutputFile:
    """One table of a run."""

    rows: int
    sha256: str


@dataclass(frozen=True)
class Upstream:
    """A run whose tables another run read."""

    job: str
    period: str
    run_id: str


@dataclass(frozen=True)
class Manifest:
    """All that is needed to repeat a run. `inputs` holds the Delta version of each table read."""

    run_id: str
    job: str
    period: str
    started_at: datetime
    reason: str
    is_provisional: bool
    basis: Basis
    inputs: dict[str, int]
    upstream: list[Upstream]
    parameters: list[Used]
    overrides: Overrides
    outputs: dict[str, OutputFile]
    cleared_runs: list[str] | None = None
    """The market runs for which our own clearing stood in. Release 0.2.0 did not record them."""


T = TypeVar("T")
MANIFEST = TypeAdapter(Manifest)
VALIDATION = TypeAdapter(dict[str, list[Check]])


@dataclass(frozen=True)
class Run:
    """A folder with one parquet file for each of a job's tables."""

    run_id: str
    job: str
    period: Period
    folder: Path
    is_provisional: bool
    basis: Basis
    confirmed_parameters: list[Used] | None = None
    tables: list[str] | None = None
    """The tables that it published, where known. Its job may have gained others since."""
    pruned_at: datetime | None = None

    def path(self, table: str) -> Path:
        """Return the file of one table."""
        return self._file(f"{table}.parquet")

    def read(self, table: str) -> pl.DataFrame:
        """Return one table."""
        return scan_runs([self], table).collect()

    def manifest(self) -> Manifest:
        """Return the run's manifest."""
        return self._json("manifest.json", MANIFEST)

    def validation(self) -> dict[str, list[Check]]:
        """Return the contract checks of each table."""
        return self._json("validation.json", VALIDATION)

    def _file(self, name: str) -> Path:
        if self.pruned_at:
            what = f"The earlier run {self.run_id} of {self.job} for {self.period}"
            raise pruned_error(what, self.pruned_at)
        return self.folder / name

    def _json(self, name: str, form: TypeAdapter[T]) -> T:
        try:
            return form.validate_json(self._file(name).read_bytes())
        except (FileNotFoundError, ValidationError):
            raise HomeError(
                f"{self.folder / name} is missing or damaged. "
                "Run `mpm verify` to see how to rebuild it."
            ) from None


class Catalogue:
    """The current run of each job and period, at one position of the log."""

    def __init__(
        self, folder: Path, entries: Sequence[Entry] = (), pruned: Gone = NOTHING_GONE
    ) -> None:
        self._folder, self.pruned = folder, pruned
        self.withdrawn: dict[tuple[str, Period], Withdrawn] = {}
        """By job and period, the withdrawals after which nothing was published."""
        self._runs: dict[str, dict[Period, Run]] = defaultdict(dict)
        self.position = 0
        self.follow(entries)

    def follow(self, entries: Sequence[Entry]) -> None:
        """Move on to the end of a log."""
        for entry in entries[self.position :]:
            if isinstance(entry, Published):
                period, folder = Period.parse(entry.period), self._folder / entry.run_id
                run = Run(
                    entry.run_id, entry.job, period, folder, entry.is_provisional, entry.basis
                )
                pruned_at = self.pruned.runs.get(entry.run_id)
                self.put(replace(run, tables=entry.tables, pruned_at=pruned_at))
                self.withdrawn.pop((entry.job, period), None)
            elif isinstance(entry, Withdrawn):
                self.drop(entry.job, Period.parse(entry.period))
                self.withdrawn[entry.job, Period.parse(entry.period)] = entry
            elif isinstance(entry, Confirmed):
                run = self._runs[entry.job][Period.parse(entry.period)]
                self.put(replace(run, basis=entry.basis, confirmed_parameters=entry.parameters))
        self.position = len(entries)

    def copy(self) -> "Catalogue":
        """Return a catalogue into which unpublished runs can be put."""
        other = Catalogue(self._folder, pruned=self.pruned)
        other.position, other.withdrawn = self.position, dict(self.withdrawn)
        other._runs.update((job, dict(runs)) for job, runs in self._runs.items())
        return other

    def put(self, run: Run) -> None:
        """Make a run the current one, in this catalogue only."""
        self._runs[run.job][run.period] = run

    def drop(self, job: str, period: Period) -> None:
        """Leave a period without a run, in this catalogue only."""
        self._runs[job].pop(period, None)

    def get(self, job: str, period: Period) -> Run | None:
        """Return the current run, if there is one."""
        return self._runs[job].get(period)

    def between(
        self, job: str, first: date | None, last: date | None, market: str | None = None
    ) -> list[Run]:
        """Return a job's runs that have a day from `first` through `last`, in order."""
        wanted = Span(job, first, last, market)
        runs = [run for each, run in self._runs[job].items() if Span.of(job, each).overlaps(wanted)]
        return sorted(runs, key=lambda run: str(run.period))

    def __iter__(self) -> Iterator[Run]:
        return (run for runs in list(self._runs.values()) for run in runs.values())


def scan_runs(runs: Sequence[Run], table: str) -> pl.LazyFrame:
    """Return one table of several runs."""
    return scan_parquet(run_paths(runs, table), contract(table).schema)


def run_paths(runs: Sequence[Run], table: str) -> list[Path]:
    """Return the file of one table in each of the runs that have it."""
    return [run.path(table) for run in runs if run.tables is None or table in run.tables]


def published_path(home: Path, table: str, job: str, period: Period | str) -> Path:
    """Return where downstream systems find a table."""
    name = f"{job}_{period}" if table == "exceptions" else period
    return home / "published" / table / f"{name}.parquet"
