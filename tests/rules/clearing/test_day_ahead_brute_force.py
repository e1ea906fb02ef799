"""The day-ahead market against a separate model in bus angles, which tries every commitment.

Three hours on a triangle have losses, a line limit, virtual bids, a protected Self-Schedule, a
battery that holds reserve, a Constrained Output Generator, and a steam unit with a stated first
state, a start-up time, a shut-down cost and two ramp rates.
"""

from itertools import pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.rules.clearing import markets
from tests.rules.clearing.markets import unit

HOURS, NODES, LINES = range(3), "ABC", ("AB", "BC", "AC")
OFF, LOW, HIGH = range(3)
PMIN, KNEE, PMAX, SPIN, RELAXED_USD, CUT_USD = 40, 100, 200, 30, 5000, 1000


def drawn(seed):
    random = np.random.default_rng(seed)

    def between(low, high, size=None):
        return np.round(random.uniform(low, high, size), 2)

    was_on = bool(seed % 2)
    return SimpleNamespace(
        demand={"B": between(60, 150, 3), "C": between(100, 220, 3)},
        limit=between(40, 140),
        resistances=between(0.01, 0.04, 3),
        was_on=was_on,
        before=between(PMIN, 170) * was_on,
        start_up_minutes=int(random.choice([60, 700])),
        rates=between(0.5, 2, 2),
        steam=SimpleNamespace(
            usd=between(15, 60),
            idle=between(800, 3000),
            start=between(0, 2000),
            stop=between(0, 900),
        ),
        cog=SimpleNamespace(usd=between(30, 60), start=between(200, 2500)),
        supply_usd=between(40, 80),
        demand_usd=between(30, 90),
        protected=between(30, 90),
        stored=between(0, 40),
    )


def ours(case):
    steam, spin = case.steam, "spinning_reserve"
    units = [
        unit(
            "STEAM",
            (PMIN, PMAX, steam.usd),
            node="B",
            idle=steam.idle,
            start=[steam.start],
            stop=steam.stop,
            start_up_minutes=case.start_up_minutes,
        ),
        unit("COG", (0, 50, case.cog.usd), node="C", pmin_mw=49.99, start=[case.cog.start]),
        unit("HYDRO", (0, 200, 25), scheduled=dict.fromkeys(HOURS, 90), protected=case.protected),
        unit("PEAK", (0, 600, 85), node="C", reserves={spin: (SPIN, 20)}),
        unit(
            "BAT",
            (-30, 0, 5),
            (0, 30, 10),
            node="B",
            energy_mwh=40,
            round_trip_efficiency=0.8,
            reserves={spin: (SPIN, 1)},
        ),
    ]
    found = markets.cleared(
        units,
        case.demand,
        [
            (name, *name, case.limit if name == "AC" else None, None, 0.1, resistance)
            for name, resistance in zip(LINES, case.resistances, strict=True)
        ],
        overrides="clearing.losses: true",
        virtual_bids=markets.virtual("supply", "C", (0, 25, case.supply_usd), hours=HOURS)
        + markets.virtual("demand", "B", (0, 25, case.demand_usd), hours=HOURS),
        initial_states=[
            markets.initial("STEAM", case.was_on, output_mw=case.before),
            markets.initial("BAT", True, stored_mwh=case.stored),
        ],
        ramp_steps=markets.ramp_steps(
            "STEAM", (PMIN, KNEE, case.rates[0]), (KNEE, PMAX, case.rates[1])
        ),
        ancillary_regions=markets.regions(ALL=NODES),
        ancillary_requirements=markets.requirements(("ALL", spin, SPIN), steps=3),
    )
    relaxed = found.tables["cleared_constraints"]["relaxed_mw"].sum()
    cut = sum(max(90 - mw, 0) for mw in found.mw("HYDRO"))
    return found.total() + RELAXED_USD * relaxed + CUT_USD * cut


