"""A network of four zones, with its demand and reserve requirements, on which the demo clears."""

import numpy as np
import polars as pl

from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.market_time import RUN_MINUTES, interval_starts
from caiso_mpm.rules.clearing.wording import worth_of_mitigation
from caiso_mpm.sample.market import HOUR, SampleMarket, Show

AFTER = ("default_energy_bids.hydro", "default_energy_bids.storage")

PEAK_LOAD_MW = {"NORTH": 2100, "VALLEY": 2000, "SOUTH": 2100, "COAST": 3000}
"""Each zone is a bus. A resource's id starts with its zone."""
ZONE = pl.col("resource_id").str.split("_").list.first()
OVERRIDES = """
# The sample's branches have resistances, so its market is cleared with losses.
clearing.losses: true
# To be quick, its RTD looks four intervals ahead, where 27.4.2 allows 13.
clearing.look_ahead_intervals: 4
"""

# The coast hangs on one line, which makes it a load pocket.
_LINES = (
    ("PATH15_BG", "NORTH", "VALLEY", 0.01, None),
    ("PATH26_BG", "VALLEY", "SOUTH", 0.01, 1000),
    ("NORTH_SOUTH_LINE", "NORTH", "SOUTH", 0.03, None),
    ("COAST_IMPORT", "SOUTH", "COAST", 0.01, 1150),
)
_RESISTANCE_SHARE = 0.1
_PEAK_HOUR = 19
_FORECAST_ERROR, _HOT_HOURS = 0.02, (14, 15)
"""The afternoon is forecast to be hotter than demand was scheduled for, so RUC adds a unit."""
_SURGE_MW, _SURGE_HOUR = 230, 22
"""No forecast saw this demand on the coast, so RTUC starts a peaker."""
_COMMITTED_BY_THE_MARKET = "^COAST_(CT|ENG|ST)"
_PEAKERS, _PEAKERS_HOURS = "_(CT|ENG)", (16, 21)
_SPINNING_MW = {"SYSTEM": 90, "COAST": 15}
_TIME_OF_DAY = HOUR + pl.col("interval_start").dt.minute() / 60


def add(market: SampleMarket) -> None:
    """Add the network, demand, reserves, RUC's inputs, the weather and Self-Schedules."""
    units = market.tables["resources"].filter(ZONE.is_in(list(PEAK_LOAD_MW)))
    columns = ["branch_id", "from_pnode", "to_pnode", "reactance_pu", "limit_mw"]
    lines = pl.DataFrame(_LINES, columns, orient="row")
    market.add(
        "branches",
        lines.with_columns(
            emergency_limit_mw=pl.col("limit_mw") * 1.4,
            resistance_pu=(pl.col("reactance_pu") * _RESISTANCE_SHARE).round(4),
        ),
    )
    ties = units.select(
        branch_id=pl.format("{}_TIE", "pnode"),
        from_pnode="pnode",
        to_pnode=ZONE,
        reactance_pu=0.001,
        resistance_pu=0.0,
    )
    market.add("branches", ties.unique())
    loss = {"contingency_id": ["LOSS_OF_NORTH_SOUTH"], "branch_id": ["NORTH_SOUTH_LINE"]}
    market.add("contingencies", pl.DataFrame(loss))
    batteries = units.filter(technology="storage").join(
        market.tables["storage_resources"], "resource_id", "anti"
    )
    size = {"energy_mwh": 4 * pl.col("pmax_mw"), "round_trip_efficiency": pl.lit(0.85)}
    market.add("storage_resources", batteries.with_columns(**size))
    market.add("lap_demand", pl.concat(demand(market, run) for run in ("DAM", "FMM", "RTD")))
    hours = interval_starts(market.day, market.day).to_frame()
    _reserves(market, units, hours)
    _residual_commitment(market, units, hours)
    _weather(market, units, hours)
    _self_commitments(market, units, hours)


def highlights(show: Show) -> list[str]:
    """Say what mitigation saved day-ahead, and which units the later runs turned on."""
    key = ["resource_id", "interval_start"]
    ruc = show("ruc_schedules")
    on = show("cleared_schedules").filter("is_on", market_run="FMM", bid_set="mitigated")
    started = on.with_columns(interval_start=HOUR_START).join(ruc.filter("is_on"), key, "anti")
    names = (
        ", ".join(rows["resource_id"].unique().sort()) for rows in (ruc.filter("is_added"), started)
    )
    return [
        worth_of_mitigation(show("clearing_totals").filter(market="DAM")),
        "RUC added {}, and real time started {}.".format(*names),
    ]


