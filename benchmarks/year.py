"""A generator's backfill and what-if over a year, against one day's `mpm run`."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import commands
from benchmarks.market import LAST_DAY, scratch_copy
from benchmarks.measure import Figure, measure
from benchmarks.questions import fleet, printed
from benchmarks.whole_run import run_afresh
from caiso_mpm.market_time import DAY

_DAYS = 366
_FIRST = LAST_DAY - DAY * (_DAYS - 1)
_CHANGE = "--set", "variable_cost.multiplier=1.25"


def run(folder: Path, _resources: int) -> Iterator[Figure]:
    """Measure eight units on variable cost, in both markets, with new gas prices every day."""
    root = fleet(folder, has_history=False)
    day = run_afresh(root, 1, repeats=3)
    home, what_if = scratch_copy(root), ("what-if", str(_FIRST), "--to", str(LAST_DAY), *_CHANGE)
    for name, target, function, arguments in (
        ("what-if with nothing published", 10, printed, what_if),
        ("backfill", 15, commands.run_days, (_FIRST, LAST_DAY)),
        ("what-if against the published year", 10, printed, what_if),
    ):
        year = measure(function, home, *arguments)
        measured = f"{name}, {_DAYS} days: times one day's run"
        ratio = year.seconds / day.seconds
        yield Figure(measured, ratio, "at most", target, f"{year} against {day}")
