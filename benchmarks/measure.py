"""Time a function in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True)
class Measured:
    """`seconds` leaves out the imports at the top of the function's module.

    `peak_gb` is the sum of the peaks of its process and of those that this has started.
    """

    seconds: float
    peak_gb: float
    result: Any

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s and {self.peak_gb:.2f} GB"


@dataclass(frozen=True)
class Figure:
    """One line of the report. Without a target, it gets no verdict."""

    measure: str
    value: float
    bound: Literal["at least", "at most"]
    target: float | None
    detail: str

    @property
    def is_met(self) -> bool | None:
        """Whether the value is on the right side of its target."""
        if self.target is None:
            return None
        return self.value >= self.target if self.bound == "at least" else self.value <= self.target


def measure(function: Callable[..., Any], *arguments: Any, repeats: int = 1) -> Measured:
    """Return the median of some calls of a module-level function."""
    calls = []
    for _ in range(repeats):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            calls.append(pool.submit(_timed, function, *arguments).result())
    return median(calls)


def median(calls: list[Measured]) -> Measured:
    """Return the call with the middle time."""
    return sorted(calls, key=lambda each: each.seconds)[len(calls) // 2]


def _timed(function: Callable[..., Any], *arguments: Any) -> Measured:
    start = time.perf_counter()
    result = function(*arguments)
    seconds = time.perf_counter() - start
    lists = Path("/proc/self/task").glob("*/children")
    processes = ["self", *(pid for each in lists for pid in each.read_text().split())]
    return Measured(seconds, sum(map(_peak_gb, processes)), result)


def _peak_gb(process: str) -> float:
    # getrusage would count the parent's peak from before the exec.
    peak = re.search(r"VmHWM:\s+(\d+) kB", Path(f"/proc/{process}/status").read_text())
    assert peak is not None
    return int(peak[1]) * 1024 / 1e9
