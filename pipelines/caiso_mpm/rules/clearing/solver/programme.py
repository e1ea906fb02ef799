"""A mixed-integer programme that grows between solves, and is solved again from its last basis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints, Linear
from caiso_mpm.rules.clearing.solver.basis import Basis, Layout
from caiso_mpm.rules.highs import new_highs, run, status, status_text

NEGLIGIBLE = 1e-6
"""A quantity or a price below this is the solver's rounding."""

_PLAIN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}
"""These parts of HiGHS cost more than they save where branching soon settles every choice."""


class InfeasibleError(Exception):
    """No values of the variables meet all the constraints."""


class NoScheduleError(RunError):
    """The solver stopped before it had found any solution."""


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
class SoftRows:
    """Rows that get slack only if a resource's own data contradict each other.

    `owners` and `steps` give the resource and interval of each row.
    """

    rule: str
    rows: Ints
    owners: Ints
    steps: Ints


@dataclass(frozen=True)
class Found:
    """The best integer values that a search found, their cost, and a bound on the least cost."""

    commitment: Floats
    cost: float
    bound: float


class Programme:
    """A cost to minimise. The bounds and costs of variables are arrays that may be changed.

    Costs are rates, in $ an hour, so that duals are prices whatever the length of an interval. The
    cost in dollars is the total times `length_hours`.
    """

    def __init__(self, length_hours: float = 1) -> None:
        self._length_hours = length_hours
        self._highs = new_highs()
        self._pending: list[tuple[Ints, Ints, Floats, Floats, Floats]] = []
        self.row_count = 0
        self.lower, self.upper, self.cost = np.zeros(0), np.zeros(0), np.zeros(0)
        self._offset = 0.0
        self.penalty_offset = 0.0
        """An amount that is taken off the cost, so that it does not count in a relative gap."""
        self.integers: Ints = np.zeros(0, np.int64)
        self.bid_costs: list[Linear] = []
        self.relaxations: list[tuple[Ints, Penalty]] = []
        self.soft_rows: list[SoftRows] = []
        self.solution, self.duals = np.zeros(0), np.zeros(0)
        self.tick: Callable[[], None] = lambda: None
        """Called at the start of each solve, and a few times a second while it lasts."""
        self._layout = Layout()
        self._limits = np.zeros(0)
        """The right-hand side of each row that HiGHS has."""
        self._matrices: list[tuple[int, Any]] = []
        self._solved: list[Floats] = []
        """The bounds and costs of the last solution, unless a row has changed since."""

    def variables(
        self, where: Flags, upper: ArrayLike = np.inf, *, integer: bool = False
    ) -> Linear:
        """Return a variable from 0 to `upper` for each true element, and 0 for the others."""
        new = len(self.cost) + np.arange(where.sum())
        columns = np.full(where.shape, -1)
        columns[where] = new
        self._layout.columns.append(columns)
        if not len(new):
            return Linear.of(np.zeros(where.shape))
        self.lower = np.append(self.lower, np.zeros(len(new)))
        self.cost = np.append(self.cost, np.zeros(len(new)))
        self.upper = np.append(self.upper, np.broadcast_to(upper, where.shape)[where])
        if integer:
            self.integers = np.append(self.integers, new)
        return Linear(
            columns.clip(0)[..., None], where[..., None].astype(np.float64), np.zeros(where.shape)
        )

    def relaxation(self, where: Flags, penalty: Penalty, upper: ArrayLike = np.inf) -> Linear:
        """Return variables that cost a penalty, which is no part of the bid costs."""
        amount = self.variables(where, upper)
        columns = columns_of(amount)
        self.cost[columns] = penalty.scheduling
        self.relaxations.append((columns, penalty))
        return amount

    def pay(self, cost: Linear) -> None:
        """Add bid costs that are paid for each interval's length, by resource and interval."""
        if cost.varies.any():
            self.cost += np.bincount(cost.columns.ravel(), cost.weights.ravel(), len(self.cost))
        self._offset += float(cost.constant.sum())
        self.bid_costs.append(cost)

    def disregard(self, usd: float) -> None:
        """Take a cost that is already settled off the total, of which a gap is a share."""
        self._offset -= usd

    def pay_once(self, usd: Linear) -> None:
        """Add bid costs that are the same however long the interval is, such as a start's."""
        self.pay(usd * (1 / self._length_hours))

    def at_most(self, left: Linear, right: Linear | ArrayLike, where: ArrayLike = True) -> Ints:
        """Require `left <= right`. Return each element's row, or -1 where it has none."""
        return self._rows(left - right, where, -np.inf)

    def equal(self, left: Linear, right: Linear | ArrayLike, where: ArrayLike = True) -> Ints:
        """Require `left == right`. Return each element's row, or -1 where it has none."""
        return self._rows(left - right, where, 0)

    def allow_slack(self, rule: str, rows: Ints, owners: Ints) -> None:
        """Let rows of `at_most` get slack where nothing else makes the programme feasible."""
        places = np.nonzero(rows >= 0)
        self.soft_rows.append(SoftRows(rule, rows[places], owners[places[0]], places[1]))

    def set_limits(self, rows: Ints, limits: Floats) -> None:
        """Give rows of `at_most` new right-hand sides."""
        self._solved, self._limits[rows] = [], limits
        self._highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), limits)

    def drop(self, rows: Ints) -> None:
        """Stop requiring some rows."""
        if len(rows) and rows.max() >= self._highs.getNumRow():
            self._updated()
        self.set_limits(rows, np.full(len(rows), np.inf))

    def move_away_slack_limits(self, distance: float) -> None:
        """Widen each bound and row that the solution does not reach. It stays optimal."""
        self.lower = self.lower - distance * (self.solution - self.lower > NEGLIGIBLE)
        self.upper = self.upper + distance * (self.upper - self.solution > NEGLIGIBLE)
        limits = self._limits
        rows = np.flatnonzero(limits - self._highs.getSolution().row_value > NEGLIGIBLE)
        self.set_limits(rows, limits[rows] + distance)

    def dual(self, rows: Ints) -> Floats:
        """Return what a unit more on each row's right-hand side would add to the cost."""
        return np.append(self.duals, 0)[rows]

    @property
    def total_cost(self) -> float:
        """The cost of the last solution, with its penalties."""
        return float(self.cost @ self.solution) + self._offset - self.penalty_offset

    def margins(self, first_row: int) -> Floats:
        """Return each variable's cost, less its worth at the duals of the rows from one on."""
        margins = self.cost.copy()
        for first, rows in self._matrices:
            places = first + np.arange(rows.shape[0])
            margins[: rows.shape[1]] -= rows.T @ (self.duals[places] * (places >= first_row))
        return margins

    def basis(self) -> Basis:
        """Return the basis of the last solution."""
        is_at_upper = (self.solution >= self.upper) & (self.upper > self.lower)
        return Basis.of(self._highs, self._layout, is_at_upper)

    def start_from(self, basis: Basis) -> None:
        """Begin the first solve from the basis of a similar programme."""
        basis.give_to(self._updated(), self._layout)

    def release(self) -> None:
        """Let every integer variable be anything from 0 to 1 again."""
        self.lower[self.integers], self.upper[self.integers] = 0, 1

    def solve(self, *, presolves: bool = False) -> None:
        """Find the least cost with integer variables free to take fractions.

        Presolving pays only in a large programme, and HiGHS skips it if it has a basis.
        """
        given = [self.lower.copy(), self.upper.copy(), self.cost.copy()]
        if self._solved and all(map(np.array_equal, given, self._solved)):
            return
        highs = self._updated()
        highs.setOptionValue("presolve", "on" if presolves else "off")
        run(highs, self.tick)
        if status(highs) not in ("kOptimal", "kInfeasible"):
            # The last basis can be too ill-conditioned to go on from.
            highs.clearSolver()
            run(highs, self.tick)
        found = _solution(highs, "kOptimal")
        self.solution, self.duals = np.array(found.col_value), np.array(found.row_dual)
        self._solved = given

    def search(
        self,
        gap: float,
        nodes: int,
        held: Floats | None = None,
        start: Floats | None = None,
        *,
        plainly: bool = False,
        enough: float = -np.inf,
        note: Callable[[float], None] | None = None,
    ) -> Found:
        """Search for integer values, and stop early at a cost that is low `enough`.

        `held` and `start` have a value for each column, and NaN in `held` leaves it free. `note` is
        told the gap as the search goes on, from another thread. To search `plainly` is to rely on
        branching, which is several times as quick with few integer variables free.
        """
        highs = self._copy(gap, nodes)
        highs.setOptionValue("objective_target", enough)
        for option, value in _PLAIN.items() if plainly else ():
            highs.setOptionValue(option, value)
        if held is not None:
            columns = np.flatnonzero(~np.isnan(held))
            highs.changeColsBounds(len(columns), columns, held[columns], held[columns])
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        if note:
            highs.cbMipInterrupt.subscribe(lambda event: note(event.data_out.mip_gap))
        run(highs, self.tick)
        values = _solution(highs, "kOptimal", "kSolutionLimit", "kObjectiveTarget").col_value
        info = highs.getInfo()
        commitment = np.array(values)[self.integers].round()
        return Found(commitment, info.objective_function_value, info.mip_dual_bound)

    def add_slack(self, nodes: int) -> list[SoftRows]:
        """Give the soft rows the least slack that allows a solution, and return those rows."""
        rows = np.concatenate([each.rows for each in self.soft_rows])
        highs, held, count = self._copy(0, nodes), len(self.cost), len(rows)
        highs.changeColsCost(held, np.arange(held), np.zeros(held))
        highs.changeObjectiveOffset(0)
        zeros, ones = np.zeros(count), np.ones(count)
        highs.addCols(count, ones, zeros, ones * np.inf, count, np.arange(count), rows, -ones)
        run(highs, self.tick)
        found = _solution(highs, "kOptimal", "kSolutionLimit")
        excess = np.zeros(self.row_count)
        excess[rows] = np.array(found.col_value)[held:]
        broken = np.flatnonzero(excess > 0)
        self.set_limits(broken, (self._limits + excess)[broken])
        return [
            SoftRows(each.rule, each.rows[kept], each.owners[kept], each.steps[kept])
            for each in self.soft_rows
            if (kept := excess[each.rows] > NEGLIGIBLE).any()
        ]

    def _rows(self, excess: Linear, where: ArrayLike, lower: float) -> Ints:
        """An element without a variable gets no row, since nothing could make it hold."""
        kept = excess.varies & np.asarray(where, bool)
        rows = np.full(kept.shape, -1)
        self._layout.rows.append(rows)
        if kept.any():
            rows[kept] = self.row_count + np.arange(kept.sum())
            self.row_count, self._solved = self.row_count + int(kept.sum()), []
            is_term = (excess.weights != 0) & kept[..., None]
            limit = -excess.constant[kept]
            places = np.broadcast_to(rows[..., None], is_term.shape)[is_term]
            terms = excess.columns[is_term], excess.weights[is_term]
            self._pending.append((places, *terms, limit + lower, limit))
        return rows

    def _updated(self) -> Any:
        """Hand HiGHS what has been added or changed since it last ran."""
        from scipy.sparse import csr_array

        highs, count, self._solved = self._highs, len(self.cost), []
        held, columns = highs.getNumCol(), np.arange(count)
        highs.addVars(count - held, self.lower[held:], self.upper[held:])
        highs.changeColsBounds(count, columns, self.lower, self.upper)
        highs.changeColsCost(count, columns, self.cost)
        highs.changeObjectiveOffset(self._offset - self.penalty_offset)
        if self._pending:
            rows, columns, weights, lower, upper = map(
                np.concatenate, zip(*self._pending, strict=True)
            )
            self._pending = []
            # This also adds up the terms of one row that name the same variable.
            new = csr_array((weights, (rows - highs.getNumRow(), columns)), (len(upper), count))
            self._limits = np.append(self._limits, upper)
            self._matrices.append((highs.getNumRow(), new))
            highs.addRows(len(upper), lower, upper, new.nnz, new.indptr, new.indices, new.data)
        return highs

    def _copy(self, gap: float, nodes: int) -> Any:
        """Searching in a copy keeps the basis of the linear programme."""
        highs = new_highs()
        highs.passModel(self._updated().getLp())
        count = len(self.integers)
        highs.changeColsBounds(count, self.integers, np.zeros(count), np.ones(count))
        highs.changeColsIntegrality(count, self.integers, np.ones(count, np.uint8))
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes)
        return highs


def _solution(highs: Any, *statuses: str) -> Any:
    """Return the last run's solution, which must have ended in one of these ways."""
    if status(highs) in ("kInfeasible", "kUnboundedOrInfeasible"):
        raise InfeasibleError
    found = highs.getSolution()
    if status(highs) not in statuses or not found.value_valid:
        raise NoScheduleError(
            f"The solver stopped without a schedule ({status_text(highs)}). Raise "
            "clearing.max_nodes in parameters.yaml, or look for a reactance, limit or bid that is "
            "far out of scale."
        )
    return found


def columns_of(variables: Linear) -> Ints:
    """Return the columns that an array of variables holds, in the order of its elements."""
    return np.asarray(variables.columns[variables.weights != 0])
