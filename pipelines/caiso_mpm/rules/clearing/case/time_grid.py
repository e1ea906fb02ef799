"""The intervals of a market run."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints

HOUR_MINUTES = 60
Steps = slice | Ints
"""Some of a grid's intervals."""


@dataclass(frozen=True)
class TimeGrid:
    """Intervals of one length, which may have gaps between them."""

    minutes: Floats
    """When each interval starts, in minutes from the top of the first hour that is cleared."""
    length_minutes: int

    @classmethod
    def of(cls, starts: pl.Series, length_minutes: int) -> "TimeGrid":
        """Return the grid of the intervals that start at these instants."""
        minutes = (starts - starts[0].replace(minute=0)).dt.total_minutes().to_numpy()
        return cls(minutes.astype(np.float64), length_minutes)

    @property
    def hours(self) -> Floats:
        """When each interval starts, in hours from the first."""
        return np.asarray((self.minutes - self.minutes[0]) / HOUR_MINUTES)

    @property
    def clock_hours(self) -> Ints:
        """The hour in which each interval lies, counted from the first that is cleared."""
        return (self.minutes // HOUR_MINUTES).astype(np.int64)

    @property
    def length_hours(self) -> float:
        """The time for which a rate is paid in each interval."""
        return self.length_minutes / HOUR_MINUTES

    def hours_to_next(self, step: int) -> float:
        """Return the time from the start of an interval to that of the next, or to its own end."""
        if step + 1 == len(self):
            return self.length_hours
        return float(self.minutes[step + 1] - self.minutes[step]) / HOUR_MINUTES

    def __len__(self) -> int:
        return len(self.minutes)

    def __getitem__(self, steps: Steps) -> "TimeGrid":
        return TimeGrid(self.minutes[steps], self.length_minutes)
