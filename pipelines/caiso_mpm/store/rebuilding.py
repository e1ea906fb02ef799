"""Make an input table's lost files again, by repeating its loads and unloads in their order."""

import shutil
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path

from caiso_mpm.contracts import contract
from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import now
from caiso_mpm.store import delta
from caiso_mpm.store.delta import MONTH_PREFIX, Partition
from caiso_mpm.store.disk import put_in_place, sha256
from caiso_mpm.store.entries import DataFile, InputsChanged, Load, Span, TableCommit
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import Arrival, commit_inputs, entry_of
from caiso_mpm.store.merging import GIVEN, Merge
from caiso_mpm.store.snapshot import Snapshot

Reader = Callable[[Load], Arrival]


def recorded_files(store: Store) -> dict[str, DataFile]:
    """Return every file of `inputs/` and `replaced/` that the log names and has not pruned."""
    files: dict[str, DataFile] = {}
    for entry in _changes(store):
        files.update(_files_of(entry))
        for path, digest in entry.rebuilt.items():
            files[path] = replace(files[path], sha256=digest)
    pruned = {f"inputs/{path}" for path in store.pruned().inputs}
    return {path: file for path, file in files.items() if path not in pruned}


def rebuild_delta_log(store: Store, table: str) -> None:
    """Write a table's Delta log again from the home's own log."""
    with store.locked(), store.staging() as folder:
        for entry in _changes(store):
            for commit in (each for each in entry.commits if each.table == table):
                delta.apply(folder / table, commit)
        target = store.root / "inputs" / table / "_delta_log"
        shutil.rmtree(target, ignore_errors=True)
        put_in_place(folder / table / "_delta_log", target)


def rebuild_files(store: Store, table: str, paths: Collection[str], read: Reader) -> set[str]:
    """Rebuild some of a table's `recorded_files`. Return those that came out with other bytes.

    Another release may write other bytes, or read a file differently. So the log then gets the
    new hash, and whatever was published from such a file becomes stale.
    """
    with store.locked(), store.staging() as folder:
        recorded = recorded_files(store)
        made = _replay(store, table, set(paths), read, folder)
        for path in paths:
            if path not in made or made[path].rows != recorded[path].rows:
                raise HomeError("repeating the loads gives other rows than the log records")
        others = {path: made[path] for path in paths if made[path].sha256 != recorded[path].sha256}
        current = {str(path) for path in store.snapshot().files(table).values()}
        added = [file for path, file in others.items() if str(store.root / path) in current]
        if others:
            parts = (Partition.of(file.path) for file in added)
            spans = [Span(table, day, day, run) for day, run, _ in parts]
            commits = [TableCommit(table, 0, added, [], spans)] if added else []
            hashes = {path: sha256(folder / path) for path in others}
            commit_inputs(store, folder, InputsChanged(now(), commits, rebuilt=hashes))
        for path in (each for each in paths if (folder / each).exists()):
            put_in_place(folder / path, store.root / path)
    return set(others)


def _replay(
    store: Store, table: str, wanted: set[str], read: Reader, folder: Path
) -> dict[str, DataFile]:
    """Stage a table's versions under `folder`, with their names, until all wanted files exist."""
    only = {_partition(path) for path in wanted}
    snapshot = Snapshot(folder / "inputs", [])
    made: dict[str, DataFile] = {}
    for entry in _changes(store):
        own = (Path(path) for path, _ in _files_of(entry) if Path(path).parts[1] == table)
        # An entry's files of `inputs/` come first.
        first = next((path.name for path in own if path.parent.name != GIVEN), "")
        name = MONTH_PREFIX.sub("", first)
        merge = Merge(contract(table), snapshot, folder, name, only, by_month=name != first)
        if loads := [each for each in entry.loads if _reaches(each, table, only)]:
            given = {each.load_id: read(each).stored_rows(table) for each in loads}
            merge.upsert(given, table in loads[0].whole)
        elif entry.unloaded in snapshot.loads:
            merge.take_back(entry.unloaded, folder / "replaced")
        again = entry_of([merge], loads, entry.unloaded)
        snapshot = snapshot.with_staged(again, folder)
        made.update(_files_of(again))
        if wanted <= made.keys():
            break
    return made


def _changes(store: Store) -> list[InputsChanged]:
    return [entry for entry in store.log.entries if isinstance(entry, InputsChanged)]


def _files_of(entry: InputsChanged) -> Iterator[tuple[str, DataFile]]:
    for commit in entry.commits:
        yield from ((f"inputs/{commit.table}/{file.path}", file) for file in commit.added)
    yield from ((f"replaced/{file.path}", file) for file in entry.replaced)


def _partition(path: str) -> Partition:
    within = path.split("/", 2)[2]
    return Partition() if within.startswith(f"{GIVEN}/") else Partition.of(within).whole


def _reaches(load: Load, table: str, parts: Collection[Partition]) -> bool:
    if (loaded := load.tables.get(table)) is None:
        return False
    span = Span(table, loaded.first, loaded.last)
    return table in load.whole or any(span.overlaps(Span(table, day, day)) for day, *_ in parts)
