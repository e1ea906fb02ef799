import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from caiso_mpm.rules.opportunity_costs import highs, programme
from caiso_mpm.rules.opportunity_costs.forgone import Calculator
from caiso_mpm.rules.opportunity_costs.plant import (
    OFF,
    Allowance,
    Configuration,
    Move,
    Optimum,
    Plant,
    UnsolvedError,
)
from tests.tables import parameters

EFFORT = highs.Effort(nodes=10**6, seconds=600)


def random_plant(random, hours, configurations):
    """Whole dollars and MW, so that the reference below is exact."""
    prices = random.integers(0, 60, hours).astype(float)
    units = tuple(
        Configuration(
            pmin_mw=float(pmin),
            at_pmin=prices * pmin - random.integers(10, 35) * pmin,
            widths_mw=random.integers(1, 4, 2).astype(float),
            margins=prices - np.sort(random.integers(10, 50, 2))[:, None],
            min_up_hours=int(random.integers(1, 5)),
            min_down_hours=int(random.integers(1, 4)),
        )
        for pmin in random.integers(1, 5, configurations)
    )
    states = [OFF, *range(configurations)]
    moves = tuple(
        Move(
            source,
            target,
            random.integers(0, 40, hours) * float(target > source),
            starts=int(random.integers(1, 3)) * (target > source),
        )
        for source, target in itertools.permutations(states, 2)
        if {source, target} != {OFF, 1} or (configurations == 2 and prices[0] > 30)
    )
    return Plant(units, moves)


def schedules(plant):
    """Every sequence of states that keeps to the moves and minimum times, with its moves."""
    moves = {(move.source, move.target): move for move in plant.moves}
    units = dict(enumerate(plant.configurations))
    rest = min(units[target].min_down_hours for source, target in moves if source == OFF)
    for states in itertools.product([OFF, *units], repeat=plant.hours):
        changes = [
            (hour, *pair)
            for hour, pair in enumerate(itertools.pairwise([OFF, *states]))
            if pair[0] != pair[1]
        ]
        if all(
            (left, entered) in moves
            and {entered}
            == set(states[hour:][: rest if entered == OFF else units[entered].min_up_hours])
            and (left == OFF or left not in states[hour:][: units[left].min_down_hours])
            for hour, left, entered in changes
        ):
            yield states, {hour: moves[left, entered] for hour, left, entered in changes}


def brute_force(plant, allowances):
    """Try every schedule. Under nested energy limits, the dearest MWh first is the best."""
    profits = []
    for states, moves in schedules(plant):
        on = {hour: plant.configurations[at] for hour, at in enumerate(states) if at != OFF}
        uses = {
            "starts": {hour: move.starts for hour, move in moves.items()},
            "run_hours": dict.fromkeys(on, 1),
            "energy": {hour: unit.pmin_mw for hour, unit in on.items()},
        }
        left = {
            each: each.amount
            - sum(
                used
                for hour, used in uses[each.limit_type].items()
                if each.first <= hour < each.end
            )
            for each in allowances
        }
        if min(left.values()) < 0:
            continue
        profit = sum(unit.at_pmin[hour] for hour, unit in on.items())
        profit -= sum(move.cost[hour] for hour, move in moves.items())
        blocks = [
            (margins[hour], width, hour)
            for hour, unit in on.items()
            for width, margins in zip(unit.widths_mw, unit.margins, strict=True)
            if margins[hour] > 0
        ]
        for margin, width, hour in sorted(blocks, reverse=True):
            over = [e for e in left if e.limit_type == "energy" and e.first <= hour < e.end]
            output = min([width, *(left[each] for each in over)])
            profit += margin * output
            left |= {each: left[each] - output for each in over}
        profits.append(profit)
    return Fraction(max(profits))


@pytest.mark.parametrize("limit_type", ["starts", "run_hours"])
def test_both_methods_equal_brute_force_under_a_single_limit(limit_type):
    binding = 0
    for seed in range(30):
        random = np.random.default_rng(seed)
        plant = random_plant(random, int(random.integers(2, 10)), 1)
        amount = int(random.integers(1, 4 if limit_type == "starts" else 12))
        limits = [Allowance(limit_type, 0, plant.hours, Fraction(n)) for n in (amount, amount - 1)]
        expected = [brute_force(plant, [each]) for each in limits]
        assert [each.profit for each in programme.optima(plant, limits[0])] == expected, seed
        assert [highs.optimum(plant, [each], EFFORT).profit for each in limits] == expected, seed
        binding += expected[0] > expected[1]
    assert binding >= 6


