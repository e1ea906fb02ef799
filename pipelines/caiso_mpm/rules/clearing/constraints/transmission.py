"""The limits of branches and groups, in the intact network and after contingencies (27.4.3.1).

    sum over PNodes of shift factor * net injection <= limit + relaxation

Few of these ever bind, so one is added only when a solution violates it. A branch has one
relaxation for its normal limit and one for its emergency limit, which the worst contingency sets.
"""

from dataclasses import dataclass, field
from itertools import groupby, starmap

import numpy as np

from caiso_mpm.rules.clearing.case.limits import Limit, reached, referred, shift_factors
from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints, Linear
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme

_ROWS_AT_ONCE = 100
"""A row has a term for every segment, so many more at once would take much memory."""


@dataclass(frozen=True)
class Binding:
    """A limit that has a shadow price in an interval, with its shift factor at each PNode."""

    step: int
    limit: Limit
    flow_mw: float
    relaxed_mw: float
    shadow_price: float
    factors: Floats


@dataclass
class KnownLimits:
    """What earlier horizons on the same network found out."""

    factors: dict[Limit, Floats] = field(default_factory=dict)
    reached: list[tuple[Limit, float]] = field(default_factory=list)
    """The limits that the last one reached, each with the minute of its interval."""


class Transmission:
    """The limits that have been added so far."""

    def __init__(
        self, model: Programme, horizon: Horizon, balance: Balance, known: KnownLimits | None = None
    ) -> None:
        self._model, self._horizon, self._balance = model, horizon, balance
        self._known = known or KnownLimits()
        self._factors = self._known.factors
        self._rows: dict[tuple[Limit, int], int] = {}
        self._relaxations: dict[tuple[str, bool, int], int] = {}
        self._reached: dict[tuple[Limit, int], tuple[float, float]] = {}
        self._screened: Floats | None = None
        self._at_limit: list[tuple[Limit, int, float]] = []
        steps = {minute: step for step, minute in enumerate(horizon.grid.minutes)}
        self._add_all([(limit, steps[at]) for limit, at in self._known.reached if at in steps])

    def screen(self) -> bool:
        """Add the limits that the model's solution violates, and tell whether there were any."""
        # With a threshold, the row of a limit that is exactly met may still change the schedule.
        return self._include(-NEGLIGIBLE if self._horizon.settings.threshold else NEGLIGIBLE)

    def _include(self, least_excess: float) -> bool:
        model, network = self._model, self._horizon.network
        if self._screened is not model.solution:
            flows = network.flows(self._balance.net(model.solution))
            self._screened, self._at_limit = model.solution, list(reached(network, flows))
        new = [
            (limit, step)
            for limit, step, excess in self._at_limit
            if (limit, step) not in self._rows
            and excess > self._relaxed(limit, step) + least_excess
        ]
        self._add_all(new)
        return bool(new)

    def _add_all(self, new: list[tuple[Limit, int]]) -> None:
        if not new:
            return
        model, network = self._model, self._horizon.network
        unseen = list(dict.fromkeys(limit for limit, _ in new if limit not in self._factors))
        self._factors.update(zip(unseen, shift_factors(network, unseen), strict=True))
        keys = [key for key in dict.fromkeys(starmap(_key, new)) if key not in self._relaxations]
        added = model.relaxation(np.ones(len(keys), bool), self._horizon.settings.transmission)
        self._relaxations.update(zip(keys, added.columns.ravel().tolist(), strict=True))
        new = sorted(new, key=lambda each: each[1])
        for first in range(0, len(new), _ROWS_AT_ONCE):
            self._add(new[first : first + _ROWS_AT_ONCE])

    def keep_only_binding(self) -> None:
        """Keep just the limits that the schedule reaches, since only those can have a price."""
        if self._include(-NEGLIGIBLE):
            self._model.solve()
        injections = self._balance.flowing(self._model.solution)
        loose = []
        for (limit, step), row in self._rows.items():
            flow = self._flow(limit, step, injections)
            relaxed = self._relaxed(limit, step)
            if self._model.duals[row] or flow >= limit.limit_mw + relaxed - NEGLIGIBLE:
                self._reached[limit, step] = flow, relaxed if relaxed > NEGLIGIBLE else 0
            else:
                loose.append(row)
        self._model.drop(np.array(loose, np.int64))
        minutes = self._horizon.grid.minutes
        self._known.reached = [(limit, minutes[step]) for limit, step in self._reached]

    def overloads(self) -> list[Binding]:
        """Return the limits that the last solution relaxed, without their prices."""
        injections = self._balance.flowing(self._model.solution)
        return [
            Binding(step, limit, flow, relaxed, 0, self._referred(step, [limit])[0])
            for limit, step in self._rows
            if (relaxed := self._relaxed(limit, step)) > NEGLIGIBLE
            and (flow := self._flow(limit, step, injections)) > limit.limit_mw
        ]

    @property
    def relaxations(self) -> tuple[Ints, Ints]:
        """The column of each relaxation, and its interval."""
        found = [(column, step) for (*_, step), column in self._relaxations.items()]
        columns, steps = np.array(found, np.int64).reshape(-1, 2).T
        return columns, steps

    def binding(self) -> list[Binding]:
        """Return the limits that were kept and have a shadow price."""
        return [
            Binding(step, limit, flow, relaxed, price, self._referred(step, [limit])[0])
            for (limit, step), (flow, relaxed) in self._reached.items()
            if (price := -float(self._model.duals[self._rows[limit, step]])) > NEGLIGIBLE
        ]

    def priced_factors(self) -> list[Floats]:
        """Return the shift factors of each limit that has a dual in the last solution."""
        steps = {limit: step for (limit, step), row in self._rows.items() if self._model.duals[row]}
        return [self._referred(step, [limit])[0] for limit, step in steps.items()]

    def _relaxed(self, limit: Limit, step: int) -> float:
        column = self._relaxations.get(_key(limit, step))
        return 0 if column is None else float(self._model.solution[column])

    def _referred(self, step: int, limits: list[Limit]) -> Floats:
        factors = np.array([self._factors[limit] for limit in limits])
        reference = self._horizon.demand.reference[:, step]
        return referred(factors, reference, self._horizon.settings.threshold)

    def _flow(self, limit: Limit, step: int, injections: Floats) -> float:
        return float(self._referred(step, [limit])[0] @ injections[:, step])

    def _add(self, new: list[tuple[Limit, int]]) -> None:
        factors = [
            self._referred(step, [limit for limit, _ in limits])
            for step, limits in groupby(new, lambda each: each[1])
        ]
        flow = self._balance.weighted(np.vstack(factors), np.array([step for _, step in new]))
        columns = np.array([[self._relaxations[_key(*each)]] for each in new])
        relaxed = Linear(columns, np.ones(columns.shape), np.zeros(len(new)))
        rows = self._model.at_most(flow - relaxed, [limit.limit_mw for limit, _ in new])
        self._rows.update(zip(new, rows.tolist(), strict=True))


def _key(limit: Limit, step: int) -> tuple[str, bool, int]:
    return limit.facility, limit.contingency is None, step
