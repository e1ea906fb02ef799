"""Past market results: prices and dispatch, path tests, meter reads and contracts."""

from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from caiso_mpm.market_time import (
    DAY,
    PACIFIC_NAME,
    RUN_MINUTES,
    days_between,
    interval_starts,
    month_start,
)
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.fleet import COORDINATORS

AFTER = ("fleet",)

_LMP_DAYS = 112
_TEST_DAYS = 76
# Share of evening intervals in which a constraint binds, and of those in which it is competitive.
_CONSTRAINTS = {
    "PATH15_BG": (0.10, 0.98),
    "PATH26_BG": (0.15, 0.45),
    "COAST_IMPORT": (0.45, 0.10),
    "VALLEY_SOUTH_LINE": (0.20, 0.96),
    "NORTH_TRANSFORMER": (0.005, 1.0),
}
_MITIGATED_SHARE = {
    "COAST_CT1": 0.93,
    "COAST_CT2": 0.86,
    "COAST_CT3": 0.77,
    "COAST_CT4": 0.55,
    "COAST_ENG1": 0.35,
    "SOUTH_CT1": 0.08,
}


def add(market: SampleMarket) -> None:
    """Add every table of history that the nightly, monthly and quarterly jobs read."""
    last = market.day - DAY
    for run in ("DAM", "RTD"):
        _prices_and_dispatch(market, run, last)
    for run in ("DAM", "FMM"):
        _path_tests(market, run, last)
    _meters(market, last)
    months = [f"{month_start(market.day, step):%Y-%m}" for step in (-1, 0, 1)]
    contracted = market.tables["resources"].filter(resource_id="COAST_CT2")
    contracts = contracted.select("resource_id", ra_mw=(pl.col("pmax_mw") * 0.4).round())
    market.add("capacity_contracts", contracts.join(pl.DataFrame({"month": months}), how="cross"))


def highlights(show: Show) -> list[str]:
    """Name the non-competitive constraints, the net buyers and the units with an adder."""
    paths = show("default_path_designations").filter(market="DAM", is_competitive=False)
    buyers = show("net_buyer_flags").filter("is_net_buyer")["portfolio"]
    adders = show("bid_adders").filter("is_eligible")["resource_id", "adder_usd_per_mwh"]
    return [
        f"Non-competitive by default: {', '.join(paths['constraint_id'])}.",
        f"Net buyers: {', '.join(buyers)}.",
        f"Bid Adders: {', '.join(f'{unit} ${adder}' for unit, adder in adders.rows())}.",
    ]


def price_shape(starts: pl.Series) -> NDArray[np.float64]:
    """Return a typical LMP for each interval: a dip at noon and a peak in the evening."""
    local = starts.dt.convert_time_zone(PACIFIC_NAME)
    hour = (local.dt.hour() + local.dt.minute() / 60).to_numpy()
    shape = 46 - 20 * np.exp(-(((hour - 12) / 3) ** 2)) + 48 * np.exp(-(((hour - 19) / 2.2) ** 2))
    return np.asarray(shape)


def _prices_and_dispatch(market: SampleMarket, run: str, last: date) -> None:
    """Units that rank the LMP option run when the price is above their cost."""
    random = market.random(f"{run} prices")
    starts = interval_starts(market.day - DAY * _LMP_DAYS, last, RUN_MINUTES[run])
    energy = price_shape(starts) * random.lognormal(0, 0.12 if run == "DAM" else 0.2, len(starts))
    units = market.tables["resources"].filter(pl.col("deb_ranking").str.starts_with("lmp"))
    frames = []
    for unit in units.iter_rows(named=True):
        lmp = (energy * random.uniform(0.97, 1.05)).round(5)
        cost, reach = (44, 22) if unit["technology"] == "combined_cycle" else (72, 75)
        loading = ((lmp - cost) / reach).clip(0, 1)
        level = unit["pmin_mw"] + loading * (unit["pmax_mw"] - unit["pmin_mw"])
        frames.append(
            starts.to_frame().with_columns(
                market_run=pl.lit(run),
                resource_id=pl.lit(unit["resource_id"]),
                pnode=pl.lit(unit["pnode"]),
                lmp_usd_per_mwh=lmp,
                dispatch_mw=np.where(lmp > cost, level, 0).round(2),
            )
        )
    for table in ("lmps", "dispatch"):
        market.add(table, pl.concat(frames))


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


def _meters(market: SampleMarket, last: date) -> None:
    random, first = market.random("meters"), month_start(market.day, -13)
    starts = interval_starts(first, last)
    evenings = starts.filter(price_shape(starts) > 75).to_frame()
    for name, share in _MITIGATED_SHARE.items():
        pmax = market.tables["resources"].filter(resource_id=name)["pmax_mw"][0]
        hours = evenings.with_columns(
            resource_id=pl.lit(name),
            metered_mwh=(pmax * random.uniform(0.4, 1, evenings.height)).round(2),
            is_mitigated=random.random(evenings.height) < share,
        )
        market.add("metered_hours", hours.filter(random.random(evenings.height) < 0.6))
    days = pl.DataFrame({"trading_day": days_between(first, last)})
    demands = (52_000, 31_000, 0, 900, 0, 0, 2_500)
    for coordinator, demand in zip(COORDINATORS, demands, strict=True):
        totals = days.with_columns(
            scheduling_coordinator=pl.lit(coordinator),
            measured_demand_mwh=(demand * random.uniform(0.85, 1.15, days.height)).round(1),
            supply_mwh=(14_000 * random.uniform(0.6, 1.4, days.height)).round(1),
        )
        market.add("metered_totals", totals)
