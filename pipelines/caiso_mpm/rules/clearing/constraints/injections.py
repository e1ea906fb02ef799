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

    def weighted(self, factors: Floats, step: int) -> Linear:
        """Return the sum of factor x MW in an interval, for each row of factors by PNode."""
        return (self.mw[None, :, step] * factors[:, self.nodes]).sum(1)


@dataclass(frozen=True)
class Spread:
    """MW by row and interval, spread by `shares`, which are by row, interval and PNode."""

    mw: Linear
    shares: Floats

    def add_to(self, net: Floats, solution: Floats) -> None:
        """Add a solution's MW to an array by PNode and interval."""
        net += np.einsum("lt,ltn->nt", self.mw.value(solution), self.shares)

    def weighted(self, factors: Floats, step: int) -> Linear:
        """Return the sum of factor x MW in an interval, for each row of factors by PNode."""
        weights = factors @ self.shares[:, step].T
        return (self.mw[None, :, step] * np.where(np.abs(weights) < 1e-9, 0, weights)).sum(1)


Injection = AtNodes | Spread
