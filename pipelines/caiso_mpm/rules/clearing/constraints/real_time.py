"""What only the real-time runs are held to (27.4.1, 27.7.5).

start[t] = 0 unless the start-up time allows it, and no transition is added
stop[t] = 0 if the plant could then not be on again for a commitment that stands
an import's output is the same throughout an hour, and stays as HASP set it
a Constrained Output Generator's output = PMax * on
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.commitment import States
from caiso_mpm.rules.clearing.constraints.energy import Output
from caiso_mpm.rules.clearing.solver.algebra import Ints, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme


def keep_to_notice(model: Programme, horizon: Horizon, state: States) -> None:
    """Allow only the starts and stops that there is still time for."""
    if (notice := horizon.notice) is None:
        return
    model.at_most(state.start, 0, ~notice.may_start)
    model.at_most(state.moves, 0, ~horizon.offers.must_run[horizon.fleet.moves.targets])
    rows = model.at_most(state.stop, 0, ~notice.may_stop)
    model.allow_slack("minimum down time", rows, np.arange(len(rows)))


def keep_hourly_schedules(model: Programme, horizon: Horizon, output: Linear) -> None:
    """Give each import one schedule for the hour. An outage that rules it out ends it."""
    units = np.flatnonzero(horizon.fleet.is_hourly)
    if not len(units):
        return
    offers, hours, mw = horizon.offers, horizon.grid.clock_hours, output[units]
    low, high = offers.lowest_mw[units], offers.highest_mw[units]
    wanted = offers.hourly_mw[units]
    is_set = ~np.isnan(wanted)
    held = np.where(wanted == 0, 0, np.nan_to_num(wanted).clip(low, high))
    can_run, before = offers.can_run[units], np.arange(len(hours)) - 1
    is_linked = ~is_set & (hours == hours[before]) & (before >= 0) & can_run & can_run[:, before]
    is_linked &= np.maximum(low, low[:, before]) <= np.minimum(high, high[:, before])
    excess = mw - held - mw[:, before] * is_linked
    for sign in (1, -1):
        rows = model.at_most(excess * sign, 0, is_set | is_linked)
        model.allow_slack("hourly schedule", rows, units)


def run_at_full_output(model: Programme, horizon: Horizon, on: Linear, output: Output) -> Ints:
    """Hold each Constrained Output Generator that is on at PMax, and return the rows that do."""
    units = np.flatnonzero(horizon.fleet.is_block_loaded)
    if not len(units):
        return units
    full = on[units] * horizon.offers.top_mw[units]
    rows = model.at_most(full, output.net[units] + output.generation_cut[units])
    return np.asarray(rows[rows >= 0])
