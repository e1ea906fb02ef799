"""Clear several sets of day-ahead bids, so that their results differ because the bids do.

Two searches that each stop within the gap can differ by more than a load pocket's whole commitment,
and that moves its prices. So unless every set is solved exactly, the plants that matter to the
difference are searched again with no gap, and each set tries the commitments of the others.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.case.offers import SEGMENT
from caiso_mpm.rules.clearing.optimisation import Cleared, Problem
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE

_COUNTER_FLOW = 0.02
"""A plant is behind a constraint if a MW of its output relieves it by this much."""
_NODES_ONE_IN = 10
"""Each search of some plants may use this share of the nodes that a whole search has."""


def clear_together(
    markets: dict[str, Market],
    pre_market: Cleared,
    watch: Callable[[str, float], None] = lambda name, gap: None,
) -> dict[str, Cleared]:
    """Return the result of each set. The first set has been cleared, in the `pre_market` run.

    That result stands unless a cheaper commitment turns up. `watch` is told a set and its gap.
    """
    distinct: dict[str, Market] = {}
    alike = {}
    for name, market in markets.items():
        same = (each for each, other in distinct.items() if not _changed(market, other).any())
        alike[name] = next(same, name)
        distinct.setdefault(alike[name], market)
    found = _commit_together(distinct, pre_market, watch) if len(distinct) > 1 else {}
    return {name: found.get(alike[name], pre_market) for name in markets}


def _commit_together(
    markets: dict[str, Market], pre_market: Cleared, watch: Callable[[str, float], None]
) -> dict[str, Cleared]:
    (first, submitted), *others = markets.items()
    problems: dict[str, Problem] = {}
    on, basis = pre_market.figures.on.T, pre_market.basis
    for name, market in others:
        problem = problems[name] = Problem.of_day(market, market.segments, partial(watch, name))
        problem.commit(on, basis)
        on, basis = problem.on, problem.search.basis
    if pre_market.gap > 0:
        problem = problems[first] = Problem.of_day(
            submitted, submitted.segments, partial(watch, first)
        )
        problem.commit(pre_market.figures.on.T, pre_market.basis, pre_market.bound)

    unproven = [each for each in problems.values() if each.search.gap > 0]
    if unproven:
        is_changed = np.any([_changed(submitted, market) for _, market in others], axis=0)
        nodes = max(submitted.day.settings.effort.nodes // _NODES_ONE_IN, 1)
        for plants in _neighbourhoods(submitted, is_changed, pre_market, [*problems.values()]):
            for before, problem in zip([unproven[0], *unproven], unproven, strict=False):
                # A search is far shorter from a commitment that is nearly the best.
                problem.offer(before.on)
                problem.search.search_again(plants, nodes)
        # One round is enough, since it only passes on commitments that every set gets to try.
        commitments = [pre_market.figures.on.T, *(each.on for each in problems.values())]
        for problem in unproven:
            for on in commitments:
                problem.offer(on)
    if first in problems and np.array_equal(problems[first].on, pre_market.figures.on.T):
        del problems[first]
    return {name: problem.cleared() for name, problem in problems.items()}


def _changed(one: Market, other: Market) -> Flags:
    """Tell, for each resource, whether any of its bids differs between two sets."""
    fleet = one.day.fleet
    moved = pl.concat(
        left.join(right, SEGMENT, "anti")["resource_id"]
        for left, right in permutations([one.segments, other.segments])
    )
    is_moved: Flags = fleet.ids.is_in(moved.unique().implode()).to_numpy()
    return is_moved | fleet.has_other_costs(other.day.fleet)


def _neighbourhoods(
    market: Market, is_changed: Flags, pre_market: Cleared, problems: list[Problem]
) -> Iterator[Ints]:
    """Yield groups of plants that are few enough to search exactly.

    The plants behind one constraint compete with each other, so they are a group if the bids of any
    of them changed. So are the changed plants behind none, with the plants that are in doubt.
    """
    fleet, offers = market.day.fleet, market.day.offers
    most = market.day.settings.effort.exact_choices

    def by_plant(values: Floats | Flags) -> Floats:
        return np.asarray(np.bincount(fleet.plants, values), np.float64)

    states = [state for each in problems for state in (each.on, each.fractional_on)]
    doubt = by_plant(np.ptp([pre_market.figures.on.T, *states], axis=0).sum(axis=1))
    choices = by_plant((offers.can_run & ~offers.must_run).sum(axis=1))
    changed = by_plant(is_changed) > 0

    def most_in_doubt(is_member: Flags, closeness: Floats, most: int) -> Ints:
        members = np.flatnonzero(is_member)
        members = members[np.lexsort([-closeness[members], -doubt[members]])]
        return np.asarray(members[(np.cumsum(choices[members]) <= most) | (choices[members] == 0)])

    is_behind_any, batch = np.zeros(len(changed), bool), np.zeros(0, np.int64)
    for factors in (row for each in problems for row in each.binding_factors()):
        relief = by_plant(-factors[fleet.nodes]) / np.bincount(fleet.plants)
        is_behind = relief >= _COUNTER_FLOW
        if not (is_behind & changed).any() or is_behind_any[is_behind].all():
            continue
        is_behind_any |= is_behind
        group = most_in_doubt(is_behind, relief, most)
        if choices[np.union1d(batch, group)].sum() > most:
            yield batch
            batch = batch[:0]
        batch = np.union1d(batch, group)
    if choices[batch].any():
        yield batch
    if (is_left := changed & ~is_behind_any).any():
        is_member = is_left | (doubt > NEGLIGIBLE)
        # Plants that meet the whole system's demand are slow to search, and move prices least.
        room = most if choices[is_member].sum() <= most else most // 2
        group = most_in_doubt(is_member, changed.astype(np.float64), room)
        if choices[group].any():
            yield group
