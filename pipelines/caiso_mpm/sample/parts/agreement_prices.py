"""One import under a Market Efficiency Enhancement Agreement."""

import polars as pl

from caiso_mpm.market_time import interval_starts
from caiso_mpm.sample.market import HOUR, SampleMarket

_IMPORT = {
    "market": "DAM",
    "scheduling_coordinator": "SC_HAZEL",
    "scheduling_point": "TIE_NORTH",
    "direction": "import",
    "energy_mwh": 100,
    "agreement_pnode": "VALLEY_CC1_NODE",
    "default_pnode": "NORTH_CC1_NODE",
}
_METERS = {"generation_mwh": 400, "load_mwh": 320, "sales_mwh": 20}
_NONE = dict.fromkeys(("scheduled_in_mwh", "purchases_mwh", "sales_out_mwh"), 0)


def add(market: SampleMarket) -> None:
    """Add an import of 100 MWh, of which the signatory's meters verify 60."""
    hour = interval_starts(market.day, market.day).to_frame().filter(HOUR == 18)
    row = hour.join(pl.DataFrame([_IMPORT | _METERS | _NONE]), how="cross")
    market.add("agreement_schedules", row)
    market.add("agreement_meters", row)
