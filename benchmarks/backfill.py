"""`mpm run` over 30 days, against one day."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.market import BACKFILL_LMP_DAYS, Market
from benchmarks.measure import Figure
from benchmarks.whole_run import run_afresh


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure a market of a third of the size, whose LMP history stays in memory."""
    root = Market(resources // 3, BACKFILL_LMP_DAYS).home(folder)
    # Half the range is the least that also runs the gate while it holds the LMP history.
    day, half, month = run_afresh(root, 1, repeats=3), run_afresh(root, 15), run_afresh(root, 30)
    name = f"30-day backfill, {resources // 3:,} resources"
    yield Figure(
        f"{name}: times one day",
        month.seconds / day.seconds,
        "at most",
        10,
        f"{month} against {day}",
    )
    yield Figure(
        f"{name}: times the memory of 15 days",
        month.peak_gb / half.peak_gb,
        "at most",
        1.1,
        f"15 days take {half}",
    )
