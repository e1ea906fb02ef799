"""Put the model together and solve it: SCUC over the day (27.4.1), or SCED in turns (27.4.2)."""

from dataclasses import dataclass, fields, replace

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.market import Horizon, Market
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.case.past import Past
from caiso_mpm.rules.clearing.constraints import commitment, energy
from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.constraints.minimum_times import keep_minimum_times
from caiso_mpm.rules.clearing.constraints.ramping import keep_ramps
from caiso_mpm.rules.clearing.constraints.reserves import Reserves
from caiso_mpm.rules.clearing.constraints.storage import Batteries
from caiso_mpm.rules.clearing.constraints.transmission import Binding, Transmission
from caiso_mpm.rules.clearing.pricing import price
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.programme import Programme
from caiso_mpm.rules.clearing.solver.search import Choices, schedule


@dataclass(frozen=True)
class Figures:
    """A solution's arrays, whose first axis is the interval."""

    on: Floats
    dispatch_mw: Floats
    cut_mw: Floats
    awards_mw: Floats
    served_mw: Floats
    unserved_mw: Floats
    surplus_mw: Floats
    shortfall_mw: Floats
    bid_cost_usd: Floats
    energy_price: Floats
    reserve_prices: Floats


@dataclass(frozen=True)
class Cleared:
    """The result of one set of bids. `broken` lists a rule, a resource and an interval."""

    figures: Figures
    binding: list[Binding]
    broken: list[tuple[str, int, int]]
    gap: float


def clear(market: Market, segments: pl.DataFrame, similar: Cleared | None = None) -> Cleared:
    """Clear one set of energy bids. The commitment of a `similar` result is tried first."""
    curves = Curves.of(segments, market.day.fleet.ids, market.starts)
    if market.run == "DAM":
        return solve(market.day, curves, similar, pays_for_starts=True)
    day, state, turns = market.day, market.day.past, []
    count = day.settings.look_ahead
    for step in range(len(day.hours)):
        turns.append(solve(day.window(step, count, state), curves[step : step + count]))
        state = _after_first_interval(day, state, turns[-1].figures)
    names = [each.name for each in fields(Figures)]
    return Cleared(
        Figures(*(np.stack([getattr(turn.figures, name)[0] for turn in turns]) for name in names)),
        [
            replace(each, step=step)
            for step, turn in enumerate(turns)
            for each in turn.binding
            if each.step == 0
        ],
        [
            (rule, unit, step)
            for step, turn in enumerate(turns)
            for rule, unit, within in turn.broken
            if within == 0
        ],
        max(turn.gap for turn in turns),
    )


def solve(
    horizon: Horizon,
    curves: Curves,
    similar: Cleared | None = None,
    *,
    pays_for_starts: bool = False,
) -> Cleared:
    """Schedule and price the intervals of one horizon together. Costs are rates, in $ an hour."""
    model = Programme()
    state = commitment.states(model, horizon)
    if pays_for_starts:
        commitment.pay_for_starts(model, horizon, state)
    keep_minimum_times(model, horizon, state)
    output = energy.output(model, horizon, curves, state.on)
    keep_ramps(model, horizon, state, output.net)
    batteries = Batteries(model, horizon, output)
    reserves = Reserves(model, horizon, state.on, output)
    balance = Balance(model, horizon, output.net)
    transmission = Transmission(model, horizon, balance)

    is_choice = state.on.varies
    choices = Choices(
        horizon.fleet.plants[np.nonzero(is_choice)[0]],
        similar.figures.on.T[is_choice] if similar else None,
    )
    screens = transmission.screen, batteries.screen
    gap, broken = schedule(model, screens, choices, horizon.settings.effort)
    scheduled = model.solution
    transmission.keep_only_binding()
    price(model, output, balance, reserves, transmission, horizon.settings.shortage.pricing)

    costs = sum(each.value(scheduled).sum(axis=0) for each in model.bid_costs)
    figures = Figures(
        on=state.on.value(scheduled).round().T,
        dispatch_mw=balance.supply.value(scheduled).T,
        cut_mw=output.cut.value(scheduled).T,
        awards_mw=reserves.awards.value(scheduled).swapaxes(0, 1),
        served_mw=balance.served(scheduled).T,
        unserved_mw=balance.unserved.value(scheduled),
        surplus_mw=balance.surplus.value(scheduled),
        shortfall_mw=reserves.shortfall.value(scheduled).swapaxes(0, 1),
        bid_cost_usd=np.asarray(costs) * horizon.length_hours,
        energy_price=model.dual(balance.rows),
        reserve_prices=reserves.prices().swapaxes(0, 1),
    )
    breaches = [
        (each.rule, unit, step)
        for each in broken
        for unit, step in zip(each.owners.tolist(), each.steps.tolist(), strict=True)
    ]
    return Cleared(figures, transmission.binding(), breaches, gap)


def _after_first_interval(day: Horizon, state: Past, figures: Figures) -> Past:
    output = figures.dispatch_mw[0]
    spent = np.where(output < 0, day.fleet.efficiency, 1) * output * day.length_hours
    return replace(
        state,
        is_known=True,
        was_on=figures.on[0] > 0,
        output_mw=output,
        stored_mwh=state.stored_mwh - spent,
    )
