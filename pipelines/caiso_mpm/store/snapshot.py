"""The input tables as they stood at one position of the log."""

from collections.abc import Collection, Sequence
from copy import copy
from datetime import date
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.store import delta
from caiso_mpm.store.delta import Partition, is_kept_by_month, partition_columns, stored_schema
from caiso_mpm.store.disk import scan_parquet
from caiso_mpm.store.entries import Entry, InputsChanged, Load
from caiso_mpm.store.pruned import NOTHING_GONE, Gone, pruned_error

_FEW_MONTHS, _SMALL_BYTES = 2, 4 << 20


class Snapshot:
    """Reads pinned Delta versions, whatever is loaded meanwhile."""

    def __init__(self, folder: Path, entries: Sequence[Entry], pruned: Gone = NOTHING_GONE) -> None:
        self.folder, self._pruned = folder, pruned.inputs
        self.position = 0
        """The log's length after the last change of inputs."""
        self.versions: dict[str, int] = {}
        self.loads: dict[str, Load] = {}
        """The loads not taken back, oldest first."""
        self._files: dict[str, dict[Partition, Path]] = {}
        self._held: dict[str, pl.DataFrame | None] = {}
        for position, entry in enumerate(entries, 1):
            if isinstance(entry, InputsChanged):
                self.position = position
                self.versions.update((each.table, each.version) for each in entry.commits)
                self.loads.update((load.load_id, load) for load in entry.loads)
                self.loads.pop(entry.unloaded or "", None)

    def with_staged(self, entry: InputsChanged, folder: Path) -> "Snapshot":
        """Return what the tables would hold after an entry whose files are staged in `folder`."""
        changed = copy(self)
        changed._files, changed._held = dict(self._files), {}
        changed.loads = self.loads | {load.load_id: load for load in entry.loads}
        changed.loads.pop(entry.unloaded or "", None)
        for commit in entry.commits:
            files = changed._files[commit.table] = dict(self._listed(commit.table))
            for path in commit.removed:
                del files[Partition.of(path)]
            files.update(
                (Partition.of(file.path), folder / "inputs" / commit.table / file.path)
                for file in commit.added
            )
        return changed

    def files(
        self,
        table: str,
        first: date | None = None,
        last: date | None = None,
        market_runs: Collection[str] | None = None,
    ) -> dict[Partition, Path]:
        """Return the file of each partition that can hold such rows, in order of day."""
        files = self._listed(table, first, last, market_runs)
        for part, path in files.items() if self._pruned else ():
            if at := self._pruned.get(f"{table}/{part.path(path.name)}"):
                day = f" for {part.trading_day}" if part.trading_day else ""
                raise pruned_error(f"That earlier version of {table}{day}", at)
        return files

    def has_rows(self, table: str) -> bool:
        """Tell whether a table has any row. It opens no file of the table."""
        return bool(self._listed(table))

    def _listed(
        self,
        table: str,
        first: date | None = None,
        last: date | None = None,
        market_runs: Collection[str] | None = None,
    ) -> dict[Partition, Path]:
        if table not in self._files:
            version, folder = self.versions.get(table), self.folder / table
            paths = delta.files_at(folder, version) if version else {}
            self._files[table] = {part: folder / path for part, path in paths.items()}
        first, last = first or date.min, last or date.max
        return dict(
            sorted(
                (part, path)
                for part, path in self._files[table].items()
                if (part.trading_day is None or first <= part.trading_day <= last)
                and (market_runs is None or part.market_run in (None, *market_runs))
            )
        )

    def days(
        self,
        table: str,
        first: date | None = None,
        last: date | None = None,
        market_runs: Collection[str] | None = None,
    ) -> list[date]:
        """Return the days on which an interval table, or one keyed by a date, has rows."""
        column = contract(table).day_column
        if column and column != "month" and not partition_columns(contract(table)):
            dates = self.scan(table, first, last).select(pl.col(column).unique().sort())
            return dates.collect()[column].to_list()
        parts = self._listed(table, first, last, market_runs)
        return sorted({part.trading_day for part in parts if part.trading_day})

    def scan(
        self,
        table: str,
        first: date | None = None,
        last: date | None = None,
        market_runs: Collection[str] | None = None,
    ) -> pl.LazyFrame:
        """Return the rows dated `first` through `last`. A table without dates comes whole."""
        definition = contract(table)
        low, high = first or date.min, last or date.max
        start, end = (day.isoformat()[:7] for day in (low, high))
        files = self.files(table, first, last, market_runs)
        paths = [
            path for part, path in files.items() if not part.month or start <= part.month <= end
        ]
        is_long = len(paths) > _FEW_MONTHS and is_kept_by_month(definition)
        held = self._in_memory(table) if is_long else None
        rows = scan_files(table, paths) if held is None else held.lazy()
        if (column := definition.day_column) is None or not (first or last):
            return rows
        if column == "month":
            return rows.filter(pl.col(column).is_between(pl.lit(start), pl.lit(end)))
        return rows.filter(pl.col(column).is_between(low, high))

    def _in_memory(self, table: str) -> pl.DataFrame | None:
        """Keep a small table, or each day of a backfill would open every month of its prices."""
        if table not in self._held:
            paths = list(self.files(table).values())
            is_small = sum(path.stat().st_size for path in paths) <= _SMALL_BYTES
            self._held[table] = scan_files(table, paths).collect().rechunk() if is_small else None
        return self._held[table]


def scan_files(table: str, paths: list[Path]) -> pl.LazyFrame:
    """Return the rows of some of an input table's files."""
    return scan_parquet(paths, stored_schema(contract(table)))
