"""Clear all three sets of bids of a real fleet.

BENCH_PGLIB_UC names the case, which is PGLib-UC's `ca/2014-09-01_reserves_3.json` for the target.
"""

import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import Figure, measure
from benchmarks.pglib_uc import day_of
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.comparison import clear_together
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.results import tables

_RELEASE_SECONDS = 37.4
"""The processor time of release 0.2.0 on the machine of docs/performance.md."""


def run(_folder: Path, _resources: int) -> Iterator[Figure]:
    """The case has its own size."""
    if not (file := os.environ.get("BENCH_PGLIB_UC")):
        print("real_units was not run, since BENCH_PGLIB_UC names no case.", file=sys.stderr)
        return
    found = measure(_three_sets, Path(file))
    units, seconds, gaps = found.result
    name, detail = f"three sets of bids of {units} real units", ", ".join(f"{g:.3%}" for g in gaps)
    yield Figure(f"{name}: processor seconds", seconds, "at most", _RELEASE_SECONDS / 2, "")
    yield Figure(f"{name}: largest gap, in %", 100 * max(gaps), "at most", 0.1, detail)
    yield Figure(f"{name}: peak GB", found.peak_gb, "at most", 1.5, "")


def _three_sets(file: Path) -> tuple[int, float, list[float]]:
    case, others = day_of(file)
    start = time.process_time()
    submitted = market(case)
    markets = {"submitted": submitted} | {
        name: replace(submitted, segments=bids.select(submitted.segments.columns))
        for name, bids in others.items()
    }
    cleared = clear_together(markets, clear(submitted, submitted.segments))
    gaps = [tables(submitted, each)["clearing_totals"]["gap"].item() for each in cleared.values()]
    return case.resources.height, time.process_time() - start, gaps
