"""The callback through which long work reports its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, int, int], None]
"""Called with what is being done, the steps finished and the steps in all."""


def silent(task: str, done: int, total: int) -> None:
    """Report nothing."""


_SHOWN: ContextVar[Progress] = ContextVar("progress", default=silent)


@contextmanager
def showing(progress: Progress) -> Iterator[None]:
    """Make this the callback of the work inside a job, which is not handed one."""
    token = _SHOWN.set(progress)
    try:
        yield
    finally:
        _SHOWN.reset(token)


def shown() -> Progress:
    """Return the callback of the command that is running."""
    return _SHOWN.get()
