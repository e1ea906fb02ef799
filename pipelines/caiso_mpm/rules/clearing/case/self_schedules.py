"""How far the market may cut each Self-Schedule (27.4.3.1, 27.4.3.5)."""

import numpy as np

from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE


def cuttable(
    fleet: Fleet, scheduled: Floats, bottom: Floats, top: Floats, length_hours: float
) -> Floats:
    """Return the MW by which each Self-Schedule may be cut, with the sign of the schedule.

    One to generate may be cut to PMin, and one to charge to 0. One that contradicts the resource's
    own ramp rate or stored energy is left whole, so that the contradiction is reported as such.
    """
    spare = np.where(scheduled > 0, (bottom - fleet.pmin_mw.clip(0)[:, None]).clip(0), scheduled)
    if not spare.any():
        return spare
    is_running = (bottom != 0) | (top != 0)
    step = np.maximum(bottom[:, 1:] - top[:, :-1], bottom[:, :-1] - top[:, 1:])
    is_steep = step > fleet.ramp_mw_per_min[:, None] * 60 + NEGLIGIBLE
    is_steep &= is_running[:, 1:] & is_running[:, :-1]
    is_whole = np.pad(is_steep, ((0, 0), (1, 0))) | np.pad(is_steep, ((0, 0), (0, 1)))
    units = np.flatnonzero(np.isfinite(fleet.energy_mwh) & spare.any(axis=1))
    least_gain, most_gain = (
        np.where(mw < 0, fleet.efficiency[units, None], 1) * -mw * length_hours
        for mw in (top[units], bottom[units])
    )
    fits = _fits(least_gain, most_gain, fleet.energy_mwh[units], fleet.first_mwh[units])
    is_whole[units] |= ~fits[:, None]
    return np.where(is_whole, 0, spare)


def protected(cuttable_mw: Floats, bottom: Floats, rights_mw: Floats) -> Floats:
    """Return how much of each possible cut would reach the MW that rights protect (27.4.3.5)."""
    never_cut = np.where(cuttable_mw > 0, bottom - cuttable_mw, 0)
    return np.asarray((rights_mw - never_cut).clip(0, np.abs(cuttable_mw)))


def _fits(least_gain: Floats, most_gain: Floats, full: Floats, target: Floats) -> Flags:
    """Tell whether each battery can keep within its energy, and end the day as it began."""
    least = most = target
    fits = np.ones(len(full), bool)
    for low, high in zip(least_gain.T, most_gain.T, strict=True):
        least, most = np.maximum(least + low, 0), np.minimum(most + high, full)
        fits &= least <= most + NEGLIGIBLE
    return np.asarray(fits & (least <= target + NEGLIGIBLE) & (target <= most + NEGLIGIBLE))
