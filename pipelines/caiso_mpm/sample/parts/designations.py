"""Eleven weeks of competitive path tests."""

from datetime import date

import polars as pl

from caiso_mpm.market_time import (
    DAY,
    RUN_MINUTES,
    interval_starts,
)
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

_TEST_DAYS = 76
# Share of evening intervals in which a constraint binds, and of those in which it is competitive.
_CONSTRAINTS = {
    "PATH15_BG": (0.10, 0.98),
    "PATH26_BG": (0.15, 0.45),
    "COAST_IMPORT": (0.45, 0.10),
    "VALLEY_SOUTH_LINE": (0.20, 0.96),
    "NORTH_TRANSFORMER": (0.005, 1.0),
}


def add(market: SampleMarket) -> None:
    """Add `path_tests` up to the day before the demo day."""
    for run in ("DAM", "FMM"):
        _path_tests(market, run, market.day - DAY)


def highlights(show: Show) -> list[str]:
    """Name the non-competitive constraints."""
    paths = show("default_path_designations").filter(market="DAM", is_competitive=False)
    return [f"Non-competitive by default: {', '.join(paths['constraint_id'])}."]


def _path_tests(market: SampleMarket, run: str, last: date) -> None:
    random = market.random(f"{run} path tests")
    starts = interval_starts(market.day - DAY * _TEST_DAYS, last, RUN_MINUTES[run])
    evenings = starts.filter(price_shape(starts) > 60).to_frame()
    for name, (binding, competitive) in _CONSTRAINTS.items():
        tests = evenings.with_columns(
            market_run=pl.lit(run),
            constraint_id=pl.lit(name),
            is_competitive=random.random(evenings.height) < competitive,
        )
        market.add("path_tests", tests.filter(random.random(evenings.height) < binding))
