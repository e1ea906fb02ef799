"""Commit checked rows to the input tables, and take a load back."""

import hashlib
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.errors import HomeError, InputError, NotFoundError, nearest
from caiso_mpm.market_time import now
from caiso_mpm.store import delta, succession
from caiso_mpm.store.disk import DISK_ERRORS, disk_refusal, put_in_place
from caiso_mpm.store.entries import InputsChanged, Load, LoadedTable
from caiso_mpm.store.home import Store
from caiso_mpm.store.merging import Effect, Merge, as_stored
from caiso_mpm.store.snapshot import Snapshot


@dataclass(frozen=True)
class Arrival:
    """A file that has passed its contracts: its record, its staged copy, its rows by table.

    `absent` has, by table and column, which rows came without that column.
    """

    load: Load
    copy: Path
    rows: dict[str, pl.DataFrame]
    absent: Mapping[str, Mapping[str, pl.Series]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    empty: tuple[str, ...] = ()
    """The tables of which it has a header and no rows."""
    with_empty_part: tuple[str, ...] = ()
    """Those, and the tables of which only some of its sheets or members have rows."""

    def stored_rows(self, table: str) -> pl.DataFrame:
        """Return its rows of a table as `Merge` takes them."""
        absent = {} if table in self.load.whole else self.absent.get(table, {})
        return as_stored(contract(table), self.rows[table], self.load.load_id, absent)


@dataclass(frozen=True)
class StagedLoads:
    """Files merged into new table versions that are not committed yet."""

    entry: InputsChanged
    effects: dict[str, dict[str, Effect]]
    """By load id and table."""
    refused: dict[str, str]
    """Why, by load id, a correction does not fit the stored rows."""


def raw_path(store: Store, sha256: str) -> Path:
    """Return where a file is archived as it was received."""
    return store.root / "raw" / sha256[:2] / sha256


def origin_of(store: Store, path: Path) -> str:
    """Return what identifies a file's place. One within the home keeps it if the home moves."""
    full = Path(os.path.realpath(path.parent), path.name)
    place = full.relative_to(store.root) if full.is_relative_to(store.root) else full
    return hashlib.sha256(os.fsencode(place)).hexdigest()[:16]


def stage_loads(
    snapshot: Snapshot, arrivals: Sequence[Arrival], folder: Path, all_or_none: bool = False
) -> StagedLoads:
    """Merge files, in their order, into new versions under `folder`. The home is not touched."""
    refused: dict[str, str] = {}
    while True:
        fitting = [each for each in arrivals if each.load.load_id not in refused]
        fitting = [] if refused and all_or_none else fitting
        try:
            return StagedLoads(*_merged(snapshot, fitting, folder), refused)
        except succession.IncompleteLoadError as error:
            name = next(each.load.name for each in fitting if each.load.load_id == error.load_id)
            refused[error.load_id] = (
                f"{name}: {error}\nAdd the columns that the file lacks, or give them with "
                "--fill COLUMN=VALUE."
            )


def commit_loads(
    store: Store, arrivals: Sequence[Arrival], all_or_none: bool = False
) -> StagedLoads:
    """Store files in one commit. Call it within `store.locked`."""
    with store.staging() as folder:
        staged = stage_loads(store.snapshot(), arrivals, folder, all_or_none)
        for each in arrivals:
            if each.load.load_id in staged.effects:
                put_in_place(each.copy, raw_path(store, each.load.sha256))
        if staged.entry.loads:
            commit_inputs(store, folder, staged.entry)
    return staged


def unload(store: Store, load_id_or_file: str) -> Load:
    """Take a load back, so that the tables are as if it had never been made.

    If it is stopped, the error says whether it took effect: repeating it with a file's name would
    otherwise take back an earlier load of that file.
    """
    with store.locked():
        load = _find(store, store.snapshot().loads, load_id_or_file)
        try:
            _take_back(store, load)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"Interrupted. {_outcome(store, load)}") from None
        except DISK_ERRORS as error:
            if (refusal := disk_refusal(error, store.root)) or _is_taken_back(store, load):
                cause = refusal or f"{str(error).splitlines()[0]}. Run `mpm verify`"
                raise HomeError(f"{cause}. {_outcome(store, load)}") from error
            raise
    return load


def _is_taken_back(store: Store, load: Load) -> bool:
    store.log.catch_up()
    entries = (*store.log.entries, *store.log.unapplied())
    return any(isinstance(e, InputsChanged) and e.unloaded == load.load_id for e in entries)


def _outcome(store: Store, load: Load) -> str:
    which = f"{load.load_id} ({load.name})"
    if _is_taken_back(store, load):
        return (
            f"{which} was taken back all the same, and the next command that can write finishes "
            "the work. Do not repeat this one: a file's name would now mean its earlier load."
        )
    return f"{which} was not taken back. To do that, run `mpm unload {load.load_id}`."


