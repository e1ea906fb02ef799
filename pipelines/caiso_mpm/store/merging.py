"""Work out the next version of an input table, in a staging folder.

Rows that lose their key to a later load move to `replaced/`, and a load that lacks columns also
keeps its rows there as it gave them. So every row of every load can be found again, and taking a
load back is going through the other loads in order.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.market_time import trading_day_of
from caiso_mpm.store import changes, succession
from caiso_mpm.store.delta import Partition, is_kept_by_month, partition_columns, stored_schema
from caiso_mpm.store.disk import sha256, token, write_parquet
from caiso_mpm.store.entries import DataFile, Span, TableCommit
from caiso_mpm.store.snapshot import Snapshot, scan_files
from caiso_mpm.store.succession import IS_GONE, IS_NEW_KEY, RANK, WAS, WITHOUT

GIVEN = "given"
"""The folder in `replaced/<table>/` that has the rows of each load that lacked columns."""

# A multiple of every day's number of intervals, so that a group of a full file holds whole ids.
_ROW_GROUP = 165_600
_THREADS = 2
_EDITS_KEPT_PER_DAY = 200


@dataclass
class Effect:
    """What one load did to one table."""

    replaced: int = 0
    """How many earlier rows it changed or removed."""
    edits: list[pl.DataFrame] = field(default_factory=list)
    """See `succession.edits`. An interval table has the first few of a day, and no new keys."""
    spans: list[Span] = field(default_factory=list)
    """The days on which it changed a value."""


def as_stored(
    table: Contract, rows: pl.DataFrame, load_id: str, absent: Mapping[str, pl.Series]
) -> pl.DataFrame:
    """Add the columns that the store keeps beside a contract's, and a flag for each absent one."""
    if partition_columns(table):
        starts = rows.select(pl.col("interval_start").unique())
        days = starts.select(trading_day_of(pl.col("interval_start"))).to_series()
        day = pl.col("interval_start").replace_strict(
            starts.to_series(), days, return_dtype=pl.Date
        )
        rows = rows.with_columns(trading_day=day)
    flags = (absent[name].alias(WITHOUT + name) for name in sorted(absent))
    return rows.with_columns(load_id=pl.lit(load_id)).select(*stored_schema(table), *flags)


def replaced_rows(folder: Path, table: str, parts: Iterable[Partition]) -> pl.LazyFrame:
    """Return what `replaced/` has of some partitions. A row can be there more than once."""
    files = (file for part in parts for file in (folder / table).glob(part.path("*.parquet")))
    return scan_files(table, sorted(files))