def moved(plant, limits, limit_type, step):
    """More or less of one type. A limit of another type leaves room for one run."""
    limits = [
        replace(each, amount=max(each.amount, plant.shortest_run(each.limit_type)))
        if each.limit_type != limit_type and each.first == 0
        else each
        for each in limits
    ]
    return [
        replace(
            each, amount=each.amount + step * ((each.limit_type, each.first) == (limit_type, 0))
        )
        for each in limits
    ]


@pytest.mark.parametrize(("configurations", "hours"), [(1, 8), (2, 6), (3, 5)])
def test_adders_equal_brute_force_under_several_limits_with_transitions(configurations, hours):
    binding = set()
    for seed in range(15):
        random = np.random.default_rng(seed)
        plant = random_plant(random, hours, configurations)
        limits = [
            Allowance(limit_type, first, end, Fraction(int(random.integers(1, most))))
            for limit_type, most in (("starts", 5), ("run_hours", 7), ("energy", 40))
            for first, end in ((0, hours), (0, 3), (3, hours))
        ]
        calculator = Calculator(plant, limits, parameters())
        for limit_type in ("starts", "run_hours", "energy"):
            found = calculator.forgone(limit_type)
            full, fewer = (brute_force(plant, moved(plant, limits, limit_type, n)) for n in (0, -1))
            assert found.at_least == found.at_most == found.per_unit
            if full == fewer and brute_force(plant, moved(plant, limits, limit_type, 999)) > full:
                # The last units cannot be scheduled, and are worth the next run's.
                assert found.profit > found.reduced_profit >= full, (seed, limit_type)
                continue
            assert (found.profit, found.reduced_profit) == (full, fewer), (seed, limit_type)
            assert found.units == 1 or limit_type == "energy"
            if found.at_least:
                binding.add(limit_type)
    assert len(binding) == 3


def test_the_methods_agree_over_a_month_of_prices_with_five_places():
    random = np.random.default_rng(1)
    prices = (45 + 30 * np.sin(np.arange(744) * np.pi / 12) + random.normal(0, 9, 744)).round(5)
    unit = Configuration(30, prices * 30 - 1900.37, np.array([65.0]), prices[None] - 51.123, 4, 3)
    moves = Move(OFF, 0, np.full(744, 1234.56), 1), Move(0, OFF, np.zeros(744))
    plant, limit = Plant((unit,), moves), Allowance("starts", 0, 744, Fraction(12))
    full, fewer = programme.optima(plant, limit)
    assert full.profit > fewer.profit
    assert highs.optimum(plant, [limit], EFFORT) == full


def unfinished(doubt):
    """A calculator whose searches find 1,000 and 800, each up to `doubt` short of its bound."""
    found = iter(
        Optimum(Fraction(profit), profit + Fraction(doubt), (0,)) for profit in (1000, 800)
    )
    plant = random_plant(np.random.default_rng(0), 4, 1)
    limits = [Allowance("energy", 0, 4, Fraction(9))]
    return Calculator(plant, limits, parameters(), lambda *_: next(found))


def test_two_unfinished_searches_bound_the_adder_from_both_sides():
    found = unfinished(2).forgone("energy")
    assert (found.at_least, found.at_most, found.is_exact) == (198, 202, False)


def test_bounds_that_swamp_the_adder_are_a_failure():
    with pytest.raises(UnsolvedError, match=r"between \$150.00 and \$250.00. Raise"):
        unfinished(50).forgone("energy")


def test_a_search_that_runs_out_of_nodes_brackets_the_optimum():
    random = np.random.default_rng(12)
    plant = random_plant(random, 60, 3)
    limits = [
        Allowance("energy", 0, 60, Fraction(101)),
        Allowance("starts", 0, 60, Fraction(7)),
        Allowance("run_hours", 0, 60, Fraction(19)),
    ]
    early = highs.optimum(plant, limits, highs.Effort(nodes=1, seconds=600))
    assert early.profit <= highs.optimum(plant, limits, EFFORT).profit < early.bound


def test_two_spent_limits_are_not_free_where_the_shortest_run_does_not_pay_for_its_start():
    unit = Configuration(50, np.full(8, 1000.0), np.array([50.0]), np.full((1, 8), 20.0))
    plant = Plant((unit,), (Move(OFF, 0, np.full(8, 3000.0), 1), Move(0, OFF, np.zeros(8))))
    limits = [Allowance(each, 0, 8, Fraction()) for each in ("run_hours", "energy")]
    calculator = Calculator(plant, limits, parameters())
    # Two hours earn $4,000, less the start; once it runs, each MWh earns $20.
    assert [calculator.forgone(each.limit_type).per_unit for each in limits] == [500, 20]
