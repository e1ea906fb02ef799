"""Find a commitment within a proven gap, adding constraints only once they are violated.

The programme with fractional commitment gives a bound, which for a large market is usually close
to the least cost. So cheap searches come first, and HiGHS searches everything only if they fail
to come within the gap of that bound. No step looks at a clock, so a run repeats.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints
from caiso_mpm.rules.clearing.solver.basis import Basis
from caiso_mpm.rules.clearing.solver.programme import (
    NEGLIGIBLE,
    InfeasibleError,
    NoScheduleError,
    Programme,
    SoftRows,
)

Screen = Callable[[], bool]
"""Adds the constraints that the programme's solution violates, and tells whether there were any."""
Watch = Callable[[float], None]
"""Called often during a search with the gap so far, which is infinite before any solution."""

_ATTEMPTS = 5
_ROUNDED_AT_ONCE = 8
"""One in this many of the fractions is rounded up in each turn."""
_SAFE_SHARE = 0.95
"""A search aims this far into the gap, since limits that it has not seen may add to the cost."""
_NEAR_THE_MARGIN = 700
"""A search of some plants lets this many of the others' segments move, nearest the margin first."""
_SAME_COST, _SAME_SHARE = 0.005, 1e-9
"""Costs that differ by less than this amount plus this share differ by the solver's rounding."""


def unwatched(gap: float) -> None:
    """Report nothing."""


@dataclass(frozen=True)
class Effort:
    """A search ends at this relative gap, or after this many nodes.

    With no more than `exact_choices` integer variables, it goes on to the exact optimum.
    """

    gap: float
    nodes: int
    exact_choices: int
    branches_first: bool = False
    """Whether to try plain branching before all else that HiGHS can do. It suits few intervals."""


@dataclass(frozen=True)
class Owners:
    """The plant of each of the first integer variables, and of each column of output."""

    of_choices: Ints
    outputs: Ints
    of_outputs: Ints
    first_shared_row: int
    """From here on, rows join the plants to each other, and their duals make up the prices."""


