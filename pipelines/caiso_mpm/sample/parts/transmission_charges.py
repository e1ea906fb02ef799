"""Three transmission owners, their load, one jointly owned point and one wind farm's line."""

import polars as pl

from caiso_mpm.market_time import interval_starts
from caiso_mpm.sample.market import SampleMarket


def add(market: SampleMarket) -> None:
    """Add figures that give a high voltage rate of $9."""
    owners = pl.DataFrame(
        {
            "owner": ["TO_NORTH", "TO_SOUTH", "TO_CITY"],
            "tac_area": ["NORTH", "SOUTH", "SOUTH"],
            "high_voltage_requirement_usd": [600e6, 900e6, 300e6],
            "gross_load_mwh": [100e6, 80e6, 20e6],
            "capacity_mw": [300, 100, 100],
        }
    ).with_columns(scheduling_point=pl.lit("TIE_EAST"))
    market.add("transmission_owners", owners)
    market.add("point_owners", owners)
    loads = owners.with_columns(
        pl.col("gross_load_mwh") / 10,
        month=pl.lit(f"{market.day:%Y-%m}"),
        distribution_company=pl.col("owner").str.replace("TO_", "UDC_"),
    )
    market.add("gross_loads", loads)
    hours = interval_starts(market.day, market.day).head(4).to_frame()
    wheeled = {
        "scheduling_coordinator": "SC_OAK",
        "scheduling_point": "TIE_EAST",
        "energy_mwh": 250,
    }
    market.add("wheeling_schedules", hours.join(pl.DataFrame([wheeled]), how="cross"))
    line = {"facility": "WIND_TIE", "owner": "TO_SOUTH", "capacity_mw": 860, "requirement_usd": 6e6}
    market.add("interconnection_facilities", pl.DataFrame([line]))
    farm = {"facility": "WIND_TIE", "generator": "SC_ALDER", "capacity_mw": 172}
    market.add("facility_generators", pl.DataFrame([farm]))
