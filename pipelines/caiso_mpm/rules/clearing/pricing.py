"""The pricing run (27.4.3): the same problem with the commitment fixed and other penalties."""

import numpy as np

from caiso_mpm.rules.clearing.constraints.balance import Balance
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Programme, columns_of

_INCREMENT_MW, _MARGIN_MW = 1e-5, 1e-4


def price(model: Programme, balance: Balance, cap: float) -> None:
    """Solve a scheduled model again, so that its duals are the market's prices.

    Where demand ends exactly at the end of a segment or at a limit, several duals are optimal. The
    tariff's are the cost of the next increment of demand (27.1.1) and the saving from a marginal
    relaxation of a constraint (27.1.2.1), so demand and limits are moved by a trifle to find those.
    """
    # What was relaxed now costs its pricing parameter. Any other constraint is eased by a trifle.
    for columns, penalty in model.relaxations:
        amounts = model.solution[columns]
        is_relaxed = amounts > NEGLIGIBLE
        model.cost[columns] = penalty.pricing * is_relaxed
        if penalty.sets_price:
            model.lower[columns[is_relaxed]] = -np.inf
        most = np.inf if penalty.sets_price else amounts + _MARGIN_MW
        model.upper[columns] = np.where(is_relaxed, most, _MARGIN_MW)
    # The balance of power is not eased, since that would undo the increment of demand.
    for each in (balance.unserved, balance.surplus, balance.cut):
        columns = columns_of(each)
        model.upper[columns[model.solution[columns] <= NEGLIGIBLE]] = 0

    model.cost[balance.increments], model.upper[balance.increments] = -cap, _INCREMENT_MW
    model.solve()
    # With nothing left to serve an increment, the price is that of the last MW instead.
    unserved = balance.increments[model.solution[balance.increments] < _INCREMENT_MW * 0.99]
    if len(unserved):
        model.cost[unserved], model.lower[unserved], model.upper[unserved] = 0, -_INCREMENT_MW, 0
        model.solve()
