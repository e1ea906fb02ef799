"""Random markets, checked by methods that share no code with the model."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.rules.clearing.markets import CAP, cleared, contingencies, regions, requirements, unit


def random_network(random, count):
    """A ring with two chords, so that no single loss makes an island."""
    ends = [(n, (n + 1) % count) for n in range(count)] + [(0, 2), (1, count - 1)]
    limits = random.uniform(40, 200, len(ends))
    return [
        (f"L{n}", f"N{a}", f"N{b}", limit, limit * 1.2, random.uniform(0.05, 0.3))
        for n, ((a, b), limit) in enumerate(zip(ends, limits, strict=True))
    ]


def flow_matrix(lines, count):
    """Flows for each bus's injection, by inverting the network that is left."""
    ends = np.array(
        [[(a == f"N{n}") - (b == f"N{n}") for n in range(count)] for _, a, b, *_ in lines]
    )
    per_angle = ends / np.array([[line[5]] for line in lines])
    return per_angle @ np.linalg.pinv(ends.T @ per_angle)


def states(lines):
    """Yield the intact network and each single loss, with the place of the limit that applies."""
    yield None, lines, 3
    for lost in lines:
        yield f"C_{lost[0]}", [line for line in lines if line is not lost], 4


def every_loss(lines):
    return contingencies(**{f"C_{line[0]}": [line[0]] for line in lines})


@pytest.mark.parametrize("seed", range(16))
def test_a_dispatch_balances_is_secure_and_is_supported_by_its_prices(seed):
    random, count, hours = np.random.default_rng(seed), 6, 2
    lines = random_network(random, count)
    units = []
    for n in range(8):
        tops, prices = np.cumsum(random.uniform(20, 80, 3)), np.sort(random.uniform(-20, 150, 3))
        bid = zip([0, *tops[:-1]], tops, prices, strict=True)
        units.append(unit(f"G{n}", *bid, node=f"N{random.integers(count)}"))
    demand = random.uniform(-10, 150, (count, hours))
    loads = {f"N{n}": list(mw) for n, mw in enumerate(demand)}
    found = cleared(units, loads, lines, contingencies=every_loss(lines))

    lmps = np.array([found.lmp(node) for node in loads])
    net = -demand
    for each in units:
        net[int(each["pnode"][1])] += found.mw(each["resource_id"])
    assert net.sum(axis=0) == pytest.approx(0, abs=1e-4)

    binding = found.tables["cleared_constraints"]
    starts = found.tables["cleared_lmps"]["interval_start"].unique().sort()
    for name, left, place in states(lines):
        for line, flows in zip(left, flow_matrix(left, count) @ net, strict=True):
            for start, flow in zip(starts, flows, strict=True):
                own = binding.filter(facility_id=line[0], interval_start=start)
                relaxed = (
                    own.drop_nulls("contingency_id") if name else own.filter(constraint_id=line[0])
                )
                assert abs(flow) <= line[place] + (relaxed["relaxed_mw"].max() or 0) + 1e-4

    rent = (
        binding["shadow_price_usd_per_mwh"] * (binding["limit_mw"] + binding["relaxed_mw"])
    ).sum()
    assert -(lmps * net).sum() == pytest.approx(rent, abs=0.02)
    assert found.total("congestion_rent_usd") == pytest.approx(rent, abs=0.02)
    assert (lmps * demand).sum(axis=0) / demand.sum(axis=0) == pytest.approx(
        found.lmp("N0", "energy")
    )

    for step, start in enumerate(starts):
        relaxed = binding.filter(binding["relaxed_mw"] > 0, interval_start=start)
        for _, own in relaxed.group_by("facility_id", relaxed["contingency_id"].is_null()):
            assert own["shadow_price_usd_per_mwh"].sum() == pytest.approx(CAP)
        for each in units if relaxed.is_empty() else ():
            mw, lmp = found.mw(each["resource_id"])[step], found.lmp(each["pnode"])[step]
            for low, high, price in each["bid"]:
                assert mw < low + 1e-5 or price <= lmp + 1e-5
                assert mw > high - 1e-5 or price >= lmp - 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_round_numbers_that_fill_lines_and_bids_exactly_are_priced_at_the_next_mw(seed):
    """Each later hour adds one MW at one PNode, where the price is then beyond doubt."""
    random, nodes = np.random.default_rng(seed), list("ABCD")
    lines = [(ends, *ends, 50.0 * random.integers(1, 4)) for ends in ("AB", "BC", "BD")]
    units = [unit(f"P{node}", (0, 500, 100 + n), node=node) for n, node in enumerate(nodes)]
    for n, node in enumerate(random.choice(nodes, 4).tolist()):
        bid = 0, 50.0 * random.integers(1, 4), 10.0 * random.integers(1, 9)
        units.append(unit(f"G{n}", bid, node=node))
    demand = 50.0 * random.integers(1, 4, (4, 1)) + np.eye(4, 5, 1)
    found = cleared(units, dict(zip(nodes, demand.tolist(), strict=True)), lines)
    lmps = np.array([found.lmp(node) for node in nodes])
    assert lmps[:, 0] == pytest.approx(lmps.diagonal(1))


