"""Which resources are on, and what that costs (27.4.1, 27.8, 30.4).

    on[t] - on[t-1] = start[t] + moves into it[t] - stop[t] - moves out of it[t]

A start costs by how long the plant has been down, a move between configurations costs its
transition cost, a stop any shut-down cost, and each hour on the minimum load cost.
"""

from dataclasses import dataclass

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme, columns_of


@dataclass(frozen=True)
class States:
    """Expressions that are 1 or 0, by resource and interval. `moves` are by transition."""

    on: Linear
    start: Linear
    stop: Linear
    moves: Linear
    entered: Linear
    left: Linear
    is_open: Flags
    """Whether the resource's plant has any choice to make."""


def states(model: Programme, horizon: Horizon) -> States:
    """Add the choice of being on, wherever the bids leave one, and the changes of state."""
    fleet, offers, past, moves = horizon.fleet, horizon.offers, horizon.past, horizon.fleet.moves
    count = len(fleet.ids)
    is_choice = offers.can_run & ~offers.must_run
    on = model.variables(is_choice, 1, integer=True) + offers.must_run
    is_open = np.isin(fleet.plants, fleet.plants[is_choice.any(axis=1)])
    has_before = (horizon.grid.hours > 0) | past.is_known[:, None]
    change = (on - on.earlier(past.was_on)) * has_before

    # Where a plant has no choice, its changes of state are plain numbers.
    is_variable = is_open[:, None] & has_before
    rises, falls = ((sign * change.constant > 0) & ~is_variable for sign in (1, -1))
    made = model.variables(is_variable[moves.targets], 1) + (
        falls[moves.sources] & rises[moves.targets]
    )
    into, out_of = made.grouped(moves.targets, count), made.grouped(moves.sources, count)
    start = model.variables(is_variable, 1) + (rises - into.constant)
    stop = model.variables(is_variable, 1) + (falls - out_of.constant)
    model.equal(change, start + into - stop - out_of, is_variable)
    model.pay(on * fleet.minimum_load_usd[:, None])
    # A cent that is no bid cost keeps a Constrained Output Generator from idling for no reason.
    model.cost[columns_of(on[fleet.is_constrained_output & ~fleet.is_block_loaded])] += 0.01
    return States(on, start, stop, made, start + into, stop + out_of, is_open)


def pay_for_starts(model: Programme, horizon: Horizon, state: States) -> None:
    """Charge each start as a cold one, less what a recent stop saves (30.7.9).

    A start is matched with a stop, and each is matched at most once. Otherwise a fraction of a stop
    could warm several fractions of starts, and the bound would be far below the least cost.
    """
    fleet, hours = horizon.fleet, horizon.grid.hours
    model.pay_once(state.start * fleet.start_usd[:, -1:])
    if fleet.shut_down_usd.any():
        model.pay_once(state.stop * fleet.shut_down_usd[:, None])
    model.pay_once(state.moves * fleet.moves.cost_usd[:, None])
    savings = fleet.start_usd[:, -1:] - fleet.start_usd[:, :-1]
    units = np.flatnonzero(savings.any(axis=1))
    if not len(units):
        return
    stops, ago = plant_stops(horizon, state)
    plants, starts, after = fleet.plants[units], state.start[units], fleet.start_after_hours[units]
    # The axes are the resource, its start and the stop. The first stop is the one before the day.
    stopped_at = np.column_stack([-ago[plants], np.tile(hours, (len(units), 1))])
    down = hours[:, None] - stopped_at[:, None, :]
    saved = np.zeros(down.shape)
    for step, saving in enumerate(savings[units].T):
        is_due = (down >= after[:, step, None, None]) & (down < after[:, step + 1, None, None])
        saved = np.maximum(saved, is_due * saving[:, None, None])
    can_start = (starts.varies | (starts.constant > 0)) & horizon.offers.can_run[units]
    warm = model.variables((saved > 0) & (down > 0) & can_start[..., None], 1)
    model.pay_once((warm * -saved).sum(2))
    by_start, by_stop = warm.sum(2), warm.sum(1).grouped(plants, len(ago))
    model.at_most(by_start, starts, by_start.varies)
    model.at_most(by_stop[:, 0], 1)
    model.at_most(by_stop[:, 1:], stops, by_stop[:, 1:].varies)


def plant_stops(horizon: Horizon, state: States) -> tuple[Linear, Floats]:
    """Return each plant's stops, and how long ago it stopped if it begins the horizon off."""
    plants, past = horizon.fleet.plants, horizon.past
    ago = np.full(plants.max() + 1, np.inf)
    np.minimum.at(ago, plants, past.hours_in_state)
    ago[plants[past.was_on]] = np.inf
    return state.stop.grouped(plants, len(ago)), ago


def recent(horizon: Horizon, events: Linear, ago: Floats, hours: Floats) -> Linear:
    """Count, for each interval, the events in it and less than `hours` before it.

    `ago` says how long before the first interval each row last had such an event.
    """
    since = horizon.grid.hours[:, None] - horizon.grid.hours
    is_counted = (since >= 0) & (since < hours[:, None, None])
    is_past_counted = ago[:, None] + horizon.grid.hours < hours[:, None]
    return (events[:, None, :] * is_counted).sum(2) + is_past_counted
