"""Commit checked rows to the input tables, and take a load back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.errors import NotFoundError, nearest
from caiso_mpm.market_time import now
from caiso_mpm.store import delta
from caiso_mpm.store.disk import put_in_place
from caiso_mpm.store.entries import InputsChanged, Load, LoadedTable, TableCommit
from caiso_mpm.store.home import Store
from caiso_mpm.store.merging import Merge, as_stored
from caiso_mpm.store.snapshot import Snapshot


@dataclass(frozen=True)
class Arrival:
    """A file that has passed its contracts: its record, its staged copy, its rows by table."""

    load: Load
    copy: Path
    rows: dict[str, pl.DataFrame]


def raw_path(store: Store, sha256: str) -> Path:
    """Return where a file is archived as it was received."""
    return store.root / "raw" / sha256[:2] / sha256


def stage_loads(
    snapshot: Snapshot, arrivals: Sequence[Arrival], folder: Path
) -> tuple[list[TableCommit], list[Load]]:
    """Merge files, in their order, into new versions under `folder`. The home is not touched."""
    commits = []
    counts: dict[str, dict[str, LoadedTable]] = {each.load.load_id: {} for each in arrivals}
    for name in sorted({name for each in arrivals for name in each.rows}):
        table = contract(name)
        loads = {
            each.load.load_id: as_stored(table, each.rows[name], each.load.load_id)
            for each in arrivals
            if name in each.rows
        }
        merge = Merge(table, snapshot, folder)
        replaced = merge.upsert(loads)
        for load_id, rows in loads.items():
            days = [rows[day] for day in ("trading_day", "published_on") if day in rows]
            first, last = days[0].sort()[[0, -1]] if days else (None, None)
            counts[load_id][name] = LoadedTable(rows.height, first, last, replaced[load_id])
        commits.append(merge.commit())
    loaded = [replace(each.load, tables=counts[each.load.load_id]) for each in arrivals]
    return [commit for commit in commits if commit], loaded


def commit_loads(store: Store, arrivals: Sequence[Arrival]) -> list[Load]:
    """Store files in one commit. Call it within `store.locked`."""
    if not arrivals:
        return []
    with store.staging() as folder:
        commits, loads = stage_loads(store.snapshot(), arrivals, folder)
        for each in arrivals:
            put_in_place(each.copy, raw_path(store, each.load.sha256))
        _commit(store, folder, InputsChanged(now(), commits, loads))
    return loads


def unload(store: Store, load_id: str) -> Load:
    """Take a load back, so that the values it replaced return."""
    with store.locked(), store.staging() as folder:
        snapshot = store.snapshot()
        if load_id not in snapshot.loads:
            raise NotFoundError(
                f"There is no load {load_id!r}, or it was taken back already. "
                f"{nearest(load_id, snapshot.loads)} `mpm status` lists the loads."
            )
        commits = []
        for name in snapshot.loads[load_id].tables:
            merge = Merge(contract(name), snapshot, folder)
            merge.take_back(load_id, store.root / "replaced")
            commits.append(merge.commit())
        entry = InputsChanged(now(), [commit for commit in commits if commit], unloaded=load_id)
        _commit(store, folder, entry)
    return snapshot.loads[load_id]


def _commit(store: Store, folder: Path, entry: InputsChanged) -> None:
    for commit in entry.commits:
        if commit.version > 1:
            delta.check_unaltered(store.root / "inputs" / commit.table, commit.version - 1)
    # No reader looks at these files until the log names them.
    for staged in sorted(folder.rglob("*.parquet")):
        put_in_place(staged, store.root / staged.relative_to(folder))
    store.commit([entry])