def demand(market: SampleMarket, run: str) -> pl.DataFrame:
    """Return a market run's demand in each zone, for the whole day."""
    starts = interval_starts(market.day, market.day, RUN_MINUTES[run]).to_frame()
    hours = starts.select(_TIME_OF_DAY).to_series().to_numpy()
    # An interval's demand is the highest in it, so the day-ahead commitment covers real time.
    nearest_to_peak = np.clip(_PEAK_HOUR, hours, hours + RUN_MINUTES[run] / 60)
    shape = 0.66 + 0.34 * np.exp(-(((nearest_to_peak - _PEAK_HOUR) / 3.4) ** 2))
    starts = starts.with_columns(share=shape)
    zones = pl.DataFrame({"pnode": list(PEAK_LOAD_MW), "peak_mw": list(PEAK_LOAD_MW.values())})
    is_surging = (pl.col("pnode") == "COAST") & (HOUR == _SURGE_HOUR) & (run != "DAM")
    return starts.join(zones, how="cross").with_columns(
        market_run=pl.lit(run),
        lap=pl.lit("LAP_SYSTEM"),
        demand_mw=(pl.col("share") * pl.col("peak_mw") + _SURGE_MW * is_surging).round(1),
    )


def _reserves(market: SampleMarket, units: pl.DataFrame, hours: pl.DataFrame) -> None:
    """Hydro offers Spinning Reserve, some of which must be held on the coast."""
    spinning = pl.lit("spinning_reserve").alias("product")
    for region, mw in _SPINNING_MW.items():
        members = units if region == "SYSTEM" else units.filter(region == ZONE)
        market.add("ancillary_regions", members.select("pnode", region=pl.lit(region)).unique())
        needs = hours.with_columns(spinning, market_run=pl.lit("DAM"), region=pl.lit(region))
        market.add("ancillary_requirements", needs.with_columns(minimum_mw=mw))
    offers = units.filter(technology="hydro").join(hours, how="cross")
    market.add(
        "capacity_bids",
        offers.with_columns(spinning, market=pl.lit("DAM"), capacity_mw=30, price_usd_per_mw=2),
    )


def _residual_commitment(market: SampleMarket, units: pl.DataFrame, hours: pl.DataFrame) -> None:
    """Add the forecast, and a little uncontracted capacity from each combined cycle."""
    error = 1 + _FORECAST_ERROR * HOUR.is_between(*_HOT_HOURS)
    market.add(
        "demand_forecasts",
        demand(market, "DAM")
        .group_by("interval_start", "lap")
        .agg(pl.col("demand_mw").sum())
        .with_columns(forecast_mw=(pl.col("demand_mw") * error).round(1)),
    )
    bidders = units.filter(technology="combined_cycle").unique("resource_id").sort("resource_id")
    prices = market.random("ruc bids").uniform(1, 6, bidders.height).round(2)
    market.add(
        "capacity_bids",
        bidders.with_columns(price_usd_per_mw=prices)
        .join(hours, how="cross")
        .with_columns(market=pl.lit("DAM"), product=pl.lit("ruc"), capacity_mw=10),
    )


def _self_commitments(market: SampleMarket, units: pl.DataFrame, hours: pl.DataFrame) -> None:
    """Most units schedule their own minimum load, and peakers do so in the evening.

    That leaves few enough choices for the day to be solved exactly, so the saving is a proven one.
    """
    name = pl.col("resource_id").str
    own = units.filter(pl.col("pmin_mw") > 0, ~name.contains("_COG"))
    market.add(
        "self_schedules",
        own.filter(~name.contains(_COMMITTED_BY_THE_MARKET))
        .join(hours, how="cross")
        .filter(~name.contains(_PEAKERS) | HOUR.is_between(*_PEAKERS_HOURS))
        .with_columns(market=pl.lit("DAM"), self_scheduled_mw="pmin_mw"),
    )


def _weather(market: SampleMarket, units: pl.DataFrame, hours: pl.DataFrame) -> None:
    """Solar follows the sun, and the wind is steady."""
    sun = (1 - ((HOUR - 12.5) / 6.5) ** 2).clip(0)
    share = pl.when(technology="solar").then(sun).otherwise(0.4)
    market.add(
        "outages",
        units.filter(pl.col("technology").is_in(["solar", "wind"]))
        .join(hours, how="cross")
        .with_columns(
            outage_id=pl.lit("WEATHER"),
            effective_from="interval_start",
            ends_at=pl.col("interval_start") + pl.duration(hours=1),
            available_mw=(pl.col("pmax_mw") * share).round(1),
        ),
    )