def keeps_minimum_times(each, on):
    runs = [(state, len(list(run))) for state, run in itertools.groupby(on)]
    least = {1: each["min_up_minutes"], 0: each["min_down_minutes"]}
    return all(length >= math.ceil(least[state] / 60) for state, length in runs[1:-1])


def dispatch_cost(units, pattern, demand, limits, needs):
    """The least cost of one commitment. Each unit has an output and a reserve in each hour."""
    hours = demand.shape[1]
    mw, spin = np.eye(2 * len(units) * hours).reshape(2, len(units), hours, -1)
    nodes = [int(each["pnode"][1]) for each in units]
    cost, fixed, rows = 0, 0, []
    for each, on, out, held in zip(units, pattern, mw, spin, strict=True):
        (low, high, price), ramp = each["bid"][0], each["ramp_mw_per_min"]
        offered, reserve_price = each["reserves"]["spinning_reserve"]
        cost = cost + price * out.sum(axis=0) + reserve_price * held.sum(axis=0)
        fixed += sum(on) * (each["idle"] - low * price)
        fixed += each["start"][0] * sum(b > a for a, b in itertools.pairwise(on))
        for t in range(hours):
            rows += [(out[t] + held[t], high * on[t]), (-out[t], -low * on[t])]
            rows.append((held[t], min(offered, 10 * ramp)))
            if t:
                most = 60 * ramp if on[t] == on[t - 1] else max(low, 60 * ramp)
                rows += [(out[t] - out[t - 1], most), (out[t - 1] - out[t], most)]
    for t in range(hours):
        for factors, limit in limits:
            flow, load = factors[nodes] @ mw[:, t], factors @ demand[:, t]
            rows += [(flow, limit + load), (-flow, limit - load)]
        rows += [(-(np.isin(nodes, inside) @ spin[:, t]), -need) for inside, need in needs]
    left, right = zip(*rows, strict=True)
    found = linprog(cost, left, right, mw.sum(axis=0), demand.sum(axis=0))
    return fixed + found.fun if found.success else math.inf


@pytest.mark.parametrize("seed", range(6))
def test_commitment_with_contingencies_and_nested_regions_equals_brute_force(seed):
    random, count, hours = np.random.default_rng(seed), 4, 3
    lines = random_network(random, count)
    lines = [(*line[:3], line[3] + 30, line[4] + 30, line[5]) for line in lines]
    units = [
        unit(
            f"G{n}",
            (random.uniform(10, 50), random.uniform(90, 200), random.uniform(10, 60)),
            node=f"N{n}",
            idle=random.uniform(200, 2000),
            start=[random.uniform(100, 2000)],
            min_up_minutes=random.choice([0, 90]),
            min_down_minutes=random.choice([0, 120]),
            ramp_mw_per_min=random.uniform(0.5, 2),
            reserves={"spinning_reserve": (15, random.uniform(1, 9))},
        )
        for n in range(2)
    ]
    backstop = {"idle": 0, "start": [0], "min_up_minutes": 0, "min_down_minutes": 0}
    backstop |= {"ramp_mw_per_min": 100, "reserves": {"spinning_reserve": (50, 40)}}
    always = [unit(f"P{n}", (0, 400, 120 + n), node=f"N{n}", **backstop) for n in (1, 2, 3)]
    demand = random.uniform(0, 70, (count, hours)) * random.uniform(0.2, 1.6, hours)
    demand[0] = 0
    limits = [
        (factors, line[place])
        for _, left, place in states(lines)
        for line, factors in zip(left, flow_matrix(left, count), strict=True)
    ]
    patterns = [
        [on for on in itertools.product((0, 1), repeat=hours) if keeps_minimum_times(each, on)]
        for each in units
    ]
    needs = [([0, 1, 2, 3], 25), ([1, 2], 10)]
    best = min(
        dispatch_cost(units + always, [*each, *[(1,) * hours] * 3], demand, limits, needs)
        for each in itertools.product(*patterns)
    )

    def total(overrides=""):
        return cleared(
            units + always,
            {f"N{n}": list(mw) for n, mw in enumerate(demand)},
            lines,
            overrides=overrides,
            contingencies=every_loss(lines),
            ancillary_regions=regions(ALL=["N0", "N1", "N2", "N3"], INNER=["N1", "N2"]),
            ancillary_requirements=requirements(
                ("ALL", "spinning_reserve", 25), ("INNER", "spinning_reserve", 10), steps=hours
            ),
        )

    assert total().total() == pytest.approx(best, abs=0.01)
    # The search that large markets get must keep the gap that it reports.
    rough = total("clearing.gap: 0.05\nclearing.exact_choices: 0")
    assert rough.total("gap") <= 0.05
    assert best - 0.01 <= rough.total() <= best / (1 - rough.total("gap")) + 0.01
