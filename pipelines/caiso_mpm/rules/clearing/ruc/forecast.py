"""The demand that RUC must be able to meet (27.4.1), and what is missing from its forecast."""

from datetime import timedelta

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.rules.clearing.case.demand import Demand, shares
from caiso_mpm.rules.clearing.case.demand_holes import spans
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.case.virtual_bids import VirtualBids
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.solver.algebra import Flags

_KEY = ["lap", "interval_start"]
_HOUR = timedelta(hours=1)


def forecast_demand(
    case: Case, day_ahead: Result, forecasts: pl.DataFrame
) -> tuple[Demand, Flags, list[pl.DataFrame]]:
    """Return the demand at each PNode, the hours that have a forecast, and the exceptions.

    A forecast is spread like its hour's `lap_demand`, and the day-ahead losses are added to it. An
    hour with none keeps the day-ahead result, so that minimum times still run through it.
    """
    (market, cleared), pnodes = day_ahead, day_ahead.market.day.network.pnodes
    starts, figures = market.starts, cleared.figures
    placed = case.lap_demand.filter(pl.col("pnode").is_in(pnodes.implode()))
    laps = placed["lap"].unique().sort()
    scheduled = grid(placed, "demand_mw", np.nan, laps, starts, pnodes)
    wanted = grid(forecasts.join(placed, _KEY, "semi"), "forecast_mw", np.nan, laps, starts)
    has_forecast = np.asarray(~np.isnan(wanted).all(axis=0))
    spread = np.where(np.isnan(wanted)[..., None], scheduled, wanted[..., None] * shares(scheduled))
    mw = np.nansum(spread, axis=0).T
    reference = shares(mw.T).T
    mw = np.where(has_forecast, mw + reference * figures.losses_mw, figures.withdrawn_mw.T)

    no_bids = np.zeros((0, len(starts), 0))
    found = Demand(mw, reference, scheduled[:0], no_bids, no_bids, VirtualBids.none(len(starts)))
    return found, has_forecast, _warnings(placed, forecasts)


def _warnings(placed: pl.DataFrame, forecasts: pl.DataFrame) -> list[pl.DataFrame]:
    def by_lap(rows: pl.DataFrame) -> list[tuple[str, str]]:
        hours = rows.group_by("lap").agg("interval_start").sort("lap")
        return [(lap, spans(starts, _HOUR)) for lap, starts in hours.rows()]

    missing = (
        "demand_forecasts has no row for this Load Aggregation Point {}. RUC takes its lap_demand "
        "instead, and buys nothing for an hour with no forecast at all. Load the missing rows."
    )
    unspread = (
        "demand_forecasts has a forecast for this Load Aggregation Point {}, when lap_demand gives "
        "it no PNode on the network, so RUC leaves it out. Load its DAM rows of lap_demand."
    )
    return [
        exception(lap, "missing_forecast", "warning", missing.format(when))
        for lap, when in by_lap(placed.join(forecasts, _KEY, "anti"))
    ] + [
        exception(lap, "no_lap_demand", "error", unspread.format(when))
        for lap, when in by_lap(forecasts.join(placed, _KEY, "anti"))
    ]
