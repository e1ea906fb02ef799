"""How fast a plant's output can change (27.4.1, 27.4.2).

    |output[t] - output[t-1]| <= ramp rate * the time between them

A start or a stop may jump by the larger of that and the bottom of the bid. A transition may jump
by the larger of that and the gap between the two configurations' ranges. Where the horizon ends
before the day does, the plant must end it within reach of what comes later.
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.commitment import States
from caiso_mpm.rules.clearing.solver.algebra import Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme


def keep_ramps(model: Programme, horizon: Horizon, state: States, output: Linear) -> None:
    """Limit the change of each plant that cannot cross its whole range in one interval."""
    fleet, offers, past, moves = horizon.fleet, horizon.offers, horizon.past, horizon.fleet.moves
    bottom, top, before = offers.jump_mw, offers.top_mw, np.nan_to_num(past.output_mw)
    if horizon.later.must_run.size:
        _end_within_reach(model, horizon, output)
    reach = np.maximum(top.max(axis=1), before.clip(0))
    reach -= np.minimum(offers.bottom_mw.min(axis=1), before).clip(max=0)
    spans = np.zeros(len(reach))
    np.maximum.at(spans, fleet.plants, reach)
    span = spans[fleet.plants, None]
    ramp = np.minimum(fleet.ramp_mw_per_min[:, None] * 60 * horizon.lead_hours, span)
    units = np.flatnonzero(np.isin(fleet.plants, fleet.plants[(ramp < span).any(axis=1)]))
    if not len(units):
        return

    def earlier(levels: Floats) -> Floats:
        """Before the horizon only the output is known, so it stands for the range."""
        return np.column_stack([before, levels[:, :-1]])

    # The bottom of a bid before the horizon is not known, so today's stands for it.
    last_bottom = np.column_stack([np.maximum(bottom[:, 0], fleet.pmin_mw), bottom[:, :-1]])
    least = _least(offers.lowest_mw, ramp)
    last_least = _least(earlier(offers.lowest_mw), ramp)
    staying = (state.on - state.entered) * ramp
    rise = staying + state.start * np.maximum(bottom, ramp) - state.stop * last_least
    fall = staying + state.stop * np.maximum(last_bottom, ramp) - state.start * least
    if len(moves.targets):
        source, target = moves.sources, moves.targets
        up = np.maximum(ramp[target], bottom[target] - earlier(top)[source])
        down = np.maximum(ramp[target], earlier(bottom)[source] - top[target])
        rise += (state.moves * up).grouped(target, len(reach))
        fall += (state.moves * down).grouped(target, len(reach))

    change = output - output.earlier(before)
    _, first, plants = np.unique(fleet.plants[units], return_index=True, return_inverse=True)
    is_known = np.bincount(plants, (~past.is_known | np.isnan(past.output_mw))[units]) == 0
    has_before = (horizon.grid.hours > 0) | is_known[:, None]
    for excess in (change - rise, change * -1 - fall):
        rows = model.at_most(excess[units].grouped(plants, len(first)), 0, has_before)
        model.allow_slack("ramp rate", rows, units[first])


def _end_within_reach(model: Programme, horizon: Horizon, output: Linear) -> None:
    offers, reach = horizon.offers, horizon.reach
    is_held = offers.must_run & (horizon.grid.hours == horizon.grid.hours[-1])
    for sign, limit, own in (
        (1, reach.most_mw, offers.highest_mw),
        (-1, reach.least_mw, offers.lowest_mw),
    ):
        if (is_narrower := is_held & (limit != own)).any():
            rows = model.at_most(output * sign, limit * sign, is_narrower)
            model.allow_slack("ramp rate", rows, np.arange(len(rows)))


def _least(bottom: Floats, ramp: Floats) -> Floats:
    """Return the lowest output in the interval of a start, or in the one before a stop."""
    return np.where(bottom < 0, np.minimum(bottom, -ramp), bottom)
