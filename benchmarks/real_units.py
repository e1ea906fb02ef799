"""Clear all three sets of bids of a real fleet.

BENCH_PGLIB_UC names the case, which is PGLib-UC's `ca/2014-09-01_reserves_3.json` for the target.
BENCH_RELEASE names a checkout of release 0.2.0 with its own `.venv`, to clear the same case.
Without it, the time has no target.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks import pglib_uc
from benchmarks.measure import Figure, measure
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.comparison import clear_together
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.results import tables

_IN_RELEASE = """
import sys, time
from pathlib import Path
from runpy import run_path
from caiso_mpm.rules.clearing.bid_sets import clear_in_turn
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.results import tables

case, others = run_path(sys.argv[1])["day_of"](Path(sys.argv[2]))
start = time.process_time()
ready = market(case)
others = {name: bids.select(ready.segments.columns) for name, bids in others.items()}
for each in clear_in_turn(ready, clear(ready, ready.segments), others).values():
    tables(ready, each)
print(time.process_time() - start)
"""
"""What `_three_sets` does, in the functions of release 0.2.0."""


def run(_folder: Path, _resources: int) -> Iterator[Figure]:
    """The case has its own size."""
    if not (file := os.environ.get("BENCH_PGLIB_UC")):
        print("real_units was not run, since BENCH_PGLIB_UC names no case.", file=sys.stderr)
        return
    found = measure(_three_sets, Path(file))
    units, seconds, gaps = found.result
    name, detail = f"three sets of bids of {units} real units", ", ".join(f"{g:.3%}" for g in gaps)
    target, basis = None, "BENCH_RELEASE names no release to compare with"
    if release := os.environ.get("BENCH_RELEASE"):
        theirs = _release_seconds(Path(release).resolve(), Path(file).resolve())
        target, basis = round(theirs / 2, 2), f"the release took {theirs:.2f}"
    yield Figure(f"{name}: processor seconds", seconds, "at most", target, basis)
    yield Figure(f"{name}: largest gap, in %", 100 * max(gaps), "at most", 0.1, detail)
    yield Figure(f"{name}: peak GB", found.peak_gb, "at most", 1.5, "")


def _release_seconds(checkout: Path, file: Path) -> float:
    if not (python := checkout / ".venv" / "bin" / "python").exists():
        sys.exit(f"BENCH_RELEASE names {checkout}, which has no .venv. Run `make demo` there.")
    command = [str(python), "-B", "-c", _IN_RELEASE, pglib_uc.__file__, str(file)]
    return float(subprocess.check_output(command, cwd=checkout, text=True))


def _three_sets(file: Path) -> tuple[int, float, list[float]]:
    case, others = pglib_uc.day_of(file)
    start = time.process_time()
    submitted = market(case)
    markets = {"submitted": submitted} | {
        name: replace(submitted, segments=bids.select(submitted.segments.columns))
        for name, bids in others.items()
    }
    cleared = clear_together(markets, clear(submitted, submitted.segments))
    gaps = [tables(submitted, each)["clearing_totals"]["gap"].item() for each in cleared.values()]
    return case.resources.height, time.process_time() - start, gaps
