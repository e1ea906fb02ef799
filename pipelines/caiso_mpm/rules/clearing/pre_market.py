"""A cleared run in the form of the ISO's pre-market tables, which mitigation reads (31.2)."""

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.constraints.reserves import DOWNWARD, UPWARD
from caiso_mpm.rules.clearing.optimisation import Cleared
from caiso_mpm.rules.clearing.results import listed, tables

_FACTOR_PLACES = 9


def pre_market_tables(market: Market, cleared: Cleared) -> dict[str, pl.DataFrame]:
    """Return `mpm_schedules`, `mpm_lmps`, `shadow_prices`, `shift_factors` and `virtual_awards`.

    A run without virtual bids has no `virtual_awards`, so any that are loaded stand.
    """
    day, figures, published = market.day, cleared.figures, tables(market, cleared)
    is_known = day.past.is_known & ~np.isnan(day.past.output_mw)
    before = np.where(is_known, day.past.output_mw, figures.dispatch_mw[0])
    held = figures.awards_mw + figures.standing_mw
    schedules = listed(
        [market.starts, day.fleet.ids],
        dispatch_mw=figures.dispatch_mw,
        previous_dispatch_mw=np.vstack([before, figures.dispatch_mw[:-1]]),
        available_mw=day.offers.available_mw.T,
        reserved_mw=held[..., UPWARD].sum(axis=-1),
        reserved_down_mw=held[..., DOWNWARD],
    )
    constraints = published["cleared_constraints"]
    # The Reference Bus moves with demand, so each interval has shift factors of its own.
    sets = constraints.select("constraint_id", effective_from="interval_start").to_struct("set")
    factors = listed(
        [sets, day.network.pnodes],
        _FACTOR_PLACES,
        shift_factor=np.array([each.factors for each in cleared.binding]),
    )
    found = {
        "mpm_schedules": schedules,
        "mpm_lmps": published["cleared_lmps"],
        "shadow_prices": constraints.with_columns(cause="contingency_id"),
        "shift_factors": factors.unnest("set"),
    }
    if (awards := published["cleared_virtual_bids"]).height:
        product, mw = pl.col("product"), pl.col("cleared_mw")
        found["virtual_awards"] = awards.group_by(
            "interval_start", "scheduling_coordinator", "pnode", maintain_order=True
        ).agg(
            supply_mw=mw.filter(product == "virtual_supply").sum(),
            demand_mw=mw.filter(product == "virtual_demand").sum(),
        )
    return {
        name: contract(name).conform(rows.with_columns(market_run=pl.lit(market.run)))
        for name, rows in found.items()
    }
