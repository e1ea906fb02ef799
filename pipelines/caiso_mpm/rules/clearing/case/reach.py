"""The output from which a plant can still ramp to what the rest of the day asks of it (27.4.2).

RTD sees little more than an hour ahead, but a slow unit must begin to fall long before it stops,
changes configuration or is derated.
"""

from dataclasses import dataclass

import numpy as np

from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.offers import Offers
from caiso_mpm.rules.clearing.case.time_grid import Steps
from caiso_mpm.rules.clearing.solver.algebra import Floats


@dataclass(frozen=True)
class Reach:
    """MW by resource and interval. They mean nothing where the resource need not run."""

    least_mw: Floats
    most_mw: Floats

    def __getitem__(self, steps: Steps) -> "Reach":
        return Reach(self.least_mw[:, steps], self.most_mw[:, steps])


def reach(fleet: Fleet, offers: Offers, lead_hours: Floats) -> Reach:
    """Work back from the end of the day, through the intervals whose commitment is settled."""
    lowest, highest = offers.lowest_mw, offers.highest_mw
    least, most = lowest.copy(), highest.copy()
    units, steps = np.nonzero(offers.must_run)
    running = np.full(least.shape, -1)
    running[fleet.plants[units], steps] = units
    may_run = np.zeros(least.shape, bool)
    np.logical_or.at(may_run, fleet.plants, offers.can_run)
    for step in reversed(range(1, len(lead_hours))):
        ramps = fleet.ramp_mw_per_min * 60 * lead_hours[step]
        after, stops = running[fleet.plants, step], ~may_run[fleet.plants, step]
        bottom, top = offers.bottom_mw[:, step - 1], offers.top_mw[:, step - 1]
        is_move = after != np.arange(len(after))
        up = np.maximum(ramps[after], is_move * (offers.bottom_mw[after, step] - top))
        down = np.maximum(ramps[after], is_move * (bottom - offers.top_mw[after, step]))
        low = np.where(after >= 0, least[after, step] - up, -np.inf)
        high = np.where(after >= 0, most[after, step] + down, np.inf)
        at_stop = np.minimum(bottom, -ramps), np.maximum(bottom, ramps)
        for unit, curve in fleet.ramp_curves.items():
            minutes = 60 * lead_hours[step]
            if stops[unit]:
                at_stop[0][unit] = min(bottom[unit], curve.moved(0, -minutes))
                at_stop[1][unit] = max(bottom[unit], curve.moved(0, minutes))
            elif after[unit] == unit:
                low[unit] = curve.moved(least[unit, step], -minutes)
                high[unit] = curve.moved(most[unit, step], minutes)
        limits = lowest[:, step - 1], highest[:, step - 1]
        least[:, step - 1] = np.where(stops, at_stop[0], low).clip(*limits)
        most[:, step - 1] = np.where(stops, at_stop[1], high).clip(*limits)
    return Reach(least, most)
