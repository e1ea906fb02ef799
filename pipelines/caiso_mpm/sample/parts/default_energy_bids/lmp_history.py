"""Sixteen weeks of prices and dispatch, for the units that rank the LMP option."""

from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from caiso_mpm.market_time import (
    DAY,
    PACIFIC_NAME,
    RUN_MINUTES,
    interval_starts,
)
from caiso_mpm.sample.market import SampleMarket

AFTER = ("default_energy_bids.fleet",)

_LMP_DAYS = 112


def add(market: SampleMarket) -> None:
    """Add `lmps` and `dispatch` up to the day before the demo day."""
    for run in ("DAM", "RTD"):
        _prices_and_dispatch(market, run, market.day - DAY)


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
