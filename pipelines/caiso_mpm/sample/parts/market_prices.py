"""The demo day's prices and dispatch, with what the jobs after the market read.

The binding runs are taken to clear as the pre-market runs did.
"""

import polars as pl

from caiso_mpm.market_time import RUN_MINUTES, interval_starts
from caiso_mpm.sample import grid
from caiso_mpm.sample.market import HOUR, SampleMarket

AFTER = ("mitigation", "default_energy_bids.lmp_history")

_INTERVAL = ["market_run", "interval_start"]
_LMP, _CONGESTION = pl.col("lmp_usd_per_mwh"), pl.col("congestion_usd_per_mwh")


def add(market: SampleMarket) -> None:
    """Add `lmps`, `dispatch`, the aggregates and imbalance energy."""
    _prices(market)
    schedules = market.tables["mpm_schedules"]
    market.add("dispatch", schedules.filter(pl.col("market_run").is_in(["DAM", "RTD"])))
    _aggregates(market)
    _imbalance(market)


def _prices(market: SampleMarket) -> None:
    """Split each LMP into its components. One price was posted without its congestion."""
    tables = market.tables
    cost = pl.col("shift_factor") * pl.col("shadow_price_usd_per_mwh")
    congestion = (
        tables["shadow_prices"]
        .join(tables["shift_factors"].drop("market_run"), on="constraint_id")
        .group_by(*_INTERVAL, "pnode")
        .agg(congestion_usd_per_mwh=-cost.sum().round(5))
    )
    is_faulty = (pl.col("market_run") == "DAM") & (pl.col("pnode") == "SOUTH_ENG1_NODE")
    lmps = (
        tables["mpm_lmps"]
        .filter(pl.col("market_run").is_in(["DAM", "RTD"]))
        .join(congestion, on=[*_INTERVAL, "pnode"], how="left")
        .with_columns(_CONGESTION.fill_null(0), loss_usd_per_mwh=0)
        .with_columns(energy_usd_per_mwh=(_LMP - _CONGESTION).max().over(_INTERVAL).round(5))
        .with_columns(
            congestion_usd_per_mwh=pl.when(is_faulty, HOUR == 18).then(0).otherwise(_CONGESTION)
        )
    )
    market.add("lmps", lmps)


def _aggregates(market: SampleMarket) -> None:
    """One LAP covers the four zones, and a hub the generators on the coast and in the south."""
    loads = pl.DataFrame(
        {"pnode": [f"{zone}_CC1_NODE" for zone in grid.BUSES], "mw": [*grid.PEAK_LOAD_MW.values()]}
    )
    demand = loads.join(interval_starts(market.day, market.day).to_frame(), how="cross")
    shape = pl.when(HOUR.is_between(16, 21)).then(1).otherwise(0.7)
    market.add(
        "lap_demand",
        demand.with_columns(
            market_run=pl.lit("DAM"),
            lap=pl.lit("LAP_SYSTEM"),
            demand_mw=(pl.col("mw") * shape).round(),
        ),
    )
    nodes = market.tables["mpm_lmps"].select("pnode").unique()
    southern = nodes.filter(pl.col("pnode").str.contains("^(COAST|SOUTH)_"))
    market.add("trading_hubs", southern.with_columns(trading_hub=pl.lit("HUB_SOUTH")))


def _imbalance(market: SampleMarket) -> None:
    """Each real-time run settles its change from the run before."""
    nodes = market.tables["resources"].select("resource_id", "pnode").unique()
    schedules = market.tables["mpm_schedules"].join(nodes, on="resource_id")
    for before, run in (("DAM", "FMM"), ("FMM", "RTD")):
        earlier = schedules.filter(market_run=before).select(
            "resource_id", start="interval_start", earlier_mw="dispatch_mw"
        )
        mwh = (pl.col("dispatch_mw") - pl.col("earlier_mw")) * RUN_MINUTES[run] / 60
        market.add(
            "imbalance_energy",
            schedules.filter(market_run=run)
            .with_columns(start=pl.col("interval_start").dt.truncate(f"{RUN_MINUTES[before]}m"))
            .join(earlier, on=["resource_id", "start"])
            .group_by(*_INTERVAL, "pnode")
            .agg(imbalance_mwh=mwh.sum().round(3)),
        )
    peak = interval_starts(market.day, market.day).to_frame().filter(HOUR == 18)
    market.add("virtual_bid_adjustments", peak.with_columns(baa=pl.lit("CISO"), adjustment_usd=120))
