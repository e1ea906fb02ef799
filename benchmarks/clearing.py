"""Clear a day on large networks, against PyPSA.

Set BENCH_MATPOWER to the path of a MATPOWER case to compare the dispatch on that network.
"""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from benchmarks.measure import Figure, Measured, measure
from benchmarks.networks import System, from_matpower, made_up
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.results import tables

_GAP = 0.001
_BUSES_A_UNIT, _BUSES_A_CONTINGENCY = 6, 6


def run(_: Path, buses: int) -> Iterator[Figure]:
    """The size is the number of buses. Commitment has a tenth as many, with a unit for each."""
    large, small = (made_up(size, size // _BUSES_A_UNIT) for size in (buses, buses // 10))
    file = os.environ.get("BENCH_MATPOWER")
    compared = from_matpower(Path(file)) if file else large
    name = f"dispatch of 24 hours on {compared.loads.height:,} buses"
    ours, theirs = _timed(compared, 3), _timed(compared, 1, with_pypsa=True)
    yield _against_pypsa(name, ours, theirs, 30, 1e-6)
    yield Figure(f"{name}: peak GB", ours.peak_gb, "at most", 1, "")

    lossy = _timed(compared, 3, has_losses=True)
    name, detail = f"{name}, with losses: times as long as without", f"{lossy} against {ours}"
    yield Figure(name, lossy.seconds / ours.seconds, "at most", 5, detail)

    ours, tenth = _timed(large, 3), _timed(small, 3)
    name = f"dispatch on {buses:,} buses: times as long as on {buses // 10:,}"
    yield Figure(name, ours.seconds / tenth.seconds, "at most", 15, f"{ours} against {tenth}")

    losses = buses // _BUSES_A_CONTINGENCY
    ours = _timed(made_up(buses, buses // _BUSES_A_UNIT, losses=losses), 1)
    name = f"dispatch on {buses:,} buses with {losses:,} contingencies: peak GB"
    yield Figure(name, ours.peak_gb, "at most", 2, str(ours))

    committed = made_up(buses // 10, buses // 10, committed=True)
    name = f"commitment of {buses // 10:,} units on as many buses, at a gap of {_GAP:.1%}"
    ours, theirs = _timed(committed, 3), _timed(committed, 1, with_pypsa=True)
    yield _against_pypsa(name, ours, theirs, 3, _GAP)


def _against_pypsa(
    name: str, ours: Measured, theirs: Measured, target: float, within: float
) -> Figure:
    assert abs(ours.result - theirs.result) <= within * max(ours.result, theirs.result), (
        ours,
        theirs,
    )
    detail = f"{ours} against {theirs}; cost ${ours.result:,.2f} against ${theirs.result:,.2f}"
    ratio = theirs.seconds / ours.seconds
    return Figure(f"{name}: times as fast as PyPSA", ratio, "at least", target, detail)


def _timed(
    system: System, repeats: int, *, with_pypsa: bool = False, has_losses: bool = False
) -> Measured:
    """Each way returns its own seconds, which leave out its imports, and its cost."""
    found = measure(
        _pypsa if with_pypsa else partial(_ours, has_losses=has_losses), system, repeats=repeats
    )
    return replace(found, seconds=found.result[0], result=found.result[1])


def _ours(system: System, has_losses: bool) -> tuple[float, float]:
    for module in ("highspy", "scipy.sparse.linalg", "scipy.sparse.csgraph"):
        import_module(module)
    case = system.case(has_losses=has_losses)
    assert case.settings.effort.gap == _GAP
    start = time.perf_counter()
    ready = market(case)
    found = tables(ready, clear(ready, ready.segments))
    seconds = time.perf_counter() - start
    assert found["cleared_constraints"]["relaxed_mw"].sum() == 0
    assert found["clearing_totals"]["gap"].item() <= _GAP
    return seconds, found["clearing_totals"]["bid_cost_usd"].item()


def _pypsa(system: System) -> tuple[float, float]:
    # Imported here, so that pandas is no part of our own memory.
    from benchmarks import pypsa_clearing

    return pypsa_clearing.clear(system, _GAP)
