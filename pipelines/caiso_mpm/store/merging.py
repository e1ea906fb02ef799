"""Work out the next version of an input table, in a staging folder.

Rows that lose their key to a later load move to `replaced/`. So every row of every load is either
current or there, and taking a load back is choosing again among the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.market_time import trading_day_of
from caiso_mpm.store import changes
from caiso_mpm.store.delta import Partition, partition_columns, stored_schema
from caiso_mpm.store.disk import sha256, token
from caiso_mpm.store.entries import DataFile, Span, TableCommit
from caiso_mpm.store.snapshot import Snapshot, scan_files

# A multiple of every day's number of intervals, so that a group of a full file holds whole ids.
_ROW_GROUP = 165_600
_THREADS = 2


def as_stored(table: Contract, rows: pl.DataFrame, load_id: str) -> pl.DataFrame:
    """Add the columns that the store keeps beside a contract's."""
    if partition_columns(table):
        starts = rows.select(pl.col("interval_start").unique())
        days = starts.select(trading_day_of(pl.col("interval_start"))).to_series()
        day = pl.col("interval_start").replace_strict(
            starts.to_series(), days, return_dtype=pl.Date
        )
        rows = rows.with_columns(trading_day=day)
    return rows.with_columns(load_id=pl.lit(load_id)).select(stored_schema(table).names())


class Merge:
    """One table's next version, staged under `inputs/` and `replaced/` of a folder."""

    def __init__(self, table: Contract, snapshot: Snapshot, folder: Path) -> None:
        self._table, self._snapshot, self._folder = table, snapshot, folder
        self._current = snapshot.files(table.name)
        self._empty = stored_schema(table).to_frame()
        self._name = f"{token()}{token()}.parquet"
        self._added: list[DataFile] = []
        self._removed: list[str] = []
        self._changed: list[Partition] = []
        self._spans: list[Span] = []
        self._overwriters: list[dict[str, int]] = []

    def upsert(self, loads: Mapping[str, pl.DataFrame]) -> Counter[str]:
        """Merge stored-form rows by load id, oldest first. Count the rows that each replaced."""
        columns = partition_columns(self._table)
        pieces: dict[Partition, list[pl.DataFrame]] = defaultdict(list)
        for rows in loads.values():
            parts = rows.partition_by(columns, as_dict=True) if columns else {(): rows}
            for values, part in parts.items():
                pieces[Partition(*values)].append(part)
        _for_each(list(pieces), lambda part: self._upsert(part, pieces.pop(part), list(loads)))
        return sum(map(Counter, self._overwriters), Counter())

    def take_back(self, load_id: str, replaced_folder: Path) -> None:
        """Choose again, among the other loads, for each key that a load holds."""
        name, loaded = self._table.name, self._snapshot.loads[load_id].tables[self._table.name]
        others = [each for each in self._snapshot.loads if each != load_id]

        def choose_again(part: Partition) -> None:
            before = self._read(part)
            earlier = sorted((replaced_folder / name).glob(part.path("*.parquet")))
            known = pl.concat([before, scan_files(name, earlier).collect()])
            if load_id not in known["load_id"]:
                return
            kept, lost = self._choose(
                known.filter(pl.col("load_id").is_in(others)).unique(), others
            )
            # A load that left the values as they were has no current row, yet may hide another's.
            if load_id in before["load_id"] or not _same_values(before, kept):
                self._write_replaced(
                    part, lost.join(before, on=lost.columns, how="semi", nulls_equal=True)
                )
                self._write(part, before, kept)

        _for_each(list(self._snapshot.files(name, loaded.first, loaded.last)), choose_again)

    def commit(self) -> TableCommit | None:
        """Return what the log should record, unless the table is as it was."""
        if not self._added and not self._removed:
            return None
        return TableCommit(
            self._table.name,
            self._snapshot.versions.get(self._table.name, 0) + 1,
            sorted(self._added, key=lambda file: file.path),
            sorted(self._removed),
            self._spans + changes.of_partitions(self._table, self._changed),
        )

    def _upsert(self, part: Partition, pieces: list[pl.DataFrame], order: list[str]) -> None:
        before = self._read(part)
        if before.is_empty() and len(pieces) == 1:
            self._write(part, before, self._sorted(pieces[0]))
            return
        kept, lost = self._choose(pl.concat([before, *pieces]), order)
        if _same_values(before, kept):
            self._write_replaced(part, pl.concat(pieces))
            return
        key = self._table.identity(self._table.key)
        overwritten = lost.join(kept, on=list(self._table.columns), how="anti", nulls_equal=True)
        winners = kept.select(*key, "load_id").unique()
        by = overwritten.select(key).join(winners, on=self._table.key, nulls_equal=True)
        self._overwriters.append(dict(by["load_id"].value_counts().iter_rows()))
        self._write_replaced(part, lost)
        self._write(part, before, kept)

    def _choose(self, rows: pl.DataFrame, order: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Split rows into those of each key's latest load, and the rest."""
        rank = pl.col("load_id").replace_strict(
            order, range(len(order)), default=-1, return_dtype=pl.Int32
        )
        is_latest = rows.select(rank == rank.max().over(self._table.identity(self._table.key)))
        return self._sorted(rows.filter(is_latest.to_series())), rows.filter(~is_latest.to_series())

    def _sorted(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Order by id and then time, so that a reader of some ids can skip the others."""
        fixed = partition_columns(self._table)
        key = [name for name in self._table.row_key if name not in fixed]
        return rows.sort(sorted(key, key=lambda name: name == "interval_start"))

    def _read(self, part: Partition) -> pl.DataFrame:
        if part not in self._current:
            return self._empty.clone()
        return scan_files(self._table.name, [self._current[part]]).collect()

    def _write(self, part: Partition, before: pl.DataFrame, after: pl.DataFrame) -> None:
        if part in self._current:
            self._removed.append(part.path(self._current[part].name))
        if after.height:
            path = self._save("inputs", part, after)
            self._added.append(
                DataFile(part.path(self._name), path.stat().st_size, after.height, sha256(path))
            )
        if part.trading_day is None:
            self._spans = changes.of_rows(self._table, before, after)
        elif not _same_values(before, after):
            self._changed.append(part)

    def _write_replaced(self, part: Partition, rows: pl.DataFrame) -> None:
        if rows.height:
            self._save("replaced", part, rows)

    def _save(self, area: str, part: Partition, rows: pl.DataFrame) -> Path:
        path = self._folder / area / self._table.name / part.path(self._name)
        path.parent.mkdir(parents=True, exist_ok=True)
        rows.write_parquet(path, row_group_size=_ROW_GROUP)
        return path


def _same_values(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    return one.height == other.height and one.drop("load_id").equals(other.drop("load_id"))


def _for_each(partitions: Sequence[Partition], work: Callable[[Partition], None]) -> None:
    with ThreadPoolExecutor(_THREADS) as pool:
        list(pool.map(work, partitions))
