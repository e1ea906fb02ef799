"""`mpm run` on a home that has published nothing, so with the month's and the quarter's job."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from benchmarks import bare_read, commands
from benchmarks.market import BACKFILL_LMP_DAYS, LAST_DAY, Market, scratch_copy
from benchmarks.measure import Figure, Measured, measure, median
from caiso_mpm.contracts import contract
from caiso_mpm.market_time import DAY
from caiso_mpm.store.home import Store


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure one day at two sizes, and a backfill."""
    root = Market(resources).home(folder)
    whole = _run(root, 1, repeats=3)
    bare = measure(bare_read.read_parquet, _files_read(root.with_name("scratch")), repeats=3)
    name = f"whole run, {resources:,} resources"
    yield Figure(
        f"{name}: times the bare read",
        whole.seconds / bare.seconds,
        "at most",
        10,
        f"{whole} against {bare}",
    )
    yield Figure(f"{name}: peak GB", whole.peak_gb, "at most", 2, "")

    small = _run(Market(resources // 10).home(folder), 1, repeats=3)
    name = f"{resources // 10:,} to {resources:,} resources: times the time"
    yield Figure(name, whole.seconds / small.seconds, "at most", 11, f"from {small}")

    root = Market(resources // 3, BACKFILL_LMP_DAYS).home(folder)
    # Half the range is the least that also runs the gate while it holds the LMP history.
    day, half, month = _run(root, 1, repeats=3), _run(root, 15), _run(root, 30)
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


def _run(root: Path, days: int, repeats: int = 1) -> Measured:
    span: tuple[date, ...] = (LAST_DAY - DAY * (days - 1), LAST_DAY) if days > 1 else (LAST_DAY,)
    return median([measure(commands.run_days, scratch_copy(root), *span) for _ in range(repeats)])


def _files_read(root: Path) -> bare_read.Files:
    """List, once each, the input files that the published runs recorded reading."""
    store = Store(root)
    snapshot = store.snapshot()
    found = {
        path: bare_read.COLUMNS.get(read.table, list(contract(read.table).columns))
        for run in store.catalogue()
        for read in run.basis.reads
        for path in snapshot.files(
            read.table, read.first, read.last, [read.scope] if read.scope else None
        ).values()
    }
    return list(found.items())
