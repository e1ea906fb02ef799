"""Take real-time runs in their order, each going on from the state that the last one left."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.case.runs import stuc
from caiso_mpm.rules.clearing.case.state import State
from caiso_mpm.rules.clearing.optimisation import Cleared, Memory, Problem, joined
from caiso_mpm.rules.clearing.real_time.starts import Starts, Turn
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats
from caiso_mpm.rules.clearing.solver.search import Watch


@dataclass(frozen=True)
class Taken:
    """What one turn of a run found. STUC, which publishes nothing, has no `cleared`."""

    turn: Turn
    before: State
    after: State
    cleared: Cleared | None
    gap: float


@dataclass(frozen=True)
class Precedent:
    """The turns of another set of bids, and the intervals in which its data are the same."""

    taken: list[Taken]
    is_same: Flags


def dispatch(
    day: Horizon, curves: Curves, precedents: list[Precedent], watch: Watch
) -> list[Taken]:
    """Run RTD for each interval (27.4.2).

    Without RTUC each run starts afresh, so that ties fall as they did in earlier releases.
    """
    turns, shared = [(day.run, steps) for steps in day.run.horizons(day.grid)], Memory()

    def take(number: int, state: State) -> Taken:
        _, steps = turns[number]
        memory = shared if day.run.has_rtuc else Memory()
        problem = Problem(day.window(steps, state), curves[steps], watch, memory)
        problem.commit_after(memory)
        found = joined([(problem.cleared(), 0)])
        return Taken(turns[number], state, _advanced(day, state, steps, found), found, found.gap)

    return list(_in_order(turns, day.past, precedents, take))


def commit(
    starts: Starts, curves: Curves, of_hasp: Curves, precedents: list[Precedent], watch: Watch
) -> list[Taken]:
    """Run RTUC for each interval, after STUC where both begin with the same one (27.4.1).

    HASP's bids stand in for the others in the hour that it schedules.
    """
    day, memory = starts.day, Memory()
    runs = stuc(day.run, day.settings), day.run
    turns = [(run, steps) for run in runs for steps in run.horizons(day.grid)]
    turns.sort(key=lambda turn: turn[1].start)

    def take(number: int, state: State) -> Taken:
        run, steps = turn = turns[number]
        horizon = starts.window(run, steps, state)
        is_due = starts.due(horizon, steps, turns[number + 1 :])
        if not run.publishes and not is_due.any():
            return Taken(turn, state, state, None, 0)
        bids = curves[steps].spliced(of_hasp[steps], run.of_hasp(horizon.grid))
        problem = Problem(horizon, bids, watch, memory)
        problem.commit_after(memory)
        after = _with_orders(horizon, problem.on, is_due)
        if not run.publishes:
            return Taken(turn, state, after, None, problem.search.gap)
        found = problem.cleared()
        after = _with_imports(horizon, after, found.figures.dispatch_mw)
        return Taken(turn, state, _advanced(day, after, steps, found), found, found.gap)

    return list(_in_order(turns, day.past, precedents, take))


def _in_order(
    turns: list[Turn],
    state: State,
    precedents: list[Precedent],
    take: Callable[[int, State], Taken],
) -> Iterator[Taken]:
    """A turn that another set took from the same state, on the same data, is not solved again.

    That saves time, and keeps a tie that falls another way from passing for the effect of a bid.
    """
    for number, (_, steps) in enumerate(turns):
        alike = (each.taken[number] for each in precedents if each.is_same[steps].all())
        taken = next((each for each in alike if each.before.equals(state)), None)
        yield (taken := taken or take(number, state))
        state = taken.after


def _advanced(day: Horizon, state: State, steps: slice, found: Cleared) -> State:
    is_on, output_mw = found.figures.on[0] > 0, found.figures.dispatch_mw[0]
    return state.after(day.fleet, is_on, output_mw, day.grid, steps.start)


def _with_orders(horizon: Horizon, on: Floats, is_due: Flags) -> State:
    state = horizon.past
    units, steps = np.nonzero((np.diff(on, prepend=state.was_on[:, None]) > 0.5) & is_due)
    new = zip(units.tolist(), horizon.grid.minutes[steps].tolist(), strict=True)
    return replace(state, starts_ordered=state.starts_ordered | set(new))


def _with_imports(horizon: Horizon, state: State, dispatch_mw: Floats) -> State:
    """The first run to see an hour sets its imports. That is HASP, but for the day's first hour."""
    hours, new = horizon.grid.clock_hours, {}
    for unit in np.flatnonzero(horizon.fleet.is_hourly).tolist():
        for hour in np.unique(hours).tolist():
            new[unit, hour] = float(max(dispatch_mw[hours == hour, unit], key=abs))
    return replace(state, hourly_mw=new | state.hourly_mw)
