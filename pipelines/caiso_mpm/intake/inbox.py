"""Load the files dropped in `inbox/`, and move each to `loaded/` or `refused/`."""

import time
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

from filelock import FileLock

from caiso_mpm.intake.loading import LoadResult, Source, load_files
from caiso_mpm.intake.remembered import with_layouts
from caiso_mpm.progress import Progress
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import unload

_INBOX, _LOADED, _REFUSED = "inbox", "loaded", "refused"
_HIDDEN = (".", "~$", "__MACOSX")
_IN_TRANSIT = (".part", ".partial", ".filepart", ".crdownload", ".tmp")


@dataclass(frozen=True)
class _Mark:
    """What changes while a file is written. A copy can preserve the mtime, but not the ctime."""

    size: int
    changed_at: float


def load_inbox(
    store: Store, night: date, settle_seconds: float, progress: Progress
) -> tuple[list[LoadResult], list[str]]:
    """Return what became of each file, and a warning for each that is still in the inbox."""
    root = store.root
    (root / "staging").mkdir(0o750, exist_ok=True)
    with FileLock(root / "staging" / "inbox.lock"):
        marks = _marks_after_settling(root / _INBOX, settle_seconds)
        ready = [
            path
            for path, mark in marks.items()
            if path.suffix.lower() not in _IN_TRANSIT and _mark(path) == mark
        ]
        sources = [Source(path, str(path.relative_to(root))) for path in ready]
        sources = with_layouts(root, sources)
        loads = dict(zip(ready, load_files(store, sources, progress), strict=True))
        warnings = []
        for path, mark in marks.items():
            name = path.relative_to(root)
            if path in loads and _mark(path) == mark:
                try:
                    _put_away(root / _INBOX, path, night, loads[path])
                except OSError as error:
                    warnings.append(
                        f"{name} was read, but cannot be moved out of the inbox "
                        f"({error.strerror}). Remove it, or every night will read it again."
                    )
                continue
            # A copy that had only stalled went on while we read.
            if (half := loads.pop(path, None)) and half.status == "loaded" and half.load_id:
                unload(store, half.load_id)
            warnings.append(f"{name} is still being written, and waits for the next night.")
    return list(loads.values()), warnings


def _marks_after_settling(inbox: Path, seconds: float) -> dict[Path, _Mark]:
    """Note the state of each file, then wait until the youngest could have been quiet so long."""
    marks = {
        path: mark
        for path in sorted(inbox.rglob("*"))
        if (parts := path.relative_to(inbox).parts)[0] not in (_LOADED, _REFUSED)
        and not any(part.startswith(_HIDDEN) for part in parts)
        and (mark := _mark(path))
    }
    youngest = max((mark.changed_at for mark in marks.values()), default=0)
    time.sleep(min(seconds, max(0, youngest + seconds - time.time())))
    return marks


def _mark(path: Path) -> _Mark | None:
    try:
        return _Mark((stat := path.stat()).st_size, stat.st_ctime) if path.is_file() else None
    except FileNotFoundError:
        return None


def _put_away(inbox: Path, path: Path, night: date, result: LoadResult) -> None:
    is_refused = result.status == "refused"
    shelf = inbox / (_REFUSED if is_refused else _LOADED)
    # The folder takes the number, since a file's name tells its table.
    folders = (f"{night}.{number}" if number > 1 else str(night) for number in count(1))
    targets = (shelf / folder / path.relative_to(inbox) for folder in folders)
    target = next(each for each in targets if not each.exists())
    target.parent.mkdir(parents=True, exist_ok=True)
    if is_refused:
        reason = "".join(f"{note}\n" for note in result.notes)
        Path(f"{target}.reason.txt").write_text(reason, "utf-8", errors="replace")
    path.rename(target)
