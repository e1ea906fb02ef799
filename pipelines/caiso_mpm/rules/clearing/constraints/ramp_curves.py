"""Ramp rates that depend on output (30.7.7).

    |minutes to reach output[t] - minutes to reach output[t-1]| <= the time between them
    the minutes from the output to either end of its Ancillary Service awards <= ten

Every resource is already held to its fastest rate. The steps must fill in order, which takes
integer variables, so these rows are added only for a resource that a solution moves too fast. A
start or a stop may jump as it otherwise does, and a transition is held to the fastest rate alone.
"""

from collections.abc import Callable, Iterator

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.commitment import States
from caiso_mpm.rules.clearing.constraints.reserves import DOWNWARD, UPWARD
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme

_TOLERANCE_MINUTES = 1e-4


class RampCurves:
    """The resources whose rate varies. `awards` are by resource, interval and product."""

    def __init__(
        self, model: Programme, horizon: Horizon, state: States, output: Linear, awards: Linear
    ) -> None:
        self._model, self._horizon, self._state = model, horizon, state
        self._output, self._awards = output, awards
        self._unchecked = [
            unit for unit in horizon.fleet.ramp_curves if horizon.offers.can_run[unit].any()
        ]

    def screen(self) -> bool:
        """Hold each resource that moves too fast to its curve, and tell whether there was any."""
        model = self._model
        too_fast = [unit for unit in self._suspects() if self._is_too_fast(unit)]
        for unit in too_fast:
            self._unchecked.remove(unit)
            for excess, where in self._excesses(unit, self._filled_in_order):
                model.allow_slack("ramp rate", model.at_most(excess, 0, where), np.array([unit]))
        return bool(too_fast)

    def _suspects(self) -> list[int]:
        """Return the resources whose slowest rate would not allow the solution."""
        if not (units := self._unchecked):
            return []
        horizon, solution = self._horizon, self._model.solution
        slowest = np.array([[horizon.fleet.ramp_curves[unit].mw_per_min.min()] for unit in units])
        before = np.nan_to_num(horizon.past.output_mw[units, None])
        moved = np.abs(np.diff(self._output[units].value(solution), prepend=before))
        held = self._awards[units].value(solution).sum(axis=2)
        is_fast = moved > slowest * 60 * horizon.lead_hours
        is_fast |= held > slowest * horizon.settings.reserve_minutes
        return [unit for unit, fast in zip(units, is_fast.any(axis=1), strict=True) if fast]

    def _is_too_fast(self, unit: int) -> bool:
        solution, curve = self._model.solution, self._horizon.fleet.ramp_curves[unit]
        excesses = self._excesses(unit, lambda _, mw: Linear.of(curve.minutes(mw.value(solution))))
        return any(
            (excess.value(solution)[where] > _TOLERANCE_MINUTES).any() for excess, where in excesses
        )

    def _excesses(
        self, unit: int, minutes_to: Callable[[int, Linear], Linear]
    ) -> Iterator[tuple[Linear, Flags]]:
        """Yield the minutes by which each move is too long, and the intervals where it counts."""
        horizon, state, own = self._horizon, self._state, slice(unit, unit + 1)
        curve, past = horizon.fleet.ramp_curves[unit], horizon.past
        output, before = self._output[own], np.nan_to_num(past.output_mw[own])
        now, allowed = minutes_to(unit, output), 60 * horizon.lead_hours
        whole = float(np.ptp(curve.minutes(np.append(self._range(unit), before))))

        bottom = horizon.offers.jump_mw[own]
        first_bottom = np.maximum(bottom[:, 0], horizon.fleet.pmin_mw[own])
        jump, last_jump = (
            (np.abs(curve.minutes(mw)) - allowed).clip(0)
            for mw in (bottom, np.column_stack([first_bottom, bottom[:, :-1]]))
        )
        start, stop = state.start[own], state.stop[own]
        moves = state.entered[own] - start + state.left[own] - stop
        most = start * jump + stop * last_jump + moves * whole + allowed
        change = now - now.earlier(curve.minutes(before))
        is_known = past.is_known[own] & ~np.isnan(past.output_mw[own])
        for sign in (1, -1):
            yield change * sign - most, (horizon.grid.hours > 0) | is_known[:, None]

        awards = self._awards[own]
        most = (state.on[own] * -1 + 1) * whole + horizon.settings.reserve_minutes
        for sign, held in ((1, awards[:, :, UPWARD].sum(2)), (-1, awards[:, :, DOWNWARD])):
            if held.varies.any():
                yield (minutes_to(unit, output + held * sign) - now) * sign - most, held.varies

    def _range(self, unit: int) -> Floats:
        offers, fleet = self._horizon.offers, self._horizon.fleet
        lowest = min(0, offers.bottom_mw[unit].min(), offers.reserve_bottom_mw[unit].min())
        highest = max(0, offers.top_mw[unit].max(), fleet.pmax_mw[unit])
        return np.array([lowest, highest])

    def _filled_in_order(self, unit: int, mw: Linear) -> Linear:
        """Return the minutes to a level, as those of the steps that it fills from the bottom."""
        model, curve = self._model, self._horizon.fleet.ramp_curves[unit]
        edges = np.unique(curve.edges_mw.clip(*self._range(unit)))
        widths, is_free = np.diff(edges), mw.varies
        shape = (*is_free.shape, len(widths))
        filled = model.variables(np.broadcast_to(is_free[..., None], shape), widths)
        is_full = model.variables(filled.varies[..., 1:], 1, integer=True)
        model.equal(filled.sum(2) + edges[0], mw, is_free)
        model.at_most(is_full * widths[:-1], filled[:, :, :-1])
        model.at_most(filled[:, :, 1:], is_full * widths[1:])
        lowest = curve.minutes(np.where(is_free, edges[0], mw.constant))
        return (filled * (np.diff(curve.minutes(edges)) / widths)).sum(2) + lowest
