"""The time by which fetching has to stop."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout


class OutOfTimeError(Exception):
    """The deadline has come. The message says what was being waited for, if anything."""


@dataclass(frozen=True)
class Deadline:
    """A reading of `time.monotonic`. The default never comes."""

    at: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        """Return the deadline that is some seconds from now."""
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        """The seconds until it comes, or 0 once it has."""
        return max(0.0, self.at - time.monotonic())

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline that allows a part of the time that is left."""
        return self.after(self.left * fraction)

    def sleep(self, seconds: float, cause: str = "") -> None:
        """Wait, or give up at once if no time would be left afterwards."""
        if seconds >= self.left:
            raise OutOfTimeError(cause)
        time.sleep(seconds)

    @contextmanager
    def holding(self, lock: Path) -> Iterator[None]:
        """Hold a file lock, waiting for it no longer than the time that is left."""
        try:
            held = FileLock(lock).acquire(timeout=-1 if self.at == math.inf else self.left)
        except Timeout:
            raise OutOfTimeError("another command was fetching from the same server") from None
        with held:
            yield


NEVER = Deadline()
