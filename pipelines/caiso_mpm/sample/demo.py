"""Build the sample market in a home and run every job on it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.job import jobs
from caiso_mpm.engine.runner import RunResult, raise_if_failed, run_tasks
from caiso_mpm.engine.tables import read_table
from caiso_mpm.errors import HomeError
from caiso_mpm.intake.fetching.settings import switch_oasis_off
from caiso_mpm.intake.loading import find_sources, load_files, raise_if_refused
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.operations.new_home import make_home
from caiso_mpm.progress import Progress
from caiso_mpm.sample.market import DEMO_DAY, parts, sample_market
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.store.disk import write_parquet
from caiso_mpm.store.home import Store, is_home
from caiso_mpm.store.settings import OVERRIDES_FILE

_FOLDER = "sample"
_LARGEST_CSV = 20_000


@dataclass(frozen=True)
class Demo:
    """What the demo published, and a few lines about it."""

    day: date
    runs: list[RunResult]
    highlights: list[str]


def demo(root: Path, progress: Progress) -> Demo:
    """Load the sample's files as a user would, and publish the demo day."""
    if is_home(root) and not (root / _FOLDER).is_dir() and Store(root).log.entries:
        raise HomeError(f"{root} holds real data. Give the demo a new folder with --home.")
    make_home(root)
    switch_oasis_off(root)  # It knows none of these PNodes.
    _write_overrides(root / OVERRIDES_FILE)
    store = Store(root)
    progress("Making up a market", 0, 1)
    _write_files(root / _FOLDER)
    progress("Making up a market", 1, 1)
    raise_if_refused(load_files(store, find_sources([root / _FOLDER], ReadOptions()), progress))

    inputs, nightly = Inputs(store.snapshot()), jobs()["reference_levels"]
    # The day before gives `diff` and the report something to compare with.
    tasks = [(nightly, period) for period in nightly.periods(DEMO_DAY - DAY, DEMO_DAY - DAY)]
    tasks += [
        (job, period)
        for job in jobs().values()
        for period in job.periods(DEMO_DAY, DEMO_DAY)
        if not job.lacks(inputs, period)
    ]
    runs = run_tasks(store, tasks, progress, reason="demo", skip_current=True)
    raise_if_failed(runs)

    def show(table: str) -> pl.DataFrame:
        return read_table(store, table, Period("day", DEMO_DAY)).collect()

    lines = [
        line for part in parts() if hasattr(part, "highlights") for line in part.highlights(show)
    ]
    return Demo(DEMO_DAY, runs, lines)


def _write_overrides(file: Path) -> None:
    text = file.read_text("utf-8")
    wanted = (getattr(part, "OVERRIDES", "") for part in parts())
    file.write_text(text + "".join(each for each in wanted if each not in text), "utf-8")


def _write_files(folder: Path) -> None:
    folder.mkdir(0o750, exist_ok=True)
    for name, rows in sample_market().tables.items():
        rows = rows.select(column for column in rows if column.null_count() < rows.height)
        if rows.height <= _LARGEST_CSV:
            rows.write_csv(folder / f"{name}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
        else:
            write_parquet(rows, folder / f"{name}.parquet")
