"""The market runs as data: their intervals, how far they look ahead, and what they may commit."""

from collections.abc import Iterator
from dataclasses import dataclass

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.case.time_grid import TimeGrid


@dataclass(frozen=True)
class Run:
    """One of the optimisations of 27.4.1 and 27.4.2."""

    name: str
    minutes: int
    """The length of its intervals."""
    commitment_minutes: int
    """Minimum up and down times are rounded up to a multiple of this."""
    commits: bool
    """Whether it may start resources, and so pays for starts and transitions."""
    look_ahead: int | None = None
    """The intervals that it optimises together, of which it keeps the first. None is the day."""

    def horizons(self, grid: TimeGrid) -> Iterator[slice]:
        """Yield the intervals of each time that it runs."""
        if self.look_ahead is None:
            yield slice(0, len(grid))
            return
        for first in range(len(grid)):
            yield slice(first, min(first + self.look_ahead, len(grid)))


def run_of(case: Case) -> Run:
    """Return the run whose results are published under the case's market run."""
    minutes, hour = RUN_MINUTES[case.run], RUN_MINUTES["DAM"]
    if case.run == "RTD":
        return Run("RTD", minutes, hour, commits=False, look_ahead=case.settings.look_ahead)
    return Run(case.run, minutes, minutes, commits=True)
