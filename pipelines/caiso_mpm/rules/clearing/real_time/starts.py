"""Which starts a real-time run may add, and which of them it must order now (27.4.1.1).

A run is taken to issue its instructions when its first interval starts.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.rules.clearing.case.market import Horizon, Notice
from caiso_mpm.rules.clearing.case.runs import Run
from caiso_mpm.rules.clearing.case.start_up_times import StartUpTimes
from caiso_mpm.rules.clearing.case.state import State
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.case.time_grid import HOUR_MINUTES
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

Turn = tuple[Run, slice]
"""One time that a run runs, with the day's intervals that it sees."""


@dataclass(frozen=True)
class Starts:
    """The times of a day's resources, in minutes."""

    day: Horizon
    start_up: StartUpTimes
    min_up: Floats
    available: Floats
    """By resource and interval, the time until it can no longer run."""

    @classmethod
    def of(cls, case: Case, day: Horizon) -> "Starts":
        """Read the times."""
        ids = day.fleet.ids
        return cls(
            day,
            StartUpTimes.of(case, ids),
            grid(case.commitment_terms, "min_up_minutes", 0, ids),
            _until(~day.offers.can_run, day.grid.minutes),
        )

    def window(self, run: Run, steps: slice, state: State) -> Horizon:
        """Return what a run sees: the commitments that stand, and the choices that it has."""
        day, fleet = self.day, self.day.fleet
        minutes, can_run = day.grid.minutes, day.offers.can_run[:, steps].copy()
        must_run = day.offers.must_run.copy()
        for unit, minute in state.starts_ordered:
            must_run[unit, np.searchsorted(minutes, minute)] = True
        to_commitment = _until(fleet.most_in_plant(must_run) > 0, minutes)[:, steps]
        must_run = must_run[:, steps]

        needed = self._needed(steps, state)
        may_start = must_run | (
            can_run
            & (needed <= minutes[steps] - minutes[steps.start])
            & self._is_eligible(run, needed)
            & (self.available[:, steps] >= fleet.min_up_hours[:, None] * HOUR_MINUTES)
        )
        could_run = state.was_on
        for step in range(can_run.shape[1]):
            could_run = can_run[:, step] = can_run[:, step] & (could_run | may_start[:, step])
        may_stop = ~can_run | (to_commitment >= fleet.min_down_hours[:, None] * HOUR_MINUTES)
        horizon = day.window(steps, state)
        return replace(
            horizon,
            run=run,
            offers=horizon.offers.limited_to(can_run, must_run),
            notice=Notice(may_start, may_stop),
        )

    def due(self, horizon: Horizon, steps: slice, later: list[Turn]) -> Flags:
        """Tell which starts, by resource and interval, none of the later runs could order."""
        assert horizon.notice is not None
        minutes, needed = self.day.grid.minutes, self._needed(steps, horizon.past)
        is_due = horizon.notice.may_start & ~horizon.offers.must_run
        places = np.arange(steps.start, steps.stop)
        for run, seen in later:
            if seen.start >= steps.stop:
                break
            is_in_time = (places < seen.stop) & (needed <= minutes[steps] - minutes[seen.start])
            is_due &= ~(is_in_time & self._is_eligible(run, needed))
        return is_due

    def unknown(self) -> pl.DataFrame:
        """Warn of each resource that is left off, and has no start-up time by which to start."""
        fleet, offers = self.day.fleet, self.day.offers
        is_left = (offers.can_run & ~offers.must_run).any(axis=1) & fleet.can_start
        is_unknown = is_left & ~fleet.is_hourly & np.isnan(self.start_up.minutes).all(axis=1)
        message = (
            "It bids in real time for intervals in which it is not committed, but has no start-up "
            "time, so STUC and RTUC cannot start it. Load its start_up_minutes into resources or "
            "start_up_steps."
        )
        rows = fleet.ids.filter(is_unknown).to_frame()
        return exceptions_for(rows, "resource_id", "no_start_up_time", "warning", message)

    def _needed(self, steps: slice, state: State) -> Floats:
        """Return the start-up time for each interval, by how long the plant will have been down.

        One that is not known rules a start out, but an import needs none.
        """
        fleet, minutes = self.day.fleet, self.day.grid.minutes[steps]
        down = -fleet.most_in_plant(np.where(state.was_on, 0, -state.hours_in_state))
        needed = self.start_up.after(down[:, None] * HOUR_MINUTES + minutes - minutes[0])
        needed = np.where(np.isnan(needed), np.where(fleet.is_hourly, 0, np.inf)[:, None], needed)
        return np.where(fleet.can_start[:, None], needed, np.inf)

    def _is_eligible(self, run: Run, needed: Floats) -> Flags:
        return np.asarray(needed + self.min_up[:, None] <= run.longest_start_minutes)


def _until(is_so: Flags, minutes: Floats) -> Floats:
    """Return the time from each interval to the first, from it on, in which something holds."""
    when = np.where(is_so, minutes, np.inf)
    return np.asarray(np.minimum.accumulate(when[:, ::-1], axis=1)[:, ::-1] - minutes)