def _take_back(store: Store, load: Load) -> None:
    with store.staging() as folder:
        snapshot = store.snapshot()
        _check_replaced(store, load.tables)
        merges = [Merge(contract(name), snapshot, folder) for name in load.tables]
        try:
            for merge in merges:
                merge.take_back(load.load_id, store.root / "replaced")
        except succession.IncompleteLoadError as error:
            raise InputError(
                f"{load.name} ({load.load_id}) was not taken back, because the later correction "
                f"{snapshot.loads[error.load_id].name} cannot stand without it: {error}\n"
                f"Take that back first, with `mpm unload {error.load_id}`, or load the right "
                "values over both."
            ) from None
        commit_inputs(store, folder, entry_of(merges, unloaded=load.load_id))


def entry_of(
    merges: Sequence[Merge], loads: Sequence[Load] = (), unloaded: str | None = None
) -> InputsChanged:
    """Return what the log should record of some finished merges."""
    commits = [commit for merge in merges if (commit := merge.commit())]
    files = sorted((file for merge in merges for file in merge.replaced), key=lambda f: f.path)
    return InputsChanged(now(), commits, list(loads), unloaded, files)


def commit_inputs(store: Store, folder: Path, entry: InputsChanged) -> None:
    """Move an entry's staged files into the home, and append it to the log."""
    inputs, versions = store.root / "inputs", store.snapshot().versions
    commits = [
        replace(each, version=delta.next_version(inputs / each.table, versions.get(each.table, 0)))
        for each in entry.commits
    ]
    paths = [f"inputs/{each.table}/{file.path}" for each in commits for file in each.added]
    # No reader looks at these files until the log names them.
    for path in (*paths, *(f"replaced/{file.path}" for file in entry.replaced)):
        put_in_place(folder / path, store.root / path)
    store.commit([replace(entry, at=now(), commits=commits)])


def _merged(
    snapshot: Snapshot, arrivals: Sequence[Arrival], folder: Path
) -> tuple[InputsChanged, dict[str, dict[str, Effect]]]:
    merges = []
    loads = {each.load.load_id: replace(each.load, tables={}, partial=[]) for each in arrivals}
    effects: dict[str, dict[str, Effect]] = {load_id: {} for load_id in loads}
    for name in sorted({name for each in arrivals for name in each.rows}):
        table = contract(name)
        given = {
            each.load.load_id: each.stored_rows(name) for each in arrivals if name in each.rows
        }
        merges.append(merge := Merge(table, snapshot, folder))
        is_whole = name in loads[next(iter(given))].whole
        for load_id, effect in merge.upsert(given, is_whole).items():
            rows, effects[load_id][name] = given[load_id], effect
            days = [rows[day] for day in ("trading_day", "published_on") if day in rows]
            first, last = days[0].sort()[[0, -1]] if days else (None, None)
            loads[load_id].tables[name] = LoadedTable(rows.height, first, last, effect.replaced)
            if succession.lacking(table, rows):
                loads[load_id].partial.append(name)
    if len(loads) > 1:
        for load_id, own in effects.items():
            spans = [span for effect in own.values() for span in effect.spans]
            loads[load_id] = replace(loads[load_id], changes=spans)
    return entry_of(merges, list(loads.values())), effects


def _find(store: Store, loads: Mapping[str, Load], wanted: str) -> Load:
    """Return the load with an id, or the latest load of a file."""
    if wanted in loads:
        return loads[wanted]
    path, every = Path(wanted), list(loads.values())
    origin, parts = origin_of(store, path), path.parts
    found = [each for each in every if each.origin == origin] or [
        each for each in every if parts and Path(each.name).parts[-len(parts) :] == parts
    ]
    if not found:
        known = [*loads, *(Path(each.name).name for each in every)]
        raise NotFoundError(
            f"There is no load {wanted!r}, or it was taken back already. "
            f"{nearest(wanted, known)} `mpm status` lists the loads."
        )
    if len({each.origin or each.name for each in found}) > 1:
        latest = ", ".join(f"{each.load_id} ({each.name})" for each in found[:-11:-1])
        raise InputError(
            f"Files from several folders were loaded as {wanted}. Give the id of the load to "
            f"take back. From the latest, they are {latest}."
        )
    return found[-1]


def _check_replaced(store: Store, tables: Collection[str]) -> None:
    """Without one of these files, an unload would bring back the wrong values in silence."""
    for entry in store.log.entries:
        for file in entry.replaced if isinstance(entry, InputsChanged) else ():
            path = store.root / "replaced" / file.path
            if file.path.partition("/")[0] in tables and not path.is_file():
                raise HomeError(f"{path} is missing. Run `mpm verify --repair`, then unload again.")
