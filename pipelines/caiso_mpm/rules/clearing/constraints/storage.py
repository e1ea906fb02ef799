"""A battery's stored energy (27.4.1, the performance of resources).

    stored[t] = stored[t-1] + (efficiency * charge[t] - discharge[t]) * the interval's length
    0 <= stored[t] <= its energy, and it ends the day as full as it began
    upward awards * their delivery time <= stored[t]
    Regulation Down * its delivery time * efficiency <= its energy - stored[t]

Where a horizon ends before the day does, the battery must still be able to get back there, and to
back the awards that stand. It never charges and discharges at once.
"""

import numpy as np

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.energy import Output
from caiso_mpm.rules.clearing.constraints.reserves import DOWNWARD, UPWARD
from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints, Linear
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme


class Batteries:
    """The resources that have a row in `storage_resources`."""

    def __init__(self, model: Programme, horizon: Horizon, output: Output) -> None:
        fleet = horizon.fleet
        self._model, self._horizon, self._offers = model, horizon, horizon.offers
        self._units = units = np.flatnonzero(np.isfinite(fleet.energy_mwh))
        self._charge, self._discharge = output.drawn[units], output.given[units]
        self._is_one_way = np.zeros(len(units), bool)
        if not len(units):
            return
        efficiency, full = fleet.efficiency[units, None], fleet.energy_mwh[units, None]
        gain = (self._charge * efficiency - self._discharge) * horizon.grid.length_hours
        so_far = horizon.grid.hours[:, None] >= horizon.grid.hours
        stored = (gain[:, None, :] * so_far).sum(2) + horizon.past.stored_mwh[units, None]

        self._stored, is_last = stored, so_far[:, -1]
        least, most = _at_the_end(horizon, units)
        least, most = np.where(is_last, least, 0), np.where(is_last, most, full)
        for rows in (model.at_most(stored, most), model.at_most(stored * -1, -least)):
            model.allow_slack("limits of stored energy", rows, units)

    def back(self, awards: Linear) -> None:
        """Keep the energy, or the room, to deliver the awards, which are those of all resources."""
        horizon, units = self._horizon, self._units
        if not awards[units].varies.any():
            return
        mwh, fleet = awards[units] * _delivery_hours(horizon), horizon.fleet
        up, down = mwh[:, :, UPWARD].sum(2), mwh[:, :, DOWNWARD] * fleet.efficiency[units, None]
        for needed, spare in (
            (up, self._stored),
            (down, self._stored * -1 + fleet.energy_mwh[units, None]),
        ):
            rows = self._model.at_most(needed, spare, needed.varies)
            self._model.allow_slack("limits of stored energy", rows, units)

    def screen(self) -> bool:
        """Make each battery that charges and discharges at once choose one or the other."""
        model = self._model
        charge, discharge = (each.value(model.solution) for each in (self._charge, self._discharge))
        new = (np.minimum(charge, discharge) > NEGLIGIBLE).any(axis=1) & ~self._is_one_way
        if not new.any():
            return False
        self._is_one_way |= new
        bottom, top = self._offers.bottom_mw[self._units], self._offers.top_mw[self._units]
        has_choice = new[:, None] & (bottom < 0) & (top > 0)
        is_charging = model.variables(has_choice, 1, integer=True)
        model.at_most(self._charge, is_charging * -bottom, has_choice)
        model.at_most(self._discharge + is_charging * top, top, has_choice)
        return True


def _at_the_end(horizon: Horizon, units: Ints) -> tuple[Floats, Floats]:
    """Return the least and most energy from which each battery can meet the rest of the day."""
    fleet, later, hours = horizon.fleet, horizon.later, _delivery_hours(horizon)
    efficiency, full = fleet.efficiency[units, None], fleet.energy_mwh[units, None]
    awards, target = later.standing_mw[units], fleet.first_mwh[units, None]
    up, down = awards[..., UPWARD].sum(axis=2), awards[..., DOWNWARD]
    bottom, top = later.bottom_mw[units], later.top_mw[units]

    def needed(output_mw: Floats, for_awards: Floats) -> Floats:
        """Return the energy now that this output would turn into each later need."""
        mwh = np.where(output_mw < 0, efficiency, 1) * -output_mw * horizon.grid.length_hours
        return np.hstack([for_awards - mwh.cumsum(axis=1), target - mwh.sum(axis=1)[:, None]])

    lowest = np.minimum(np.maximum(bottom, later.reserve_bottom_mw[units] + down), top)
    highest = np.maximum(np.minimum(top, later.reserve_top_mw[units] - up), bottom)
    least = needed(lowest, np.where(up > 0, up * hours, -np.inf)).max(axis=1)
    most = needed(highest, np.where(down > 0, full - down * hours * efficiency, np.inf)).min(axis=1)
    return least[:, None].clip(0, full), most[:, None].clip(0, full)


def _delivery_hours(horizon: Horizon) -> float:
    settings = horizon.settings
    if horizon.run.minutes == RUN_MINUTES["DAM"]:
        return settings.day_ahead_delivery_minutes / 60
    return settings.real_time_delivery_minutes / 60
