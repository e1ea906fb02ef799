"""Clear one set of bids in every real-time run of a day: FMM and HASP first, and then RTD."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from operator import is_

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.market import Market, market
from caiso_mpm.rules.clearing.case.offers import CURVE, SEGMENT, Curves
from caiso_mpm.rules.clearing.case.state import State, past
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.optimisation import Cleared, Result, joined
from caiso_mpm.rules.clearing.real_time import rolling
from caiso_mpm.rules.clearing.real_time.rolling import Precedent, Taken
from caiso_mpm.rules.clearing.real_time.starts import Starts
from caiso_mpm.rules.clearing.real_time.warnings import short_horizons, uncommitted_intervals
from caiso_mpm.rules.clearing.results import award_rows, schedule_rows
from caiso_mpm.rules.clearing.solver.algebra import Flags
from caiso_mpm.rules.clearing.solver.search import Watch, unwatched

Rebid = Callable[[str, pl.DataFrame], pl.DataFrame]
"""Given a market run and its submitted segments, returns the segments of a set of bids."""


@dataclass(frozen=True)
class Rolled:
    """The turns taken for FMM or RTD, and what they were taken on."""

    case: Case
    market: Market
    segments: list[pl.DataFrame]
    taken: list[Taken]


@dataclass(frozen=True)
class RealTime:
    """The result of each market run, and the turns that another set of bids may share."""

    results: dict[str, Result] = field(default_factory=dict)
    rolled: dict[str, Rolled] = field(default_factory=dict)


def clear_real_time(
    cases: dict[str, Case],
    rebid: Rebid = lambda run, segments: segments,
    others: Sequence[RealTime] = (),
    watch: Watch = unwatched,
) -> RealTime:
    """Clear the cases of FMM and RTD, or the one of them that has demand."""
    found = RealTime()
    if case := cases.get("FMM"):
        alike = [each.rolled["FMM"] for each in others]
        rolled = found.rolled["FMM"] = _commit(case, rebid, alike, watch)
        found.results.update(_hasp(rolled), FMM=_first_intervals(rolled))
    if case := cases.get("RTD"):
        alike = [each.rolled["RTD"] for each in others]
        rolled = _dispatch(case, found.results.get("FMM"), rebid, alike, watch)
        found.rolled["RTD"], found.results["RTD"] = rolled, _first_intervals(rolled)
    for other in others:
        found.results.update(_shared(found, other))
    return found


def _shared(ours: RealTime, theirs: RealTime) -> Iterator[tuple[str, Result]]:
    """Where every turn was another set's, so is the result, and they differ by a proven nothing."""
    for run, (ready, _) in ours.results.items():
        taken = (each.rolled["RTD" if run == "RTD" else "FMM"].taken for each in (ours, theirs))
        if all(map(is_, *taken)):
            yield run, Result(ready, theirs.results[run].cleared)


def _commit(case: Case, rebid: Rebid, others: list[Rolled], watch: Watch) -> Rolled:
    ready = next((each.market for each in others if each.case.equals(case)), None)
    if ready is None:
        ready = _with_first_state(case, market(case, others[0].market if others else None))
        warnings = [Starts.of(case, ready.day).unknown(), *short_horizons(ready)]
        ready = replace(ready, exceptions=[*ready.exceptions, *warnings])
    segments = [rebid(run, ready.segments) for run in ("FMM", "HASP")]
    curves = [Curves.of(each, ready.day.fleet.ids, ready.starts) for each in segments]
    precedents = [Precedent(each.taken, _is_same(each, ready, segments)) for each in others]
    taken = rolling.commit(Starts.of(case, ready.day), curves[0], curves[1], precedents, watch)
    return Rolled(case, ready, segments, taken)


def _dispatch(
    case: Case, fmm: Result | None, rebid: Rebid, others: list[Rolled], watch: Watch
) -> Rolled:
    if fmm:
        awards = award_rows(*fmm).with_columns(market_run=pl.lit("FMM"))
        case = replace(
            case,
            fifteen_minute=schedule_rows(*fmm),
            standing_awards=pl.concat([case.standing_awards, awards], how="diagonal_relaxed"),
        )
    ready = next((each.market for each in others if each.case.equals(case)), None)
    if ready is None:
        ready = market(case, fmm.market if fmm else others[0].market if others else None)
        warnings = uncommitted_intervals(ready, fmm.market) if fmm else []
        ready = replace(ready, exceptions=[*ready.exceptions, *warnings])
    segments = [rebid("RTD", ready.segments)]
    curves = Curves.of(segments[0], ready.day.fleet.ids, ready.starts)
    precedents = [Precedent(each.taken, _is_same(each, ready, segments)) for each in others]
    return Rolled(case, ready, segments, rolling.dispatch(ready.day, curves, precedents, watch))


