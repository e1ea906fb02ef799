"""Play seeded real-time days again by trying every commitment, with none of the model's code."""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.rules.clearing.markets import committed, real_time, unit

LINE_MW, OUTSIDE_USD, BACKSTOP_USD = 120, 15, 400


@dataclass
class Unit:
    """A unit in the load pocket. Its times are in quarter hours."""

    name: str
    low: float
    high: float
    price: float
    idle: float
    start: float
    notice: int
    up: int
    down: int
    hours: range

    def row(self):
        times = {"start_up_minutes": self.notice, "min_up_minutes": self.up}
        times = {
            name: 15 * count for name, count in (times | {"min_down_minutes": self.down}).items()
        }
        bid = self.low, self.high, self.price
        return unit(self.name, bid, node="B", idle=self.idle, start=[self.start], **times)


def seeded(seed):
    random = np.random.default_rng(seed)
    count, steps = (2, 24) if seed % 2 else (3, 12)
    units = []
    for number in range(count):
        low, first = random.uniform(5, 25), random.integers(steps // 4 * 2)
        money = random.uniform([30, 300, 100], [90, 2500, 3000]).round(2)
        times = random.choice([0, 1, 2, 5, 9, 15]), random.integers(3, 9), random.integers(3, 7)
        top, hours = low + random.uniform(20, 60), range(first, first + 2)
        units.append(Unit(f"G{number}", low, top, *money, *map(int, times), hours))
    wave = np.sin(np.arange(steps) / random.uniform(1, 3) + random.uniform(0, 6))
    return units, (150 + 50 * wave + random.uniform(-20, 20, steps)).round(1).tolist()


def rate(units, on, demand):
    """Return the hourly cost of the merit order, with the line's limit on the outside supply."""
    running = [each for each, is_on in zip(units, on, strict=True) if is_on]
    left, usd = demand - sum(each.low for each in running), sum(each.idle for each in running)
    offers = [(each.price, each.high - each.low) for each in running]
    for price, mw in sorted([(OUTSIDE_USD, LINE_MW), (BACKSTOP_USD, 1000), *offers]):
        usd, left = usd + price * min(mw, left), left - min(mw, left)
    return usd


def plans(each, history, end, required, may_add):
    """Yield each way to go on from a history of states, which starts with one before the day."""
    step = len(history) - 1
    if step == end:
        yield history
        return
    was_on = history[-1]
    if was_on or step not in required:
        yield from plans(each, (*history, was_on), end, required, may_add)
    if len(set(history[-(each.up if was_on else each.down) :])) == 1 and (
        not required & set(range(step, step + each.down))
        if was_on
        else step in required or may_add(step)
    ):
        yield from plans(each, (*history, not was_on), end, required, may_add)


def played(units, demand):
    """Return the commitment that is published, and the hourly costs of each HASP run's hour."""
    count = len(demand)
    runs = [
        (first, min(-(-first // 4) * 4 + 4 * hours, count), hours == 4)
        for first in range(count)
        for hours in (4, 1)
        if hours == 1 or first % 4 == 3
    ]
    required = [{step for step in range(count) if step // 4 in each.hours} for each in units]
    histories, hasp = [(0 in steps,) for steps in required], []

    def can_order(each, step, run):
        first, end, is_stuc = run
        return first + each.notice <= step < end and not (is_stuc and each.notice + each.up > 20)

    for number, run in enumerate(runs):
        first, end, is_stuc = run
        options = [
            np.array(list(plans(u, h, end, r, lambda step, u=u, run=run: can_order(u, step, run))))
            for u, h, r in zip(units, histories, required, strict=True)
        ]
        starts = [np.diff(each.astype(int))[:, first:] > 0 for each in options]
        usd = reduce(np.add.outer, (s.sum(1) * u.start for s, u in zip(starts, units, strict=True)))
        for step in range(first, end):
            rates = [rate(units, on, demand[step]) for on in product((0, 1), repeat=len(units))]
            states = np.ix_(*(each[:, step + 1].astype(int) for each in options))
            usd = usd + np.reshape(rates, [2] * len(units))[states] / 4
        best = np.unravel_index(usd.argmin(), usd.shape)
        chosen = [each[at] for each, at in zip(options, best, strict=True)]
        for each, made, at, steps in zip(units, starts, best, required, strict=True):
            for step in first + np.flatnonzero(made[at]):
                if not any(can_order(each, step, later) for later in runs[number + 1 :]):
                    steps.add(step)
        if not is_stuc:
            histories = [tuple(each[: first + 2]) for each in chosen]
            if first % 4 == 1:
                hasp += [[each[step + 1] for each in chosen] for step in range(first + 3, end)]
    return np.array(histories), np.array(hasp)


def cleared(units, demand, rtd=None, more=()):
    others = [unit("OUTSIDE", (0, 500, OUTSIDE_USD)), unit("X", (0, 1000, BACKSTOP_USD), node="B")]
    return real_time(
        *([*others, *more, *(each.row() for each in units)], demand, rtd),
        lines=[("AB", "A", "B", LINE_MW)],
        day_ahead=committed(len(demand) // 4, **{each.name: each.hours for each in units}),
    )


@pytest.mark.parametrize("seed", range(8))
def test_stuc_rtuc_and_hasp_commit_as_brute_force_does(seed):
    units, demand = seeded(seed)
    histories, hasp = played(units, demand)
    found = cleared(units, demand)
    assert [found["FMM"].on(each.name) for each in units] == histories[:, 1:].tolist()
    assert [found["HASP"].on(each.name) for each in units] == hasp.T.tolist()
    starts = (np.diff(histories.astype(int)) > 0).sum(1) @ [each.start for each in units]
    running = sum(rate(units, on, mw) for on, mw in zip(histories.T[1:], demand, strict=True))
    assert found["FMM"].total() == pytest.approx(starts + running / 4, abs=0.01)


@pytest.mark.parametrize("seed", [0, 2])
def test_rtd_costs_what_a_separate_rolling_dispatch_does(seed):
    units, forecast = seeded(seed)
    random = np.random.default_rng(seed)
    demand = (np.repeat(forecast, 3) + random.uniform(-15, 15, 3 * len(forecast))).round(1)
    slow = unit("SLOW", (0, 60, 25), node="B", ramp_mw_per_min=0.5)
    found = cleared(units, forecast, demand.tolist(), [slow])
    on = np.repeat([found["FMM"].on(each.name) for each in units], 3, axis=1)
    prices = [25, OUTSIDE_USD, BACKSTOP_USD, *(each.price for each in units)]
    low, width, idle = np.array([(u.low, u.high - u.low, u.idle) for u in units]).T
    usd, last = 0, None
    for first in range(len(demand)):
        seen = on[:, first : first + 13].T
        count = len(seen)
        tops = np.column_stack([np.tile([60, LINE_MW, 1000], (count, 1)), seen * width])
        bounds = np.column_stack([np.zeros(tops.size), tops.ravel()])
        if last is not None:
            bounds[0] = max(last - 2.5, 0), min(last + 2.5, 60)
        changes = np.diff(np.kron(np.eye(count), np.eye(1, len(prices))), axis=0)
        mw = linprog(
            np.tile(prices, count),
            *(np.vstack([changes, -changes]), np.full(2 * count - 2, 2.5)),
            *(np.kron(np.eye(count), np.ones(len(prices))), demand[first:][:count] - seen @ low),
            bounds,
        ).x[: len(prices)]
        usd, last = usd + (mw @ prices + seen[0] @ idle) / 12, mw[0]
    assert found["RTD"].total() == pytest.approx(usd, abs=0.01)
