"""A generator's question about a year, and printing and querying a market's largest table."""

import os
import shutil
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.market import LAST_DAY, Market, load_tables
from benchmarks.measure import Figure, measure
from benchmarks.whole_run import run_afresh
from caiso_mpm import Home
from caiso_mpm.market_time import DAY, RUN_MINUTES, days_between, interval_starts

_UNITS, _DAYS, _LMP_DAYS_BEFORE = 8, 366, 100


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Measure `mpm options` over a year, and the memory of `mpm show lmps` and of `mpm sql`."""
    yield from a_year_of_options(folder)
    root = Market(resources).home(folder)
    one_day = f"SELECT pnode, avg(lmp_usd_per_mwh) FROM lmps WHERE trading_day = '{LAST_DAY}'"
    commands = {
        "show lmps": ("show", "lmps"),
        "show lmps --csv": ("show", "lmps", "--csv"),
        "sql, one day of lmps": ("sql", f"{one_day} GROUP BY pnode"),
        "sql --csv, all lmps": ("sql", "FROM lmps", "--csv"),
    }
    for name, arguments in commands.items():
        found = measure(printed, root, *arguments)
        measured = f"{name}, {resources:,} resources: peak GB"
        yield Figure(measured, found.peak_gb, "at most", 1, f"{found.seconds:.1f} s")


def a_year_of_options(folder: Path) -> Iterator[Figure]:
    """Set a year of `mpm options` against one day's `mpm run`, with and without LMP history."""
    first = LAST_DAY - DAY * (_DAYS - 1)
    for has_history in (False, True):
        root = fleet(folder, has_history)
        day = run_afresh(root, 1, repeats=3)
        year = measure(printed, root, "options", str(first), "--to", str(LAST_DAY))
        name = f"options, {_DAYS} days of {_UNITS} units" + ", LMP option too" * has_history
        ratio = year.seconds / day.seconds
        yield Figure(f"{name}: times one day's run", ratio, "at most", 10, f"{year} against {day}")


def fleet(folder: Path, has_history: bool) -> Path:
    """Return a home of gas units on variable cost, with daily quotes from three vendors."""
    root = folder / f"fleet{'-with-history' * has_history}"
    if not (root / "finished").exists():
        shutil.rmtree(root, ignore_errors=True)
        load_tables(Home(root).init(), _fleet_tables(has_history))
        (root / "finished").touch()
    return root


def _fleet_tables(has_history: bool) -> Iterator[tuple[str, pl.DataFrame]]:
    random, first = np.random.default_rng(0), LAST_DAY - DAY * (_DAYS + _LMP_DAYS_BEFORE)
    tables = dict(Market(_UNITS).standing_tables())
    units = tables["resources"] = tables["resources"].drop("deb_ranking")
    yield from tables.items()
    region = {"fuel_region": ["REGION"], "hub": "HUB", "transport_usd_per_mmbtu": 0.5}
    yield "fuel_regions", pl.DataFrame(region)
    days = pl.DataFrame({"published_on": days_between(first, LAST_DAY)})
    gas = days.join(pl.DataFrame({"vendor": ["ICE", "NGI", "PLATTS"]}), how="cross")
    prices = random.uniform(3, 4, gas.height).round(3)
    yield "gas_quotes", gas.with_columns(hub=pl.lit("HUB"), price_usd_per_mmbtu=prices)
    ghg = days.join(pl.DataFrame({"vendor": ["ICE", "ARGUS"]}), how="cross")
    vintage = pl.col("published_on").dt.year()
    yield "ghg_quotes", ghg.with_columns(vintage=vintage, price_usd_per_tonne=21.5)
    for run in ("DAM", "RTD") if has_history else ():
        starts = interval_starts(first, LAST_DAY, RUN_MINUTES[run]).to_frame()
        grid = units.select("resource_id", "pnode", market_run=pl.lit(run)).join(
            starts, how="cross"
        )
        lmps, levels = random.normal(45, 20, grid.height), random.uniform(0, 210, grid.height)
        yield f"lmps-{run}", grid.drop("resource_id").with_columns(lmp_usd_per_mwh=lmps.round(5))
        yield f"dispatch-{run}", grid.drop("pnode").with_columns(dispatch_mw=levels.round(2))


def printed(root: Path, *arguments: str) -> None:
    """Run a command, and throw away what it prints."""
    from caiso_mpm.cli import app

    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        app([*arguments, "--home", str(root)], standalone_mode=False)
