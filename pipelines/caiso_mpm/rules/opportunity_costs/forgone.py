"""The profit forgone with one fewer start, run hour or MWh (30.4.1.1.6.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from caiso_mpm.exact import cents, fraction
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.opportunity_costs import highs, programme
from caiso_mpm.rules.opportunity_costs.plant import Allowance, Optimum, Plant, UnsolvedError


@dataclass(frozen=True)
class Forgone:
    """The two profits, and proven bounds on the difference of the true optima."""

    profit: Fraction
    reduced_profit: Fraction
    at_least: Fraction
    at_most: Fraction
    method: str

    @property
    def is_exact(self) -> bool:
        """Whether the cent is proven."""
        return cents(self.at_least) == cents(self.at_most)

    @property
    def bounds(self) -> str:
        """The bounds, for a message."""
        return f"between ${cents(self.at_least)} and ${cents(self.at_most)}"


@dataclass(frozen=True)
class Calculator:
    """One plant under all of its limits. Its adders share the solves that they have in common."""

    plant: Plant
    allowances: Sequence[Allowance]
    parameters: Parameters
    _solved: dict[tuple[Allowance, ...], Optimum] = field(default_factory=dict)

    def forgone(self, limit_type: str) -> Forgone:
        """Take one from each limit of a type that covers the first month, as using one would.

        A limit with less than one left is valued at its last unit.
        """

        def less(units: int) -> tuple[Allowance, ...]:
            return tuple(
                replace(each, amount=max(each.amount, Fraction(1)) - units)
                if each.limit_type == limit_type and each.first == 0
                else each
                for each in self.allowances
            )

        if programme.suits(self.plant, self.allowances):
            method, (full, fewer) = "dynamic_programme", programme.optima(self.plant, less(0)[0])
        else:
            method, full, fewer = "highs", self._optimum(less(0)), self._optimum(less(1))
        # A schedule within the smaller limits is within the larger ones too.
        profit = max(full.profit, fewer.profit)
        at_least = max(profit - fewer.bound, Fraction())
        found = Forgone(
            profit, fewer.profit, at_least, max(full.bound, profit) - fewer.profit, method
        )
        doubt = fraction(self.parameters.number("opportunity_cost.max_doubt_share"))
        if not found.is_exact and found.at_most - at_least > doubt * found.at_most:
            raise UnsolvedError(
                f"HiGHS proved only that it lies {found.bounds}. Raise opportunity_cost.max_nodes "
                "in parameters.yaml"
            )
        return found

    def _optimum(self, allowances: tuple[Allowance, ...]) -> Optimum:
        if allowances not in self._solved:
            effort = highs.Effort(
                self.parameters.integer("opportunity_cost.max_nodes"),
                float(self.parameters.number("opportunity_cost.time_limit_seconds")),
            )
            self._solved[allowances] = highs.optimum(self.plant, allowances, effort)
        return self._solved[allowances]
