"""An exact dynamic programme for one unit under one limit on its starts or run hours."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from caiso_mpm.rules.opportunity_costs.plant import MICRO, OFF, Allowance, Optimum, Plant, micro

Profits = NDArray[np.int64]
"""The best profit with at most 0, 1, 2... of the allowance used."""

_IMPOSSIBLE = -(2**62)


def suits(plant: Plant, allowances: Sequence[Allowance]) -> bool:
    """Tell whether `optima` can solve a problem."""
    spans = [(each.first, each.end, each.limit_type == "energy") for each in allowances]
    return len(plant.configurations) == 1 and spans == [(0, plant.hours, False)]


def optima(plant: Plant, allowance: Allowance) -> tuple[Optimum, Optimum]:
    """Return the optimum with the allowance, and with one fewer. One pass gives both.

    After each hour it holds the best profits of being on and free to stop, and of being off and
    free to start. A start jumps over the minimum up time, and a stop over the minimum down time.
    """
    (unit,) = plant.configurations
    start = next(move for move in plant.moves if move.source == OFF)
    per_start, per_hour = (start.starts, 0) if allowance.limit_type == "starts" else (0, 1)
    # Beyond this, more cannot be used, so the last two profits are equal anyway.
    size = min(int(allowance.amount), plant.hours * (per_start + per_hour) + 1) + 1
    earned = [0, *micro(unit.at_best()).cumsum().tolist()]
    cost, never = micro(start.cost).tolist(), np.full(size, _IMPOSSIBLE)

    def after(profits: Profits, used: int, gain: int) -> Profits:
        if not used:
            return profits + gain
        return np.concatenate([never[:used], profits[:-used] + gain])

    def run(off: Profits, first: int, end: int) -> Profits:
        gain = earned[end] - earned[first] - cost[first]
        return after(off, per_start + per_hour * (end - first), gain)

    up, down = unit.min_up_hours, unit.min_down_hours
    offs, ons = deque([np.zeros(size, np.int64)], up), deque([never], down)
    for end in range(1, plant.hours + 1):
        on = after(ons[-1], per_hour, earned[end] - earned[end - 1])
        if end >= up:
            np.maximum(on, run(offs[0], end - up, end), out=on)
        offs.append(np.maximum(offs[-1], ons[0]))
        ons.append(on)
    cut_short = (
        run(off, first, plant.hours)
        for first, off in enumerate([*offs][:-1], plant.hours + 1 - len(offs))
    )
    best = np.max([offs[-1], *ons, *cut_short], axis=0)

    def at(index: int) -> Optimum:
        profit, least_used = Fraction(int(best[index]), MICRO), int((best == best[index]).argmax())
        return Optimum(profit, profit, (Fraction(least_used),))

    return at(-1), at(-2)
