"""Load files: archive, read and check them, commit them in batches, and say what they did."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal

from caiso_mpm.contracts import contract
from caiso_mpm.errors import InputError, UsageError
from caiso_mpm.intake.describing import changes_made
from caiso_mpm.intake.doubts import Doubts, emptied
from caiso_mpm.intake.reading import read_arrival
from caiso_mpm.intake.repeats import KnownLoads, how_home_differs
from caiso_mpm.intake.unmatched import Ids, id_columns
from caiso_mpm.market_time import today
from caiso_mpm.parameters import Parameters
from caiso_mpm.progress import Progress, silent
from caiso_mpm.sources import limits
from caiso_mpm.sources.downloads import pack, split_downloads, whole_name
from caiso_mpm.sources.files import SUFFIXES, ReadOptions
from caiso_mpm.store.disk import copy_and_hash, flush, token
from caiso_mpm.store.entries import Load, LoadedTable, SheetOptions
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import Arrival, commit_loads, origin_of, stage_loads
from caiso_mpm.store.settings import overrides_at

# Files are committed together, so that a day's partition is not rewritten for each of them.
_BATCH_ROWS = 3_000_000
_LISTED_ROWS, _LISTED_IN_DRY_RUN = 20, 200


@dataclass(frozen=True)
class Source:
    """A file to load, the name that messages and the log give it, and how to read it."""

    path: Path
    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    is_fetched: bool = False
    """Nobody typed or edited such a file, so its only warnings are of price jumps."""


@dataclass(frozen=True)
class LoadResult:
    """What became of one file, or in a dry run what would. A dry run gives no new `load_id`.

    `notes` has why it was skipped or refused, then its warnings. `changes` lists the first stored
    values that it changed.
    """

    name: str
    status: Literal["loaded", "skipped", "refused"]
    load_id: str | None = None
    tables: dict[str, LoadedTable] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    changes: tuple[str, ...] = ()
    remembered: str | None = None
    """The pattern of names for which `remember` has saved the options."""


def find_sources(paths: Iterable[Path], options: ReadOptions) -> list[Source]:
    """Return the named files, and in name order the data files under the named folders."""
    if options.table and contract(options.table).kind != "inputs":
        raise UsageError(f"{options.table} is an output table. Only inputs can be loaded.")
    return [Source(file, str(file), options) for path in paths for file in _files(path)]


def load_files(
    store: Store,
    sources: Sequence[Source],
    progress: Progress = silent,
    *,
    force: bool = False,
    as_whole_tables: bool = False,
    dry_run: bool = False,
) -> list[LoadResult]:
    """Return a result for each source, in order.

    A refused file does not stop the others, unless they are to be whole tables together.
    """
    with store.staging() as folder:
        loading = _Loading(store, folder, force or as_whole_tables, as_whole_tables, dry_run)
        sources, wholes = _with_downloads_packed(sources, folder)
        for number, source in enumerate(sources):
            progress("Loading", number, len(sources))
            if number not in wholes:
                loading.add(number, source)
        done = loading.finish(sources)
    results = [
        _as_part(source, done[wholes[number]]) if number in wholes else done[number]
        for number, source in enumerate(sources)
    ]
    progress("Loading", len(sources), len(sources))
    return results


def _with_downloads_packed(
    sources: Sequence[Source], folder: Path
) -> tuple[list[Source], dict[int, int]]:
    """Put a zip of each unzipped download in place of its first file, and point the rest to it."""
    packed, wholes = list(sources), {}
    for first, *others in split_downloads([source.path for source in sources]):
        path = pack([sources[each].path for each in (first, *others)], folder / token())
        packed[first] = replace(sources[first], path=path, name=whole_name(sources[first].name))
        wholes.update(dict.fromkeys(others, first))
    return packed, wholes


def _as_part(source: Source, whole: LoadResult) -> LoadResult:
    why = f"it was read as part of {whole.name}"
    if whole.status == "refused":
        return LoadResult(source.name, "refused", notes=(f"{source.name}: {why}.",))
    return LoadResult(source.name, "skipped", whole.load_id, notes=(why,))


def raise_if_refused(results: Sequence[LoadResult], result: object = None) -> None:
    """Raise one error with the reasons of all refused files."""
    if refused := [each for each in results if each.status == "refused"]:
        reasons = "\n".join(note for each in refused for note in each.notes)
        count = "1 file was" if len(refused) == 1 else f"{len(refused)} files were"
        message = f"{count} refused and stored nothing.\n{reasons}"
        raise InputError(message, results if result is None else result)


def receive(
    source: Source,
    folder: Path,
    known: KnownLoads | None = None,
    origin: str | None = None,
    earlier: Sequence[Load] = (),
    note_empty: Callable[[tuple[str, ...]], None] = lambda tables: None,
) -> Arrival | LoadResult:
    """Copy a file to `folder` and read the copy, so that what is archived is what was read.

    `note_empty` is told of which tables the file, or a part of it, has a header and no rows.
    """
    known, copy, options = known or KnownLoads(()), folder / token(), source.options
    try:
        _check_readable(source)
        sha256 = copy_and_hash(source.path, copy)
        name = source.name.encode(errors="replace").decode()
        mapping, fill = dict(options.mapping), dict(options.fill)
        load = Load(f"L{token()}", name, sha256, {}, options.table, mapping, fill, origin)
        for sheet, own in options.sheets.items():
            load.sheets[sheet] = SheetOptions(own.table, dict(own.mapping), dict(own.fill))
        notes: tuple[str, ...] = ()
        if not (twin := known.twin(load)):
            with ThreadPoolExecutor(1) as meanwhile:
                on_disk = meanwhile.submit(flush, copy)
                arrival = read_arrival(load, copy, options.stored)
            on_disk.result()
            note_empty(arrival.with_empty_part)
            arrival = replace(arrival, notes=(*arrival.notes, *emptied(arrival, earlier)))
            if arrival.rows and not (twin := known.twin(arrival.load)):
                known.add(arrival.load)
                return arrival
            notes = () if twin else arrival.notes
        result = _skipped(name, twin, notes)
    except InputError as error:
        result = LoadResult(source.name, "refused", notes=(str(error),))
    copy.unlink(missing_ok=True)
    return result


class _Loading:
    """One command's files. A dry run merges them in `folder`, and commits nothing."""

    def __init__(
        self, store: Store, folder: Path, force: bool, as_whole_tables: bool, dry_run: bool
    ) -> None:
        self._store, self._folder = store, folder
        self._force, self._as_whole_tables, self._dry_run = force, as_whole_tables, dry_run
        self._snapshot = store.snapshot()
        self._earlier = list(self._snapshot.loads.values())
        self._known = KnownLoads(() if force else self._earlier)
        self._batch: dict[int, Arrival] = {}
        self._fetched: set[int] = set()
        self._empty: dict[int, tuple[str, ...]] = {}
        self._tables: set[str] = set()
        self._results: dict[int, LoadResult] = {}
        self._ids: dict[tuple[int, str, str], list[str]] = {}

    def add(self, number: int, source: Source) -> None:
        stored = frozenset(() if self._as_whole_tables else self._snapshot.versions) | self._tables
        source = replace(source, options=replace(source.options, stored=stored))
        origin, earlier = (
            origin_of(self._store, source.path),
            () if source.is_fetched else self._earlier,
        )
        note_empty = partial(self._empty.__setitem__, number)
        received = receive(source, self._folder, self._known, origin, earlier, note_empty)
        if isinstance(received, LoadResult):
            self._results[number] = received
            return
        if self._as_whole_tables:
            received.load.whole.extend(sorted(received.rows.keys() - self._tables))
        if source.is_fetched:
            self._fetched.add(number)
        self._tables.update(received.rows)
        self._batch[number] = received
        heights = (rows.height for each in self._batch.values() for rows in each.rows.values())
        if sum(heights) >= _BATCH_ROWS and not self._as_whole_tables:
            self._commit()

    def finish(self, sources: Sequence[Source]) -> dict[int, LoadResult]:
        """Commit the last batch, then add the warnings that depend on all the files."""
        if self._as_whole_tables:
            self._refuse_empty_parts(sources)
        if self._batch and not self._is_called_off():
            self._commit()
        if self._is_called_off():
            why = "--replace stores all of its files or none, and another one was refused"
            for number, source in enumerate(sources):
                if number not in self._results or self._results[number].status != "refused":
                    self._results[number] = LoadResult(source.name, "skipped", notes=(why,))
        ids = Ids(self._snapshot)
        for (number, table, column), values in self._ids.items():
            self._warn(number, ids.unmatched(table, column, values))
        for number, result in self._results.items():
            twin = self._snapshot.loads.get(result.load_id or "")
            if twin and result.status == "skipped":
                path = sources[number].path
                self._warn(number, how_home_differs(self._store, self._snapshot, twin, path))
        return self._results

    def _refuse_empty_parts(self, sources: Sequence[Source]) -> None:
        """An export that failed looks like an empty part, whose stored rows would all go."""
        for number, tables in self._empty.items():
            if replaced := " and ".join(sorted(self._tables.intersection(tables))):
                name = sources[number].name
                why = (
                    f"{name}: it, or a part of it, has the header of {replaced} and no rows, so "
                    "--replace would keep only the other parts. Export the empty one again, or "
                    "leave it out if its rows are meant to go."
                )
                self._results[number] = LoadResult(name, "refused", notes=(why,))

    def _is_called_off(self) -> bool:
        statuses = (each.status for each in self._results.values())
        return self._as_whole_tables and "refused" in statuses

    def _commit(self) -> None:
        batch, self._batch = self._batch, {}
        if self._dry_run:
            before = self._snapshot
            staged = stage_loads(before, [*batch.values()], self._folder, self._as_whole_tables)
            self._snapshot = before.with_staged(staged.entry, self._folder)
        else:
            with self._store.locked():
                before = self._store.snapshot()
                # Another command may have loaded the same file meanwhile.
                known = KnownLoads(() if self._force else before.loads.values())
                for number, arrival in list(batch.items()):
                    if twin := known.twin(arrival.load):
                        self._results[number] = _skipped(batch.pop(number).load.name, twin)
                staged = commit_loads(self._store, [*batch.values()], self._as_whole_tables)
                self._snapshot = self._store.snapshot()
        replaced = self._store.root / "replaced"
        doubts = Doubts(before, self._snapshot, self._earlier, replaced, _parameters(self._store))
        for number, arrival in batch.items():
            name, load_id = arrival.load.name, arrival.load.load_id
            if load_id in staged.refused:
                self._results[number] = LoadResult(
                    name, "refused", notes=(staged.refused[load_id],)
                )
            if load_id not in staged.effects:
                continue
            load, effects = self._snapshot.loads[load_id], staged.effects[load_id]
            changes = changes_made(effects, _LISTED_IN_DRY_RUN if self._dry_run else _LISTED_ROWS)
            self._results[number] = LoadResult(
                name,
                "loaded",
                None if self._dry_run else load_id,
                load.tables,
                arrival.notes,
                tuple(changes),
            )
            self._warn(number, doubts.price_jumps(effects))
            self._warn(number, doubts.heat_rates(effects))
            if number in self._fetched:
                continue
            self._warn(number, doubts.omissions(arrival, load, effects))
            for table, rows in arrival.rows.items():
                for column in id_columns(table):
                    self._ids[number, table, column] = rows[column].unique().drop_nulls().to_list()

    def _warn(self, number: int, warnings: Iterable[str]) -> None:
        result = self._results[number]
        notes = (*result.notes, *(f"{result.name}: {each}" for each in warnings))
        self._results[number] = replace(result, notes=notes)


def _parameters(store: Store) -> Parameters:
    """A mistake in `parameters.yaml` stops a run, but need not stop a load."""
    with suppress(InputError):
        return Parameters(today(), overrides_at(store))
    return Parameters(today(), {})


def _skipped(name: str, twin: Load | None, notes: tuple[str, ...] = ()) -> LoadResult:
    if twin is None:
        return LoadResult(name, "skipped", notes=("it has no rows", *notes))
    why = f"already loaded as {twin.load_id}; --force loads it again"
    return LoadResult(name, "skipped", twin.load_id, notes=(why,))


def _check_readable(source: Source) -> None:
    if source.path.is_dir():
        kinds = ", ".join(sorted(SUFFIXES))
        raise InputError(f"{source.name}: the folder has no file that ends in {kinds}.")
    if not source.path.is_file():
        raise InputError(f"{source.name}: there is no such file. Check the path.")
    if not os.access(source.path, os.R_OK):
        raise InputError(
            f"{source.name}: permission to read it is denied. Let this account read it."
        )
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
