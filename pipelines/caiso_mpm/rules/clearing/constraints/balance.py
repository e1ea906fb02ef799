"""The balance of power (27.4.3.3, 27.4.3.4), whose shadow price is the energy component.

    output + unserved = fixed demand + demand bids cleared + surplus

Demand is cut, in proportion everywhere, only when supply runs out, and energy is then priced at
the bid cap. When even the lowest output is too much, Self-Schedules are cut first, what remains is
a surplus, and energy is priced at the bid floor.
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.solver.algebra import Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme, columns_of


class Balance:
    """`supply` is by resource, `bought` by Load Aggregation Point, and the rest by interval."""

    def __init__(self, model: Programme, horizon: Horizon, output: Linear) -> None:
        demand, settings = horizon.demand, horizon.settings
        always = np.ones(len(horizon.hours), bool)
        self._horizon = horizon

        self.supply = output
        self.unserved = model.relaxation(always, settings.shortage)
        self.surplus = model.relaxation(always, settings.oversupply)

        segments = model.variables(demand.bid_mw > 0, demand.bid_mw)
        model.pay((segments * -demand.bid_usd_per_mwh).sum(2))
        self.bought = segments.sum(2)

        increment = model.variables(always, 0)
        self.increments = columns_of(increment)
        """Columns held at 0, through which the pricing run adds a little demand."""
        self.rows = model.equal(
            self.supply.sum(0) + self.unserved - self.surplus - self.bought.sum(0) - increment,
            demand.fixed_mw.sum(axis=0),
        )

    def served(self, solution: Floats) -> Floats:
        """Return the demand that is served, by PNode and interval."""
        demand = self._horizon.demand
        bought = np.einsum("lt,ltn->nt", self.bought.value(solution), demand.spread)
        return np.asarray(
            demand.fixed_mw + bought - demand.reference * self.unserved.value(solution)
        )

    def injections(self, solution: Floats) -> Floats:
        """Return what enters the network, by PNode and interval. Each interval adds up to 0."""
        net = -self.served(solution) - self._horizon.demand.reference * self.surplus.value(solution)
        np.add.at(net, self._horizon.fleet.nodes, self.supply.value(solution))
        return net
