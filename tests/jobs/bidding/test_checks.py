"""UNIT runs from 50 to 100 MW, takes five hours to start, and bids for noon on 2020-06-01."""

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from tests.jobs.bidding.market import Hour

SPIN, NON_SPIN = "spinning_reserve", "non_spinning_reserve"
LATER = {"interval_start": "2020-06-01T13:00"}
LOAD = {"table": "demand_bids", "scheduling_coordinator": "LSE", "lap": "LAP"}
VIRTUAL = {"table": "virtual_bids", "scheduling_coordinator": "LSE", "pnode": "NODE"}


@pytest.mark.parametrize(("product", "most"), [("regulation_up", 50), (SPIN, 50), (NON_SPIN, 100)])
def test_only_non_spinning_reserve_may_count_the_range_below_pmin(product, most):
    hour = Hour().offer(product, most, 1).offer(product, most + 0.1, 1, **LATER)
    assert hour.broken("rule", "found", "allowed") == [("above_pmax", most + 0.1, most)]


def test_what_is_self_provided_upwards_must_fit_above_the_self_schedule():
    hour = Hour().schedule(70.1).offer(SPIN, 20).offer("regulation_up", 9.9).offer(NON_SPIN, 40, 1)
    assert hour.broken() == []
    hour = Hour().schedule(70.2).offer(SPIN, 20).offer("regulation_up", 9.9)
    assert hour.broken() == [("regulation_up", "above_pmax"), (SPIN, "above_pmax")]


def test_a_slow_unit_cannot_self_provide_spinning_reserve_on_a_self_schedule_of_zero():
    assert Hour().schedule(0).offer(SPIN, 10).broken() == [(SPIN, "no_self_schedule")]


def test_only_a_dynamic_import_may_self_provide_or_regulate():
    hour = Hour(technology="import").offer(NON_SPIN, 5).offer(SPIN, 5, 1)
    assert hour.offer("regulation_up", 5, 1).broken() == [
        (NON_SPIN, "service_not_allowed"),
        ("regulation_up", "service_not_allowed"),
    ]
    hour = Hour(technology="import").offer(NON_SPIN, 5).certify(NON_SPIN, 5, is_dynamic=True)
    assert hour.broken() == []


@pytest.mark.parametrize(
    ("market", "submitted_at", "breach"),
    [
        ("DAM", "2020-05-24T23:59", ("submitted_early", 1)),
        ("DAM", "2020-05-25T00:00", None),
        ("DAM", "2020-05-31T10:00", None),
        ("DAM", "2020-05-31T10:00:30", ("submitted_late", 0.5)),
        ("RTM", "2020-05-31T12:00", ("submitted_early", 60)),
        ("RTM", "2020-06-01T10:45", None),
        ("RTM", "2020-06-01T10:46", ("submitted_late", 1)),
    ],
)
def test_a_bid_must_arrive_while_its_market_is_open(market, submitted_at, breach):
    hour = Hour(market).schedule(60).add("bid_details", bidder="UNIT", submitted_at=submitted_at)
    assert hour.broken("rule", "found") == ([breach] if breach else [])


@pytest.mark.parametrize(
    ("market", "price", "rules"),
    [("DAM", 30, []), ("DAM", 31, ["block_prices_differ"]), ("RTM", 30, ["block_outside_dam"])],
)
def test_a_block_bid_has_one_price_and_is_for_the_day_ahead(market, price, rules):
    hour = Hour(market, technology="import").bid((50, 60, 30)).bid((50, 60, price), **LATER)
    hour.add("bid_details", {}, LATER, bidder="UNIT", block_id="B")
    assert hour.broken() == [("energy", rule) for rule in rules * 2]


def wheel(reference, export_price=20):
    hour = Hour(technology="import").schedule(60).bid((0, 60, export_price), **LOAD)
    legs = {"bidder": "UNIT"}, {"bidder": "LSE/LAP", "wheeling_reference": reference}
    return hour.add("bid_details", *legs, wheeling_reference="W")


def test_a_wheel_is_erased_unless_both_legs_stand_under_one_reference():
    assert wheel("W").clean("product") == [
        ("demand", 0, 60, 20, "valid"),
        ("energy", 0, 60, None, "valid"),
    ]
    assert wheel("X").clean() == []
    assert wheel("W", 5000).broken() == [
        ("demand", "price_above_cap"),
        ("energy", "wheel_unmatched"),
    ]


def test_nothing_is_bid_or_generated_across_a_path_rated_at_zero():
    evening = {"interval_start": "2020-06-01T17:00"}
    hour = Hour(technology="import", fuel="natural_gas", vom_usd_per_mwh=0).contract(90)
    hour.schedule(60, **evening).bid((0, 9, 20), **LOAD, **evening).schedule(60)
    points = {"scheduling_point": "NODE"}, {"scheduling_point": "LAP"}
    hour.add("intertie_ratings", *points, capability_mw=0, **evening)
    hour.add("intertie_ratings", *points, capability_mw=1)
    assert hour.broken() == [("demand", "path_out_of_service"), ("energy", "path_out_of_service")]
    utc_hours = hour.run("clean_bids").filter(product="energy")["interval_start"].dt.hour()
    assert utc_hours.to_list() == [19, 23, 1, 2, 3]


def test_demand_may_only_fall_and_virtual_supply_only_rise():
    rising, falling = [(0, 10, 20), (10, 20, 21)], [(0, 10, 21), (10, 20, 20)]
    hour = Hour().bid(*rising, **LOAD).bid(*falling, **LOAD, **LATER)
    hour.bid(*falling, **VIRTUAL, product="virtual_supply")
    hour.bid(*falling, **VIRTUAL, product="virtual_demand")
    assert hour.broken("resource_id", "scheduling_coordinator", "product", "rule") == [
        ("LSE/LAP", "LSE", "demand", "curve_rises"),
        ("LSE/NODE", "LSE", "virtual_supply", "curve_falls"),
    ]
    assert {row[:2] for row in hour.clean("product", "location")} == {("virtual_demand", "NODE")}


