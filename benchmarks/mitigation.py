"""Replay a day of all four market runs, against a pandas loop over its intervals."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from benchmarks import pre_market
from benchmarks.market import scratch_copy
from benchmarks.measure import Figure, Measured, measure
from benchmarks.pre_market import BINDING, TRADING_DAY
from caiso_mpm import Home
from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import View
from caiso_mpm.jobs.mitigation.replay import compute
from caiso_mpm.market_time import MARKET_RUNS, MARKETS, Period
from caiso_mpm.store.home import Store

_COMPARED = ("path_assessments", "competitive_lmps", "mitigated_bids")
_INPUTS = (
    *("resources", "constraints", "shift_factors", "shadow_prices"),
    *("mpm_schedules", "mpm_lmps", "energy_bids"),
)


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Time reading and computing both ways, compare the rows, and then time the whole command."""
    loaded = pre_market.home(folder, resources)
    # Neither way validates the bids. The whole command does.
    root = scratch_copy(loaded)
    Home(root).run(TRADING_DAY, job="clean_bids")
    ours, theirs = (_without_saving(each, root, n) for each, n in ((_ours, 3), (_pandas, 1)))
    rows = sum(_compare(root, table, market) for table in _COMPARED for market in MARKETS)
    name = f"mitigation, {resources:,} resources, {BINDING} binding constraints"
    detail = f"{ours} against {theirs}; {rows:,} equal rows"
    yield Figure(
        f"{name}: times as fast as pandas", theirs.seconds / ours.seconds, "at least", 10, detail
    )
    yield Figure(f"{name}: peak GB", ours.peak_gb, "at most", 2, "")
    whole = measure(_command, scratch_copy(loaded))
    yield Figure("`mpm run --job mitigation`: peak GB", whole.peak_gb, "at most", 2, str(whole))


def _without_saving(replay: Callable[[Path], float], root: Path, repeats: int) -> Measured:
    """Each way saves its tables for the comparison, and returns its seconds without that."""
    found = measure(replay, root, repeats=repeats)
    return Measured(found.result, found.peak_gb, None)


def _ours(root: Path) -> float:
    store, seconds = Store(root), 0.0
    for market in MARKETS:
        start = time.perf_counter()
        view = View(store.snapshot(), store.catalogue(), {})
        tables = compute(view.context(Period("day", TRADING_DAY, market))).tables
        seconds += time.perf_counter() - start
        for table in _COMPARED:
            tables[table].write_parquet(root / f"ours-{table}-{market}.parquet")
    return seconds


def _pandas(root: Path) -> float:
    # Imported here, so that pandas is no part of our own memory.
    from benchmarks import pandas_mitigation

    snapshot, published, seconds = Store(root).snapshot(), root / "published", 0.0
    for market, runs in MARKET_RUNS.items():
        files = {name: [*snapshot.files(name, market_runs=runs).values()] for name in _INPUTS}
        files["net_buyer_flags"] = [*published.glob("net_buyer_flags/*")]
        files["default_energy_bids"] = [*published.glob(f"default_energy_bids/*{market}*")]
        start = time.perf_counter()
        tables = pandas_mitigation.replay(files, market)
        seconds += time.perf_counter() - start
        for table in _COMPARED:
            tables[table].to_parquet(root / f"pandas-{table}-{market}.parquet")
    return seconds


def _command(root: Path) -> None:
    assert all(each.status == "published" for each in Home(root).run(TRADING_DAY, job="mitigation"))


def _compare(root: Path, table: str, market: str) -> int:
    """Verdicts and prices must be the same; other figures differ only by pandas' float noise."""
    theirs = pl.read_parquet(root / f"pandas-{table}-{market}.parquet")
    ours = pl.read_parquet(root / f"ours-{table}-{market}.parquet", columns=theirs.columns)
    key = [name for name in contract(table).key if name in theirs]
    assert_frame_equal(
        ours.cast(theirs.schema).sort(key), theirs.sort(key), rel_tol=0, abs_tol=1e-7
    )
    return ours.height
