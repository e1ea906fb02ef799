"""A battery's stored energy (27.4.1, the performance of resources).

    stored[t] = stored[t-1] + (efficiency * charge[t] - discharge[t]) * the interval's length
    0 <= stored[t] <= its energy, and it ends the day as full as it began
    upward awards * their delivery time <= stored[t]
    Regulation Down * its delivery time * efficiency <= its energy - stored[t]

Where a horizon ends before the day does, the battery must still be able to get back there. It
never charges and discharges at once.
"""

import numpy as np

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.energy import Output
from caiso_mpm.rules.clearing.constraints.reserves import DOWNWARD, UPWARD
from caiso_mpm.rules.clearing.solver.algebra import Linear
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme


class Batteries:
    """The resources that have a row in `storage_resources`."""

    def __init__(self, model: Programme, horizon: Horizon, output: Output) -> None:
        fleet, later = horizon.fleet, horizon.later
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

        def later_gain(output_mw: np.ndarray) -> np.ndarray:
            mwh = np.where(output_mw < 0, efficiency, 1) * -output_mw * horizon.grid.length_hours
            return np.asarray(mwh.sum(axis=1, keepdims=True))

        self._stored = stored
        target, is_last = fleet.first_mwh[units, None], horizon.grid.hours == horizon.grid.hours[-1]
        least = np.where(is_last, target - later_gain(later.bottom_mw[units]), 0).clip(0, full)
        most = np.where(is_last, target - later_gain(later.top_mw[units]), full).clip(0, full)
        for rows in (model.at_most(stored, most), model.at_most(stored * -1, -least)):
            model.allow_slack("limits of stored energy", rows, units)

    def back(self, awards: Linear) -> None:
        """Keep the energy, or the room, to deliver the awards, which are those of all resources."""
        horizon, units, settings = self._horizon, self._units, self._horizon.settings
        if not awards[units].varies.any():
            return
        is_hourly = horizon.run.minutes == RUN_MINUTES["DAM"]
        minutes = (
            settings.day_ahead_delivery_minutes
            if is_hourly
            else settings.real_time_delivery_minutes
        )
        mwh, fleet = awards[units] * (minutes / 60), horizon.fleet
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
