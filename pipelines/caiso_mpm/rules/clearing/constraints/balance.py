"""The balance of power (27.4.3.3, 27.4.3.4), whose shadow price is the energy component.

    output + virtual supply + unserved = demand, fixed, bid and virtual + losses + surplus

Demand is cut, in proportion everywhere, only when supply runs out, and energy is then priced at
the bid cap. When even the lowest output is too much, Self-Schedules are cut first, what remains is
a surplus, and energy is priced at the bid floor.
"""

from functools import reduce
from operator import add

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.constraints.injections import AtNodes, Injection, Spread
from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme, columns_of


class Balance:
    """The list of `injections`, from which the balance, the flows and the payments all follow.

    `unserved`, `surplus` and `lost` are by interval.
    """

    def __init__(self, model: Programme, horizon: Horizon, output: Linear) -> None:
        demand, settings = horizon.demand, horizon.settings
        always = np.ones(len(horizon.grid), bool)
        self._shape = demand.fixed_mw.shape

        self.unserved = model.relaxation(always, settings.shortage)
        self.surplus = model.relaxation(always, settings.oversupply)
        segments = model.variables(demand.bid_mw > 0, demand.bid_mw)
        model.pay((segments * -demand.bid_usd_per_mwh).sum(2))

        self.lost = model.variables(always & settings.has_losses)

        reference = demand.reference.T[None]
        self.injections: dict[str, Injection] = {
            "output": AtNodes(output, horizon.fleet.nodes),
            "fixed_demand": AtNodes(Linear.of(-demand.fixed_mw), np.arange(self._shape[0])),
            "demand_bids": Spread(segments.sum(2) * -1, demand.spread),
            "unserved": Spread(self.unserved[None], reference),
            "surplus": Spread(self.surplus[None] * -1, reference),
            "losses": Spread(self.lost[None] * -1, reference),
        }

        bids = demand.virtual
        self.virtual = Linear.of(np.zeros(bids.mw.shape[:2]))
        """The MW that clear, by virtual bidder and interval."""
        if len(bids.nodes):
            taken, signs = model.variables(bids.mw > 0, bids.mw), bids.signs[:, None]
            model.pay((taken * bids.usd_per_mwh).sum(2) * signs)
            self.virtual = taken.sum(2)
            self.injections["virtual_bids"] = AtNodes(self.virtual * signs, bids.nodes)

        increment = model.variables(always, 0)
        self.increments = columns_of(increment)
        """Columns held at 0, through which the pricing run adds a little demand."""
        total = reduce(add, (each.mw.sum(0) for each in self.injections.values()))
        self.rows = model.equal(total, increment)

    def net(self, solution: Floats, *names: str) -> Floats:
        """Return the MW of some injections by PNode and interval, or of all, which add up to 0."""
        net = np.zeros(self._shape)
        for name in names or self.injections:
            self.injections[name].add_to(net, solution)
        return net

    def served(self, solution: Floats) -> Floats:
        """Return the demand that is served, by PNode and interval."""
        return -self.net(solution, "fixed_demand", "demand_bids", "unserved")

    def withdrawn(self, solution: Floats) -> Floats:
        """Return what all but the resources take from the network, by PNode and interval."""
        return -self.net(solution, *(name for name in self.injections if name != "output"))

    def flowing(self, solution: Floats) -> Floats:
        """Return the injections that `weighted` counts, by PNode and interval."""
        return self.net(solution, *(name for name in self.injections if name != "losses"))

    def weighted(self, factors: Floats, steps: Ints) -> Linear:
        """Return the sum of factor x injection for each row of factors by PNode, in its interval.

        Losses are drawn at the Reference Bus, to which all factors are referred, so they add none.
        """
        moving = (each for name, each in self.injections.items() if name != "losses")
        return reduce(add, (each.weighted(factors, steps) for each in moving))
