"""Start-up data for the fleet, maintenance adders, one registered unit, and gas futures."""

from calendar import SATURDAY

import polars as pl

from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.market_time import days_between, month_start
from caiso_mpm.sample.market import SampleMarket, Show

AFTER = ("default_energy_bids.fleet", "price_indices")

# Down time in minutes, and MMBtu for each MW of PMax.
_STEPS = {
    "combined_cycle": ((0, 2.4), (480, 3.6), (2880, 5.5)),
    "steam": ((0, 4.0), (720, 7.5)),
    "combustion_turbine": ((0, 1.1),),
    "reciprocating_engine": ((0, 0.3),),
    "hydro": ((0, 0.5),),
    "geothermal": ((0, 3.0),),
    "biomass": ((0, 9.0),),
}
_OTHER_FUEL_USD_PER_MMBTU = 3
_FUTURES = (
    ("Henry Hub", "futures", 3.25),
    ("PG&E Citygate", "basis", 1.2),
    ("SoCal Citygate", "basis", 2.1),
)
_MAINTENANCE = (
    ("NORTH_CC1", "start_up", 6200.0),
    ("NORTH_CC1", "minimum_load", 310.0),
    ("SOUTH_CT2", "start_up", 845.5),
)
_REGISTERED = (("SOUTH_CT3", "start_up", 900.0), ("SOUTH_CT3", "minimum_load", 2500.0))


def add(market: SampleMarket) -> None:
    """Add `start_up_steps`, `maintenance_adders`, `registered_costs` and `gas_futures`."""
    steps = pl.DataFrame(
        [(technology, *step) for technology, each in _STEPS.items() for step in each],
        ["technology", "down_time_minutes", "heat"],
        orient="row",
    )
    heat = (pl.col("heat") * pl.col("pmax_mw")).round()
    market.add(
        "start_up_steps",
        market.tables["resources"]
        .join(steps, on="technology")
        .select(
            "resource_id",
            "down_time_minutes",
            fuel_mmbtu=pl.when(IS_GAS_FIRED).then(heat),
            fuel_cost_usd=pl.when(~IS_GAS_FIRED).then(heat * _OTHER_FUEL_USD_PER_MMBTU),
            auxiliary_mwh=pl.when(IS_GAS_FIRED).then(pl.col("pmax_mw") * 0.02).round(1),
        ),
    )
    month = month_start(market.day)
    adders = pl.DataFrame(_MAINTENANCE, ["resource_id", "component", "adder_usd"], orient="row")
    market.add("maintenance_adders", adders.with_columns(effective_from=month))
    registered = pl.DataFrame(_REGISTERED, ["resource_id", "component", "cost_usd"], orient="row")
    market.add("registered_costs", registered.with_columns(effective_from=month))

    days = [
        day for day in days_between(month_start(month, -1), market.day) if day.weekday() < SATURDAY
    ]
    futures = (
        pl.DataFrame(_FUTURES, ["hub", "product", "level"], orient="row")
        .join(pl.DataFrame({"published_on": days}), how="cross")
        .sort("hub", "published_on")
    )
    noise = pl.Series(market.random("gas futures").normal(0, 0.05, futures.height))
    market.add(
        "gas_futures",
        futures.with_columns(
            vendor=pl.lit("ICE"),
            delivery_month=pl.col("published_on").dt.offset_by("1mo").dt.strftime("%Y-%m"),
            price_usd_per_mmbtu=(pl.col("level") + noise).round(3),
        ),
    )


def highlights(show: Show) -> list[str]:
    """Give the dearest start."""
    starts = show("commitment_costs").filter(market="DAM", component="start_up")
    unit, cost = starts.sort("cost_usd", "resource_id")["resource_id", "cost_usd"].row(-1)
    return [f"The dearest start is {unit}'s from cold, at ${cost:,}."]
