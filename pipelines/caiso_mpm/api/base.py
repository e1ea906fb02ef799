"""Where a home is, and how each command opens it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

from caiso_mpm.errors import UsageError
from caiso_mpm.progress import Progress, showing, silent
from caiso_mpm.sources.arguments import as_instant
from caiso_mpm.sources.arguments import as_period as as_period
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.home import Store

PathLike = str | os.PathLike[str]
Day = str | date
Moment = str | datetime

MAX_RANGE_DAYS = 3660


class Base:
    """The home is `path`, else `MPM_HOME`, else the current folder."""

    def __init__(self, path: PathLike | None = None, *, progress: Progress = silent) -> None:
        self.path = Path(path or os.environ.get("MPM_HOME") or ".").expanduser().resolve()
        self._progress = progress

    def __repr__(self) -> str:
        return f"Home({str(self.path)!r})"

    @contextmanager
    def _open(self) -> Iterator[Store]:
        with plain_disk_errors(self.path), showing(self._progress):
            yield Store(self.path)


def as_range(day: Day, to: Day | None) -> tuple[date, date]:
    """Read the first and last day of `DAY --to DAY`."""
    first, last = as_period(day).first, as_period(day if to is None else to).last
    if last < first:
        raise UsageError(f"--to {last} is before {first}. Swap them.")
    if (last - first).days >= MAX_RANGE_DAYS:
        raise UsageError(
            f"{first} to {last} is more than the limit of {MAX_RANGE_DAYS:,} days. "
            "Check the years, or split the range."
        )
    return first, last


def as_moment(as_of: Moment | None) -> datetime | None:
    """Read `--as-of`."""
    return None if as_of is None else as_instant(as_of)
