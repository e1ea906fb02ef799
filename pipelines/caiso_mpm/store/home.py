"""Open a home, take its lock, commit to it and finish what an interrupted commit left."""

import shutil
import stat
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import Period
from caiso_mpm.store import delta
from caiso_mpm.store.disk import DISK_ERRORS, put_in_place, token
from caiso_mpm.store.entries import Entry, InputsChanged, Pruned, Published, Withdrawn
from caiso_mpm.store.log import Log
from caiso_mpm.store.pruned import NOTHING_GONE, Gone, delete
from caiso_mpm.store.published import bring_along, put_copy
from caiso_mpm.store.runs import Catalogue, Run, published_path
from caiso_mpm.store.snapshot import Snapshot

FORMAT_VERSION = 2
"""Format 2 keeps some tables by month, and logs withdrawals and prunings.

Releases up to 0.2.0 would read one month of such a table and take it for the whole. A home of
format 1 is read as it is, and becomes one of format 2 with its next commit, which they refuse.
"""
_KNOWN_FORMATS = ("1", "2")
_FORMAT_FILE = "format_version"
_FOLDERS = ("inbox", "raw", "inputs", "replaced", "runs", "published", "log", "staging")
_OWNER_AND_GROUP = 0o750


def is_home(root: Path) -> bool:
    """Tell whether a folder has been made a home."""
    return (root / _FORMAT_FILE).is_file()


def create(root: Path, files: dict[str, str | bytes]) -> None:
    """Make a home with these files, keeping whatever is there already."""
    if root.exists() and not root.is_dir():
        raise HomeError(f"{root} is a file. Choose a folder for the home.")
    root.mkdir(parents=True, exist_ok=True)
    if not any(root.iterdir()):
        root.chmod(stat.S_IMODE(root.stat().st_mode) & (_OWNER_AND_GROUP | stat.S_ISGID))
    # A folder that holds other things keeps its mode, so each of ours is closed too.
    for name in _FOLDERS:
        (root / name).mkdir(_OWNER_AND_GROUP, exist_ok=True)
    for name, content in {**files, _FORMAT_FILE: f"{FORMAT_VERSION}\n"}.items():
        if not (root / name).exists():
            staged = root / "staging" / token()
            staged.write_bytes(content.encode() if isinstance(content, str) else content)
            staged.chmod(0o640)
            put_in_place(staged, root / name)


