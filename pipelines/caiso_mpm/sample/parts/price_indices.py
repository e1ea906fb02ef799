"""Fourteen months of vendors' gas and allowance quotes."""

from calendar import SATURDAY

import numpy as np
import polars as pl

from caiso_mpm.market_time import days_between, month_start
from caiso_mpm.sample.market import SampleMarket, Show

_HUBS = {"PG&E Citygate": 4.9, "SoCal Citygate": 5.8}
_REGIONS = (
    ("FR_NORTH", "PG&E Citygate", 1.12),
    ("FR_VALLEY", "PG&E Citygate", 0.41),
    ("FR_SOUTH", "SoCal Citygate", 0.68),
)
_ALLOWANCE = 21.5


def add(market: SampleMarket) -> None:
    """Add `fuel_regions`, `gas_quotes` and `ghg_quotes`."""
    random = market.random("fuel prices")
    days = days_between(month_start(market.day, -14), market.day)
    published = pl.DataFrame({"published_on": [day for day in days if day.weekday() < SATURDAY]})

    def quotes(level: float, swing: float, vendors: tuple[str, ...]) -> pl.DataFrame:
        walk = random.normal(0, swing, published.height).cumsum()
        prices = level * np.exp(walk - walk[-1])
        return pl.concat(
            published.with_columns(
                vendor=pl.lit(vendor), price=prices + random.normal(0, 0.02, len(prices))
            )
            for vendor in vendors
        )

    for hub, level in _HUBS.items():
        gas = quotes(level, 0.02, ("ICE", "NGI", "PLATTS"))
        market.add(
            "gas_quotes",
            gas.with_columns(hub=pl.lit(hub), price_usd_per_mmbtu=pl.col("price").round(3)),
        )
    ghg = quotes(_ALLOWANCE, 0.006, ("ICE", "ARGUS")).with_columns(
        vintage=pl.col("published_on").dt.year(), price_usd_per_tonne=pl.col("price").round(2)
    )
    market.add("ghg_quotes", ghg)
    columns = ["fuel_region", "hub", "transport_usd_per_mmbtu"]
    market.add("fuel_regions", pl.DataFrame(_REGIONS, columns, orient="row"))


def highlights(show: Show) -> list[str]:
    """Give the day-ahead prices."""
    gas = show("gas_price_indices").filter(market="DAM")["price_usd_per_mmbtu"].sort()
    ghg = show("ghg_price_indices").filter(market="DAM")["price_usd_per_tonne"][0]
    return [
        f"Gas costs ${gas[0]:.2f} to ${gas[-1]:.2f} an MMBtu, and an allowance ${ghg:.2f} a tonne."
    ]
