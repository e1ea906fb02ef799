"""`mpm run` on a home that has published nothing, so with the month's and the quarter's job."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from benchmarks import bare_read, commands
from benchmarks.market import LAST_DAY, Market, scratch_copy
from benchmarks.measure import Figure, Measured, measure, median
from caiso_mpm.contracts import contract
from caiso_mpm.market_time import DAY
from caiso_mpm.store.home import Store


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure one day at three sizes."""
    root = Market(resources).home(folder)
    whole = run_afresh(root, 1, repeats=3)
    bare = measure(bare_read.read_parquet, _files_read(root.with_name("scratch")), repeats=3)
    name = f"whole run, {resources:,} resources"
    yield Figure(
        f"{name}: times the bare read",
        whole.seconds / bare.seconds,
        "at most",
        3,
        f"{whole} against {bare}",
    )
    yield Figure(f"{name}: peak GB in all processes", whole.peak_gb, "at most", 1.5, "")

    small = run_afresh(Market(resources // 10).home(folder), 1, repeats=3)
    name = f"{resources // 10:,} to {resources:,} resources: times the time"
    yield Figure(name, whole.seconds / small.seconds, "at most", 11, f"from {small}")

    two = run_afresh(Market(2).home(folder), 1, repeats=3)
    library = measure(commands.import_great_expectations, repeats=3)
    name = "a run of two units: times importing Great Expectations"
    yield Figure(name, two.seconds / library.seconds, "at most", 1.3, f"{two} against {library}")


def run_afresh(root: Path, days: int, repeats: int = 1) -> Measured:
    """Run the last days of a market, each time in a new copy of its home."""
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
