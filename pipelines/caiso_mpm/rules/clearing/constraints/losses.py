"""Transmission losses (27.1.1.2), which are drawn at the distributed Reference Bus.

    lost = sum over branches of resistance * flow^2 / 100

That is convex in the injections, so `lost` is kept above a tangent at each solution that
understates it. Linearising again and again would swing between units of nearly equal cost.

Tangents bound `lost` only from below, so while energy has a negative price the model would burn it.
An interval in which it does is pinned: `lost` then equals its latest tangent, and no other.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme, columns_of

_CLOSE, _NEAR, _LEAST_MW = 1e-6, 9e-4, 1e-5
"""`lost` is brought within the first share of the true losses, or failing that, the second."""
_CLOSE_ROUNDS, _CHEAP_ROUNDS, _FEW_COLUMNS = 12, 50, 1000
"""The rounds in which to come close. A programme with few columns can afford more."""
_MOST_ROUNDS = 500
_DEEP_ENOUGH = 0.1
"""A tangent at the mean is used if it takes away this share of a solution's error."""
_SWINGS = 4
"""A pinned interval that has not settled after this many tangents is taken to be swinging."""


class Tangent(NamedTuple):
    """The losses of any interval are at least `height` plus `slopes` times its injections."""

    slopes: Floats
    height: float


Tangents = dict[float, list[Tangent]]
"""The tangents that held in an earlier horizon, by the minute of their interval."""


class Losses:
    """The tangents that have been added so far. Those that are `known` are updated at the end."""

    def __init__(
        self, model: Programme, horizon: Horizon, balance: Balance, known: Tangents
    ) -> None:
        self._model, self._horizon, self._balance = model, horizon, balance
        self._known = known
        self._rows: list[dict[int, Tangent]] = [{} for _ in range(len(horizon.grid))]
        self._pinned: dict[int, Floats] = {}
        """The slopes of the one tangent of each pinned interval."""
        self._recent: tuple[Floats, Floats] = np.zeros(0), np.zeros(0)
        self._rounds, self._share = 0, _CLOSE
        self._turns: Counter[int] = Counter()
        """How often each interval has been pinned anew since the losses last were right."""
        if known:
            # The Reference Bus moves with demand, and a tangent holds only if it moves along.
            last, reference = known[max(known)], horizon.demand.reference
            self._add(
                (step, Tangent(each.slopes - each.slopes @ reference[:, step], each.height), False)
                for step, minute in enumerate(horizon.grid.minutes)
                for each in known.get(minute, last)
            )

    def screen(self) -> bool:
        """Add a tangent in each interval whose losses are wrong, and tell whether any was."""
        if not self._horizon.settings.has_losses:
            return False
        model, network = self._model, self._horizon.network
        net, flows, slopes = self._at(model.solution)
        true, lost = network.losses(flows), self._balance.lost.value(model.solution)
        excess = lost - true
        if self._rounds >= (_CHEAP_ROUNDS if len(model.cost) < _FEW_COLUMNS else _CLOSE_ROUNDS):
            self._share = _NEAR
        shares = np.where(self._horizon.run.kept(self._horizon.grid), self._share, _NEAR)
        wrong = np.flatnonzero(np.abs(excess) > shares * true + _LEAST_MW).tolist()
        if not wrong:
            self._rounds = 0
            self._turns.clear()
            return False
        self._rounds += 1
        if self._rounds > _MOST_ROUNDS:
            raise RunError(
                "The losses did not settle. Look in branches for a resistance_pu that is far too "
                "large: it is on a base of 100 MVA, and is seldom above 0.1."
            )
        prices, new = model.dual(self._balance.rows), []
        mean_flows, mean_slopes = self._mean(flows, slopes)
        mean_heights = -network.losses(mean_flows)
        shortfall = mean_heights + (mean_slopes * net.T).sum(axis=1) - lost
        for step in wrong:
            is_pinned, slope = step in self._pinned or excess[step] > 0, slopes[step]
            if step in self._pinned and self._turns[step] == _SWINGS and prices[step] > NEGLIGIBLE:
                is_pinned = False
            elif step in self._pinned and self._turns[step] > 2 * _SWINGS:
                # With the slopes held, only the height of the line moves, and that settles.
                slope = self._pinned[step]
            tangent = Tangent(slope, true[step] - slope @ net[:, step])
            if not is_pinned and shortfall[step] > _DEEP_ENOUGH * -excess[step]:
                tangent = Tangent(mean_slopes[step], mean_heights[step])
            new.append((step, tangent, is_pinned))
        self._add(new)
        return True

    def fix_factors(self, scheduled: Floats) -> Floats:
        """Pin every interval at the schedule, and return its loss factors by interval and PNode.

        The pricing run then makes the loss part of each LMP the energy price times that factor.
        """
        if not self._horizon.settings.has_losses:
            return np.zeros(self._horizon.demand.fixed_mw.T.shape)
        net, _, slopes = self._at(scheduled)
        self._known.clear()
        for step, minute in enumerate(self._horizon.grid.minutes):
            rows = {} if step in self._pinned else self._rows[step]
            self._known[minute] = [each for row, each in rows.items() if self._model.duals[row]]
        self._add(
            (step, Tangent(slopes[step], lost - slopes[step] @ net[:, step]), True)
            for step, lost in enumerate(self._balance.lost.value(scheduled))
        )
        return -slopes

    def _mean(self, flows: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Return the mean of the recent solutions, each with twice the weight of the one before.

        Solutions land on either side of the best one, so a tangent between them halves the rounds.
        """
        if self._rounds > 2:
            flows, slopes = (flows + self._recent[0]) / 2, (slopes + self._recent[1]) / 2
        self._recent = flows, slopes
        return self._recent

    def _at(self, solution: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the injections, their flows, and what a MW more at each PNode adds to losses."""
        network, net = self._horizon.network, self._balance.net(solution)
        flows = network.flows(net)
        slopes = network.shift_factors(2 * network.loss_per_square_mw[:, None] * flows)
        slopes -= (slopes * self._horizon.demand.reference.T).sum(axis=1, keepdims=True)
        return net, flows, np.where(np.abs(slopes) < 1e-9, 0, slopes)

    def _add(self, tangents: Iterable[tuple[int, Tangent, bool]]) -> None:
        """Add tangents, each given with its interval and whether it pins that interval."""
        if not (new := list(tangents)):
            return
        model, dropped = self._model, list[int]()
        steps, are_pinned = np.array([each[0] for each in new]), np.array([each[2] for each in new])
        lost = self._balance.lost[steps]
        for (step, tangent, is_pinned), column in zip(new, columns_of(lost), strict=True):
            if is_pinned or step in self._pinned:
                dropped += self._rows[step]
                model.lower[column] = -np.inf if is_pinned else 0
                self._rows[step] = {}
                self._pinned.pop(step, None)
                self._turns[step] += 1
            if is_pinned:
                self._pinned[step] = tangent.slopes
        if dropped:
            model.drop(np.array(dropped))
        slopes, heights = map(np.array, zip(*(each[1] for each in new), strict=True))
        lines = self._balance.weighted(slopes, steps) + heights
        rows = np.maximum(
            model.equal(lines, lost, are_pinned), model.at_most(lines, lost, ~are_pinned)
        )
        for (step, tangent, _), row in zip(new, rows.tolist(), strict=True):
            self._rows[step][row] = tangent
