"""What the ISO posted for the demo day, for the jobs that look back at the market.

The sample's ISO cleared the bids as submitted, by the same rules as the `clearing` job. Of real
time it posted only RTD's evening in full, and otherwise just the zones' prices.
"""

import polars as pl

from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.definitions.outages import availability
from caiso_mpm.market_time import RUN_MINUTES, day_start, interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing import results
from caiso_mpm.rules.clearing.case.market import market as laid_out
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.case.tables import CASES, Case
from caiso_mpm.rules.clearing.optimisation import solve
from caiso_mpm.rules.clearing.pre_market import pre_market_tables
from caiso_mpm.sample.market import HOUR, SampleMarket
from caiso_mpm.sample.parts import clearing

AFTER = ("mitigation", "commitment_costs", "default_energy_bids.lmp_history")

_REAL_TIME_HOURS = (17, 20)
_DATED = "branches", "contingencies", "ancillary_regions", "resources", "storage_resources"


def add(market: SampleMarket) -> None:
    """Add `lmps`, `dispatch`, the constraints' prices and factors, a hub and imbalance energy."""
    day_ahead = _post(market, "DAM")
    real_time = _post(market, "RTM", day_ahead=day_ahead)
    _zone_prices(market)
    _imbalance(market, day_ahead, real_time)
    nodes = market.tables["resources"].select("pnode").unique()
    southern = nodes.filter(pl.col("pnode").str.contains("^(COAST|SOUTH)_"))
    market.add("trading_hubs", southern.with_columns(trading_hub=pl.lit("HUB_SOUTH")))


def _post(market: SampleMarket, name: str, **given: pl.DataFrame) -> pl.DataFrame:
    """Clear one market and add its results. One price is posted without its congestion."""
    ready = laid_out(_case(market, name, given))
    found = solve(ready.day, Curves.of(ready.segments, ready.day.fleet.ids, ready.starts))
    tables, network = results.tables(ready, found), pre_market_tables(ready, found)
    is_faulty = (pl.col("market_run") == "DAM") & (pl.col("pnode") == "SOUTH_ENG1_NODE")
    congestion = pl.when(is_faulty, HOUR == 18).then(0).otherwise("congestion_usd_per_mwh")
    market.add(
        "lmps",
        tables["cleared_lmps"].with_columns(congestion_usd_per_mwh=congestion, loss_usd_per_mwh=0),
    )
    schedules = tables["cleared_schedules"].with_columns(pl.col("dispatch_mw").round(2))
    market.add("dispatch", schedules)
    market.add("shadow_prices", network["shadow_prices"])
    # Demand keeps its shares all day, so one set of shift factors serves.
    factors = network["shift_factors"].unique(["constraint_id", "pnode"], keep="first")
    market.add(
        "shift_factors",
        factors.with_columns(
            pl.col("shift_factor").round(5), market_run=None, effective_from=day_start(market.day)
        ),
    )
    return schedules


def _zone_prices(market: SampleMarket) -> None:
    """In every other real-time interval, each zone has the hour's day-ahead energy price."""
    posted = market.tables["lmps"].filter(pl.col("pnode").is_in(list(clearing.PEAK_LOAD_MW)))
    hourly = posted.filter(market_run="DAM").select(
        "pnode", "energy_usd_per_mwh", hour="interval_start", lmp_usd_per_mwh="energy_usd_per_mwh"
    )
    market.add(
        "lmps",
        market.tables["lap_demand"]
        .join(posted, ["market_run", "interval_start", "pnode"], "anti")
        .with_columns(hour=HOUR_START, congestion_usd_per_mwh=0, loss_usd_per_mwh=0)
        .join(hourly, ["pnode", "hour"]),
    )


def _case(market: SampleMarket, name: str, given: dict[str, pl.DataFrame]) -> Case:
    """Minimum load is priced like the first segment above it, before any mark-up."""
    tables, run = market.tables, CASES[name][-1]
    given |= {table: in_effect(table, tables[table], market.day) for table in _DATED}
    given |= {
        table: tables[table].filter(market=name)
        for table in ("energy_bids", "self_schedules", "capacity_bids")
    }
    given["ancillary_requirements"] = tables["ancillary_requirements"].filter(market_run=run)
    is_posted = HOUR.is_between(*_REAL_TIME_HOURS) | (run == "DAM")
    given["lap_demand"] = clearing.demand(market, run).filter(is_posted)
    first = (
        given["energy_bids"].sort("interval_start", "from_mw").unique("resource_id", keep="first")
    )
    costs = first.with_columns(
        component=pl.lit("minimum_load"),
        step=pl.lit(1, pl.Int64),
        from_resource_id=pl.lit(None, pl.String),
        bid_usd=pl.col("from_mw").clip(0) * pl.col("price_usd_per_mwh"),
    )
    left = availability(tables["outages"], given["resources"], market.day, RUN_MINUTES[run])
    parameters = Parameters(market.day)
    return Case.of(run, parameters, commitment_bids=costs, availability=left, **given)


def _imbalance(market: SampleMarket, day_ahead: pl.DataFrame, real_time: pl.DataFrame) -> None:
    """RTD settles its change from the day-ahead schedule, since no FMM schedule is posted."""
    nodes = market.tables["resources"].select("resource_id", "pnode").unique()
    earlier = day_ahead.select("resource_id", hour="interval_start", earlier_mw="dispatch_mw")
    mwh = (pl.col("dispatch_mw") - pl.col("earlier_mw")) * RUN_MINUTES["RTD"] / 60
    market.add(
        "imbalance_energy",
        real_time.with_columns(hour=HOUR_START)
        .join(earlier, on=["resource_id", "hour"])
        .join(nodes, on="resource_id")
        .group_by("market_run", "interval_start", "pnode")
        .agg(imbalance_mwh=mwh.sum().round(3)),
    )
    peak = interval_starts(market.day, market.day).to_frame().filter(HOUR == 18)
    market.add("virtual_bid_adjustments", peak.with_columns(baa=pl.lit("CISO"), adjustment_usd=120))
