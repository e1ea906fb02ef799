"""Audit a home: every file against the hash that was recorded, and outputs against contracts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl
from deltalake.exceptions import DeltaError

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.gate import validate
from caiso_mpm.engine.job import job_named
from caiso_mpm.engine.tables import run_command
from caiso_mpm.errors import HomeError, MpmError
from caiso_mpm.intake.reading import read_archived
from caiso_mpm.market_time import Period
from caiso_mpm.progress import Progress
from caiso_mpm.store import delta
from caiso_mpm.store.disk import has_hash, replace_with_copy, scan_parquet
from caiso_mpm.store.entries import InputsChanged, Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import raw_path
from caiso_mpm.store.published import is_true_copy
from caiso_mpm.store.rebuilding import rebuild_delta_log, rebuild_files, recorded_files
from caiso_mpm.store.runs import Run, published_path

_ROWS_AT_ONCE = 500_000
_FROM_BACKUP = "Copy it back from any backup that has it: such a file never changes."


@dataclass(frozen=True)
class Damage:
    """One fault. `path` is within the home."""

    path: str
    problem: str
    mend: str
    is_repaired: bool = False


@dataclass(frozen=True)
class Verification:
    """How many files were checked, and what is wrong."""

    files: int
    damage: list[Damage]


def verify(store: Store, repair: bool, progress: Progress) -> Verification:
    """Check everything. With `repair`, rebuild lost inputs, and restore outputs from copies."""
    audit = _Audit(store, repair)
    entries = list(store.log.entries)
    for done, entry in enumerate(entries):
        progress("Checking files", done, len(entries))
        if isinstance(entry, InputsChanged):
            audit.archive(entry)
        elif isinstance(entry, Published) and entry.run_id not in store.pruned().runs:
            audit.run(entry)
    progress("Checking files", len(entries), len(entries))
    audit.delta_logs()
    audit.inputs(progress)
    audit.strays()
    for done, (table, files) in enumerate(audit.intact.items()):
        progress("Checking contracts", done, len(audit.intact))
        audit.contracts(table, files)
    progress("Checking contracts", len(audit.intact), len(audit.intact))
    return Verification(audit.files, audit.damage)


def raise_if_damaged(found: Verification) -> None:
    """Raise an error that counts the faults which remain."""
    if left := sum(not each.is_repaired for each in found.damage):
        raise HomeError(f"The home has {left} fault{'s' * (left > 1)}, listed above.", found)


class _Audit:
    def __init__(self, store: Store, repair: bool) -> None:
        self._store, self._repair = store, repair
        self.files = 0
        self.damage: list[Damage] = []
        self.intact: dict[str, list[tuple[Run, Path, int]]] = {}

    def archive(self, entry: InputsChanged) -> None:
        for load in entry.loads:
            mend = f"It is the archived {load.name}. Copy that file, or a backup of it, there."
            self._expect(raw_path(self._store, load.sha256), load.sha256, mend)

    def inputs(self, progress: Progress) -> None:
        root, files = self._store.root, recorded_files(self._store)
        problems: dict[str, dict[str, str]] = {}
        for done, (path, file) in enumerate(files.items()):
            progress("Checking inputs", done, len(files))
            if not has_hash(root / path, file.sha256):
                problems.setdefault(path.split("/")[1], {})[path] = _problem(root / path)
        progress("Checking inputs", len(files), len(files))
        self.files += len(files)
        for table, found in problems.items():
            mends = dict.fromkeys(found, "`mpm verify --repair` rebuilds it from raw/ and the log.")
            is_repaired = False
            if self._repair:
                mends, is_repaired = self._rebuild(table, list(found))
            for path, problem in found.items():
                self._note(root / path, problem, mends[path], is_repaired)

    def _rebuild(self, table: str, paths: list[str]) -> tuple[dict[str, str], bool]:
        try:
            others = rebuild_files(self._store, table, paths, partial(read_archived, self._store))
        except MpmError as error:
            cause = str(error).rstrip(".")
            return dict.fromkeys(paths, f"It cannot be rebuilt: {cause}. {_FROM_BACKUP}"), False
        done = "Rebuilt from raw/ and the log."
        doubt = (
            f"{done} Its bytes are not the recorded ones, as happens after an upgrade, so "
            "`mpm restate` should check any period that is now stale."
        )
        return {path: doubt if path in others else done for path in paths}, True

    def delta_logs(self) -> None:
        for table, version in self._store.snapshot().versions.items():
            folder = self._store.root / "inputs" / table
            try:
                delta.files_at(folder, version)
            except (DeltaError, OSError):
                mend = "`mpm verify --repair` rebuilds it from the home's log."
                if self._repair:
                    rebuild_delta_log(self._store, table)
                    mend = "Rebuilt from the home's log."
                problem = f"has no readable version {version}"
                self._note(folder / "_delta_log", problem, mend, self._repair)

    def run(self, entry: Published) -> None:
        period, folder = Period.parse(entry.period), self._store.root / "runs" / entry.run_id
        run = Run(entry.run_id, entry.job, period, folder, entry.is_provisional, entry.basis)
        try:
            outputs = run.manifest().outputs
            run.validation()
        except HomeError:
            self._note(folder, "has lost its manifest or its validation", self._mend(run))
            return
        for table, file in outputs.items():
            if self._is_current(run):
                self._current(run, table, file.sha256, file.rows)
            else:
                self._expect(run.path(table), file.sha256, self._mend(run))

    def strays(self) -> None:
        """A file that no run published would add rows to every glob over its folder."""
        root = self._store.root
        found = sorted((root / "published").glob("*/*.parquet"))
        self._store.refresh()
        withdrawn = {(e.job, e.period) for e in self._store.catalogue().withdrawn.values()}
        known = {
            published_path(root, table, entry.job, entry.period)
            for entry in self._store.log.entries
            if isinstance(entry, Published) and (entry.job, entry.period) not in withdrawn
            for table in entry.tables
        }
        for path in (each for each in found if each not in known):
            self._note(
                path, "was not published by any run, or was withdrawn", "Move it out of published/."
            )

    def contracts(self, table: str, files: list[tuple[Run, Path, int]]) -> None:
        definition = contract(table)

        def failures(some: list[tuple[Run, Path, int]]) -> list[str]:
            rows: pl.DataFrame = scan_parquet(
                [each[1] for each in some], definition.schema
            ).collect()
            return [check.name for check in validate(definition, rows).failures]

        for batch in _batches(files):
            for each in batch if failures(batch) else ():
                if broken := failures([each]):
                    problem = f"fails its contract: {', '.join(broken)}"
                    self._note(each[1], problem, self._mend(each[0]))

    def _current(self, run: Run, table: str, sha256: str, rows: int) -> None:
        """A current table is held twice, so either copy can mend the other."""
        copy = published_path(self._store.root, table, run.job, run.period)
        self.files += 2
        original = run.path(table)
        is_sound = {
            copy: is_true_copy(copy, original, sha256, table),
            original: has_hash(original, sha256),
        }
        if is_sound[copy]:
            self.intact.setdefault(table, []).append((run, copy, rows))
        for path in (each for each in is_sound if not is_sound[each]):
            self._store.refresh()
            if path == copy and not self._is_current(run):
                continue  # Another command has just replaced it.
            problem, has_spare = _problem(path), any(is_sound.values())
            if has_spare and self._repair:
                with self._store.locked():
                    if path == original:
                        replace_with_copy(copy, path, self._store.root / "staging" / "repairing")
                    elif self._is_current(run):
                        self._store.put_published(run.run_id, run.job, str(run.period), table)
                self._note(path, problem, "Restored from its other copy.", is_repaired=True)
            else:
                from_copy = "`mpm verify --repair` restores it from its other copy."
                self._note(path, problem, from_copy if has_spare else self._mend(run))

    def _is_current(self, run: Run) -> bool:
        current = self._store.current_run(run.job, run.period)
        return current is not None and current.run_id == run.run_id

    def _mend(self, run: Run) -> str:
        if not self._is_current(run):
            return f"Only --as-of reads this earlier run. {_FROM_BACKUP}"
        command = run_command(job_named(run.job), run.period)
        return f"Copy it back from a backup, or publish the period again with `{command}`."

    def _expect(self, path: Path, sha256: str, mend: str) -> None:
        self.files += 1
        if not has_hash(path, sha256):
            self._note(path, _problem(path), mend)

    def _note(self, path: Path, problem: str, mend: str, is_repaired: bool = False) -> None:
        self.damage.append(
            Damage(str(path.relative_to(self._store.root)), problem, mend, is_repaired)
        )


def _problem(path: Path) -> str:
    return "differs from what was written" if path.exists() else "is missing"


def _batches(files: list[tuple[Run, Path, int]]) -> Iterator[list[tuple[Run, Path, int]]]:
    batch: list[tuple[Run, Path, int]] = []
    for file in files:
        batch.append(file)
        if sum(rows for _, _, rows in batch) >= _ROWS_AT_ONCE or file is files[-1]:
            yield batch
            batch = []
