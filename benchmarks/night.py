"""A steady night of a whole market, with its fetching from the stand-in OASIS and every job."""

import os
import shutil
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import polars as pl

from benchmarks import commands, pre_market
from benchmarks.market import LAST_DAY, Market, load_tables, scratch_copy
from benchmarks.measure import Figure, measure
from caiso_mpm import Home
from caiso_mpm.engine.job import jobs
from caiso_mpm.intake.fetching.settings import OasisSettings
from caiso_mpm.market_time import DAY, PACIFIC, days_between
from caiso_mpm.sample.market import DEMO_DAY, parts, sample_market
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from tests.stand_ins import Oasis

_EVENING = DEMO_DAY + DAY
_FIRST_PRICED = _EVENING - 96 * DAY
_SERVED = ("posted_gas_prices", "posted_ghg_prices", "path_tests")


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Run without pauses between requests, and add them by arithmetic."""
    whole = _home(folder, resources)
    root = scratch_copy(whole)
    for load_id, load in Store(root).snapshot().loads.items():
        if Path(load.name).match(f"lmps-*-{DEMO_DAY}.parquet"):
            Home(root).unload(load_id)
    size, position = _megabytes(root), len(Store(root).log.entries)
    with _Oasis(whole) as oasis:
        settings = {"MPM_OASIS_URL": oasis.url, "MPM_OASIS_PAUSE_SECONDS": "0"}
        with patch.dict(os.environ, settings, NO_PROXY="127.0.0.1"):
            night = measure(commands.nightly, root, _EVENING)
    assert not oasis.violations

    published = [each for each in Store(root).log.entries[position:] if isinstance(each, Published)]
    bids_at = max(each.at for each in published if each.job == "reference_levels").timestamp()
    before, requests = sum(each.at < bids_at for each in oasis.requests), len(oasis.requests)
    name = f"a night of {resources:,} resources"
    detail = f"published {bids_at - oasis.requests[0].at:.0f} s after the first; {requests} in all"
    yield Figure(f"{name}: requests before the bids", before, "at most", 100, detail)
    minutes = (night.seconds + requests * OasisSettings().pause_seconds) / 60
    detail = f"{night} without them"
    yield Figure(f"{name}: minutes, with OASIS's pauses", minutes, "at most", 180, detail)
    grown = f"the home grew by {_megabytes(root) - size:,.0f} MB"
    yield Figure(f"{name}: peak GB", night.peak_gb, "at most", 4, grown)
    idle = sorted(jobs().keys() - {each.job for each in Store(root).catalogue()})
    detail = ", ".join(idle) or f"{len(published)} runs of {len({e.job for e in published})} jobs"
    yield Figure(f"{name}: jobs with nothing published", len(idle), "at most", 0, detail)


class _Oasis(Oasis):  # type: ignore[misc]
    """Serves what a home holds, since a whole market's prices do not fit in memory."""

    def __init__(self, root: Path) -> None:
        self._snapshot = Store(root).snapshot()
        rows = {name: self._snapshot.scan(name, _FIRST_PRICED).collect() for name in _SERVED}
        super().__init__(**rows)

    def prices(self, run: str, start: datetime, end: datetime, nodes: list[str]) -> pl.DataFrame:
        days = (each.astimezone(PACIFIC).date() for each in (start, end - timedelta(minutes=1)))
        rows = self._snapshot.scan("lmps", next(days), next(days), [run])
        rows = rows.filter(pl.col("interval_start").is_between(start, end, "left"))
        return (rows.filter(pl.col("pnode").is_in(nodes)) if nodes else rows).collect()


def _home(folder: Path, resources: int) -> Path:
    """Return the large market with what a night reads beyond the bids. It is kept for next time.

    The sample market is loaded beside it, and gives the smaller jobs their inputs.
    """
    root = folder / f"night-{resources}"
    if not (root / "finished").exists():
        shutil.rmtree(root, ignore_errors=True)
        market = Market(resources)
        scratch_copy(market.home(folder)).rename(root)
        (root / "finished").unlink()
        home = Home(root)
        overrides = "".join(getattr(part, "OVERRIDES", "") for part in parts())
        (root / "parameters.yaml").write_text(overrides)
        load_tables(home, _prices(market))
        load_tables(home, _bids_and_schedules(home))
        load_tables(home, iter(sample_market().tables.items()))
        # Those that yesterday's jobs read, and those of the night before.
        for day in (str(DEMO_DAY), f"{_EVENING}_RTM", f"{_EVENING + DAY}_DAM"):
            home.run(day)
        (root / "finished").touch()
    return root


def _prices(market: Market) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield the LMPs that the evening reads and the market lacks."""
    yield "lmps-HASP", market.lmps(DEMO_DAY, "HASP")
    for day in days_between(_FIRST_PRICED, DEMO_DAY):
        is_held = day >= LAST_DAY - DAY * market.lmp_days
        for run in ["FMM"] if is_held else ["DAM", "FMM", "RTD"]:
            yield f"lmps-{run}-{day}", market.lmps(day, run)


def _bids_and_schedules(home: Home) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield yesterday's bids and pre-market runs, and the bids of the markets that close."""
    ids = home.show("resources").select("resource_id")
    yield "start_up_steps", ids.with_columns(down_time_minutes=0, fuel_mmbtu=100.0)
    closing = {"energy_bids-RTM": _EVENING, "energy_bids-DAM": _EVENING + DAY}
    for name, rows in pre_market.tables(ids.height):
        if name.startswith(("energy_bids", "mpm_", "shadow_prices", "shift_factors")):
            yield name, _moved(rows, DEMO_DAY)
        if name in closing:
            yield f"{name}-closing", _moved(rows, closing[name])


def _moved(rows: pl.DataFrame, day: date) -> pl.DataFrame:
    return rows.with_columns(
        pl.col("^(interval_start|effective_from)$") + (day - pre_market.TRADING_DAY)
    )


def _megabytes(root: Path) -> float:
    return sum(each.stat().st_size for each in root.rglob("*") if each.is_file()) / 1e6