class Model:
    """An expression is a vector, whose last element is its constant."""

    def __init__(self):
        self.bounds, self.rows, self.equations, self.cost = [], [], [], np.zeros(64)
        self.one = np.eye(64)[-1]

    def variable(self, low, high, usd=0):
        self.bounds.append((low, high))
        column = np.eye(64)[len(self.bounds) - 1]
        self.cost += usd * column
        return column

    def least_cost(self):
        count, rows, equations = len(self.bounds), np.vstack(self.rows), np.array(self.equations)
        limits = rows[:, :count], -rows[:, -1], equations[:, :count], -equations[:, -1]
        found = linprog(self.cost[:count], *limits, self.bounds)
        return found.fun + self.cost[-1] if found.success else np.inf


def dispatch(case, steps, cog_on, tangents):
    """Return the least cost, given the steam unit's ramp step and the COG's state in each hour."""
    model, (slow, fast), steam = Model(), case.rates, case.steam
    one, variable = model.one, model.variable
    on = [case.was_on, *(step != OFF for step in steps)]
    for was, now in pairwise(on):
        model.cost += one * (
            now * (steam.idle - PMIN * steam.usd)
            + (now > was) * steam.start
            + (now < was) * steam.stop
        )
    model.cost += one * case.cog.start * sum(now > was for was, now in pairwise([0, *cog_on]))
    minutes = one * (min(case.before, KNEE) / slow + max(case.before - KNEE, 0) / fast)
    stored, flows_mw = one * case.stored, np.linspace(-250, 250, tangents)[:, None]
    for hour, step in enumerate(steps):
        mw = variable(*[(0, 0), (PMIN, KNEE), (KNEE, PMAX)][step], steam.usd)
        now = mw / slow if step != HIGH else one * KNEE / slow + (mw - one * KNEE) / fast
        most = 60 if on[hour] == on[hour + 1] else max(60, PMIN / slow)
        model.rows += [now - minutes - one * most, minutes - now - one * most]
        minutes = now

        charge, discharge, held = (
            variable(0, 30, -5),
            variable(0, 30, 10),
            variable(0, SPIN, 1 - 20),
        )
        model.cost += one * 20 * SPIN
        stored = stored + 0.8 * charge - discharge
        model.rows += [held - stored, stored - one * 40, discharge - charge + held - one * 30]
        net = {
            "A": one * 90 + variable(0, 110, 25) - variable(0, 90 - case.protected, CUT_USD),
            "B": mw + discharge - charge - variable(0, 25, -case.demand_usd),
            "C": variable(0, 50 * cog_on[hour], case.cog.usd)
            + variable(0, 570, 85)
            + variable(0, 25, case.supply_usd),
        }
        angles = {"A": one * 0, "B": variable(None, None), "C": variable(None, None)}
        relaxed, lost = variable(0, None, RELAXED_USD), one * 0
        for (start, end), resistance in zip(LINES, case.resistances, strict=True):
            flow, loss = angles[start] - angles[end], variable(0, None)
            net[start], net[end], lost = net[start] - flow, net[end] + flow, lost + loss
            model.rows.append(resistance / 100 * (2 * flows_mw * flow - flows_mw**2 * one) - loss)
        model.rows += [sign * flow - relaxed - one * case.limit for sign in (1, -1)]
        total = sum(each[hour] for each in case.demand.values())
        for node in NODES:
            demand = case.demand.get(node, [0] * 3)[hour]
            model.equations.append(net[node] - one * demand - lost * demand / total)
    model.equations.append(stored - one * case.stored)
    return model.least_cost()


def brute_force(case):
    is_too_soon = not case.was_on and case.start_up_minutes > 11 * 60
    choices = [
        (steps, cog_on)
        for steps in product((OFF, LOW, HIGH), repeat=3)
        # Being on costs the COG nothing, so the only choice is whether it starts at all.
        for cog_on in ((0, 0, 0), (1, 1, 1))
        if steps[0] == OFF or not is_too_soon
    ]
    rough = np.array([dispatch(case, *each, tangents=26) for each in choices])
    close = np.flatnonzero(rough < rough.min() + 200)
    return min(dispatch(case, *choices[each], tangents=2501) for each in close)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 2)) for seed in range(8)]
)
def test_the_cost_is_that_of_a_separate_brute_force(seed):
    case = drawn(seed)
    assert ours(case) == pytest.approx(brute_force(case), abs=0.05)