class Store:
    """An open home. The log records `publisher` with each publication made through it."""

    def __init__(self, root: Path, publisher: str | None = None) -> None:
        if not is_home(root):
            raise HomeError(
                f"{root} is not a home. Make it one with `mpm init`, or name yours with --home "
                "or MPM_HOME."
            )
        version = (root / _FORMAT_FILE).read_text("utf-8", errors="replace").strip()
        if version not in _KNOWN_FORMATS:
            raise HomeError(
                f"{root} has format version {version[:20]!r}, and this caiso-mpm knows only "
                f"{' and '.join(_KNOWN_FORMATS)}. Upgrade caiso-mpm."
            )
        self.root, self.publisher = root, publisher
        self._is_latest_format = version == str(FORMAT_VERSION)
        self._pruned, self._pruned_up_to = NOTHING_GONE, 0
        self.log = Log(root / "log")
        self._catalogue = Catalogue(root / "runs")
        self._lock = FileLock(root / "log" / "lock")
        self.refresh()

    def refresh(self) -> None:
        """See what others have committed, finishing it if they were interrupted."""
        if self.log.has_unapplied():
            # Who may not write here reads the state before that commit.
            with suppress(*DISK_ERRORS), self.locked():
                pass
        self.log.catch_up()

    def position_at(self, moment: datetime | None) -> int:
        """Return the log's length at a moment, or now."""
        entries = self.log.entries
        return bisect_right(entries, moment, key=lambda each: each.at) if moment else len(entries)

    def snapshot(self, position: int | None = None) -> Snapshot:
        """Return the inputs as they were at a position of the log, or now."""
        return Snapshot(self.root / "inputs", self.log.entries[:position], self.pruned())

    def catalogue(self, position: int | None = None) -> Catalogue:
        """Return what was published at a position of the log, or now."""
        if position is not None and position < len(self.log.entries):
            return self.catalogue_of(self.log.entries[:position])
        self._catalogue.pruned = self.pruned()
        self._catalogue.follow(self.log.entries)
        return self._catalogue.copy()

    def catalogue_of(self, entries: Sequence[Entry]) -> Catalogue:
        """Return what would be published if the log had only some of its entries."""
        return Catalogue(self.root / "runs", entries, self.pruned())

    def pruned(self) -> Gone:
        """Return all that has been pruned."""
        entries = self.log.entries
        if any(isinstance(each, Pruned) for each in entries[self._pruned_up_to :]):
            self._pruned = Gone.after([each for each in entries if isinstance(each, Pruned)])
        self._pruned_up_to = len(entries)
        return self._pruned

    def current_run(self, job: str, period: Period) -> Run | None:
        """Return the run that is published for a job and period, if any."""
        self._catalogue.follow(self.log.entries)
        return self._catalogue.get(job, period)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the one lock, with the home whole and its log read to the end."""
        with self._lock:
            self._restore_folders()
            self._finish()
            yield

    def commit(self, entries: Sequence[Entry]) -> None:
        """Append to the log and put the files in place. Call it within `locked`."""
        if entries:
            if not self._is_latest_format:
                staged = self.root / "staging" / _FORMAT_FILE
                staged.write_text(f"{FORMAT_VERSION}\n")
                shutil.copymode(self.root / _FORMAT_FILE, staged)
                put_in_place(staged, self.root / _FORMAT_FILE)
                self._is_latest_format = True
            self.log.append(entries)
            self._finish()

    @contextmanager
    def staging(self) -> Iterator[Path]:
        """Lend a scratch folder on the home's disk, and clear away those of dead processes."""
        self.clear_staging()
        folder = self.root / "staging" / token()
        with FileLock(f"{folder}.lock"):
            try:
                folder.mkdir()
                yield folder
            finally:
                _discard(folder)

    def clear_staging(self) -> bool:
        """Delete the scratch folders of dead processes, and tell whether any other is in use."""
        self._restore_folders()
        is_in_use = False
        for left in filter(Path.is_dir, (self.root / "staging").iterdir()):
            with suppress(OSError):
                try:
                    with FileLock(f"{left}.lock", blocking=False):
                        _discard(left)
                except Timeout:
                    is_in_use = True
        return is_in_use

    def put_published(self, run_id: str, job: str, period: str, table: str) -> None:
        """Copy one table of a run to `published/`, after giving the files there any new column.

        Call it within `locked`.
        """
        target, staging = published_path(self.root, table, job, period), self.root / "staging"
        bring_along(target.parent, table, self.root / "log" / "widening")
        source = self.root / "runs" / run_id / f"{table}.parquet"
        put_copy(source, target, table, staging / "publishing")

    def _restore_folders(self) -> None:
        """Make the empty folders that a backup tool left out."""
        for name in _FOLDERS:
            if not (self.root / name).exists():
                (self.root / name).mkdir(_OWNER_AND_GROUP, exist_ok=True)

    def _finish(self) -> None:
        self.log.catch_up()
        if not self.log.has_unapplied():
            return
        entries = self.log.unapplied()
        # If the marker was lost, the whole log is applied again, with runs that are gone since.
        gone = {run_id for each in entries if isinstance(each, Pruned) for run_id in each.runs}
        for entry in entries:
            if isinstance(entry, InputsChanged):
                for commit in entry.commits:
                    delta.apply(self.root / "inputs" / commit.table, commit)
            elif isinstance(entry, Published) and entry.run_id not in gone:
                for table in entry.tables:
                    self.put_published(entry.run_id, entry.job, entry.period, table)
            elif isinstance(entry, Withdrawn):
                for table in entry.tables:
                    path = published_path(self.root, table, entry.job, entry.period)
                    path.unlink(missing_ok=True)
            elif isinstance(entry, Pruned):
                delete(self.root, entry)
        self.log.mark_applied()
        self.log.catch_up()


def _discard(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    Path(f"{folder}.lock").unlink(missing_ok=True)
