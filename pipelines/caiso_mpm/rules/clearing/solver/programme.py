"""A mixed-integer programme that grows between solves, and is solved again from its last basis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints, Linear

NEGLIGIBLE = 1e-6
"""A quantity or a price below this is the solver's rounding."""


class InfeasibleError(Exception):
    """No values of the variables meet all the constraints."""


@dataclass(frozen=True)
class Penalty:
    """What relaxing a constraint costs: `scheduling` decides the MW, and `pricing` the prices.

    If `sets_price`, a relaxed constraint has exactly the pricing value for its shadow price.
    Otherwise it has that or the cost of the dearest bid taken to meet it, whichever is higher.
    """

    scheduling: float
    pricing: float
    sets_price: bool = False


@dataclass(frozen=True)
class Breakable:
    """Rows that give way only if a resource's own data contradict each other.

    `owners` and `steps` give the resource and interval of each row.
    """

    rule: str
    rows: Ints
    owners: Ints
    steps: Ints


@dataclass(frozen=True)
class Found:
    """The best solution of a search, and a cost that no solution of that search can beat."""

    solution: Floats
    bound: float


class Programme:
    """A cost to minimise. The bounds and costs of variables are arrays that may be changed."""

    def __init__(self) -> None:
        self._highs = _new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._pending: list[tuple[Ints, Ints, Floats, Floats, Floats]] = []
        self._row_count = 0
        self.lower, self.upper, self.cost = np.zeros(0), np.zeros(0), np.zeros(0)
        self._constant = 0.0
        self.excused = 0.0
        """An amount that is taken off the cost, so that it does not count in a relative gap."""
        self.whole: Ints = np.zeros(0, np.int64)
        self.bid_costs: list[Linear] = []
        self.relaxations: list[tuple[Ints, Penalty]] = []
        self.breakable: list[Breakable] = []
        self.solution, self.duals = np.zeros(0), np.zeros(0)

    def variables(self, where: Flags, upper: ArrayLike = np.inf, *, whole: bool = False) -> Linear:
        """Return a variable from 0 to `upper` for each true element, and 0 for the others."""
        if not where.any():
            return Linear.of(np.zeros(where.shape))
        new = len(self.cost) + np.arange(where.sum())
        columns = np.zeros(where.shape, np.int64)
        columns[where] = new
        self.lower = np.append(self.lower, np.zeros(len(new)))
        self.cost = np.append(self.cost, np.zeros(len(new)))
        self.upper = np.append(self.upper, np.broadcast_to(upper, where.shape)[where])
        if whole:
            self.whole = np.append(self.whole, new)
        return Linear(
            columns[..., None], where[..., None].astype(np.float64), np.zeros(where.shape)
        )

    def relaxation(self, where: Flags, penalty: Penalty, upper: ArrayLike = np.inf) -> Linear:
        """Return variables that cost a penalty, which is no part of the bid costs."""
        amount = self.variables(where, upper)
        columns = columns_of(amount)
        self.cost[columns] = penalty.scheduling
        self.relaxations.append((columns, penalty))
        return amount

    def pay(self, cost: Linear) -> None:
        """Add bid costs, by resource and interval, to what is minimised."""
        if cost.varies.any():
            self.cost += np.bincount(cost.columns.ravel(), cost.weights.ravel(), len(self.cost))
        self._constant += float(cost.constant.sum())
        self.bid_costs.append(cost)

    def at_most(self, left: Linear, right: Linear | ArrayLike, where: ArrayLike = True) -> Ints:
        """Require `left <= right`. Return each element's row, or -1 where it has none."""
        return self._rows(left - right, where, -np.inf)

    def equal(self, left: Linear, right: Linear | ArrayLike, where: ArrayLike = True) -> Ints:
        """Require `left == right`. Return each element's row, or -1 where it has none."""
        return self._rows(left - right, where, 0)

    def may_break(self, rule: str, rows: Ints, owners: Ints) -> None:
        """Let rows of `at_most` give way where nothing else makes the programme feasible."""
        places = np.nonzero(rows >= 0)
        self.breakable.append(Breakable(rule, rows[places], owners[places[0]], places[1]))

    def set_limits(self, rows: Ints, limits: Floats) -> None:
        """Give rows of `at_most` new right-hand sides."""
        self._highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), limits)

    def move_away_slack_limits(self, distance: float) -> None:
        """Widen each bound and row that the solution does not reach. It stays optimal."""
        self.lower = self.lower - distance * (self.solution - self.lower > NEGLIGIBLE)
        self.upper = self.upper + distance * (self.upper - self.solution > NEGLIGIBLE)
        limits = np.array(self._highs.getLp().row_upper_)
        rows = np.flatnonzero(limits - self._highs.getSolution().row_value > NEGLIGIBLE)
        self.set_limits(rows, limits[rows] + distance)

    def dual(self, rows: Ints) -> Floats:
        """Return what a unit more on each row's right-hand side would add to the cost."""
        return np.append(self.duals, 0)[rows]

    @property
    def total_cost(self) -> float:
        """The cost of the last solution, with its penalties."""
        return float(self.cost @ self.solution) + self._constant - self.excused

    def solve(self) -> None:
        """Find the least cost with whole variables free to take fractions."""
        highs = self._updated()
        _run(highs)
        if _status(highs) not in ("kOptimal", "kInfeasible"):
            # The last basis can be too ill-conditioned to go on from.
            highs.clearSolver()
            _run(highs)
        _require(highs, "kOptimal")
        found = highs.getSolution()
        self.solution, self.duals = np.array(found.col_value), np.array(found.row_dual)

    def search(
        self,
        gap: float,
        nodes: int,
        fixed: Floats | None = None,
        start: Floats | None = None,
        enough: float = -np.inf,
    ) -> Found:
        """Search for whole values, and stop early at a cost that is low `enough`.

        `fixed` and `start` have a value for each whole variable. In `fixed`, NaN leaves it free.
        """
        highs = self._copy(gap, nodes)
        highs.setOptionValue("objective_target", enough)
        if fixed is not None:
            held = ~np.isnan(fixed)
            highs.changeColsBounds(held.sum(), self.whole[held], fixed[held], fixed[held])
        if start is not None:
            highs.setSolution(len(self.whole), self.whole.astype(np.int32), start)
        _run(highs)
        _require(highs, "kOptimal", "kSolutionLimit", "kObjectiveTarget")
        return Found(np.array(highs.getSolution().col_value), highs.getInfo().mip_dual_bound)

    def give_way(self, nodes: int) -> list[Breakable]:
        """Loosen the breakable rows by as little as allows a solution, and return those rows."""
        rows = np.concatenate([each.rows for each in self.breakable])
        highs, held, count = self._copy(0, nodes), len(self.cost), len(rows)
        highs.changeColsCost(held, np.arange(held), np.zeros(held))
        highs.changeObjectiveOffset(0)
        zeros, ones = np.zeros(count), np.ones(count)
        highs.addCols(count, ones, zeros, ones * np.inf, count, np.arange(count), rows, -ones)
        _run(highs)
        _require(highs, "kOptimal", "kSolutionLimit")
        excess = np.zeros(self._row_count)
        excess[rows] = np.array(highs.getSolution().col_value)[held:]
        broken = np.flatnonzero(excess > 0)
        self.set_limits(broken, (np.array(highs.getLp().row_upper_) + excess)[broken])
        return [
            Breakable(each.rule, each.rows[kept], each.owners[kept], each.steps[kept])
            for each in self.breakable
            if (kept := excess[each.rows] > NEGLIGIBLE).any()
        ]

    def _rows(self, excess: Linear, where: ArrayLike, lower: float) -> Ints:
        """An element without a variable gets no row, since nothing could make it hold."""
        kept = excess.varies & np.asarray(where, bool)
        rows = np.full(kept.shape, -1)
        if kept.any():
            rows[kept] = self._row_count + np.arange(kept.sum())
            self._row_count += int(kept.sum())
            is_term = (excess.weights != 0) & kept[..., None]
            limit = -excess.constant[kept]
            places = np.broadcast_to(rows[..., None], is_term.shape)[is_term]
            terms = excess.columns[is_term], excess.weights[is_term]
            self._pending.append((places, *terms, limit + lower, limit))
        return rows

    def _updated(self) -> Any:
        """Hand HiGHS what has been added or changed since it last ran."""
        from scipy.sparse import csr_array

        highs, count = self._highs, len(self.cost)
        held, columns = highs.getNumCol(), np.arange(count)
        highs.addVars(count - held, self.lower[held:], self.upper[held:])
        highs.changeColsBounds(count, columns, self.lower, self.upper)
        highs.changeColsCost(count, columns, self.cost)
        highs.changeObjectiveOffset(self._constant - self.excused)
        if self._pending:
            rows, columns, weights, lower, upper = map(
                np.concatenate, zip(*self._pending, strict=True)
            )
            self._pending = []
            # This also adds up the terms of one row that name the same variable.
            new = csr_array((weights, (rows - highs.getNumRow(), columns)), (len(upper), count))
            highs.addRows(len(upper), lower, upper, new.nnz, new.indptr, new.indices, new.data)
        return highs

    def _copy(self, gap: float, nodes: int) -> Any:
        """Searching in a copy keeps the basis of the linear programme."""
        highs = _new_highs()
        highs.passModel(self._updated().getLp())
        highs.changeColsIntegrality(len(self.whole), self.whole, np.ones(len(self.whole), np.uint8))
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes)
        return highs


def columns_of(variables: Linear) -> Ints:
    """Return the columns that an array of variables holds, in the order of its elements."""
    return np.asarray(variables.columns[variables.weights != 0])


def _new_highs() -> Any:
    # Imported here, so that a home without a network never loads it.
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def _run(highs: Any) -> None:
    if highs.run().name == "kError":
        # HiGHS refuses to run on one thread if it was first used in this process with more.
        highs.resetGlobalScheduler(True)
        highs.run()


def _status(highs: Any) -> str:
    return str(highs.getModelStatus().name)


def _require(highs: Any, *statuses: str) -> None:
    if _status(highs) in ("kInfeasible", "kUnboundedOrInfeasible"):
        raise InfeasibleError
    if _status(highs) not in statuses or not highs.getSolution().value_valid:
        raise RunError(
            "The solver stopped without a schedule "
            f"({highs.modelStatusToString(highs.getModelStatus())}). Raise clearing.max_nodes in "
            "parameters.yaml, or look for a reactance, limit or bid that is far out of scale."
        )