class Merge:
    """One table's next version, staged under `inputs/` and `replaced/` of a folder.

    A rebuild gives the `name` that the files had, the `only` partitions that it needs, and
    whether they were written `by_month`, as they were not before format 2.
    """

    def __init__(
        self,
        table: Contract,
        snapshot: Snapshot,
        folder: Path,
        name: str | None = None,
        only: Collection[Partition] | None = None,
        by_month: bool = True,
    ) -> None:
        self._table, self._snapshot, self._folder, self._only = table, snapshot, folder, only
        self._by_month = by_month and is_kept_by_month(table)
        self._current: dict[Partition, dict[str, Path]] = {}
        for part, path in snapshot.files(table.name).items():
            self._current.setdefault(part.whole, {})[part.month] = path
        self._empty = stored_schema(table).to_frame()
        self._name = name or f"{token()}{token()}.parquet"
        self._added: list[DataFile] = []
        self._removed: list[str] = []
        self._changed: list[Partition] = []
        self._spans: list[Span] = []
        self._effects: list[tuple[str, Partition, Effect]] = []
        self.replaced: list[DataFile] = []
        """The files staged for `replaced/`."""

    def upsert(self, loads: Mapping[str, pl.DataFrame], is_whole: bool) -> dict[str, Effect]:
        """Merge stored-form rows by load id, oldest first. The first may be the whole table."""
        columns, order = partition_columns(self._table), list(loads)
        pieces: dict[Partition, list[pl.DataFrame]] = defaultdict(list)
        for load_id, rows in loads.items():
            if succession.lacking(self._table, rows):
                self._keep(f"{GIVEN}/{load_id}.parquet", self._sorted(rows))
            parts = rows.partition_by(columns, as_dict=True) if columns else {(): rows}
            for values, part in parts.items():
                pieces[Partition(*values)].append(part)
        self._for_each(
            {*pieces, *(self._current if is_whole else ())},
            lambda part: self._upsert(part, pieces.pop(part, []), order, is_whole),
        )
        return {load_id: self._effect_of(load_id) for load_id in order}

    def take_back(self, load_id: str, replaced_folder: Path) -> None:
        """Work out what the other loads give, in each partition that a load touched."""
        name, loads = self._table.name, self._snapshot.loads
        others = [each for each in loads if each != load_id and name in loads[each].tables]
        start = max((n for n, each in enumerate(others) if name in loads[each].whole), default=0)
        others, was_whole = others[start:], name in loads[load_id].whole
        partial = [each for each in others if name in loads[each].partial]
        folder = replaced_folder / name

        def choose_again(part: Partition) -> None:
            before = self._read(part)
            known = pl.concat([before, replaced_rows(replaced_folder, name, [part]).collect()])
            if not was_whole and load_id not in known["load_id"]:
                return
            complete = known.filter(pl.col("load_id").is_in({*others} - {*partial})).unique()
            given = (
                pl.read_parquet(folder / GIVEN / f"{each}.parquet", glob=False) for each in partial
            )
            rows = succession.ranked(pl.concat([complete, *given], how="diagonal"), others)
            rows = succession.completed(self._table, rows)
            rows = rows.filter(succession.standing(self._table, rows)[0])
            succession.check_completed(self._table, rows)
            kept = self._sorted(self._plain(rows))
            # A load that left the values as they were has no current row, yet may hide another's.
            if load_id in before["load_id"] or not _same_values(before, kept):
                lost = before.join(kept, on=kept.columns, how="anti", nulls_equal=True)
                lost = self._sorted(lost)
                self._write_replaced(part, lost.filter(pl.col("load_id") != load_id))
                self._write(part, before, kept)

        loaded = loads[load_id].tables[name]
        parts = {part.whole for part in self._snapshot.files(name, loaded.first, loaded.last)}
        if was_whole:
            files = (file.relative_to(folder) for file in folder.rglob("*.parquet"))
            parts.update(Partition.of(str(file)) for file in files if file.parts[0] != GIVEN)
        self._for_each(parts, choose_again)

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

    def _upsert(
        self, part: Partition, pieces: list[pl.DataFrame], order: list[str], is_whole: bool
    ) -> None:
        table, before = self._table, self._read(part)
        if part.trading_day and before.is_empty() and len(pieces) == 1:
            self._effects.append((pieces[0]["load_id"][0], part, Effect()))
            self._write(part, before, self._sorted(pieces[0]))
            return
        earlier, dropped = before, self._empty.clone()
        if is_whole:
            whole = pl.concat([dropped, *map(self._plain, pieces[:1])]).filter(load_id=order[0])
            earlier, dropped = succession.split_by_keys(table, before, whole)
        rows = succession.ranked(pl.concat([earlier, *pieces], how="diagonal"), order)
        rows = succession.completed(table, rows)
        succession.check_completed(table, rows)
        is_latest, is_met = succession.standing(table, rows)
        kept, lost = self._sorted(self._plain(rows.filter(is_latest))), rows.filter(~is_latest)
        is_same = _same_values(before, kept)
        if not is_same or len(pieces) > 1:
            # Most rows of a large load meet no earlier row, and need no comparing.
            met, added = rows.filter(is_met), rows.filter(~is_met)
            edits = [succession.edits(table, met), succession.removals(table, dropped, order[0])]
            self._note_effects(part, pl.concat(edits), added.filter(pl.col(RANK) >= 0), kept)
        if is_same:
            self._write_replaced(part, self._plain(rows.filter(pl.col(RANK) >= 0)))
        else:
            self._write_replaced(part, pl.concat([self._plain(lost), dropped]))
            self._write(part, before, kept)

    def _note_effects(
        self, part: Partition, edits: pl.DataFrame, added: pl.DataFrame, kept: pl.DataFrame
    ) -> None:
        table = self._table
        if not part.trading_day:
            added = added.select(*table.columns, "load_id", **{IS_GONE: False, IS_NEW_KEY: True})
            edits = pl.concat([edits, added], how="diagonal")
        by_load = {key[0]: own for key, own in edits.partition_by("load_id", as_dict=True).items()}
        for load_id in {*by_load, *added["load_id"].unique()}:
            own = by_load.get(load_id, edits.clear())
            effect = Effect(own[WAS + "load_id"].count(), [own])
            if part.trading_day:
                own = own.filter(~pl.col(IS_NEW_KEY))
                effect.edits = [own.bottom_k(_EDITS_KEPT_PER_DAY, by=table.row_key)]
            else:
                effect.spans = changes.of_keys(table, own, kept)
            self._effects.append((load_id, part, effect))

    def _effect_of(self, load_id: str) -> Effect:
        own = {part: effect for each, part, effect in self._effects if each == load_id}
        days = changes.of_partitions(self._table, (part for part in own if part.trading_day))
        return Effect(
            sum(effect.replaced for effect in own.values()),
            [edits for part in sorted(own) for edits in own[part].edits],
            days + [span for effect in own.values() for span in effect.spans],
        )

    def _for_each(self, parts: Iterable[Partition], work: Callable[[Partition], None]) -> None:
        wanted = [part for part in sorted(parts) if self._only is None or part in self._only]
        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(work, wanted))

    def _plain(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.select(self._empty.columns)

    def _sorted(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Order by id and then time, so that a reader of some ids can skip the others."""
        fixed = partition_columns(self._table)
        key = [name for name in self._table.row_key if name not in fixed]
        return rows.sort(sorted(key, key=lambda name: name == "interval_start"))

    def _read(self, part: Partition) -> pl.DataFrame:
        if part not in self._current:
            return self._empty.clone()
        return scan_files(self._table.name, [*self._current[part].values()]).collect()

    def _write(self, part: Partition, before: pl.DataFrame, after: pl.DataFrame) -> None:
        stored, files = self._current.get(part, {}), self._split(after)
        held = self._split(before) if self._by_month and "" not in stored else {}
        same = {month for month in held.keys() & files if held[month].equals(files[month])}
        self._removed.extend([part.path(stored[month].name) for month in stored.keys() - same])
        folder = self._folder / "inputs" / self._table.name
        for month in files.keys() - same:
            name = f"{month}_{self._name}" if month else self._name
            self._added.append(_save(folder, part.path(name), files[month]))
        if part.trading_day is None:
            self._spans = changes.of_rows(self._table, before, after)
        elif not _same_values(before, after):
            self._changed.append(part)

    def _split(self, rows: pl.DataFrame) -> dict[str, pl.DataFrame]:
        """Return the rows of each file of a partition, by month or under an empty name."""
        if not self._by_month:
            return {"": rows} if rows.height else {}
        month = pl.col(str(self._table.day_column)).cast(pl.String).str.head(7)
        months = rows.with_columns(_month=month).partition_by(
            "_month", as_dict=True, include_key=False
        )
        return {key[0]: own for key, own in months.items()}

    def _write_replaced(self, part: Partition, rows: pl.DataFrame) -> None:
        if rows.height:
            self._keep(part.path(self._name), rows)

    def _keep(self, path: str, rows: pl.DataFrame) -> None:
        self.replaced.append(_save(self._folder / "replaced", f"{self._table.name}/{path}", rows))


def _save(folder: Path, path: str, rows: pl.DataFrame) -> DataFile:
    file = folder / path
    file.parent.mkdir(parents=True, exist_ok=True)
    # In one chunk the same rows make the same bytes, so a rebuilt file has its recorded hash.
    write_parquet(rows.rechunk(), file, row_group_size=_ROW_GROUP)
    return DataFile(path, file.stat().st_size, rows.height, sha256(file))


def _same_values(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    return one.height == other.height and one.drop("load_id").equals(other.drop("load_id"))
