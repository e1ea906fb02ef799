"""Minimum up and down times, and one configuration at a time (27.4.1, 27.8).

    entries in the last minimum up time  <= on[t]
    exits in the last minimum down time  <= 1 - on[t]
    a plant's stops in the last minimum down time + its configurations that are on <= 1

The last line also keeps a plant from stopping and starting at once to avoid a transition.
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.commitment import States, plant_stops, recent
from caiso_mpm.rules.clearing.solver.programme import Programme


def keep_minimum_times(model: Programme, horizon: Horizon, state: States) -> None:
    """Hold each resource that has a choice to its minimum times."""
    fleet, past, units = horizon.fleet, horizon.past, np.flatnonzero(state.is_open)
    if not len(units):
        return
    on, entered, left = state.on[units], state.entered[units], state.left[units]
    was_on, ago = past.was_on[units], past.hours_in_state[units]
    ups = recent(horizon, entered, np.where(was_on, ago, np.inf), fleet.min_up_hours[units])
    downs = recent(horizon, left, np.where(was_on, np.inf, ago), fleet.min_down_hours[units])
    offers = horizon.offers
    is_forced = (offers.must_run | offers.is_self_scheduled).any(axis=1) | past.is_known
    may_break = np.isin(fleet.plants[units], fleet.plants[is_forced])[:, None]
    for rule, hours, lately, now, most in (
        ("minimum up time", fleet.min_up_hours, ups, entered, on),
        ("minimum down time", fleet.min_down_hours, downs, left, on * -1 + 1),
    ):
        is_long = hours[units, None] > horizon.grid.length_hours
        model.allow_slack(rule, model.at_most(lately, most, is_long), units)
        # This follows from the row above, unless a Self-Schedule or the day before breaks that.
        model.at_most(now, most, may_break | ~is_long)

    # A configuration that cannot start is reached and left only by transitions.
    direct = model.at_most(state.start[units] + state.stop[units], 0, ~fleet.can_start[units, None])
    model.allow_slack("list of transitions", direct, units)
    _one_configuration(model, horizon, state)


def _one_configuration(model: Programme, horizon: Horizon, state: States) -> None:
    fleet = horizon.fleet
    units = np.flatnonzero(fleet.is_multi_stage & state.is_open)
    if not len(units):
        return
    plants, first = np.unique(fleet.plants[units], return_index=True)
    stops, ago = plant_stops(horizon, state)
    down_hours = np.full(len(ago), np.inf)
    np.minimum.at(down_hours, fleet.plants[fleet.can_start], fleet.min_down_hours[fleet.can_start])
    running = state.on.grouped(fleet.plants, len(ago))[plants]
    stopped = recent(horizon, stops[plants], ago[plants], down_hours[plants])
    model.at_most(running, 1)
    model.allow_slack("list of transitions", model.at_most(stopped + running, 1), units[first])
