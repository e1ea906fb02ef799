"""Listing the stale periods after a correction, with 300 days published and with 1,000."""

import shutil
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl

from benchmarks.market import LAST_DAY, Market, load_tables, scratch_copy
from benchmarks.measure import Figure, measure
from caiso_mpm import Home
from caiso_mpm.engine.job import jobs
from caiso_mpm.market_time import DAY, day_start, days_between

_SHORT, _LONG = 300, 1000
_FIRST_DAY = LAST_DAY - DAY * _LONG


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Listing opens no table, so the size of the market does not matter."""
    short, long = (_listing(folder, days) for days in (_SHORT, _LONG))
    yield Figure(
        f"listing stale periods after a correction, {_LONG:,} days: times that of {_SHORT}",
        long / short,
        "at most",
        4,
        f"{long:.2f} against {short:.2f} CPU s",
    )


def list_stale(root: Path) -> tuple[float, int]:
    """`mpm restate --dry-run` without its imports; return its CPU seconds and its count."""
    jobs()
    start = time.process_time()
    count = len(Home(root).restate(dry_run=True).stale)
    return time.process_time() - start, count


def _listing(folder: Path, days: int) -> float:
    home = Home(scratch_copy(_published(folder, days)))
    resources = home.show("resources").drop("load_id")
    load_tables(home, iter([("resources", resources.with_columns(vom_usd_per_mwh=3.5))]))
    results = sorted(measure(list_stale, home.path).result for _ in range(5))
    seconds, count = results[2]
    assert count >= 2 * days
    return float(seconds)


def _published(folder: Path, days: int) -> Path:
    """Return a home with each day's bids, and with the conduct flags that read them."""
    root = folder / f"stale-periods-{days}"
    if not (root / "finished").exists():
        shutil.rmtree(root, ignore_errors=True)
        if days > _SHORT:
            shutil.copytree(_published(folder, _SHORT), root, ignore=lambda *_: ["finished"])
        else:
            load_tables(Home(root).init(), _inputs())
        Home(root).run(_FIRST_DAY, _FIRST_DAY + DAY * (days - 1), market="DAM", job="conduct_flags")
        (root / "finished").touch()
    return root


def _inputs() -> Iterator[tuple[str, pl.DataFrame]]:
    standing = dict(Market(1).standing_tables())
    yield from standing.items()
    days: list[date] = days_between(_FIRST_DAY - DAY * 3, LAST_DAY)
    dated = pl.DataFrame({"trading_day": days})
    gas = dated.with_columns(fuel_region=pl.lit("REGION"), price_usd_per_mmbtu=4.0)
    yield "posted_gas_prices", gas
    yield "posted_ghg_prices", dated.with_columns(price_usd_per_tonne=21.5)
    bids = pl.DataFrame({"interval_start": [day_start(day) for day in days]})
    yield (
        "energy_bids",
        bids.with_columns(
            market=pl.lit("DAM"),
            resource_id=pl.lit(standing["resources"]["resource_id"].item()),
            from_mw=50.0,
            to_mw=200.0,
            price_usd_per_mwh=45.0,
        ),
    )
