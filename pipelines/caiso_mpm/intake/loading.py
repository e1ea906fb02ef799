"""Load files: archive, read, check, and commit them in batches."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from caiso_mpm.contracts import contract
from caiso_mpm.errors import InputError, UsageError
from caiso_mpm.progress import Progress, silent
from caiso_mpm.sources import limits
from caiso_mpm.sources.files import SUFFIXES, ReadOptions, read_file
from caiso_mpm.store.disk import copy_and_hash, flush, token
from caiso_mpm.store.entries import Load, LoadedTable
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import Arrival, commit_loads

# Files are committed together, so that a day's partition is not rewritten for each of them.
_BATCH_ROWS = 3_000_000


@dataclass(frozen=True)
class Source:
    """A file to load, the name that messages and the log give it, and how to read it."""

    path: Path
    name: str
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class LoadResult:
    """What became of one file. `notes` has its warnings, or why it was skipped or refused."""

    name: str
    status: Literal["loaded", "skipped", "refused"]
    load_id: str | None = None
    tables: dict[str, LoadedTable] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def find_sources(paths: Iterable[Path], options: ReadOptions) -> list[Source]:
    """Return the named files, and in name order the data files under the named folders."""
    if options.table and contract(options.table).kind != "inputs":
        raise UsageError(f"{options.table} is an output table. Only inputs can be loaded.")
    return [Source(file, str(file), options) for path in paths for file in _files(path)]


def load_files(
    store: Store, sources: Sequence[Source], progress: Progress = silent, *, force: bool = False
) -> list[LoadResult]:
    """Return a result for each source, in order. A refused file does not stop the others."""
    results: dict[int, LoadResult] = {}
    batch: dict[int, tuple[Arrival, tuple[str, ...]]] = {}
    known = _Known(() if force else store.snapshot().loads.values())
    with store.staging() as folder:
        for number, source in enumerate(sources):
            progress("Loading", number, len(sources))
            received = receive(source, folder, known)
            if isinstance(received, LoadResult):
                results[number] = received
            else:
                batch[number] = received
            del received
            rows = sum(
                each.height for arrival, _ in batch.values() for each in arrival.rows.values()
            )
            if batch and (rows >= _BATCH_ROWS or number == len(sources) - 1):
                results.update(_commit(store, batch, force))
                batch.clear()
    progress("Loading", len(sources), len(sources))
    return [results[number] for number in range(len(sources))]


def raise_if_refused(results: Sequence[LoadResult], result: object = None) -> None:
    """Raise one error with the reasons of all refused files."""
    if refused := [each for each in results if each.status == "refused"]:
        reasons = "\n".join(note for each in refused for note in each.notes)
        count = "1 file was" if len(refused) == 1 else f"{len(refused)} files were"
        message = f"{count} refused and stored nothing.\n{reasons}"
        raise InputError(message, results if result is None else result)


class _Known:
    """The loads so far, by content."""

    def __init__(self, loads: Iterable[Load]) -> None:
        self._by_hash: dict[str, list[Load]] = {}
        for load in loads:
            self.add(load)

    def add(self, load: Load) -> None:
        self._by_hash.setdefault(load.sha256, []).append(load)

    def twin(self, load: Load) -> Load | None:
        """Return an earlier load of the same bytes, read the same way into the same tables."""
        for earlier in self._by_hash.get(load.sha256, ()):
            is_named_alike = (Path(earlier.name).name, earlier.table) == (
                Path(load.name).name,
                load.table,
            )
            if (earlier.mapping, earlier.fill) == (load.mapping, load.fill) and (
                is_named_alike or earlier.tables.keys() == load.tables.keys()
            ):
                return earlier
        return None


def receive(
    source: Source, folder: Path, known: _Known | None = None
) -> tuple[Arrival, tuple[str, ...]] | LoadResult:
    """Copy a file to `folder` and read the copy, so that what is archived is what was read."""
    known, copy, options = known or _Known(()), folder / token(), source.options
    try:
        _check_readable(source)
        sha256 = copy_and_hash(source.path, copy)
        name = source.name.encode(errors="replace").decode()
        tables: dict[str, LoadedTable] = {}
        load = Load(
            f"L{token()}",
            name,
            sha256,
            tables,
            options.table,
            dict(options.mapping),
            dict(options.fill),
        )
        if not (twin := known.twin(load)):
            with ThreadPoolExecutor(1) as meanwhile:
                on_disk = meanwhile.submit(flush, copy)
                extracts = read_file(copy, name, options)
            on_disk.result()
            tables.update((e.table, LoadedTable(e.rows.height)) for e in extracts if e.rows.height)
            notes = tuple(note for each in extracts for note in each.notes)
            if tables and not (twin := known.twin(load)):
                known.add(load)
                rows = {each.table: each.rows for each in extracts if each.rows.height}
                return Arrival(load, copy, rows), notes
        result = _skipped(name, twin)
    except InputError as error:
        result = LoadResult(source.name, "refused", notes=(str(error),))
    copy.unlink(missing_ok=True)
    return result


def _commit(
    store: Store, batch: dict[int, tuple[Arrival, tuple[str, ...]]], force: bool
) -> Iterator[tuple[int, LoadResult]]:
    with store.locked():
        # Another command may have loaded the same file meanwhile.
        known = _Known(() if force else store.snapshot().loads.values())
        twins = {number: known.twin(arrival.load) for number, (arrival, _) in batch.items()}
        new = [number for number, twin in twins.items() if twin is None]
        loads = commit_loads(store, [batch[number][0] for number in new])
    for number, load in zip(new, loads, strict=True):
        yield number, LoadResult(load.name, "loaded", load.load_id, load.tables, batch[number][1])
    for number, twin in twins.items():
        if twin:
            yield number, _skipped(batch[number][0].load.name, twin)


def _skipped(name: str, twin: Load | None) -> LoadResult:
    if twin is None:
        return LoadResult(name, "skipped", notes=("it has no rows",))
    why = f"already loaded as {twin.load_id}; --force loads it again"
    return LoadResult(name, "skipped", twin.load_id, notes=(why,))


def _check_readable(source: Source) -> None:
    if source.path.is_dir():
        kinds = ", ".join(sorted(SUFFIXES))
        raise InputError(f"{source.name}: the folder has no file that ends in {kinds}.")
    if not source.path.is_file():
        raise InputError(f"{source.name}: there is no such file. Check the path.")
    if not os.access(source.path, os.R_OK):
        raise InputError(f"{source.name}: permission to read it is denied. Check its mode.")
    limits.FILE_BYTES.check(source.path.stat().st_size, source.name)


def _files(path: Path) -> list[Path]:
    found = sorted(
        file
        for file in (path.rglob("*") if path.is_dir() else ())
        if file.suffix.lower() in SUFFIXES
        and file.is_file()
        and not any(
            part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(path).parts
        )
    )
    return found or [path]