class Search:
    """The best commitment so far of one programme, and a cost that none can beat.

    A commitment has a value for each integer variable. Screens may add such variables at any time,
    so one that is too short is completed before it is used.
    """

    def __init__(
        self,
        model: Programme,
        screens: Sequence[Screen],
        owners: Owners,
        effort: Effort,
        watch: Watch,
    ) -> None:
        self._model, self._screens, self._owners, self._effort = model, screens, owners, effort
        self.best: Floats | None = None
        self.cost, self.bound = np.inf, -np.inf
        self.fractional = np.zeros(0)
        """The commitment of least cost if it could be fractional."""
        self.basis: Basis | None = None
        """A start for the search of a similar programme, if this one is large."""
        self.broken: list[SoftRows] = []
        """The rows that needed slack to reach any solution."""
        self._tried: set[bytes] = set()
        self._gap_in_highs = np.inf
        model.tick = lambda: watch(min(self.gap, self._gap_in_highs))

    @property
    def gap(self) -> float:
        """The share of the best cost by which a commitment could still be cheaper."""
        if self.best is None:
            return np.inf
        is_open = _is_below(self.bound, self.cost)
        return (self.cost - self.bound) / max(abs(self.cost), 1) if is_open else 0

    def run(self, suggested: Floats | None = None, proven: float | None = None) -> None:
        """Search until the gap is reached. A `suggested` commitment stands unless it is beaten.

        `proven` is the bound, with all penalties, of an earlier search of the same programme.
        """
        for _ in range(_ATTEMPTS):
            try:
                return self._run(suggested, proven)
            except InfeasibleError:
                self.best, self.cost, self._tried = None, np.inf, set()
                self.broken += self._model.add_slack(self._effort.nodes)
        raise RunError(
            "No schedule meets the resources' own limits. Look for Self-Schedules that contradict "
            "their ramp rates, minimum times or stored energy."
        )

    def offer(self, commitment: Floats) -> None:
        """Keep a commitment if it is feasible and cheaper than the best."""
        if (commitment > 0).tobytes() not in self._tried:
            with suppress(InfeasibleError, NoScheduleError):
                self._try(commitment)

    def search_again(self, plants: Ints, nodes: int) -> None:
        """Find the best commitment of some plants, while the others keep theirs."""
        with suppress(InfeasibleError, NoScheduleError):
            while self.gap > 0:
                self.settle()
                held = self._held_except(plants)
                found = self._model.search(0, nodes, held, self._model.solution, plainly=True)
                if not _is_below(found.cost, self.cost) or self._try(found.commitment):
                    break

    def settle(self) -> None:
        """Leave the programme solved, with its integer variables fixed at the best commitment."""
        assert self.best is not None
        self.best, _ = self._dispatch_at(self.best)
        self.cost = self._model.total_cost

    @property
    def _is_small(self) -> bool:
        return len(self._model.integers) <= self._effort.exact_choices

    @property
    def _aim(self) -> float:
        return 0 if self._is_small else self._effort.gap

    def _run(self, suggested: Floats | None, proven: float | None) -> None:
        model = self._model
        model.release()
        model.solve(presolves=not self._is_small)
        self.basis = None if self._is_small else model.basis()
        self._screen()
        if len(model.integers):
            # A penalty that no commitment avoids would make any commitment look close enough.
            model.penalty_offset = sum(
                float(model.cost[each] @ model.solution[each]) for each, _ in model.relaxations
            )
        self.bound, self.fractional = model.total_cost, model.solution[model.integers]
        if not len(model.integers):
            self.best, self.cost = self.fractional, self.bound
            return
        plants = self._owners.of_choices
        near = self._held_except(plants[_is_fraction(self.fractional)[: len(plants)]])
        if suggested is not None:
            self.offer(suggested)
        if self._effort.branches_first and not _is_fraction(self.fractional).any():
            # Most real-time runs start nothing, which the bound's own commitment already proves.
            self.offer(self.fractional)
        if proven is not None and self.best is not None:
            self.bound = max(self.bound, proven - model.penalty_offset)
            return
        attempts: list[Callable[[], None]] = [partial(self._search_near, near), self._round_up]
        if self._is_small:
            attempts.clear()
        if self._is_small or self._effort.branches_first:
            attempts.append(partial(self._search_all, plainly=True))
        for attempt in attempts:
            if self.gap > self._aim:
                with suppress(InfeasibleError, NoScheduleError):
                    attempt()
        self._search_all(plainly=False)

    def _search_all(self, *, plainly: bool) -> None:
        while self.gap > self._aim:
            found = self._model.search(
                self._aim, self._effort.nodes, start=self._start(), plainly=plainly, note=self._note
            )
            self._note(np.inf)
            self.bound = max(self.bound, found.bound)
            if self._try(found.commitment):
                break

    def _search_near(self, held: Floats) -> None:
        """Search the plants that the fractional commitment leaves unsettled."""
        gap, nodes = self._effort.gap, self._effort.nodes
        enough = self.bound + gap * abs(self.bound) * _SAFE_SHARE
        for _ in range(_ATTEMPTS):
            found = self._model.search(gap / 4, nodes, held, plainly=True, enough=enough)
            if self._try(found.commitment) or self.gap <= gap:
                break

    def _round_up(self) -> None:
        """Turn on the units that are nearest to being on, a few at a time, and dispatch again."""
        model = self._model
        model.release()
        self._dispatch()
        while len(left := model.integers[_is_fraction(model.solution[model.integers])]):
            nearest = left[np.argsort(-model.solution[left], kind="stable")]
            model.lower[nearest[: 1 + len(left) // _ROUNDED_AT_ONCE]] = 1
            self._dispatch()
        self._try(model.solution[model.integers])

    def _held_except(self, plants: Ints) -> Floats:
        """Return the value at which the last solution holds each column, or NaN to leave it free.

        The other plants keep their commitment, and their segments that are far from the margin.
        """
        model, owners = self._model, self._owners
        held = np.full(len(model.cost), np.nan)
        choices = model.integers[: len(owners.of_choices)][~np.isin(owners.of_choices, plants)]
        held[choices] = model.solution[choices].round()
        if not self._is_small:
            outputs = owners.outputs[~np.isin(owners.of_outputs, plants)]
            distance = np.abs(model.margins(owners.first_shared_row)[outputs])
            far = outputs[np.argsort(distance, kind="stable")[_NEAR_THE_MARGIN:]]
            held[far] = model.solution[far]
        return held

    def _start(self) -> Floats | None:
        if self.best is None:
            return None
        self.settle()
        return self._model.solution

    def _note(self, gap: float) -> None:
        self._gap_in_highs = gap

    def _try(self, commitment: Floats) -> bool:
        """Dispatch one commitment and keep it if it is the best. Tell whether that ends a search.

        It does if the commitment broke nothing, or was tried before. Rows that replace each other,
        as those of losses may, could otherwise send a search round in a circle.
        """
        commitment, was_secure = self._dispatch_at(commitment)
        was_tried = (key := (commitment > 0).tobytes()) in self._tried
        self._tried.add(key)
        if _is_below(self._model.total_cost, self.cost):
            self.best, self.cost = commitment, self._model.total_cost
        return was_secure or was_tried

    def _dispatch_at(self, commitment: Floats) -> tuple[Floats, bool]:
        """Return the commitment, completed, and whether its first dispatch violated nothing."""
        model, commitment, was_secure = self._model, commitment.round(), True
        while True:
            if len(commitment) < len(model.integers):
                held = np.full(len(model.cost), np.nan)
                known = len(self._owners.of_choices)
                held[model.integers[:known]] = commitment[:known]
                commitment = model.search(self._aim / 4, self._effort.nodes, held).commitment
            model.lower[model.integers] = model.upper[model.integers] = commitment
            was_secure &= self._dispatch()
            if len(commitment) == len(model.integers):
                return commitment, was_secure

    def _dispatch(self) -> bool:
        self._model.solve()
        return self._screen()

    def _screen(self) -> bool:
        """Solve again until no screen finds a violation. Tell whether there was none at first."""
        was_secure = True
        while any(screen() for screen in self._screens):
            was_secure = False
            self._model.solve()
        return was_secure


def _is_fraction(values: Floats) -> Flags:
    return np.abs(values - values.round()) > NEGLIGIBLE


def _is_below(cost: float, other: float) -> bool:
    return cost < other - _SAME_COST - _SAME_SHARE * abs(cost)
