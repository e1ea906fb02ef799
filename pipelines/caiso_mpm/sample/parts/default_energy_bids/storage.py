"""A four-hour battery on the storage option, with the day-ahead prices of its PNode."""

import polars as pl

from caiso_mpm.market_time import DAY, interval_starts
from caiso_mpm.sample.market import SampleMarket, Show
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

AFTER = ("default_energy_bids.fleet",)
OVERRIDES = """
# The sample's day is before the storage option began, so the sample turns the option on early.
storage.is_available: true
"""

_BATTERY = "NORTH_BESS1"
_PRICED_DAYS = 15


def add(market: SampleMarket) -> None:
    """Add `storage_resources`, and the battery's `lmps` up to the day before the demo day."""
    unit = market.tables["resources"].filter(resource_id=_BATTERY)
    size = unit.with_columns(
        energy_mwh=4 * pl.col("pmax_mw"), round_trip_efficiency=0.85, variable_cost_usd_per_mwh=15.0
    )
    market.add("storage_resources", size)
    starts = interval_starts(market.day - DAY * _PRICED_DAYS, market.day - DAY)
    noise = market.random("battery prices").lognormal(0, 0.08, len(starts))
    prices = starts.to_frame().with_columns(
        market_run=pl.lit("DAM"),
        pnode=pl.lit(unit["pnode"].item()),
        lmp_usd_per_mwh=(price_shape(starts) * noise).round(5),
    )
    market.add("lmps", prices)


def highlights(show: Show) -> list[str]:
    """Give the battery's day-ahead bid."""
    bids = show("default_energy_bids").filter(market="DAM", time_of_use="on_peak", option="storage")
    charging, discharging = bids["price_usd_per_mwh"]
    return [
        f"The battery {_BATTERY} has ${charging} for charging and ${discharging} for discharging, "
        "by the storage option (assumed)."
    ]
