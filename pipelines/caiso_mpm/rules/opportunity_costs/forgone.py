"""The profit forgone with one fewer start, run hour or MWh (30.4.1.1.6.2.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from caiso_mpm.exact import cents, fraction
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.opportunity_costs import highs, programme
from caiso_mpm.rules.opportunity_costs.plant import Allowance, Optimum, Plant, UnsolvedError

_ONE = Fraction(1)
_NO_LIMIT = Fraction(10**9)


@dataclass(frozen=True)
class Forgone:
    """Two profits, the `units` of the limit between them, and proven bounds on a unit's value."""

    profit: Fraction
    reduced_profit: Fraction
    units: Fraction
    at_least: Fraction
    at_most: Fraction
    method: str

    @property
    def per_unit(self) -> Fraction:
        """The adder before rounding."""
        return (self.profit - self.reduced_profit) / self.units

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
    solve: Callable[[Plant, Sequence[Allowance], highs.Effort], Optimum] = highs.optimum
    _solved: dict[tuple[Allowance, ...], Optimum] = field(default_factory=dict)

    def forgone(self, limit_type: str) -> Forgone:
        """Take one from each valued limit of a type, as using one would.

        A limit with less than one left is valued at its last unit. If one MWh fewer costs a whole
        run at PMin, that loss is spread over the run's energy.
        """
        full, fewer = (self._optimum(limit_type, step) for step in (Fraction(), -_ONE))
        units = self._extra_use(limit_type, full, fewer) if limit_type == "energy" else _ONE
        found = self._between(full, fewer, units)
        if not cents(found.at_most) and self._optimum(limit_type, _NO_LIMIT).profit > full.bound:
            found = self._next_run(limit_type, full)
        if not cents(found.at_most) and not full.profit and (alone := self._alone(limit_type)):
            return alone.forgone(limit_type)
        doubt = fraction(self.parameters.number("opportunity_cost.max_doubt_share"))
        if not found.is_exact and found.at_most - found.at_least > doubt * found.at_most:
            raise UnsolvedError(
                f"HiGHS proved only that it lies {found.bounds}. Raise opportunity_cost.max_nodes "
                "in parameters.yaml"
            )
        return found

    def _alone(self, limit_type: str) -> "Calculator | None":
        """Set the other types aside, if this one by itself leaves no run that pays for its start.

        Two such limits would otherwise both be free.
        """
        own = [each for each in self.allowances if each.limit_type == limit_type]
        if len(own) == len(self.allowances):
            return None
        alone = replace(self, allowances=own, _solved={})
        return None if alone._optimum(limit_type, Fraction()).profit else alone

    def _next_run(self, limit_type: str, full: Optimum) -> Forgone:
        """Value a limit that binds although its last units are too few to be scheduled.

        They are worth what each unit of the next run that the limit rules out would earn.
        """
        step = self.plant.shortest_run(limit_type)
        while (more := self._optimum(limit_type, step)).profit <= full.bound:
            step = min(2 * step, _NO_LIMIT)
        found = self._between(more, full, self._extra_use(limit_type, more, full))
        if limit_type != "energy":
            return found
        # Once it is running, one more MWh pays for no start, and may earn more than the mean.
        beyond = self._optimum(limit_type, step + 1)
        margin = self._between(beyond, more, self._extra_use(limit_type, beyond, more))
        return max(found, margin, key=lambda each: each.per_unit)

    def _between(self, more: Optimum, less: Optimum, units: Fraction) -> Forgone:
        # A schedule within the smaller limits is within the larger ones too.
        profit = max(more.profit, less.profit)
        at_least = max(profit - less.bound, Fraction()) / units
        at_most = (max(more.bound, profit) - less.profit) / units
        method = "dynamic_programme" if programme.suits(self.plant, self.allowances) else "highs"
        return Forgone(profit, less.profit, units, at_least, at_most, method)

    def _extra_use(self, limit_type: str, more: Optimum, less: Optimum) -> Fraction:
        """Return how many more units one schedule takes of a valued limit; at least one."""
        uses = zip(self.allowances, more.used, less.used, strict=True)
        return max(_ONE, *(a - b for each, a, b in uses if each.is_valued_for(limit_type)))

    def _optimum(self, limit_type: str, step: Fraction) -> Optimum:
        """Solve with `step` more of each valued limit of a type.

        A limit of another type allows at least one run, or two spent limits would both be free.
        """

        def amount(each: Allowance) -> Fraction:
            if each.is_valued_for(limit_type):
                return max(each.amount, _ONE) + step
            if each.limit_type != limit_type and each.first == 0:
                return max(each.amount, self.plant.shortest_run(each.limit_type))
            return each.amount

        allowances = tuple(replace(each, amount=amount(each)) for each in self.allowances)
        if allowances in self._solved:
            return self._solved[allowances]
        if programme.suits(self.plant, allowances):
            fewer = (replace(allowances[0], amount=allowances[0].amount - 1),)
            self._solved[allowances], self._solved[fewer] = programme.optima(
                self.plant, *allowances
            )
        else:
            effort = highs.Effort(
                self.parameters.integer("opportunity_cost.max_nodes"),
                float(self.parameters.number("opportunity_cost.time_limit_seconds")),
            )
            self._solved[allowances] = self.solve(self.plant, allowances, effort)
        return self._solved[allowances]
