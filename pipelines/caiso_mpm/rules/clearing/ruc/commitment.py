"""Commit and price the capacity that the forecast needs (27.4.1, 27.4.3.1, 27.4.3.2).

It is the day-ahead model again, with the forecast for its demand and RUC Availability Bids for its
energy bids. So it seeks the least total of starts, minimum load and awards.
"""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing import results
from caiso_mpm.rules.clearing.audit import check_flows, left_over_limits
from caiso_mpm.rules.clearing.case.demand_holes import spans
from caiso_mpm.rules.clearing.case.market import Horizon, Market
from caiso_mpm.rules.clearing.case.tables import Case, Settings
from caiso_mpm.rules.clearing.optimisation import Cleared, Result, solve
from caiso_mpm.rules.clearing.revenues import cost_of_changes
from caiso_mpm.rules.clearing.ruc.capacity import Capacity, capacity
from caiso_mpm.rules.clearing.ruc.forecast import forecast_demand
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Penalty
from caiso_mpm.rules.clearing.solver.search import Watch, unwatched

RUC_TABLES = "ruc_schedules", "ruc_prices"
_LEAD = "In RUC, "
_KEPT_USD = 1000
"""This much of the settled cost stays in the total, so that the search does not chase cents."""


@dataclass(frozen=True)
class RucInputs:
    """The `demand_forecasts`, the clean `ruc` bids, and each resource's `contracted_mw`."""

    forecasts: pl.DataFrame
    bids: pl.DataFrame
    contracted: pl.DataFrame


def residual_commitment(
    case: Case,
    day_ahead: Result,
    given: RucInputs,
    parameters: Parameters,
    watch: Watch = unwatched,
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """Return the tables of RUC after a day-ahead result, and its exceptions."""
    demand, has_forecast, exceptions = forecast_demand(case, day_ahead, given.forecasts)
    if not has_forecast.any():
        return dict.fromkeys(RUC_TABLES, pl.DataFrame()), exceptions
    offered = capacity(case, day_ahead, given.bids, given.contracted, has_forecast)
    day = day_ahead.market.day
    is_flexible = day.fleet.is_constrained_output & ~day.fleet.is_committed
    was_on = day.past.was_on & ~(is_flexible & (day.past.output_mw == 0))
    horizon = replace(
        day,
        settings=_settings(day.settings, parameters),
        fleet=offered.fleet,
        offers=offered.offers,
        demand=demand,
        regions=replace(day.regions, minimum_mw=np.full_like(day.regions.minimum_mw, np.nan)),
        past=replace(day.past, was_on=was_on),
    )
    market = replace(day_ahead.market, run="RUC", day=horizon)
    found = solve(horizon, offered.curves, watch, _settled_usd(horizon, offered.stands))
    check_flows(market, found)
    tables = {
        "ruc_schedules": _schedules(market, found, offered, has_forecast),
        "ruc_prices": _prices(market, found, has_forecast),
    }
    warnings = [*_warnings(market, found, has_forecast), *results.broken_limits(market, found)]
    return tables, [*exceptions, *warnings, *results.unproven(market, found, _LEAD)]


def _settled_usd(horizon: Horizon, stands: Flags) -> float:
    """Return the cost of the day-ahead commitment, beside which any addition looks small."""
    idling = stands.sum(axis=1) * horizon.fleet.minimum_load_usd * horizon.grid.length_hours
    return max(float((idling + cost_of_changes(horizon, stands)).sum()) - _KEPT_USD, 0)


def _settings(settings: Settings, parameters: Parameters) -> Settings:
    cap = float(parameters.number("bid_limit.ruc_cap"))
    penalty = float(parameters.number("clearing.ruc_transmission_penalty"))
    return replace(
        settings,
        transmission=Penalty(penalty, cap, sets_price=True),
        shortage=replace(settings.shortage, pricing=cap),
        oversupply=replace(settings.oversupply, pricing=0),
        floor=-np.inf,
        has_losses=False,
    )


def _schedules(
    market: Market, found: Cleared, offered: Capacity, has_forecast: Flags
) -> pl.DataFrame:
    """An hour without a forecast has rows only for the units that RUC keeps on through it."""
    on, mw = found.figures.on, found.figures.dispatch_mw
    rows = results.listed(
        [market.starts, market.day.fleet.ids],
        is_on=on,
        is_added=on * ~offered.stands.T,
        capacity_mw=(mw - offered.level_mw.T).clip(0) * on,
        award_mw=(mw - offered.contracted_mw.T).clip(0) * on,
    ).with_columns(pl.col("is_on", "is_added") > 0)
    is_forecast = pl.col("interval_start").is_in(market.starts.filter(has_forecast).implode())
    return rows.filter(is_forecast | pl.col("is_added"))


def _prices(market: Market, found: Cleared, has_forecast: Flags) -> pl.DataFrame:
    """Prices are in cents, which also cuts off the amounts that break ties."""
    prices = results.lmps(found)
    system = np.broadcast_to(found.figures.energy_price[:, None], prices.shape)
    return results.listed(
        [market.starts.filter(has_forecast), market.day.network.pnodes],
        2,
        price_usd_per_mw=prices[has_forecast],
        congestion_usd_per_mw=(prices.round(2) - system.round(2))[has_forecast],
    )


def _warnings(market: Market, found: Cleared, has_forecast: Flags) -> list[pl.DataFrame]:
    def warn(subject: str, code: str, mw: Floats, text: str) -> list[pl.DataFrame]:
        mw = mw * has_forecast
        if not (hours := market.starts.filter(mw > NEGLIGIBLE)).len():
            return []
        most, when = f"{mw.max():.4f}".rstrip("0").rstrip("."), spans(hours, timedelta(hours=1))
        return [exception(subject, code, "warning", _LEAD + text.format(most, when))]

    relaxed: dict[str, Floats] = {}
    for each in found.relaxed:
        mw = relaxed.setdefault(each.limit.constraint_id, np.zeros(len(has_forecast)))
        mw[each.step] = each.relaxed_mw
    ignored: dict[str, Floats] = {}
    for limit, step, excess in left_over_limits(market, found):
        ignored.setdefault(limit.constraint_id, np.zeros(len(has_forecast)))[step] = excess
    left = (
        "the flow was over this limit by up to {} MW {}, since shift factors below the threshold "
        "count as 0 (27.4.3.6)."
    )
    over = "this limit was relaxed by up to {} MW {}, and priced at the RUC bid cap (27.4.3.2)."
    short = (
        "capacity fell short of the forecast by up to {} MW {}, and was priced at the RUC bid cap. "
        "Above its minimum load, a resource offers only what it has in capacity_contracts or bids "
        "as ruc in capacity_bids."
    )
    surplus = (
        "the lowest output of the resources that are on exceeded the forecast by up to {} MW {}. "
        "Check demand_forecasts."
    )
    return [
        *warn("demand_forecasts", "ruc_shortfall", found.figures.unserved_mw, short),
        *warn("demand_forecasts", "oversupply", found.figures.surplus_mw, surplus),
        *(
            row
            for name, mw in relaxed.items()
            for row in warn(name, "constraint_relaxed", mw, over)
        ),
        *(row for name, mw in ignored.items() for row in warn(name, "flow_over_limit", mw, left)),
    ]
