"""The market runs as data: their intervals, how far they look ahead, and what they may commit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.tables import Case, Settings
from caiso_mpm.rules.clearing.case.time_grid import HOUR_MINUTES, TimeGrid
from caiso_mpm.rules.clearing.solver.algebra import Flags

_HASP_MINUTE, _STUC_MINUTE = 15, 45
"""The minute of the hour at which the first interval of each of these hourly runs starts."""


@dataclass(frozen=True)
class Run:
    """One of the optimisations of 27.4.1 and 27.4.2. With no look-ahead, it sees the whole day."""

    name: str
    minutes: int
    """The length of its intervals."""
    commitment_minutes: int
    """Minimum up and down times are rounded up to a multiple of this."""
    commits: bool
    """Whether it may start resources, and so pays for starts and transitions."""
    look_ahead: int | None = None
    """The number of intervals that it optimises together."""
    whole_hours: int | None = None
    """Or else it optimises the rest of the hour, and this many hours more."""
    minute: int | None = None
    """It runs only for intervals that start at this minute of the hour, instead of for each."""
    publishes: bool = True
    """Whether its first interval is kept. Otherwise only the starts that it orders are."""
    longest_start_minutes: float = inf
    """It adds no resource whose start-up time and minimum up time total more than this."""

    @property
    def has_rtuc(self) -> bool:
        """Whether it is one of the runs of a day on which RTUC commits."""
        return self.commitment_minutes == RUN_MINUTES["FMM"]

    def horizons(self, grid: TimeGrid) -> Iterator[slice]:
        """Yield the intervals of each time that it runs."""
        for first, minute in enumerate(grid.minutes):
            if self.minute in (None, minute % HOUR_MINUTES):
                end = int(np.searchsorted(grid.minutes, self.end_minute(minute)))
                count = self.look_ahead if self.whole_hours is None else end - first
                yield slice(first, min(first + (count or len(grid)), len(grid)))

    def kept(self, grid: TimeGrid) -> Flags:
        """Tell which of a horizon's intervals are published. The others only guide them."""
        is_rolling = bool(self.look_ahead or self.whole_hours)
        is_first = np.arange(len(grid)) == 0
        return np.asarray((is_first | (not is_rolling) | self.of_hasp(grid)) & self.publishes)

    def of_hasp(self, grid: TimeGrid) -> Flags:
        """Tell which of a horizon's intervals are HASP's: the next hour, in RTUC's run of seven."""
        is_hasp = self.name == "RTUC" and grid.minutes[0] % HOUR_MINUTES == _HASP_MINUTE
        return np.asarray((grid.clock_hours > grid.clock_hours[0]) & is_hasp)

    def end_minute(self, first: float) -> float:
        """Return when a horizon of whole hours ends, given when it starts."""
        return (ceil(first / HOUR_MINUTES) + (self.whole_hours or 0)) * HOUR_MINUTES


def run_of(case: Case) -> Run:
    """Return the run whose results are published under the case's market run."""
    minutes = RUN_MINUTES[case.run]
    if case.run == "RTD":
        settled = RUN_MINUTES["FMM" if case.has_rtuc else "DAM"]
        return Run("RTD", minutes, settled, commits=False, look_ahead=case.settings.look_ahead)
    if case.run == "FMM":
        return Run("RTUC", minutes, minutes, commits=True, whole_hours=1)
    return Run(case.run, minutes, minutes, commits=True)


def stuc(rtuc: Run, settings: Settings) -> Run:
    """Return the hourly run that looks further ahead than RTUC, for the units that start slowly."""
    return replace(
        rtuc,
        name="STUC",
        whole_hours=settings.stuc_hours,
        minute=_STUC_MINUTE,
        publishes=False,
        longest_start_minutes=settings.stuc_start_minutes,
    )
