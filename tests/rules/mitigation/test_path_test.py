from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.rules.mitigation.replay import assess_paths
from caiso_mpm.rules.mitigation.sums import decimals, exact_sums
from tests.rules.mitigation.pocket import HOUR, exceptions, market_day, replayed, unit
from tests.tables import parameters

BIG_THREE = [unit("A"), unit("B"), unit("C")]


def stepwise(units, run="DAM", **more):
    return assess_paths(market_day(units, [(run, 0, 100)], **more), run, parameters())


def verdict(units, run="DAM", **more):
    return stepwise(units, run, **more).assessments.row(0, named=True)


def figures(row):
    return [float(row[f"{name}_mw"]) for name in ("demand", "fringe_supply", "pivotal_supply")]


def small(name, top, dispatch=0, **changes):
    return unit(name, dispatch, bid=[(0, top, 20)], pmin_mw=0, **changes)


def test_a_constraint_fails_when_the_fringe_cannot_replace_the_three_largest():
    row = verdict([*BIG_THREE, small("D", 60)])
    assert figures(row) == [75, 30, 0]
    assert (row["is_competitive"], row["residual_supply_index"]) == (False, 0.4)


@pytest.mark.parametrize(("top", "is_competitive"), [(0.3, True), (0.299999999, False)])
def test_supply_exactly_equal_to_demand_is_competitive(top, is_competitive):
    units = [unit("A", 0.1), unit("B", 0.2), unit("C", 0), small("D", top)]
    assert verdict(units, factors={"IN": -0.07})["is_competitive"] == is_competitive


@pytest.mark.parametrize(("factor", "demand"), [(-0.02, 1), (-0.019999999, 0), (0.5, 0)])
def test_a_node_counts_from_a_shift_factor_of_exactly_two_percent(factor, demand):
    assert figures(verdict([unit("A")], factors={"IN": factor}))[0] == demand


def test_zero_demand_is_competitive_and_has_no_index():
    row = verdict([unit("A", -20)])
    assert (row["is_competitive"], row["residual_supply_index"]) == (True, None)


def test_portfolios_that_tie_exactly_are_pivotal_in_order_of_name():
    split = [
        small("Z1", 0.1, scheduling_coordinator="Z"),
        small("Z2", 0.2, scheduling_coordinator="Z"),
    ]
    row = verdict([*split, small("Y", 0.3), small("X", 0.3), small("LARGEST", 5)])
    assert row["pivotal_portfolios"] == ["LARGEST", "X", "Y"]


def test_affiliates_and_control_agreements_form_one_portfolio():
    row = verdict(
        [*BIG_THREE, small("D", 60), small("E", 60)],
        portfolios=[{"scheduling_coordinator": each, "portfolio": "GROUP"} for each in "CD"],
        control_agreements=[{"resource_id": "E", "scheduling_coordinator": "D"}],
    )
    assert (row["pivotal_portfolios"], figures(row)[1]) == (["GROUP", "A", "B"], 0)


@pytest.mark.parametrize(
    ("constraint_in", "unit_in", "pivotal"),
    [("CISO", "PACE", ["B", "C"]), ("PACE", "CISO", ["B", "C"]), ("PACE", "PACE", ["A", "B", "C"])],
)
def test_a_net_buyer_can_be_pivotal_only_in_an_eim_area(constraint_in, unit_in, pivotal):
    units = [unit("A", baa=unit_in), *BIG_THREE[1:]]
    area = [{"constraint_id": "LI NE", "baa": constraint_in}]
    assert verdict(units, net_buyers=["A"], constraints=area)["pivotal_portfolios"] == pivotal


def test_a_pivotal_net_buyer_s_resources_in_ciso_stay_in_the_fringe():
    units = [unit("A", baa="PACE"), unit("HOME", scheduling_coordinator="A"), *BIG_THREE[1:]]
    row = verdict(units, net_buyers=["A"], constraints=[{"constraint_id": "LINE", "baa": "PACE"}])
    assert (row["pivotal_portfolios"], row["fringe_supply_mw"]) == (["A", "B", "C"], 50)


@pytest.mark.parametrize(("run", "demand"), [("DAM", 45), ("FMM", 25)])
def test_virtual_supply_counts_a_day_ahead_and_imports_never(run, demand):
    award = {"interval_start": HOUR, "scheduling_coordinator": "V", "pnode": "IN", "supply_mw": 40}
    units = [unit("A"), unit("TIE", technology="import")]
    assert figures(verdict(units, run, virtual_awards=[award]))[0] == demand


