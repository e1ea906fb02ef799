"""The range of output that bids, Self-Schedules and outages leave each resource."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.tables import Case, by_interval, grid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats


@dataclass(frozen=True)
class Ranges:
    """Arrays by resource and interval. A level is NaN where nothing is bid."""

    has_curve: Flags
    has_own_schedule: Flags
    has_plant_schedule: Flags
    lacks_energy_bid: Flags
    """Whether it offers reserves, but has nothing on which to run at its PMin."""
    wanted_mw: Floats
    scheduled_mw: Floats
    """What outages leave of the Self-Schedule that is `wanted_mw`."""
    can_run: Flags
    can_start_in_time: Flags
    """Whether it could hold Non-Spinning Reserve off line."""
    bottom_mw: Floats
    top_mw: Floats
    reserve_bottom_mw: Floats
    reserve_top_mw: Floats


def ranges(case: Case, fleet: Fleet, starts: pl.Series, offers_reserves: Flags) -> Ranges:
    """Work out where each resource could run and hold reserves if it were on."""
    levels = by_interval(case.bids.levels(), starts)
    low, high, own = (
        grid(levels, name, np.nan, fleet.ids, starts)
        for name in ("bottom_mw", "top_mw", "self_scheduled_mw")
    )
    own[own == 0] = np.nan
    # A plant's Self-Schedule can run in any configuration whose bid reaches it (27.8).
    placed = by_interval(case.plant_schedules, starts)
    of_plant = fleet.most_in_plant(grid(placed, "self_scheduled_mw", 0, fleet.ids, starts))
    wanted = np.where((of_plant > 0) & (high >= of_plant), of_plant, own)
    available = grid(case.availability, "available_mw", np.inf, fleet.ids, starts)
    has_curve, pmin, pmax = ~np.isnan(low), fleet.pmin_mw[:, None], fleet.pmax_mw[:, None]

    # A Self-Schedule to generate is the least that the resource gives, and one to charge the most.
    scheduled = wanted.clip(-available, available)
    bottom = np.where(wanted < 0, np.fmin(low, scheduled), np.fmax(low, scheduled))
    bottom = np.where(low <= wanted, np.minimum(bottom, scheduled), bottom).clip(-available)
    top = np.where(wanted < 0, scheduled, np.minimum(np.fmax(high, scheduled), available))
    # A resource that can be on at 0 MW needs no energy bid to hold reserves (27.1.2.2).
    only_reserves = offers_reserves & ~has_curve & np.isnan(wanted)
    stated_pmin = grid(case.resources, "pmin_mw", 0, fleet.ids)[:, None]
    can_idle = stated_pmin <= 0
    bottom, top = (np.where(only_reserves & can_idle, 0, each) for each in (bottom, top))

    is_derated_away = (available == 0) | (available < pmin) & (available < wanted)
    # A Constrained Output Generator cannot run at a derated output (27.7.5).
    is_derated_away |= fleet.is_block_loaded[:, None] & (available < stated_pmin)
    can_run = (bottom <= top) & ~is_derated_away
    is_quick = fleet.can_start & (fleet.start_up_minutes <= case.settings.reserve_minutes)
    return Ranges(
        has_curve=has_curve,
        has_own_schedule=~np.isnan(own),
        has_plant_schedule=of_plant > 0,
        lacks_energy_bid=only_reserves & ~can_idle,
        wanted_mw=wanted,
        scheduled_mw=scheduled,
        can_run=can_run,
        can_start_in_time=is_quick[:, None] & (can_run | ~has_curve & (available >= pmin)),
        bottom_mw=bottom,
        top_mw=top,
        reserve_bottom_mw=np.where(has_curve, bottom, np.fmin(pmin, bottom).clip(-available)),
        reserve_top_mw=np.minimum(np.fmax(np.where(has_curve, high, pmax), top), available),
    )
