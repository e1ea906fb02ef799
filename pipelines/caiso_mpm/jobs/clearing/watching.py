"""Show how a long solve is going: the set of bids, the gap and the time."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from caiso_mpm.engine.context import Context
from caiso_mpm.progress import shown

_SECONDS_BETWEEN_REPORTS = 1.0


@contextmanager
def watching(context: Context) -> Iterator[Callable[[str, float], None]]:
    """Yield a function that takes a set of bids and its gap, and now and then reports them."""
    progress, task = shown(), None
    started = reported = time.monotonic()

    def watch(bid_set: str, gap: float) -> None:
        nonlocal task, reported
        if (now := time.monotonic()) - reported < _SECONDS_BETWEEN_REPORTS:
            return
        state = "no schedule yet" if math.isinf(gap) else f"gap {gap:.3%}"
        last, reported = task, now
        task = (
            f"Clearing the {bid_set} bids of {context.day} {context.market}: {state}, "
            f"{now - started:.0f} s"
        )
        progress(task, 0, 1)
        if last not in (None, task):
            progress(last, 1, 1)

    try:
        yield watch
    finally:
        if task:
            progress(task, 1, 1)