def _with_first_state(case: Case, ready: Market) -> Market:
    """With no earlier state to go on from, only what is committed for the first interval is on.

    A forecast that begins later than the day goes on from the day-ahead commitment until then.
    """
    day, first = ready.day, ready.starts[0]
    state, is_known = day.past, day.past.is_known
    if (so_far := case.day_ahead.filter(pl.col("interval_start") < first)).height:
        planned = past(replace(case, earlier=so_far), day.fleet, first)
        is_known = day.fleet.is_committed & ~day.fleet.is_block_loaded
        state = replace(planned, output_mw=np.full(len(is_known), np.nan))
    state = replace(
        state,
        is_known=np.ones_like(is_known),
        was_on=np.where(is_known, state.was_on, day.offers.must_run[:, 0]),
        output_mw=np.where(is_known, state.output_mw, np.nan),
        hours_in_state=np.where(is_known, state.hours_in_state, np.inf),
    )
    return replace(ready, day=replace(day, past=state))


def _is_same(other: Rolled, ready: Market, segments: list[pl.DataFrame]) -> Flags:
    """Tell in which intervals a turn would see the same data as it did for another set of bids."""
    ours, theirs = ready.day, other.market.day
    moved = pl.concat(
        left.join(right, SEGMENT, "anti").select(*CURVE, is_moved=1)
        for pair in zip(other.segments, segments, strict=True)
        for left, right in permutations(pair)
    )
    is_moved = grid(moved, "is_moved", 0, ours.fleet.ids, ready.starts) > 0
    is_same: Flags = np.asarray(~(is_moved & ours.offers.can_run).any(axis=0))
    if ours is theirs:
        return is_same
    is_same &= not ours.fleet.has_other_costs(theirs.fleet).any()
    for one, another in ((ours.offers, theirs.offers), (ours.reach, theirs.reach)):
        for name, values in vars(one).items():
            is_equal = np.isclose(values, getattr(another, name), 0, 1e-9, equal_nan=True)
            is_same &= is_equal.swapaxes(0, 1).reshape(len(is_same), -1).all(axis=1)
    # A battery must be able to get back to its target with what it offers beyond the horizon.
    batteries = np.isfinite(ours.fleet.energy_mwh)
    is_same &= np.array_equal(ours.offers.can_run[batteries], theirs.offers.can_run[batteries])
    return is_same


def _first_intervals(rolled: Rolled) -> Result:
    found = joined([(each.cleared, 0) for each in rolled.taken if each.cleared])
    return Result(replace(rolled.market, segments=rolled.segments[0]), _with_gap(found, rolled))


def _hasp(rolled: Rolled) -> dict[str, Result]:
    """Return the hour that each HASP run scheduled, if there was any such run."""
    ready, day = rolled.market, rolled.market.day
    kept = [
        (each.cleared, at, each.turn[1].start + at)
        for each in rolled.taken
        for at in np.flatnonzero(each.turn[0].of_hasp(day.grid[each.turn[1]])).tolist()
        if each.cleared
    ]
    if not kept:
        return {}
    steps = np.array([step for *_, step in kept])
    first, at, _ = kept[0]
    before: State = replace(day.past, output_mw=first.figures.dispatch_mw[at - 1])
    # Each hour comes from a run of its own, so together they are no commitment to be audited.
    hours = replace(day.part(steps), past=before, run=replace(day.run, commits=False))
    starts = ready.starts.gather(steps)
    segments = rolled.segments[1].filter(pl.col("interval_start").is_in(starts.implode()))
    found = _with_gap(joined([(turn, at) for turn, at, _ in kept]), rolled)
    return {"HASP": Result(Market("HASP", starts, hours, segments, []), found)}


def _with_gap(found: Cleared, rolled: Rolled) -> Cleared:
    """A result rests on every turn, STUC's included, so its gap is the widest of theirs."""
    return replace(found, gap=max(each.gap for each in rolled.taken))