@pytest.mark.parametrize(
    ("run", "changes", "high", "low"),
    [
        ("DAM", {"available_mw": 80, "reserved_mw": 15}, 65, 0),
        ("DAM", {"bid": []}, 50, 0),
        ("FMM", {"bid": []}, 50, 50),
        ("FMM", {"reserved_down_mw": 5}, 100, 15),
        ("FMM", {"ramp_mw_per_min": 2, "previous_dispatch_mw": 60}, 90, 30),
        ("RTD", {"ramp_mw_per_min": 2}, 60, 40),
        ("RTD", {"ramp_mw_per_min": 2, "available_mw": 20}, 20, 20),
        ("HASP", {"previous_dispatch_mw": 0, "start_up_minutes": 60}, 10, 0),
        ("FMM", {"previous_dispatch_mw": 0, "start_up_minutes": 60}, 0, 0),
        ("RTD", {"previous_dispatch_mw": 0, "start_up_minutes": 15}, 10, 0),
        ("HASP", {"previous_dispatch_mw": 0}, 0, 0),
        ("FMM", {"pmin_mw": -100, "bid": [(-100, 100, 9)]}, 100, 0),
    ],
)
def test_a_units_range_follows_derates_reserves_ramps_and_starts(run, changes, high, low):
    assert stepwise([unit("A", **changes)], run).supply["high_mw", "low_mw"].row(0) == (high, low)


def test_a_multi_stage_plant_counts_once_and_an_agreement_can_name_it():
    plant = {"parent_resource_id": "CC", "scheduling_coordinator": "SC"}
    found = stepwise(
        [unit("CC_1", 30, **plant), small("CC_2", 60, 20, **plant)],
        control_agreements=[{"resource_id": "CC", "scheduling_coordinator": "TOLLER"}],
    )
    assert found.supply["portfolio", "dispatch_mw", "high_mw"].rows() == [("TOLLER", 50, 100)]


def test_a_set_that_names_the_run_goes_before_a_later_one_that_does_not():
    sets = [("FMM", -60, -0.1), (None, 5, -0.3), (None, 30, -0.9)]
    later = [
        {"constraint_id": "L INE", "market_run": run, "pnode": "IN", "shift_factor": factor}
        | {"effective_from": HOUR + timedelta(minutes=minute)}
        for run, minute, factor in sets
    ]
    intervals = [("FMM", 15, 1), ("RTD", 0, 1), ("RTD", 5, 1)]
    found = replayed([unit("A", 100)], intervals, shift_factors=later).tables["path_assessments"]
    assert found.sort("market_run", "interval_start")["demand_mw"].to_list() == [10, 50, 30]


@pytest.mark.parametrize(
    ("designated", "severity"), [([], "error"), ([False], "error"), ([True], "warning")]
)
def test_a_constraint_without_shift_factors_takes_its_default(designated, severity):
    defaults = [{"constraint_id": "LINE", "is_competitive": each} for each in designated]
    found = replayed([unit("A")], factors={}, default_path_designations=defaults)
    row = found.tables["path_assessments"]["basis", "demand_mw", "is_competitive"].row(0)
    assert row == ("default", None, designated == [True])
    assert exceptions(found) == [("LINE", "no_shift_factors", severity)]
    cleared = False if designated == [True] else None
    assert found.tables["mitigated_hours"]["is_mitigated"].to_list() == [cleared]


def test_an_interval_without_schedules_takes_the_default_and_still_splits_prices():
    found = replayed([unit("A", None)])
    assert exceptions(found) == [("LINE", "no_schedules", "warning")]
    assert found.tables["competitive_lmps"]["competitive_lmp_usd_per_mwh"].to_list() == [50]


_UNITS = st.lists(
    st.tuples(st.sampled_from("ABCDEF"), st.integers(0, 60), st.integers(1, 4)),
    min_size=4,
    max_size=9,
)


@settings(max_examples=25)
@given(
    _UNITS, st.sampled_from(["DAM", "FMM", "RTD"]), st.sampled_from("ABCDEFN"), st.integers(1, 99)
)
def test_adding_fringe_supply_never_makes_a_competitive_constraint_fail(drawn, run, owner, top):
    units = [
        unit(f"U{number}", dispatch, scheduling_coordinator=whose, ramp_mw_per_min=ramp)
        for number, (whose, dispatch, ramp) in enumerate(drawn)
    ]
    before = verdict(units, run)
    owner = "NEW" if owner in before["pivotal_portfolios"] else owner
    added = unit("ADDED", 0, scheduling_coordinator=owner, pmin_mw=top, start_up_minutes=5)
    after = verdict([*units, added], run)
    assert after["is_competitive"] >= before["is_competitive"]
    assert after["demand_mw"] == before["demand_mw"]
    assert sum(figures(after)[1:]) >= sum(figures(before)[1:])


@given(
    st.lists(st.tuples(st.integers(-(10**16), 10**16), st.integers(-(10**13), 10**13)), min_size=1)
)
def test_sums_of_products_are_exact_far_beyond_64_bits(pairs):
    values, factors = np.array(pairs).T
    found = decimals(exact_sums(np.matmul, values[None], factors))[0]
    assert Fraction(found) == Fraction(sum(a * b for a, b in pairs), 10**21)
