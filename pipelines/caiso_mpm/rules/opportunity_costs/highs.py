"""Schedule a plant under any limits as a mixed-integer programme, solved by HiGHS at zero gap."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from caiso_mpm.rules.highs import new_highs, run, status, status_text
from caiso_mpm.rules.opportunity_costs.plant import (
    MICRO,
    OFF,
    Allowance,
    Floats,
    Optimum,
    Plant,
    UnsolvedError,
    micro,
)

Columns = NDArray[np.int32]
"""A variable's column in each hour; negative in an hour in which it is left out."""
Term = tuple[Columns, float]


@dataclass(frozen=True)
class Effort:
    """When a search ends. A count of nodes ends it at the same point on any machine."""

    nodes: int
    seconds: float


def optimum(plant: Plant, allowances: Sequence[Allowance], effort: Effort) -> Optimum:
    """Return the best profit within the allowances, or bounds on it if the nodes run out."""
    model = _Model(plant.hours, effort)
    has_energy = any(each.limit_type == "energy" for each in allowances)
    states = {OFF: model.variable(np.zeros(plant.hours))}
    uses: dict[str, list[Term]] = {"starts": [], "run_hours": [], "energy": []}
    for position, unit in enumerate(plant.configurations):
        on = states[position] = model.variable(unit.at_pmin if has_energy else unit.at_best())
        uses["run_hours"].append((on, 1))
        uses["energy"].append((on, unit.pmin_mw))
        for width, margin in zip(unit.widths_mw, unit.margins, strict=True) if has_energy else ():
            output = model.output(margin, width)
            model.hourly([(output, 1), (on, -width)], -np.inf, 0)
            uses["energy"].append((output, 1))
    moves = [(move, model.variable(-move.cost)) for move in plant.moves]
    uses["starts"] = [(made, move.starts) for move, made in moves if move.starts]

    startable = [plant.configurations[move.target] for move in plant.moves if move.source == OFF]
    stays = {position: unit.min_up_hours for position, unit in enumerate(plant.configurations)}
    stays[OFF] = min(unit.min_down_hours for unit in startable)
    for state, on in states.items():
        entries = [made for move, made in moves if move.target == state]
        exits = [made for move, made in moves if move.source == state]
        change = [(on, 1), (_earlier(on, 1), -1), *_recent(entries, 1, -1), *_recent(exits, 1, 1)]
        before = (np.arange(plant.hours) == 0) * float(state == OFF)
        model.hourly(change, before, before)
        model.hourly([*_recent(entries, stays[state], 1), (on, -1)], -np.inf, 0)
        if state != OFF and len(plant.configurations) > 1:
            down = plant.configurations[state].min_down_hours
            model.hourly([*_recent(exits, down, 1), (on, 1)], -np.inf, 1)
    for each in allowances:
        model.total(uses[each.limit_type], slice(each.first, each.end), float(each.amount))
    return model.solve()


def _earlier(columns: Columns, hours: int) -> Columns:
    return np.pad(columns, (hours, 0), constant_values=-1)[: len(columns)]


def _recent(moves: Iterable[Columns], hours: int, sign: float) -> list[Term]:
    return [(_earlier(made, ago), sign) for made in moves for ago in range(min(hours, len(made)))]


class _Model:
    """A HiGHS model whose variables and constraints come a horizon at a time."""

    def __init__(self, hours: int, effort: Effort) -> None:
        from highspy import ObjSense

        self._hours, self._seconds = hours, effort.seconds
        self._highs = new_highs(
            mip_rel_gap=0.0,
            mip_abs_gap=1 / MICRO,
            mip_feasibility_tolerance=1e-8,
            mip_max_nodes=effort.nodes,
            time_limit=effort.seconds,
            parallel="off",
        )
        self._highs.changeObjectiveSense(ObjSense.kMaximize)
        self._gains: list[Floats] = []
        self._is_integer: list[NDArray[np.bool_]] = []
        self._totals: list[int] = []

    def variable(self, gains: Floats) -> Columns:
        """Add a choice of 0 or 1 in each hour."""
        columns = self._add(micro(gains) / MICRO, 1, is_integer=True)
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        return columns

    def output(self, margins: Floats, most: float) -> Columns:
        """Add a quantity in each hour in which it pays."""
        columns = np.full(self._hours, -1, np.int32)
        columns[margins > 0] = self._add(margins[margins > 0], most, is_integer=False)
        return columns

    def hourly(self, terms: Sequence[Term], low: Floats | float, high: Floats | float) -> None:
        """Bound a sum in each hour."""
        self._rows(*self._table(terms), low, high)

    def total(self, terms: Sequence[Term], hours: slice, most: float) -> None:
        """Limit a sum over some hours."""
        columns, factors = self._table(terms)
        self._totals.append(self._highs.getNumRow())
        self._rows(columns[hours].reshape(1, -1), factors[hours].reshape(1, -1), -np.inf, most)

    def solve(self) -> Optimum:
        """Search, and add up the schedule's profit free of the solver's tolerances."""
        run(self._highs)
        ended, info = status(self._highs), self._highs.getInfo()
        if ended == "kTimeLimit":
            raise UnsolvedError(
                f"HiGHS did not finish in {self._seconds:g} seconds. Raise "
                "opportunity_cost.time_limit_seconds in parameters.yaml"
            )
        solution = self._highs.getSolution()
        if ended not in ("kOptimal", "kSolutionLimit") or not solution.value_valid:
            raise UnsolvedError(
                f"HiGHS ended without a schedule ({status_text(self._highs)}). "
                "Look for an input that is far out of scale"
            )
        values = np.array(solution.col_value)
        values = np.where(np.concatenate(self._is_integer), values.round(), values)
        profit = _to_millionths(math.fsum(values * np.concatenate(self._gains)))
        bound = profit if ended == "kOptimal" else _to_millionths(info.mip_dual_bound)
        sums = solution.row_value
        used = tuple(_to_millionths(sums[row]) for row in self._totals)
        return Optimum(profit, max(profit, bound), used)

    def _add(self, gains: Floats, most: float, is_integer: bool) -> Columns:
        count = len(gains)
        columns = np.arange(count, dtype=np.int32) + np.int32(self._highs.getNumCol())
        self._highs.addVars(count, np.zeros(count), np.full(count, most, np.float64))
        self._highs.changeColsCost(count, columns, gains)
        self._gains.append(gains)
        self._is_integer.append(np.full(count, is_integer))
        return columns

    def _table(self, terms: Sequence[Term]) -> tuple[Columns, Floats]:
        columns = np.column_stack([columns for columns, _ in terms])
        return columns, np.broadcast_to([float(factor) for _, factor in terms], columns.shape)

    def _rows(
        self, columns: Columns, factors: Floats, low: Floats | float, high: Floats | float
    ) -> None:
        is_held, zeros = (columns >= 0) & (factors != 0), np.zeros(len(columns))
        counts = is_held.sum(axis=1)
        starts = (counts.cumsum() - counts).astype(np.int32)
        entries = counts.sum(), starts, columns[is_held], factors[is_held]
        self._highs.addRows(len(columns), zeros + low, zeros + high, *entries)


def _to_millionths(value: float) -> Fraction:
    return Fraction(round(value * MICRO), MICRO)
