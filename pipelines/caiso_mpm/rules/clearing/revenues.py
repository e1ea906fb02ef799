"""What each resource earns in a market run, against what it bid. A plant counts once.

It is a study's measure and no settlement, since we hold no text of Section 11.
"""

import numpy as np
import polars as pl

from caiso_mpm.definitions.plants import PLANT, without_parents
from caiso_mpm.rules.clearing.case.market import Horizon, Market
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.case.tables import by_interval, grid
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.results import lmps
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats
from caiso_mpm.rules.mitigation.sums import positions

_USD = "energy_revenue_usd", "ancillary_revenue_usd", "bid_cost_usd"


def revenues(
    result: Result, resources: pl.DataFrame, earlier: dict[str, pl.DataFrame]
) -> pl.DataFrame:
    """Return the `cleared_revenues` of one market run and set of bids.

    `earlier` has the `cleared_schedules` of the runs before it, in their order. In each interval
    only the difference from the last of them is paid, and costed at this run's bids.
    """
    (market, cleared), day = result, result.market.day
    figures, hours = cleared.figures, day.grid.length_hours
    # A resource that no longer bids gives nothing, and so buys back its earlier schedule.
    named = pl.concat([day.fleet.ids, *(rows["resource_id"] for rows in earlier.values())])
    units = without_parents(resources).filter(
        pl.col("resource_id").is_in(named.unique().implode()),
        pl.col("pnode").is_in(day.network.pnodes.implode()),
    )
    ids, nodes = units["resource_id"], positions(units["pnode"], day.network.pnodes)
    bidders = positions(day.fleet.ids, ids)
    was_on, earlier_mw = _earlier(market, ids, earlier)

    mwh = -earlier_mw * hours
    mwh[bidders] += figures.dispatch_mw.T * hours
    awards = figures.awards_mw.swapaxes(0, 1)
    curves = Curves.of(market.segments, day.fleet.ids, market.starts)
    ancillary, cost = np.zeros((2, len(ids)))
    ancillary[bidders] = (awards * _reserve_prices(result)).sum(axis=(1, 2)) * hours
    cost[bidders] = _reserve_cost(day, awards) + _cost(
        day, curves, figures.on.T > 0, figures.dispatch_mw.T
    )
    if earlier:
        cost[bidders] -= _cost(day, curves, was_on[bidders], earlier_mw[bidders])
    energy = (mwh * lmps(cleared).T[nodes]).sum(axis=1)
    rows = units.select(resource_id=PLANT).with_columns(
        *map(pl.Series, ("energy_mwh", *_USD), (mwh.sum(axis=1), energy, ancillary, cost))
    )
    uncovered = pl.col("bid_cost_usd") - pl.sum_horizontal(_USD[:2])
    return (
        rows.group_by("resource_id", maintain_order=True)
        .agg(pl.col("energy_mwh").sum().round(6) + 0.0, pl.col(_USD).sum().round(2) + 0.0)
        .with_columns(shortfall_usd=uncovered.round(2).clip(0) + 0.0, market_run=pl.lit(market.run))
    )


def _earlier(
    market: Market, ids: pl.Series, earlier: dict[str, pl.DataFrame]
) -> tuple[Flags, Floats]:
    """Return each interval's state and output in the last of the runs that cleared it."""
    found = np.zeros((2, len(ids), len(market.starts)))
    runs = pl.col("is_on") & (pl.col("is_committed") | (pl.col("dispatch_mw") != 0))
    for run, schedules in earlier.items():
        rows = by_interval(schedules.with_columns(is_on=runs), market.starts, run)
        values = [grid(rows, name, 0, ids, market.starts) for name in ("is_on", "dispatch_mw")]
        is_cleared = market.starts.is_in(rows["interval_start"].unique().implode()).to_numpy()
        found = np.where(is_cleared, values, found)
    return found[0] > 0, found[1]


def _reserve_prices(result: Result) -> Floats:
    """Return the price that each resource gets from all the regions that it lies in (27.1.2.1).

    A region's price includes those of the regions around it, so these are taken apart first.
    """
    regions, prices = result.market.day.regions, result.cleared.figures.reserve_prices
    own = np.einsum("gh,thp->gtp", np.linalg.pinv(regions.is_within.astype(np.float64)), prices)
    return np.asarray(
        np.einsum("gr,gtp->rtp", regions.has_node[:, result.market.day.fleet.nodes], own)
    )


def _reserve_cost(day: Horizon, awards: Floats) -> Floats:
    """An award takes the cheapest steps of its bid."""
    steps = day.offers.reserve_mw
    taken = (awards[..., None] - (steps.cumsum(axis=3) - steps)).clip(0, steps)
    rates = (taken * day.offers.reserve_usd_per_mw).sum(axis=(1, 2, 3))
    return np.asarray(rates * day.grid.length_hours)


def _cost(day: Horizon, curves: Curves, is_on: Flags, mw: Floats) -> Floats:
    """Return what a schedule costs each resource, by the rules of the model's own bid cost."""
    offers = day.offers
    level = np.clip(0, offers.bottom_mw, offers.top_mw)
    # What is cut from a Self-Schedule had no price, and so saves nothing.
    mw = np.where(level > 0, np.maximum(mw, level), np.where(level < 0, np.minimum(mw, level), mw))
    reached, free = (each[..., None].clip(curves.from_mw, curves.to_mw) for each in (mw, level))
    rates = ((reached - free) * curves.usd_per_mwh).sum(axis=2)
    rates += day.fleet.minimum_load_usd[:, None] + offers.unbid_mw * curves.usd_per_mwh[..., 0]
    running = (rates * is_on).sum(axis=1) * day.grid.length_hours
    return np.asarray(running + cost_of_changes(day, is_on))


def cost_of_changes(day: Horizon, is_on: Flags) -> Floats:
    """Return the cost of each resource's starts, by its plant's down time, stops and moves."""
    fleet, past, moves = day.fleet, day.past, day.fleet.moves
    states = np.column_stack([np.where(past.is_known, past.was_on, is_on[:, 0]), is_on])
    plant_on = fleet.most_in_plant(states) > 0
    enters, leaves = states[:, 1:] & ~states[:, :-1], states[:, :-1] & ~states[:, 1:]
    made = (leaves[moves.sources] & enters[moves.targets]).sum(axis=1)
    cost: Floats = (leaves & ~plant_on[:, 1:]).sum(axis=1) * fleet.shut_down_usd
    np.add.at(cost, moves.targets, made * moves.cost_usd)
    stopped_at = fleet.most_in_plant(-past.hours_in_state)
    for step, hour in enumerate(day.grid.hours):
        starting = np.flatnonzero(enters[:, step] & ~plant_on[:, step])
        is_past = (hour - stopped_at[starting])[:, None] >= fleet.start_after_hours[starting]
        cost[starting] += (fleet.start_usd[starting] * is_past).max(axis=1)
        stopped_at[plant_on[:, step] & ~plant_on[:, step + 1]] = hour
    return cost