def ramps(hour, *segments, **shared):
    names = "from_mw", "to_mw", "ramp_mw_per_min"
    records = (dict(zip(names, each, strict=True)) for each in segments)
    return hour.add("ramp_rate_bids", *records, **shared)


@pytest.mark.parametrize(
    ("segments", "breaches"),
    [
        ([(50, 70, 0.7), (70, 100, 7)], []),
        ([(50, 70, 0.5), (70, 100, 7)], [("ramp_changes_too_fast", "30.7.7(h)", 5)]),
        ([(50, 70, 8), (70, 100, 0.5)], [("ramp_changes_too_fast", "30.7.7(h)", 0.8)]),
        ([(50, 70, 5), (70, 100, 9)], [("ramp_outside_limits", "30.7.7(d)", 8)]),
        ([(50, 80, 5), (80, 100, 5)], [("steps_differ", "30.7.7(b)", None)]),
        (
            [(50, 70, 5)],
            [("range_not_covered", "30.7.7(a)", 100), ("steps_differ", "30.7.7(b)", 2)],
        ),
    ],
)
def test_a_ramp_rate_follows_the_master_file(segments, breaches):
    ranges = {"from_mw": 50, "to_mw": 70}, {"from_mw": 70, "to_mw": 100}
    hour = Hour().add("ramp_rates", *ranges, min_ramp_mw_per_min=0.5, max_ramp_mw_per_min=8)
    assert ramps(hour, *segments).broken("rule", "section", "allowed") == breaches


def test_a_ramp_rate_has_four_segments_at_most_and_is_the_same_all_day():
    hour = ramps(Hour(), (50, 100, 5))
    ramps(hour, *((mw, mw + 10, 5) for mw in range(50, 100, 10)), **LATER)
    assert hour.broken("rule") == [("ramp_differs_by_hour",), ("too_many_segments",)]


ONE_STEP = ("steps_differ", "invalid")


@pytest.mark.parametrize(
    ("change", "breaches"),
    [
        ({}, []),
        ({"bid_usd": 200.01}, [("cost_differs", "reported")]),
        ({"bid_usd": 100}, [("cost_differs", "reported"), ("start_up_cost_not_rising", "invalid")]),
        ({"down_time_minutes": 61}, [("steps_differ", "invalid")]),
        ({"step": 3}, [("steps_differ", "invalid")]),
        ({"start_up_minutes": 301}, [("start_up_too_slow", "invalid")]),
        ({"start_up_minutes": 30}, [("start_up_time_not_rising", "invalid")]),
        ({"component": "minimum_load", "step": 1}, [("cost_differs", "reported"), ONE_STEP]),
        ({"component": "shut_down", "step": 1}, [("service_not_allowed", "invalid"), ONE_STEP]),
    ],
)
def test_commitment_bids_follow_the_master_file_and_another_cost_is_only_reported(change, breaches):
    steps = {"down_time_minutes": 0, "start_up_minutes": 30}, {"down_time_minutes": 60}
    hour = Hour().add("start_up_steps", *steps, fuel_mmbtu=1)
    costs = {"component": ["start_up", "start_up", "minimum_load"], "step": [1, 2, 1]}
    costs = pl.DataFrame(costs | {"cost_usd": [100, 200, 900], "resource_id": "UNIT"})
    hour.tables["commitment_costs"] = contract("commitment_costs").conform(costs)
    second = steps[1] | {"step": 2, "bid_usd": 200, "start_up_minutes": 300} | change
    hour.add("commitment_bids", steps[0] | {"bid_usd": 100}, second, component="start_up")
    assert hour.broken("rule", "effect") == breaches


def test_a_cost_bid_is_reported_only_above_its_bid_cap_and_stands():
    def broken(usd):
        hour = Hour().add("commitment_bids", component="minimum_load", bid_usd=usd)
        cost = {"resource_id": "UNIT", "component": "minimum_load", "step": 1, "cost_usd": 900}
        costs = pl.DataFrame([cost | {"bid_cap_usd": 1125}])
        hour.tables["commitment_costs"] = contract("commitment_costs").conform(costs)
        return hour.broken("rule", "effect", "allowed")

    assert broken(100) == broken(1125) == []
    assert broken(1125.01) == [("cost_above_cap", "reported", 1125)]


def test_a_start_up_bid_may_leave_out_a_cost_but_not_a_down_time():
    def broken(**bid):
        steps = {"down_time_minutes": 0}, {"down_time_minutes": 60}
        hour = Hour().add("start_up_steps", *steps, fuel_mmbtu=1)
        hour.add("commitment_bids", bid, component="start_up", bid_usd=100)
        return hour.broken("section", "found", "allowed")

    assert broken(step=1) == []
    assert broken(down_time_minutes=0) == [("30.7.9(b)", 1, 2)]


def test_merged_configurations_are_checked_for_their_prices_and_are_no_clean_bid():
    hour = Hour().bid((50, 60, 30), (60, 60, 20), is_merged=True)
    assert hour.broken("rule", "effect") == [("several_configurations", "not_checked")]
    assert hour.clean() == []
    assert set(hour.messages) == {"several_configurations", "unknown_bidders"}
    assert ("energy", "price_above_cap") in Hour().bid((50, 60, 5000), is_merged=True).broken()
