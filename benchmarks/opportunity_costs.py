"""A year's opportunity cost of a start-limited peaker, by the dynamic programme and by HiGHS."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path

import highspy  # noqa: F401  (imported here, so that HiGHS is not timed on its import)
import numpy as np

from benchmarks.measure import Figure, measure
from caiso_mpm.exact import cents
from caiso_mpm.market_time import interval_starts
from caiso_mpm.rules.opportunity_costs import highs, programme
from caiso_mpm.rules.opportunity_costs.plant import (
    OFF,
    Allowance,
    Configuration,
    Move,
    Optimum,
    Plant,
)
from caiso_mpm.sample.parts.default_energy_bids.lmp_history import price_shape

_STARTS = 135
_UNLIMITED = highs.Effort(nodes=10**9, seconds=3600)


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Time both optima of one adder by each method."""
    plant = _peaker()
    limit = Allowance("starts", 0, plant.hours, Fraction(_STARTS))
    quick = measure(programme.optima, plant, limit, repeats=3)
    slow = measure(_by_highs, plant, limit, repeats=3)
    yield Figure(
        "Opportunity cost of a year: times faster than HiGHS at zero gap",
        slow.seconds / quick.seconds,
        "at least",
        10,
        f"{quick.seconds:.3f} s against {slow.seconds:.2f} s; {_STARTS} starts",
    )
    ours, theirs = ([each.profit for each in found.result] for found in (quick, slow))
    yield Figure(
        "Opportunity cost of a year: largest difference of the methods' optima, $",
        float(max(abs(one - other) for one, other in zip(ours, theirs, strict=True))),
        "at most",
        0,
        f"${cents(ours[0] - ours[1]):,} and ${cents(theirs[0] - theirs[1]):,} a start",
    )


def _by_highs(plant: Plant, limit: Allowance) -> list[Optimum]:
    limits = limit, replace(limit, amount=limit.amount - 1)
    return [highs.optimum(plant, [each], _UNLIMITED) for each in limits]


def _peaker() -> Plant:
    """95 MW, up for three hours and down for two, at prices that vary by the hour and the day."""
    starts, random = interval_starts(date(2021, 1, 1), date(2021, 12, 31)), np.random.default_rng(0)
    noise = random.lognormal(0, 0.2, len(starts)) * random.lognormal(0, 0.15, 365).repeat(24)
    lmp = (price_shape(starts) * noise).round(5)
    unit = Configuration(
        pmin_mw=30,
        at_pmin=lmp * 30 - 2400,
        widths_mw=np.array([20.0, 25.0, 20.0]),
        margins=lmp - np.array([[52.0], [56.0], [61.0]]),
        min_up_hours=3,
        min_down_hours=2,
    )
    start, stop = Move(OFF, 0, np.full(len(lmp), 1800.0), 1), Move(0, OFF, np.zeros(len(lmp)))
    return Plant((unit,), (start, stop))
