"""The network's limits, and which of them a set of flows reaches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from caiso_mpm.rules.clearing.case.network import Network
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE


@dataclass(frozen=True)
class Limit:
    """The limit of a branch or group in one direction, in the intact network or after a loss."""

    facility: str
    contingency: str | None
    is_forward: bool
    limit_mw: float

    @property
    def constraint_id(self) -> str:
        """A limit after a contingency has shift factors of its own, so it has a name of its own."""
        return self.facility if self.contingency is None else f"{self.facility}@{self.contingency}"


def reached(network: Network, flows: Floats) -> Iterator[tuple[Limit, int, float]]:
    """Yield each limit that is met or exceeded, with its interval and excess, given intact flows.

    Of the contingencies that overload a branch in an interval, only the worst is given.
    """
    names = network.branch_ids
    excess = np.abs(flows) - network.limits_mw[:, None]
    for branch, step in np.argwhere(excess > -NEGLIGIBLE).tolist():
        limit = Limit(names[branch], None, flows[branch, step] > 0, network.limits_mw[branch])
        yield limit, step, excess[branch, step]
    for group in network.groups.values():
        excess = group.coefficients @ flows[group.branches] - group.limit_mw
        for step in np.flatnonzero(excess > -NEGLIGIBLE).tolist():
            yield Limit(group.name, None, True, group.limit_mw), step, excess[step]
    if network.contingencies:
        yield from _after_contingencies(network, flows)


def _after_contingencies(network: Network, flows: Floats) -> Iterator[tuple[Limit, int, float]]:
    limits, peaks = network.emergency_limits_mw, np.abs(flows).max(axis=1)
    contingencies = list(network.contingencies.values())
    worst, cause = np.zeros_like(flows), np.zeros(flows.shape, np.int64)
    for number, each in enumerate(contingencies):
        # Most branches stay within their limits even if every flow peaks at once.
        moved = np.abs(each.shares) @ peaks[each.lost]
        # The normal limit already covers a branch that the loss does not touch.
        is_touched = (moved > NEGLIGIBLE) | (limits < network.limits_mw)
        at_risk = np.flatnonzero((peaks + moved > limits - NEGLIGIBLE) & is_touched)
        after = flows[at_risk] + each.shares[at_risk] @ flows[each.lost]
        is_worse = np.abs(after) > np.abs(worst[at_risk]) + 1e-9
        worst[at_risk] = np.where(is_worse, after, worst[at_risk])
        cause[at_risk] = np.where(is_worse, number, cause[at_risk])
    excess = np.abs(worst) - limits[:, None]
    for branch, step in np.argwhere(excess > -NEGLIGIBLE).tolist():
        name = contingencies[cause[branch, step]].name
        limit = Limit(network.branch_ids[branch], name, worst[branch, step] > 0, limits[branch])
        yield limit, step, excess[branch, step]


def referred(factors: Floats, reference: Floats, threshold: float = 0) -> Floats:
    """Return shift factors for a MW that is taken at the distributed Reference Bus (27.1.1.1).

    One that is below the threshold counts as 0 (27.4.3.6).
    """
    factors = factors - (factors @ reference)[:, None]
    return np.where(np.abs(factors) < max(threshold - 1e-9, 1e-9), 0, factors)


def shift_factors(network: Network, limits: Sequence[Limit]) -> Floats:
    """Return each limit's flow, in its direction, for a MW sent from each PNode to the first."""
    weights = np.zeros((len(network.branch_ids), len(limits)))
    for column, limit in zip(weights.T, limits, strict=True):
        if group := network.groups.get(limit.facility):
            column[group.branches] = group.coefficients
            continue
        branch = network.branch_numbers[limit.facility]
        column[branch] = 1
        if limit.contingency is not None:
            contingency = network.contingencies[limit.contingency]
            column[contingency.lost] += contingency.shares[branch]
        column *= 1 if limit.is_forward else -1
    return network.shift_factors(weights)
