"""What each resource offers to RUC, on top of its day-ahead result (27.7.4, 30.5.2.7)."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.offers import CURVE, Curves, Offers
from caiso_mpm.rules.clearing.case.tables import Case, grid, ranked
from caiso_mpm.rules.clearing.constraints.reserves import DOWNWARD, UPWARD
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE

# These break ties, so that nothing is taken merely because it is free: day-ahead schedules are used
# first, then contracted capacity, and then awards, and no unit is turned on for nothing.
_CONTRACTED_USD, _AWARD_USD, _ON_USD = 1e-5, 2e-5, 0.01


@dataclass(frozen=True)
class Capacity:
    """The resources as RUC sees them. Arrays are by resource and interval."""

    fleet: Fleet
    offers: Offers
    curves: Curves
    stands: Flags
    """Whether the day-ahead market has it on."""
    level_mw: Floats
    """RUC capacity lies above this: the higher of the day-ahead schedule and the minimum load."""
    contracted_mw: Floats
    """Capacity up to this output is under contract, or below the level. The rest is an award."""


def capacity(
    case: Case, day_ahead: Result, bids: pl.DataFrame, contracted: pl.DataFrame, is_wanted: Flags
) -> Capacity:
    """Lay out the clean `ruc` bids for the hours in which capacity `is_wanted`.

    `contracted` has each resource's `contracted_mw`, which tells how much of a $0 bid is no award.
    """
    market, figures = day_ahead.market, day_ahead.cleared.figures
    fleet, offers = market.day.fleet, market.day.offers
    scheduled, awards = figures.dispatch_mw.T, figures.awards_mw.swapaxes(0, 1)
    kinds = case.resources.with_columns(is_battery=pl.col("technology") == "storage")
    is_battery = (grid(kinds, "is_battery", 0, fleet.ids) > 0) | np.isfinite(fleet.energy_mwh)
    whole, pmin = (
        fleet.is_constrained_output[:, None],
        grid(kinds, "pmin_mw", 0, fleet.ids)[:, None],
    )
    # A Constrained Output Generator is listed as on merely because it bids, unless it is committed.
    is_idle = whole & ~fleet.is_committed[:, None] & (scheduled < NEGLIGIBLE)
    stands = (figures.on.T > 0) & ~is_idle

    # A schedule may fall, but not into the room for Regulation Down, and pumping is not increased.
    bottom = np.maximum(offers.lowest_mw, scheduled.clip(max=0))
    regulating = np.minimum(offers.reserve_bottom_mw + awards[..., DOWNWARD], scheduled)
    bottom = np.where(awards[..., DOWNWARD] > NEGLIGIBLE, np.maximum(bottom, regulating), bottom)
    level = np.maximum(scheduled, np.where(whole, pmin, bottom))
    held = fleet.most_in_plant(awards[..., UPWARD].sum(axis=2))
    room = np.minimum(offers.top_mw, offers.reserve_top_mw - held)
    room = np.where(stands, np.maximum(room, scheduled), room)

    ends, prices = _steps(case, day_ahead, bids, contracted, level)
    is_offered = offers.has_curve & is_wanted & ~is_battery[:, None]
    top = np.minimum(room, np.where(is_offered, ends[..., -1], level))
    top = np.where(whole & offers.has_curve, room, top)
    bottom = np.where(whole, top, np.where(is_battery[:, None], scheduled, bottom))
    is_free = offers.can_run & offers.has_curve & (fleet.most_in_plant(stands) == 0)
    can_run = stands | is_free & (room >= level - NEGLIGIBLE) & ~is_battery[:, None]
    top = np.maximum(top, np.minimum(bottom, room)) * can_run
    bottom = np.minimum(bottom, top) * can_run

    # Output that no minimum load cost covers costs the first price of the energy bid, as it does
    # day-ahead. The model takes that price from the first segment, which is otherwise empty here.
    first_price = Curves.of(market.segments, fleet.ids, market.starts).usd_per_mwh[..., :1].clip(0)
    low = np.minimum(bottom, level)[..., None]
    curves = Curves(
        np.dstack([low, low, level, ends[..., :-1]]),
        np.dstack([low, level, ends]),
        np.dstack([first_price, np.zeros_like(level), prices * ~whole[..., None]]),
    )
    return Capacity(
        replace(
            fleet,
            minimum_load_usd=np.maximum(fleet.minimum_load_usd, _ON_USD),
            energy_mwh=np.full(len(fleet.ids), np.inf),
        ),
        replace(
            offers,
            can_run=can_run,
            must_run=stands,
            is_self_scheduled=np.zeros_like(stands),
            bottom_mw=bottom,
            top_mw=top,
            jump_mw=np.maximum(bottom, offers.jump_mw) * can_run,
            unbid_mw=np.where(whole, top, offers.unbid_mw) * (can_run & ~stands),
            cuttable_mw=np.zeros_like(top),
        ),
        curves,
        stands,
        level,
        np.where(whole, np.inf, ends[..., 0]),
    )


def _steps(
    case: Case, day_ahead: Result, bids: pl.DataFrame, contracted: pl.DataFrame, level: Floats
) -> tuple[Floats, Floats]:
    """Return the output at which each step of the bid ends, and its price. The first is contracted.

    The Clean Bids count contracted capacity from PMin or the Self-Schedule, so the day-ahead
    schedule uses some of it up. Any other capacity that is bid lies on top of what is left.
    """
    fleet, starts = day_ahead.market.day.fleet, day_ahead.market.starts
    steps, ranks = ranked(bids, CURVE, "price_usd_per_mw", "capacity_mw")
    mw, prices = (
        grid(steps, name, 0, fleet.ids, starts, ranks)
        for name in ("capacity_mw", "price_usd_per_mw")
    )
    own = grid(case.self_schedules, "self_scheduled_mw", 0, fleet.ids, starts)
    base = np.maximum(fleet.pmin_mw[:, None], own).clip(0)
    owed = (grid(contracted, "contracted_mw", 0, fleet.ids)[:, None] - base).clip(0)
    free = mw * (prices == 0)
    taken = np.diff(np.minimum(free.cumsum(axis=2), owed[..., None]), axis=2, prepend=0)
    reach = taken.sum(axis=2)
    first = np.where(reach > 0, np.maximum(level, base + reach), level)
    return (
        np.dstack([first, mw - taken]).cumsum(axis=2),
        np.dstack([np.full_like(level, _CONTRACTED_USD), prices + _AWARD_USD]),
    )
