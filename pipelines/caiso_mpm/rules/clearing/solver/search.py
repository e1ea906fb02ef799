"""Find a commitment within a proven gap, adding constraints only once they are violated.

The programme with fractional commitment gives a bound, which for a large market is usually close
to the least cost. So cheap searches come first, and HiGHS searches everything only if they fail
to come within the gap of that bound. No step looks at a clock, so a run repeats.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints
from caiso_mpm.rules.clearing.solver.programme import (
    NEGLIGIBLE,
    Breakable,
    InfeasibleError,
    Programme,
)

Screen = Callable[[], bool]
"""Adds the constraints that the programme's solution violates, and tells whether there were any."""

_FEW_VARIABLES = 500
"""With no more variables than this, the exact optimum is quickly found, and is sought."""
_ATTEMPTS = 5
_ROUNDED_AT_ONCE = 8
"""One in this many of the fractions is rounded up in each turn."""
_SAFE_SHARE = 0.95
"""A search aims this far into the gap, since limits that it has not seen may add to the cost."""


@dataclass(frozen=True)
class Effort:
    """A search ends at this relative gap, or after this many nodes."""

    gap: float
    nodes: int


@dataclass(frozen=True)
class Choices:
    """What is known of the first whole variables: each one's plant, and any value to try first."""

    plants: Ints
    suggested: Floats | None


def schedule(
    model: Programme, screens: Sequence[Screen], choices: Choices, effort: Effort
) -> tuple[float, list[Breakable]]:
    """Leave the model solved, with its whole variables fixed.

    Return the proven gap, and the rows that had to be broken to reach any solution.
    """
    broken: list[Breakable] = []
    for _ in range(_ATTEMPTS):
        try:
            return _Search(model, screens, choices, effort).run(), broken
        except InfeasibleError:
            _release(model)
            broken += model.give_way(effort.nodes)
    raise RunError(
        "No schedule meets the resources' own limits. Look for Self-Schedules that contradict "
        "their ramp rates, minimum times or stored energy."
    )


class _Search:
    def __init__(
        self, model: Programme, screens: Sequence[Screen], choices: Choices, effort: Effort
    ) -> None:
        self._model, self._screens, self._choices, self._effort = model, screens, choices, effort
        self._best: Floats | None = None
        self._cost, self._bound = np.inf, -np.inf

    def run(self) -> float:
        model, effort = self._model, self._effort
        self._dispatch()
        if not len(model.whole):
            return 0
        # A penalty that no commitment avoids would otherwise make any commitment look close enough.
        model.excused = sum(
            float(model.cost[each] @ model.solution[each]) for each, _ in model.relaxations
        )
        self._bound = model.total_cost
        is_small = len(model.cost) <= _FEW_VARIABLES
        for attempt in () if is_small else self._attempts(model.solution[model.whole]):
            try:
                self._try(attempt())
            except InfeasibleError:
                _release(model)
            if self._gap <= effort.gap:
                break
        gap = 0 if is_small else effort.gap
        while self._gap > gap:
            found = model.search(gap, effort.nodes, start=self._best)
            self._bound = max(self._bound, found.bound)
            if self._try(found.solution[model.whole]):
                break
        assert self._best is not None
        model.lower[model.whole] = model.upper[model.whole] = self._best
        self._dispatch()
        if len(model.whole) > len(self._best):
            _release(model)
            return _Search(model, self._screens, self._choices, effort).run()
        return self._gap

    @property
    def _gap(self) -> float:
        if self._best is None:
            return np.inf
        return max(self._cost - self._bound, 0) / max(abs(self._cost), 1)

    def _attempts(self, relaxed: Floats) -> Iterator[Callable[[], Floats]]:
        """Yield ways to find a good commitment near the fractional one, the cheapest first."""
        plants = self._choices.plants
        if self._choices.suggested is not None:
            yield partial(self._completed, self._choices.suggested)
        yield self._rounded_up
        is_fraction = _is_fraction(relaxed)
        yield partial(self._completed, np.where(is_fraction, np.nan, relaxed.round()))
        is_unsettled = np.isin(plants, plants[is_fraction[: len(plants)]])
        yield partial(
            self._completed, np.where(is_unsettled, np.nan, relaxed[: len(plants)].round())
        )

    def _rounded_up(self) -> Floats:
        """Turn on the units that are nearest to being on, a few at a time, and dispatch again."""
        model = self._model
        self._dispatch()
        while len(left := model.whole[_is_fraction(model.solution[model.whole])]):
            nearest = left[np.argsort(-model.solution[left], kind="stable")]
            model.lower[nearest[: 1 + len(left) // _ROUNDED_AT_ONCE]] = 1
            self._dispatch()
        return model.solution[model.whole]

    def _completed(self, fixed: Floats) -> Floats:
        """Search for the values that are NaN or missing, keeping the others."""
        model, effort = self._model, self._effort
        fixed = np.append(fixed, np.full(len(model.whole) - len(fixed), np.nan))
        if not np.isnan(fixed).any():
            return fixed
        enough = self._bound + effort.gap * abs(self._bound) * _SAFE_SHARE
        return model.search(effort.gap / 4, effort.nodes, fixed, enough=enough).solution[
            model.whole
        ]

    def _try(self, values: Floats) -> bool:
        """Dispatch one commitment and keep it if it is the best. Tell whether it broke nothing."""
        model, values = self._model, values.round()
        model.lower[model.whole] = model.upper[model.whole] = values
        was_secure = self._dispatch()
        if len(model.whole) > len(values):
            self._best, self._cost = None, np.inf
        elif model.total_cost < self._cost:
            self._best, self._cost = values, model.total_cost
        _release(model)
        return was_secure

    def _dispatch(self) -> bool:
        """Solve until no screen finds a violation. Tell whether the first solution had none."""
        self._model.solve()
        was_secure = True
        while any(screen() for screen in self._screens):
            was_secure = False
            self._model.solve()
        return was_secure


def _is_fraction(values: Floats) -> Flags:
    return np.abs(values - values.round()) > NEGLIGIBLE


def _release(model: Programme) -> None:
    model.lower[model.whole], model.upper[model.whole] = 0, 1
