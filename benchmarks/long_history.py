"""The same night in a home with 13 months of loads and publications, and in one with 3 years."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands
from benchmarks.market import LAST_DAY, Market, scratch_copy
from benchmarks.measure import Figure, Measured, measure, median
from caiso_mpm import Home
from caiso_mpm.market_time import DAY

_EVENING = LAST_DAY - DAY * 2
_SETTINGS = '[oasis]\nurl = "off"\n[nightly]\nsettle_seconds = 0\n'
# Past days get one-day windows, only so that publishing years of them takes minutes.
_OVERRIDES = f"""
lmp_option.window_days: {{2000-01-01: 1, {_EVENING + DAY}: 90}}
designation.window_days: {{2000-01-01: 1, {_EVENING + DAY}: 60}}
"""


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """A small market is the harder case: its night has little work to hide the history behind."""
    size = resources // 30
    short, long = (_night(folder, Market(size, days, days)) for days in (396, 1096))
    yield Figure(
        f"one night, {size:,} resources, 3 years stored: times that with 13 months",
        long.seconds / short.seconds,
        "at most",
        1.3,
        f"{long} against {short}",
    )


def _night(folder: Path, market: Market) -> Measured:
    root = market.home(folder, partial(_publish_history, days=market.metered_days))

    def with_inbox() -> Path:
        copy = scratch_copy(root)
        for name, rows in market.tables_of([_EVENING]):
            rows.write_parquet(copy / "inbox" / f"{name}.parquet")
        return copy

    return median([measure(commands.nightly, with_inbox(), _EVENING) for _ in range(3)])


def _publish_history(home: Home, days: int) -> None:
    (home.path / "mpm.toml").write_text(_SETTINGS)
    (home.path / "parameters.yaml").write_text(_OVERRIDES)
    home.run(LAST_DAY - DAY * (days - 2), _EVENING)
    home.run(_EVENING + DAY, market="DAM")
