"""Put the model together and solve it: SCUC (27.4.1), or with no choices, SCED (27.4.2)."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.market import Horizon, Market
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.case.time_grid import TimeGrid
from caiso_mpm.rules.clearing.constraints import commitment, energy, real_time
from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.constraints.losses import Losses, Tangents
from caiso_mpm.rules.clearing.constraints.minimum_times import keep_minimum_times
from caiso_mpm.rules.clearing.constraints.ramp_curves import RampCurves
from caiso_mpm.rules.clearing.constraints.ramping import keep_ramps
from caiso_mpm.rules.clearing.constraints.reserves import Reserves
from caiso_mpm.rules.clearing.constraints.storage import Batteries
from caiso_mpm.rules.clearing.constraints.transmission import Binding, KnownLimits, Transmission
from caiso_mpm.rules.clearing.pricing import price
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.basis import Basis
from caiso_mpm.rules.clearing.solver.programme import Programme, columns_of
from caiso_mpm.rules.clearing.solver.search import Owners, Search, Watch, unwatched


@dataclass(frozen=True)
class Figures:
    """A solution's arrays, whose first axis is the interval."""

    on: Floats
    dispatch_mw: Floats
    cut_mw: Floats
    awards_mw: Floats
    standing_mw: Floats
    """What is held of the awards of earlier market runs, besides `awards_mw`."""
    served_mw: Floats
    virtual_mw: Floats
    withdrawn_mw: Floats
    """What every injection but the resources' output takes from each PNode."""
    unserved_mw: Floats
    surplus_mw: Floats
    shortfall_mw: Floats
    bid_cost_usd: Floats
    losses_mw: Floats
    loss_factors: Floats
    """What one more MW of demand at each PNode would add to the losses."""
    energy_price: Floats
    reserve_prices: Floats


@dataclass(frozen=True)
class Cleared:
    """The result of one set of bids. `broken` lists a rule, a resource and an interval."""

    figures: Figures
    binding: list[Binding]
    broken: list[tuple[str, int, int]]
    gap: float
    bound: float | None = None
    basis: Basis | None = None
    """With `bound`, what a later search needs to go on from this one."""
    overloads: list[Binding] = field(default_factory=list)
    """The limits that the schedule relaxed, if prices come from another dispatch (27.7.5)."""

    @property
    def relaxed(self) -> list[Binding]:
        """The limits that gave way."""
        found = {(each.limit, each.step): each for each in (*self.binding, *self.overloads)}
        return [each for each in found.values() if each.relaxed_mw]


class Result(NamedTuple):
    """A market run with one set of bids, and how it cleared."""

    market: Market
    cleared: Cleared


@dataclass
class Memory:
    """What one real-time run hands to the next, to save it work."""

    limits: KnownLimits = field(default_factory=KnownLimits)
    tangents: Tangents = field(default_factory=dict)
    basis: Basis | None = None
    minutes: Floats = field(default_factory=lambda: np.zeros(0))
    """The intervals of the horizon that the basis solved."""

    def basis_for(self, grid: TimeGrid) -> Basis | None:
        """Return the last basis, in which the last interval stands for any that are new."""
        steps = np.searchsorted(self.minutes, grid.minutes).clip(max=len(self.minutes) - 1)
        return self.basis and self.basis.moved(steps, len(self.minutes))


def clear(market: Market, segments: pl.DataFrame, watch: Watch = unwatched) -> Cleared:
    """Clear one set of energy bids over all of a market's intervals at once."""
    return solve(market.day, Curves.of(segments, market.day.fleet.ids, market.starts), watch)


def joined(kept: list[tuple[Cleared, int]]) -> Cleared:
    """Return one result from intervals of several, each given with its place in its own."""
    names = [each.name for each in fields(Figures)]

    def of_kept(limits: Callable[[Cleared], list[Binding]]) -> list[Binding]:
        return [
            replace(each, step=step)
            for step, (turn, at) in enumerate(kept)
            for each in limits(turn)
            if each.step == at
        ]

    return Cleared(
        Figures(
            *(np.stack([getattr(turn.figures, name)[at] for turn, at in kept]) for name in names)
        ),
        of_kept(lambda turn: turn.binding),
        [
            (rule, unit, step)
            for step, (turn, at) in enumerate(kept)
            for rule, unit, within in turn.broken
            if within == at
        ],
        max(turn.gap for turn, _ in kept),
        overloads=of_kept(lambda turn: turn.overloads),
    )


def solve(
    horizon: Horizon, curves: Curves, watch: Watch = unwatched, settled_usd: float = 0
) -> Cleared:
    """Schedule and price one horizon. The gap is a share of the cost beyond `settled_usd`."""
    problem = Problem(horizon, curves, watch)
    problem.disregard(settled_usd)
    problem.commit()
    return problem.cleared()


