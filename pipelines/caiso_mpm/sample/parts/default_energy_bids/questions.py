"""A peaker whose owner has reason to ask all three of a generator's questions.

It is often mitigated in the evening, its pocket's prices would give it a higher bid under the LMP
option, and for three days it pays far more for gas than the index.
"""

import polars as pl

from caiso_mpm.market_time import (
    DAY,
    MARKETS,
    RUN_MINUTES,
    days_between,
    interval_starts,
    month_start,
)
from caiso_mpm.sample.market import SampleMarket
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

AFTER = ("bid_adders", "bidding", "conduct", "exceptional_dispatch", "market_prices")

_UNIT = "COAST_CT4"
_HISTORY_DAYS = {"DAM": 112, "RTD": 70}
_POCKET_PREMIUM, _BID = 1.1, 190
_USUAL_GAS, _GAS_BY_DAY = 6.4, {7: 7.2, 8: 12.5, 9: 10.8}


def add(market: SampleMarket) -> None:
    """Add its `lmps`, `dispatch`, `energy_bids` and `own_gas_prices` before the demo day."""
    first, last = month_start(market.day), market.day - DAY
    unit = market.tables["resources"].filter(resource_id=_UNIT)
    metered = market.tables["metered_hours"].filter(resource_id=_UNIT)
    running = metered.select(hour="interval_start", dispatch_mw="metered_mwh")
    for run, days in _HISTORY_DAYS.items():
        starts = interval_starts(market.day - DAY * days, last, RUN_MINUTES[run])
        noise = market.random(f"{run} pocket prices").lognormal(0, 0.05, len(starts))
        rows = (
            starts.to_frame()
            .with_columns(
                market_run=pl.lit(run),
                hour=pl.col("interval_start").dt.truncate("1h"),
                lmp_usd_per_mwh=(price_shape(starts) * _POCKET_PREMIUM * noise).round(5),
            )
            .join(unit.select("resource_id", "pnode"), how="cross")
            .join(running, "hour", "left")
            .with_columns(pl.col("dispatch_mw").fill_null(0))
        )
        for table in ("lmps", "dispatch"):
            market.add(table, rows)

    curve = unit.select("resource_id", from_mw="pmin_mw", to_mw="pmax_mw", price_usd_per_mwh=_BID)
    hours = interval_starts(first, last).to_frame().join(metered, "interval_start", "semi")
    bids = hours.join(pl.DataFrame({"market": MARKETS}), how="cross").join(curve, how="cross")
    market.add("energy_bids", bids)
    paid = [
        (day, _UNIT, _GAS_BY_DAY.get(day.day, _USUAL_GAS))
        for day in days_between(first, market.day)
    ]
    columns = ["trading_day", "resource_id", "price_usd_per_mmbtu"]
    market.add("own_gas_prices", pl.DataFrame(paid, columns, orient="row"))
