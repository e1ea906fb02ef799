"""The state in which the intervals before left each resource."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from caiso_mpm.market_time import DAY, PACIFIC, RUN_MINUTES, day_start
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.case.time_grid import TimeGrid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class State:
    """Arrays by resource, as the next interval finds them.

    Unless a resource's state `is_known`, any first state is allowed and no start is paid.
    """

    is_known: Flags
    hours_ago: float
    """How long before the next interval the last known one started."""
    was_on: Flags
    output_mw: Floats
    """NaN where it is not known, so that no ramp rate limits the next interval."""
    hours_in_state: Floats
    """How long it has been on or off; infinite if that goes back as far as is known."""
    stored_mwh: Floats
    starts_ordered: frozenset[tuple[int, float]] = frozenset()
    """The resource, and the minute of the grid at which it must be on, of each start to come."""
    hourly_mw: dict[tuple[int, int], float] = field(default_factory=dict)
    """The schedule that HASP has set, for each import and hour of the grid."""

    def equals(self, other: "State") -> bool:
        """Tell whether two states differ by no more than the solver's rounding."""
        return all(
            np.allclose(ours, theirs, 0, 1e-9, equal_nan=True)
            if isinstance(ours, np.ndarray)
            else ours == theirs
            for ours, theirs in zip(vars(self).values(), vars(other).values(), strict=True)
        )

    def after(
        self, fleet: Fleet, is_on: Flags, output_mw: Floats, grid: TimeGrid, step: int
    ) -> "State":
        """Return the state that the result of one of a grid's intervals leaves to the next."""
        elapsed = grid.hours_to_next(step)
        has_changed = (is_on != self.was_on) & self.is_known
        spent = np.where(output_mw < 0, fleet.efficiency, 1) * output_mw * grid.length_hours
        return replace(
            self,
            is_known=np.ones_like(is_on),
            hours_ago=elapsed,
            was_on=is_on,
            output_mw=output_mw,
            hours_in_state=np.where(has_changed, 0, self.hours_in_state) + elapsed,
            stored_mwh=self.stored_mwh - spent,
            starts_ordered=frozenset(
                order for order in self.starts_ordered if order[1] > grid.minutes[step]
            ),
            hourly_mw={
                key: mw for key, mw in self.hourly_mw.items() if key[1] >= grid.clock_hours[step]
            },
        )


def past(case: Case, fleet: Fleet, first: datetime) -> State:
    """Go on from the day before, if it was cleared. A state lasts through any gap since then."""
    length, count = timedelta(minutes=RUN_MINUTES[case.run]), len(fleet.ids)
    starts = case.earlier["interval_start"].unique().sort(descending=True)
    if starts.is_empty() or starts[0] < day_start(first.astimezone(PACIFIC).date() - DAY):
        unknown = np.zeros(count, bool), np.zeros(count), np.full(count, np.inf)
        return State(np.zeros(count, bool), length / _HOUR, *unknown, fleet.first_mwh)
    was_on = grid(case.earlier, "is_on", 0, fleet.ids, starts) > 0
    differs = was_on != was_on[:, :1]
    hours_ago = np.array([(first - start) / _HOUR for start in starts])
    in_state = np.where(differs.any(axis=1), hours_ago[differs.argmax(axis=1) - 1], np.inf)
    output = grid(case.earlier, "dispatch_mw", 0, fleet.ids, starts[:1])[:, 0]
    return State(
        np.ones(count, bool), hours_ago[0], was_on[:, 0], output, in_state, fleet.first_mwh
    )