class Problem:
    """The model of one horizon and set of bids, with its search.

    A commitment is passed between problems as an array by resource and interval.
    """

    def __init__(
        self, horizon: Horizon, curves: Curves, watch: Watch, memory: Memory | None = None
    ) -> None:
        model, memory = Programme(horizon.grid.length_hours), memory or Memory()
        state = commitment.states(model, horizon)
        if horizon.run.commits:
            commitment.pay_for_starts(model, horizon, state)
        keep_minimum_times(model, horizon, state)
        output = energy.output(model, horizon, curves, state.on)
        keep_ramps(model, horizon, state, output.net)
        real_time.keep_to_notice(model, horizon, state)
        real_time.keep_hourly_schedules(model, horizon, output.net)
        self._full_output = real_time.run_at_full_output(model, horizon, state.on, output)
        batteries = Batteries(model, horizon, output)
        reserves = Reserves(model, horizon, state.on, output)
        batteries.back(reserves.held)
        ramps = RampCurves(model, horizon, state, output.net, reserves.held)
        first_shared_row = model.row_count
        balance = Balance(model, horizon, output.net)
        transmission = Transmission(model, horizon, balance, memory.limits)
        self._losses = losses = Losses(model, horizon, balance, memory.tangents)

        self._horizon, self._model, self._on, self._output = horizon, model, state.on, output
        self._reserves, self._balance, self._transmission = reserves, balance, transmission
        plants = horizon.fleet.plants
        owners = Owners(
            plants[np.nonzero(state.on.varies)[0]],
            columns_of(output.net),
            plants[np.nonzero(output.net.weights)[0]],
            first_shared_row,
        )
        # Limits and losses both take several rounds, so they share them.
        screens = (
            lambda: transmission.screen() | losses.screen(),
            batteries.screen,
            reserves.screen,
            ramps.screen,
        )
        effort = horizon.settings.effort
        if horizon.notice:
            few = horizon.settings.real_time_exact_choices
            effort = replace(effort, exact_choices=few, branches_first=horizon.run.publishes)
        self.search = Search(model, screens, owners, effort, watch)

    @classmethod
    def of_day(cls, market: Market, segments: pl.DataFrame, watch: Watch) -> "Problem":
        """Return the problem of a whole day."""
        curves = Curves.of(segments, market.day.fleet.ids, market.starts)
        return cls(market.day, curves, watch)

    @property
    def on(self) -> Floats:
        """The best commitment so far."""
        assert self.search.best is not None
        return self._laid_out(self.search.best)

    @property
    def fractional_on(self) -> Floats:
        """The best commitment if a resource could be partly on."""
        return self._laid_out(self.search.fractional)

    def disregard(self, usd: float) -> None:
        """Leave a cost that an earlier run settled out of the total that is searched."""
        self._model.disregard(usd / self._horizon.grid.length_hours)

    def commit(
        self, on: Floats | None = None, basis: Basis | None = None, bound: float | None = None
    ) -> None:
        """Search until the gap is reached, going on from what another search found.

        Give its `bound` only if it had the same bids.
        """
        if basis:
            self._model.start_from(basis)
        self.search.run(None if on is None else on[self._on.varies], bound)

    def commit_after(self, memory: Memory) -> None:
        """Search from the basis of the run before, and leave this one's for the next."""
        self.commit(basis=memory.basis_for(self._horizon.grid))
        if self.search.basis is None:
            self.search.settle()
        memory.basis = self.search.basis or self._model.basis()
        memory.minutes = self._horizon.grid.minutes

    def offer(self, on: Floats) -> None:
        """Take another problem's commitment, if it is cheaper than the best so far."""
        self.search.offer(on[self._on.varies])

    def binding_factors(self) -> list[Floats]:
        """Return the shift factors, by PNode, of each limit that binds in the best commitment."""
        self.search.settle()
        return self._transmission.priced_factors()

    def cleared(self) -> Cleared:
        """Dispatch and price the best commitment. The search cannot go on after this."""
        horizon, model, search = self._horizon, self._model, self.search
        reserves, balance, transmission = self._reserves, self._balance, self._transmission
        search.settle()
        scheduled, gap, overloads = model.solution, search.gap, []
        if len(rows := self._full_output):
            # A Constrained Output Generator is flexible when prices are set (27.7.5).
            overloads = transmission.overloads()
            model.drop(rows)
            search.settle()
        flexible = model.solution
        transmission.keep_only_binding()
        loss_factors = self._losses.fix_factors(flexible)
        cap = horizon.settings.shortage.pricing
        is_priced = horizon.run.kept(horizon.grid) | (not horizon.run.has_rtuc)
        price(model, self._output, balance, reserves, transmission, cap, is_priced)

        costs = sum(each.value(scheduled).sum(axis=0) for each in model.bid_costs)
        figures = Figures(
            on=self._on.value(scheduled).round().T,
            dispatch_mw=self._output.net.value(scheduled).T,
            cut_mw=self._output.cut.value(scheduled).T,
            awards_mw=reserves.awards.value(scheduled).swapaxes(0, 1),
            standing_mw=reserves.standing.value(scheduled).swapaxes(0, 1),
            served_mw=balance.served(scheduled).T,
            virtual_mw=balance.virtual.value(scheduled).T,
            withdrawn_mw=balance.withdrawn(scheduled).T,
            unserved_mw=balance.unserved.value(scheduled),
            surplus_mw=balance.surplus.value(scheduled),
            shortfall_mw=reserves.shortfall.value(scheduled).swapaxes(0, 1),
            bid_cost_usd=np.asarray(costs) * horizon.grid.length_hours,
            losses_mw=balance.lost.value(scheduled),
            loss_factors=loss_factors,
            energy_price=model.dual(balance.rows),
            reserve_prices=reserves.prices().swapaxes(0, 1),
        )
        breaches = [
            (each.rule, unit, step)
            for each in search.broken
            for unit, step in zip(each.owners.tolist(), each.steps.tolist(), strict=True)
        ]
        bound = search.bound + model.penalty_offset
        binding = transmission.binding()
        return Cleared(figures, binding, breaches, gap, bound, search.basis, overloads)

    def _laid_out(self, values: Floats) -> Floats:
        on, is_choice = self._on.constant.copy(), self._on.varies
        on[is_choice] = values[: is_choice.sum()]
        return on
