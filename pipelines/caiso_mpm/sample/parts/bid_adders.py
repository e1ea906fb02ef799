"""A year of meter reads, in which two peakers are mitigated often enough for a Bid Adder."""

import polars as pl

from caiso_mpm.market_time import (
    DAY,
    interval_starts,
    month_start,
)
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

AFTER = ("default_energy_bids.fleet",)

_MITIGATED_SHARE = {
    "COAST_CT1": 0.93,
    "COAST_CT2": 0.86,
    "COAST_CT3": 0.77,
    "COAST_CT4": 0.55,
    "COAST_ENG1": 0.35,
    "SOUTH_CT1": 0.08,
}


def add(market: SampleMarket) -> None:
    """Add `metered_hours`, and a contract for part of one peaker."""
    random, first = market.random("meters"), month_start(market.day, -13)
    starts = interval_starts(first, market.day - DAY)
    evenings = starts.filter(price_shape(starts) > 75).to_frame()
    for name, share in _MITIGATED_SHARE.items():
        pmax = market.tables["resources"].filter(resource_id=name)["pmax_mw"][0]
        hours = evenings.with_columns(
            resource_id=pl.lit(name),
            metered_mwh=(pmax * random.uniform(0.4, 1, evenings.height)).round(2),
            is_mitigated=random.random(evenings.height) < share,
        )
        market.add("metered_hours", hours.filter(random.random(evenings.height) < 0.6))
    months = [f"{month_start(market.day, step):%Y-%m}" for step in (-1, 0, 1)]
    contracted = market.tables["resources"].filter(resource_id="COAST_CT2")
    contracts = contracted.select("resource_id", ra_mw=(pl.col("pmax_mw") * 0.4).round())
    market.add("capacity_contracts", contracts.join(pl.DataFrame({"month": months}), how="cross"))


def highlights(show: Show) -> list[str]:
    """Name the units with an adder."""
    adders = show("bid_adders").filter("is_eligible")["resource_id", "adder_usd_per_mwh"]
    return [f"Bid Adders: {', '.join(f'{unit} ${adder}' for unit, adder in adders.rows())}."]
