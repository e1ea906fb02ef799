"""A year of each coordinator's Measured Demand and Supply."""

import polars as pl

from caiso_mpm.market_time import DAY, days_between, month_start
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.default_energy_bids.fleet import COORDINATORS

AFTER = ("bid_adders",)


def add(market: SampleMarket) -> None:
    """Add `metered_totals`."""
    random, first, last = market.random("meters"), month_start(market.day, -13), market.day - DAY
    days = pl.DataFrame({"trading_day": days_between(first, last)})
    demands = (52_000, 31_000, 0, 900, 0, 0, 2_500)
    for coordinator, demand in zip(COORDINATORS, demands, strict=True):
        totals = days.with_columns(
            scheduling_coordinator=pl.lit(coordinator),
            measured_demand_mwh=(demand * random.uniform(0.85, 1.15, days.height)).round(1),
            supply_mwh=(14_000 * random.uniform(0.6, 1.4, days.height)).round(1),
        )
        market.add("metered_totals", totals)


def highlights(show: Show) -> list[str]:
    """Name the net buyers."""
    return [
        f"Net buyers: {', '.join(show('net_buyer_flags').filter('is_net_buyer')['portfolio'])}."
    ]
