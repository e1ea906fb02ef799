"""Generate a large market and load it as a user would. A finished home is kept for next time."""

import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from caiso_mpm import Home
from caiso_mpm.market_time import DAY, RUN_MINUTES, days_between, interval_starts

LAST_DAY = date(2021, 7, 30)
"""The last trading day that the benchmarks run."""

BACKFILL_LMP_DAYS = 130

_COORDINATORS = [f"SC{number:02}" for number in range(60)]
_CONSTRAINTS = [f"LINE_{number:03}" for number in range(500)]
_BINDING = 30
_DAYS_A_LOAD = 10


@dataclass(frozen=True)
class Market:
    """Each resource ranks `lmp` first, has five segments and its own PNode.

    The days count back from `LAST_DAY`; `metered_days` also bounds quotes and path tests.
    """

    resources: int
    lmp_days: int = 100
    metered_days: int = 425

    def home(self, folder: Path, then: Callable[[Home], object] | None = None) -> Path:
        """Return a home that holds this market, and on which `then` has been called."""
        root = folder / f"market-{self.resources}-{self.lmp_days}-{self.metered_days}"
        if not (root / "finished").exists():
            shutil.rmtree(root, ignore_errors=True)
            home = Home(root).init()
            days = days_between(LAST_DAY - DAY * self.metered_days, LAST_DAY - DAY * 3)
            load_tables(home, self.standing_tables())
            for start in range(0, len(days), _DAYS_A_LOAD):
                load_tables(home, self.tables_of(days[start : start + _DAYS_A_LOAD]))
            if then:
                then(home)
            (root / "finished").touch()
        return root

    def tables_of(self, days: list[date]) -> Iterator[tuple[str, pl.DataFrame]]:
        """Yield, by file name, what arrives about some days."""
        random = np.random.default_rng(days[0].toordinal())
        dated = pl.DataFrame({"trading_day": days})
        yield (
            "posted_gas_prices",
            dated.with_columns(
                fuel_region=pl.lit("REGION"),
                price_usd_per_mmbtu=random.uniform(3, 6, len(days)).round(3),
            ),
        )
        yield "posted_ghg_prices", dated.with_columns(price_usd_per_tonne=21.5)
        totals = dated.join(pl.DataFrame({"scheduling_coordinator": _COORDINATORS}), how="cross")
        demand, supply = random.uniform(0, 9000, (2, totals.height)).round(2)
        yield "metered_totals", totals.with_columns(measured_demand_mwh=demand, supply_mwh=supply)
        hours = self._grid(days[0], days[-1], 60).drop("pnode")
        yield (
            "metered_hours",
            hours.with_columns(
                metered_mwh=random.uniform(-20, 200, hours.height).clip(0).round(2),
                is_mitigated=random.random(hours.height) < 0.8,
            ),
        )
        for run in ("DAM", "FMM"):
            starts = interval_starts(days[0], days[-1], RUN_MINUTES[run]).to_frame()
            tests = starts.join(pl.DataFrame({"constraint_id": _CONSTRAINTS}), how="cross")
            tests = tests.filter(random.random(tests.height) < _BINDING / len(_CONSTRAINTS))
            yield (
                f"path_tests-{run}",
                tests.with_columns(
                    market_run=pl.lit(run), is_competitive=random.random(tests.height) < 0.75
                ),
            )
        for day in (day for day in days if day >= LAST_DAY - DAY * self.lmp_days):
            for run in ("DAM", "RTD"):
                grid = self._grid(day, day, RUN_MINUTES[run]).with_columns(market_run=pl.lit(run))
                levels = random.uniform(0, 210, grid.height).round(2)
                yield f"lmps-{run}-{day}", self.lmps(day, run)
                yield f"dispatch-{run}-{day}", grid.drop("pnode").with_columns(dispatch_mw=levels)

    def lmps(self, day: date, run: str) -> pl.DataFrame:
        """Return one day's prices of one market run, without their components."""
        grid = self._grid(day, day, RUN_MINUTES[run]).drop("resource_id")
        random = np.random.default_rng([day.toordinal(), RUN_MINUTES[run]])
        lmps = random.normal(45, 20, grid.height).round(5)
        return grid.with_columns(market_run=pl.lit(run), lmp_usd_per_mwh=lmps)

    def _ids(self) -> pl.DataFrame:
        # PNodes do not sort as their resources do, since real ones do not.
        nodes = np.random.default_rng(0).permutation(self.resources)
        return pl.DataFrame(
            {
                "resource_id": [f"RESOURCE_{number:05}_UNIT" for number in range(self.resources)],
                "pnode": [f"STATION{number:05}_7_N001" for number in nodes],
            }
        )

    def _grid(self, first: date, last: date, minutes: int) -> pl.DataFrame:
        return self._ids().join(interval_starts(first, last, minutes).to_frame(), how="cross")

    def standing_tables(self) -> Iterator[tuple[str, pl.DataFrame]]:
        """Yield, by file name, the tables that hold on every day."""
        random, ids = np.random.default_rng(1), self._ids()
        yield (
            "resources",
            ids.with_columns(
                scheduling_coordinator=pl.Series(random.choice(_COORDINATORS, ids.height)),
                technology=pl.lit("combined_cycle"),
                fuel_region=pl.lit("REGION"),
                pmin_mw=50.0,
                pmax_mw=200.0,
                has_ghg_obligation=True,
                deb_ranking=pl.lit("lmp>variable_cost"),
            ),
        )
        points = ids.drop("pnode").join(pl.DataFrame({"mw": np.linspace(50, 200, 6)}), how="cross")
        noise = random.uniform(0, 100, points.height)
        yield (
            "operating_points",
            points.with_columns(
                heat_rate_btu_per_kwh=(6500 + 150_000 / pl.col("mw") + pl.Series(noise)).round()
            ),
        )
        yield "constraints", pl.DataFrame({"constraint_id": _CONSTRAINTS, "baa": "CISO"})
        yield (
            "grid_charges",
            pl.DataFrame(
                {
                    "area": ["CISO"],
                    "market_services_usd_per_mwh": 0.15,
                    "system_operations_usd_per_mwh": 0.2,
                    "bid_segment_fee_usd": 0.005,
                }
            ),
        )


def scratch_copy(root: Path) -> Path:
    """Copy a home so that a run can change it. Data files never change, so they are linked."""
    target = root.with_name("scratch")
    shutil.rmtree(target, ignore_errors=True)

    def place(source: str, copy: str) -> None:
        (os.link if source.endswith(".parquet") else shutil.copy)(source, copy)

    return shutil.copytree(root, target, copy_function=place, ignore=shutil.ignore_patterns("raw"))


def load_tables(home: Home, tables: Iterator[tuple[str, pl.DataFrame]]) -> None:
    """Load frames, each as a file of its name."""
    folder = home.path / "generated"
    folder.mkdir()
    for name, rows in tables:
        rows.write_parquet(folder / f"{name}.parquet", compression="lz4")
    home.load(folder)
    shutil.rmtree(folder)
    # The benchmarks never read the archive, and it would double the disk that they need.
    shutil.rmtree(home.path / "raw")
