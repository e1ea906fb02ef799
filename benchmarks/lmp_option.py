"""The LMP option of both markets, reading included, against pandas and against a bare read."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from benchmarks import bare_read, pandas_lmp_option
from benchmarks.market import BACKFILL_LMP_DAYS, LAST_DAY, Market
from benchmarks.measure import Figure, measure
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.evaluation import View
from caiso_mpm.jobs.default_energy_bids.lmp_history import lmp_quartiles, lmp_window
from caiso_mpm.market_time import Period, holidays
from caiso_mpm.rules.default_energy_bids.curves import Curves, incremental_curves
from caiso_mpm.store.home import Store

_RUNS = {"DAM": "DAM", "RTM": "RTD"}
_KEY = ["resource_id", "is_on_peak", "segment"]
_SEGMENT = pl.col("from_mw").rank("dense").over("resource_id").cast(pl.Int64).alias("segment")


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure on a third of the market, which is what pandas has memory for."""
    size = resources // 3
    root = Market(size, BACKFILL_LMP_DAYS).home(folder)
    ours = measure(with_the_product, root, repeats=3)
    pandas = measure(with_pandas, root)
    for mine, theirs in zip(ours.result, pandas.result, strict=True):
        assert_frame_equal(
            mine.sort(_KEY), theirs.select(mine.columns).sort(_KEY), rel_tol=0, abs_tol=1e-8
        )
    files = [
        (path, bare_read.COLUMNS[table])
        for market in _RUNS
        for table in ("lmps", "dispatch")
        for path in _files(_context(root, market), table)
    ]
    bare = measure(bare_read.read_parquet, files, repeats=3)
    name = f"LMP option, {size:,} resources"
    yield Figure(
        f"{name}: times faster than pandas",
        pandas.seconds / ours.seconds,
        "at least",
        15,
        f"{ours} against {pandas}; equal results",
    )
    yield Figure(
        f"{name}: times the bare read",
        ours.seconds / bare.seconds,
        "at most",
        5,
        f"bare read {bare}",
    )


def with_the_product(root: Path) -> list[pl.DataFrame]:
    """Return each market's mean and observations by segment."""
    results = []
    for market in _RUNS:
        context = _context(root, market)
        quartiles, _ = lmp_quartiles(context, *_curves(context))
        results.append(
            quartiles.select(
                "resource_id",
                _SEGMENT,
                is_on_peak=pl.col("time_of_use") == "on_peak",
                mean=pl.col("lmp_usd_per_mwh").cast(pl.Float64),
                observations="lmp_observations",
            )
        )
    return results


def with_pandas(root: Path) -> list[pl.DataFrame]:
    """Return the same from the same files."""
    results = []
    for market in _RUNS:
        context = _context(root, market)
        resources, curves = _curves(context)
        segments = curves.segments.join(resources, on="resource_id")
        found = pandas_lmp_option.lowest_quartiles(
            _files(context, "lmps"),
            _files(context, "dispatch"),
            segments.select("resource_id", "pnode", _SEGMENT, "from_mw", "to_mw").to_pandas(),
            list(holidays(LAST_DAY.year)),
        )
        results.append(pl.from_pandas(found))
    return results


def _context(root: Path, market: str) -> Context:
    store = Store(root)
    return View(store.snapshot(), store.catalogue(), {}).context(Period("day", LAST_DAY, market))


def _curves(context: Context) -> tuple[pl.DataFrame, Curves]:
    resources, points = (
        context.inputs.in_effect(each, LAST_DAY) for each in ("resources", "operating_points")
    )
    return resources, incremental_curves(resources, points, context.parameters)


def _files(context: Context, table: str) -> list[Path]:
    window = lmp_window(context)
    assert window is not None
    return list(context.inputs.files(table, *window, [_RUNS[context.market]]).values())
