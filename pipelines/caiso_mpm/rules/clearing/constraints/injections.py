"""Power that enters or leaves the network, and where it does."""

from dataclasses import dataclass

import numpy as np

from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints, Linear


@dataclass(frozen=True)
class AtNodes:
    """MW by row and interval, each row at one PNode. A withdrawal is negative."""

    mw: Linear
    nodes: Ints

    def add_to(self, net: Floats, solution: Floats) -> None:
        """Add a solution's MW to an array by PNode and interval."""
        np.add.at(net, self.nodes, self.mw.value(solution))

    def weighted(self, factors: Floats, steps: Ints) -> Linear:
        """Return the sum of factor x MW for each row of factors by PNode, in its interval."""
        return (self.mw[:, steps] * factors[:, self.nodes].T).sum(0)


@dataclass(frozen=True)
class Spread:
    """MW by row and interval, spread by `shares`, which are by row, interval and PNode."""

    mw: Linear
    shares: Floats

    def add_to(self, net: Floats, solution: Floats) -> None:
        """Add a solution's MW to an array by PNode and interval."""
        net += np.einsum("lt,ltn->nt", self.mw.value(solution), self.shares)

    def weighted(self, factors: Floats, steps: Ints) -> Linear:
        """Return the sum of factor x MW for each row of factors by PNode, in its interval."""
        weights = np.einsum("kn,lkn->lk", factors, self.shares[:, steps])
        return (self.mw[:, steps] * np.where(np.abs(weights) < 1e-9, 0, weights)).sum(0)


Injection = AtNodes | Spread
