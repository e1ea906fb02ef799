"""What the ISO adds so that schedules, awards and contracts are covered, and how it fits demand."""

import pytest

from tests.jobs.bidding.market import Hour
from tests.jobs.bidding.test_clean import COST, real_time

SPIN = "spinning_reserve"
LOAD = {"scheduling_coordinator": "LSE", "lap": "LAP"}


@pytest.mark.parametrize(("day_ahead_mw", "top"), [(0, 80), (60, 90)])
def test_a_ruc_award_lies_above_the_higher_of_the_schedule_and_pmin(day_ahead_mw, top):
    hour = real_time(day_ahead_mw).add("day_ahead_awards", product="ruc", award_mw=30)
    assert hour.clean()[-1] == (top - 30, top, COST, "generated")


def test_a_generated_self_schedule_is_energy_on_which_services_rest():
    hour = real_time(70).offer(SPIN, 10, 5).offer("regulation_down", 20, 2)
    assert hour.broken() == []
    assert hour.clean("product") == [
        ("energy", 0, 70, None, "generated"),
        ("energy", 70, 80, COST, "generated"),
        ("regulation_down", 0, 20, 2, "valid"),
        (SPIN, 0, 10, 5, "valid"),
    ]


def test_regulation_down_needs_room_below_what_self_provision_leaves_of_that_self_schedule():
    hour = real_time(100).offer(SPIN, 30).offer("regulation_down", 25, 2)
    assert hour.broken("rule", "allowed") == [("no_room_to_regulate", 20)]


@pytest.mark.parametrize(("price", "below"), [(60, COST), (20, 20)])
def test_a_curve_that_starts_above_the_day_ahead_schedule_is_filled_down_to_pmin(price, below):
    hour = real_time(70).bid((80, 100, price))
    assert hour.clean() == [(50, 80, below, "generated"), (80, 100, price, "valid")]
    assert real_time(80).bid((80, 100, price)).clean() == [(80, 100, price, "valid")]


def test_without_cost_data_that_curve_grows_at_its_own_price():
    hour = real_time(70).bid((80, 90, 60), (90, 100, 70))
    del hour.tables["operating_points"]
    assert hour.clean() == [(50, 90, 60, "modified"), (90, 100, 70, "valid")]
    assert "no_generated_bid" not in hour.messages


def test_contracted_capacity_above_pmin_and_the_self_schedule_is_bid_into_ruc_at_zero():
    assert Hour().contract(90).bid((50, 100, 20)).ruc() == [(0, 40, 0, "generated")]
    assert Hour().contract(90).schedule(75).ruc() == [(0, 15, 0, "generated")]
    assert Hour().contract(90).schedule(95).ruc() == []
    assert Hour("RTM", start_up_minutes=10).contract(90).ruc() == []
    assert (
        Hour().contract(90).add("bid_exemptions", exemption="use_limited").schedule(60).ruc() == []
    )


def test_a_priced_ruc_bid_lies_above_that_and_the_energy_covers_both():
    hour = Hour().contract(80).bid((50, 80, 20)).offer("ruc", 15, 7).offer("ruc", 10, 0)
    assert hour.ruc() == [(0, 30, 0, "modified"), (30, 45, 7, "valid")]
    assert hour.clean() == [(50, 80, 20, "valid"), (80, 95, COST, "generated")]


def wheel(imported, exported):
    hour = Hour(technology="import", pmin_mw=0).bid(*imported)
    hour.bid(*exported, table="demand_bids", **LOAD)
    return hour.add(
        "bid_details", {"bidder": "UNIT"}, {"bidder": "LSE/LAP"}, wheeling_reference="W"
    )


def test_the_longer_leg_of_a_wheel_is_cut_to_the_shorter():
    hour = wheel([(0, 40, 10), (40, 70, 20), (70, 100, 30)], [(0, 60, 90)])
    assert hour.broken("rule", "found", "allowed") == [("wheel_unbalanced", 100, 60)]
    assert hour.clean("section") == [
        ("30.7.3.3", 0, 60, 90, "valid"),
        ("30.7.3.3", 0, 40, 10, "valid"),
        ("30.5.4", 40, 60, 20, "modified"),
    ]
    assert wheel([(0, 40, 10)], [(0, 60, 90)]).clean() == [
        (0, 40, 90, "modified"),
        (0, 40, 10, "valid"),
    ]


def test_a_wheel_whose_legs_have_no_quantity_in_common_is_erased():
    assert wheel([(60, 100, 10)], [(0, 60, 90)]).clean() == []


@pytest.mark.parametrize(
    ("mw", "clean"),
    [
        (30, [(0, 50, None, "modified"), (50, 80, 40, "valid")]),
        (60, [(0, 60, None, "valid"), (60, 80, 40, "modified")]),
        (90, [(0, 90, None, "valid")]),
    ],
)
def test_a_demand_self_schedule_and_its_curve_are_made_to_meet(mw, clean):
    hour = Hour().bid((50, 80, 40), table="demand_bids", **LOAD)
    assert hour.add("demand_self_schedules", **LOAD, self_scheduled_mw=mw).clean() == clean


@pytest.mark.parametrize(
    ("location", "technology", "rules"),
    [
        ("LAP", "steam", []),
        ("BUS", "steam", ["not_at_lap"]),
        ("NODE", "steam", ["not_at_lap"]),
        ("NODE", "import", []),
        ("NODE", "participating_load", []),
    ],
)
def test_only_an_export_or_a_participating_load_may_bid_at_a_pnode(location, technology, rules):
    hour = Hour(technology=technology).add("lap_demand", lap="LAP", pnode="BUS", demand_mw=9)
    hour.add("demand_self_schedules", **LOAD | {"lap": location}, self_scheduled_mw=5)
    assert hour.broken("rule") == [(rule,) for rule in rules]
