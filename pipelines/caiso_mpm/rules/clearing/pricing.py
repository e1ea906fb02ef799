"""The pricing run (27.4.3): the same problem with the commitment fixed and other penalties."""

import numpy as np

from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.constraints.energy import Output
from caiso_mpm.rules.clearing.constraints.reserves import Reserves
from caiso_mpm.rules.clearing.constraints.transmission import Transmission
from caiso_mpm.rules.clearing.solver.algebra import Flags
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme, columns_of

_INCREMENT_MW, _TRIFLE_MW, _AMPLE_MW, _FAR_MW = 1.0, 1e-5, 10.0, 1e4


def price(
    model: Programme,
    output: Output,
    balance: Balance,
    reserves: Reserves,
    transmission: Transmission,
    cap: float,
    is_priced: Flags,
) -> None:
    """Solve a scheduled model again, so that its duals are the market's prices.

    Where demand ends exactly at the end of a segment or at a limit, several duals are optimal. The
    tariff's are the cost of the next increment of demand (27.1.1) and, after that, the saving from
    a marginal relaxation of a constraint (27.1.2.1). To find them, demand is raised by a MW and the
    limits are eased by far less, with everything that does not bind moved out of the way.

    Demand is raised only in the intervals that are priced, so that ramping cannot move part of
    their price to the others.
    """
    # The rows of the losses have been replaced by then.
    if _use_pricing_parameters(model, output) or balance.lost.varies.any():
        model.solve()
    model.move_away_slack_limits(_FAR_MW)

    lines, line_steps = transmission.relaxations
    eased = np.append(lines, columns_of(reserves.shortfall))
    steps = np.append(line_steps, np.nonzero(reserves.shortfall.varies)[1])
    is_kept = model.upper[eased] == 0
    eased, steps, increments = eased[is_kept], steps[is_kept], balance.increments
    model.upper[eased] = _TRIFLE_MW
    model.cost[increments], model.upper[increments] = -(cap + 1), _INCREMENT_MW * is_priced

    def unserved() -> Flags:
        model.solve()
        return np.asarray(model.solution[increments] < _INCREMENT_MW * 0.99) & is_priced

    # If only a limit that is exactly met keeps the next MW out, that limit gets no price.
    is_short = unserved()
    if is_short[steps].any():
        model.upper[eased[is_short[steps]]] = _AMPLE_MW
        is_short = unserved()
    # With nothing left to serve an increment, the price is that of the last MW instead.
    if len(last := increments[is_short]):
        model.cost[last], model.lower[last], model.upper[last] = 0, -_INCREMENT_MW, 0
        model.solve()


def _use_pricing_parameters(model: Programme, output: Output) -> bool:
    """Put the pricing parameter on what was relaxed, and tell whether any cost changed."""
    cuts = columns_of(output.cut)
    cuttable, has_changed = model.upper[cuts], False
    for columns, penalty in model.relaxations:
        amounts = model.solution[columns]
        is_relaxed = amounts > NEGLIGIBLE
        has_changed |= bool(is_relaxed.any())
        model.cost[columns] = penalty.pricing * is_relaxed
        if penalty.sets_price:
            model.lower[columns[is_relaxed]] = -np.inf
        most = np.inf if penalty.sets_price else amounts + 10 * _TRIFLE_MW
        model.upper[columns] = np.where(is_relaxed, most, 0)
    # A Self-Schedule that was cut counts as a bid at the floor, or if it is to charge, at the cap.
    model.upper[cuts] = cuttable * (model.upper[cuts] > 0)
    # A bid below the floor is dispatched at its price, but may set no LMP (39.6.1.4).
    raised = output.below_floor_usd
    model.cost[columns_of(raised)] += raised.weights[raised.weights != 0]
    return has_changed or bool(raised.varies.any())
