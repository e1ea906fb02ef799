"""The scheduling problem of one resource, as both solvers take it.

The plant is off before the first hour, and free to start. A minimum time ends with the horizon.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from caiso_mpm.exact import fraction

Floats = NDArray[np.float64]
OFF = -1
"""The state of a plant that is in none of its configurations."""
MICRO = 1_000_000
"""Each hour's money is held in millionths of a dollar, so that a year's sum has no float noise."""


def micro(dollars: Floats) -> NDArray[np.int64]:
    """Return dollars as whole millionths."""
    return np.rint(dollars * MICRO).astype(np.int64)


@dataclass(frozen=True)
class Configuration:
    """A unit, or one configuration of a multi-stage resource.

    `at_pmin` is each hour's revenue at PMin less its Minimum Load Cost. `margins` has a row for
    each segment of `widths_mw`: each hour's price less its variable cost.
    """

    pmin_mw: float
    at_pmin: Floats
    widths_mw: Floats
    margins: Floats
    min_up_hours: int = 1
    min_down_hours: int = 1

    def at_best(self) -> Floats:
        """Return each hour's profit on-line, where energy is not limited."""
        earned = self.widths_mw[:, None] * self.margins.clip(0)
        return np.asarray(self.at_pmin + earned.sum(axis=0))


@dataclass(frozen=True)
class Move:
    """A start, transition or shut-down: its cost in each hour, and the starts that it uses."""

    source: int
    target: int
    cost: Floats
    starts: int = 0


@dataclass(frozen=True)
class Plant:
    """`moves` name a configuration by its position."""

    configurations: tuple[Configuration, ...]
    moves: tuple[Move, ...]

    @property
    def hours(self) -> int:
        """The length of the horizon."""
        return len(self.configurations[0].at_pmin)

    def shortest_run(self, limit_type: str) -> Fraction:
        """Return the fewest starts, run hours or MWh with which it can run at all; at least 1."""
        needs = (
            {
                "starts": Fraction(move.starts),
                "run_hours": Fraction(unit.min_up_hours),
                "energy": fraction(unit.pmin_mw) * unit.min_up_hours,
            }[limit_type]
            for move in self.moves
            if move.source == OFF
            for unit in [self.configurations[move.target]]
        )
        return max(min(needs), Fraction(1))


@dataclass(frozen=True)
class Allowance:
    """The most starts, run hours or MWh in the hours from `first` up to `end`."""

    limit_type: str
    first: int
    end: int
    amount: Fraction
    is_valued: bool = True

    def is_valued_for(self, limit_type: str) -> bool:
        """Tell whether using one unit of a type in the first hour would cost some of this."""
        return self.is_valued and self.limit_type == limit_type and self.first == 0


@dataclass(frozen=True)
class Optimum:
    """The profit of the best schedule found, and a proven `bound` on any schedule's.

    `used` is how much of each allowance that schedule takes.
    """

    profit: Fraction
    bound: Fraction
    used: tuple[Fraction, ...]


class UnsolvedError(Exception):
    """An opportunity cost cannot be calculated. The message gives the cause and the mend."""
