"""Check a solution against the network and the minimum times, apart from the solver."""

import numpy as np

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.case.limits import Limit, reached, referred, shift_factors
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.optimisation import Cleared
from caiso_mpm.rules.clearing.solver.algebra import Floats

_TOLERANCE_MW = 0.01
_LOSS_TOLERANCE = 0.001


def check_flows(market: Market, cleared: Cleared) -> None:
    """Refuse a solution that does not balance, misstates its losses or hides an overload."""
    day, figures, network = market.day, cleared.figures, market.day.network
    net = _injections(market, cleared)

    def refuse(fault: str) -> RunError:
        return RunError(
            f"The {market.run} solution failed its check and was not published: {fault}. Look in "
            "branches and the bids for an impedance, limit or quantity that is far out of scale."
        )

    excesses = np.abs(net.sum(axis=0))
    if not excesses.max() <= _TOLERANCE_MW:
        when = market.starts[int(excesses.argmax())]
        raise refuse(
            f"supply and demand differ by {excesses.max():,.2f} MW at {when:%Y-%m-%dT%H:%MZ}"
        )
    flows = network.flows(net)
    if not (lost := network.imbalance(net, flows)) <= _TOLERANCE_MW:
        raise refuse(f"the flows into and out of a PNode differ by {lost:,.2f} MW")
    true = network.losses(flows) * day.settings.has_losses
    errors = np.abs(figures.losses_mw - true) - _LOSS_TOLERANCE * true
    if not errors.max() <= _TOLERANCE_MW:
        step = int(errors.argmax())
        raise refuse(
            f"it counts {figures.losses_mw[step]:,.2f} MW of losses at "
            f"{market.starts[step]:%Y-%m-%dT%H:%MZ}, but its flows lose {true[step]:,.2f} MW"
        )
    for limit, step, excess in _over_limits(market, cleared, flows):
        if threshold := day.settings.threshold:
            reference = day.demand.reference[:, step]
            factors = shift_factors(network, [limit])
            ignored = referred(factors, reference) - referred(factors, reference, threshold)
            excess -= float(ignored[0] @ (net[:, step] + figures.losses_mw[step] * reference))
        if excess > _TOLERANCE_MW:
            raise refuse(
                f"{limit.constraint_id} is {excess:,.2f} MW over its limit at "
                f"{market.starts[step]:%Y-%m-%dT%H:%MZ}"
            )


def left_over_limits(market: Market, cleared: Cleared) -> list[tuple[Limit, int, float]]:
    """List each limit, interval and MW of flow beyond its relaxation, as a threshold may leave."""
    return _over_limits(market, cleared, market.day.network.flows(_injections(market, cleared)))


def _over_limits(market: Market, cleared: Cleared, flows: Floats) -> list[tuple[Limit, int, float]]:
    relaxed = {
        (each.limit.facility, each.limit.contingency is None, each.step): each.relaxed_mw
        for each in cleared.relaxed
    }
    found = [
        (limit, step, excess - relaxed.get((limit.facility, limit.contingency is None, step), 0))
        for limit, step, excess in reached(market.day.network, flows)
    ]
    return [each for each in found if each[2] > _TOLERANCE_MW]


def _injections(market: Market, cleared: Cleared) -> Floats:
    net = -cleared.figures.withdrawn_mw.T
    np.add.at(net, market.day.fleet.nodes, cleared.figures.dispatch_mw.T)
    return net


def broken_minimum_times(market: Market, cleared: Cleared) -> list[tuple[str, int, int]]:
    """List the rule, resource and interval of each change of state that came too soon.

    The model has no constraint for a resource that has no choice, so only this finds those. RTD
    chooses no commitment, and is not judged.
    """
    if not market.day.run.commits:
        return []
    fleet, past, on = market.day.fleet, market.day.past, cleared.figures.on > 0
    was_on, since, found = np.where(past.is_known, past.was_on, on[0]), -past.hours_in_state, []
    for step, (hour, is_on) in enumerate(zip(market.day.grid.hours, on, strict=True)):
        has_changed = is_on != was_on
        least = np.where(was_on, fleet.min_up_hours, fleet.min_down_hours)
        found += [
            (f"minimum {'up' if was_on[unit] else 'down'} time", unit, step)
            for unit in np.flatnonzero(has_changed & (hour - since < least)).tolist()
        ]
        was_on, since = is_on, np.where(has_changed, hour, since)
    return found
