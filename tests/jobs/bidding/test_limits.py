"""Who may bid what on a day, and what happens at a limit. UNIT runs from 50 to 100 MW."""

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from tests.jobs.bidding.market import Hour
from tests.jobs.bidding.test_clean import plant

SPIN, DOWN = "spinning_reserve", "regulation_down"


@pytest.mark.parametrize(
    "dates", [{"effective_to": "2020-05-31"}, {"effective_from": "2020-06-02"}]
)
def test_a_certification_for_other_days_certifies_nothing(dates):
    hour = Hour().bid((50, 100, 20)).offer(SPIN, 10, 5).certify(SPIN, 20, **dates)
    assert hour.broken("rule", "found", "allowed") == [("above_certified", 10, 0)]
    assert hour.clean("product") == [("energy", 50, 100, 20, "valid")]


@pytest.mark.parametrize(
    "dates", [{"effective_to": "2020-05-31"}, {"effective_from": "2020-06-02"}]
)
def test_a_resource_that_is_listed_only_for_other_days_may_not_bid(dates):
    hour = Hour(**dates).bid((50, 100, 20))
    assert (hour.broken(), hour.clean()) == ([("energy", "resource_not_in_effect")], [])


@pytest.mark.parametrize(("energy", "services"), [(("A", "B"), "UNIT"), (("UNIT",), "B")])
def test_a_service_rests_on_the_energy_bid_under_any_id_of_its_plant(energy, services):
    hour = plant(0, (50, 100), (120, 200), market="RTM")
    curves = {"A": (50, 100, 20), "B": (120, 200, 25), "UNIT": (50, 200, 25)}
    for name in energy:
        hour.bid(curves[name], resource_id=name)
    hour.offer(SPIN, 10, 5, resource_id=services).offer(DOWN, 10, 5, resource_id=services)
    assert hour.broken() == []
    assert [row for row in hour.clean("resource_id", "product") if row[1] != "energy"] == [
        (services, product, 0, 10, 5, "valid") for product in (DOWN, SPIN)
    ]


def test_a_plant_is_certified_for_the_most_that_any_configuration_is_if_all_are_listed():
    hour = plant(0, (50, 100), (120, 200)).offer(SPIN, 31, 5).certify(SPIN, 20, resource_id="A")
    assert hour.broken() == []
    hour.certify(SPIN, 30, resource_id="B")
    assert hour.broken("rule", "allowed") == [("above_certified", 30)]


def test_a_configuration_that_is_extended_keeps_its_part_of_the_plants_curve():
    hour = plant(180, (50, 100), (120, 200)).bid((50, 150, 20))
    assert hour.clean("resource_id") == [
        ("B", 120, 150, 20, "valid"),
        ("B", 150, 180, 35.2, "generated"),
        ("UNIT", 50, 150, 20, "valid"),
    ]


def test_a_curve_that_passes_its_range_by_rounding_is_held_to_it():
    hour = Hour().bid((49.995, 70, 10), (70, 100.001, 20), (100.001, 100.005, 30))
    assert hour.broken() == []
    assert hour.clean() == [(50, 70, 10, "modified"), (70, 100, 20, "modified")]
    assert Hour().bid((50, 100.0051, 10)).broken() == [("energy", "above_pmax")]


@pytest.mark.parametrize(("mw", "held"), [(100.005, 100), (49.996, 50)])
def test_so_is_a_self_schedule(mw, held):
    assert Hour().schedule(mw).clean() == [(0, held, None, "modified")]


def test_so_is_a_service_to_what_is_certified_and_to_the_room_for_it():
    hour = Hour().schedule(70).certify(SPIN, 20).certify(DOWN, 40).certify("regulation_up", 40)
    hour.offer(SPIN, 5).offer(SPIN, 15.004, 3).offer(DOWN, 20.005, 1).offer("regulation_up", 25.003)
    assert hour.broken() == []
    assert hour.clean("product")[1:] == [
        (DOWN, 0, 20, 1, "modified"),
        ("regulation_up", 0, 25.003, None, "valid"),
        (SPIN, 0, 4.997, None, "modified"),
        (SPIN, 4.997, 19.997, 3, "modified"),
    ]


def test_an_invalid_self_provision_leaves_its_room_to_a_valid_one():
    hour = Hour().schedule(70).certify(SPIN, 20).offer(SPIN, 20).offer("regulation_up", 20)
    assert hour.broken() == [("regulation_up", "above_certified")]


def test_a_message_shows_the_digit_in_which_two_numbers_differ():
    assert Hour().bid((50, 70.00001, 10), (70.00002, 100, 1000.00001)).broken("message") == [
        ("The price of $1000.00001 is above the cap of $1000.",),
        ("A segment starts at 70.00002 MW, but the one below it ends at 70.00001 MW.",),
    ]


def test_before_the_floor_was_hard_only_physical_energy_could_pass_it():
    hour, when = Hour(), {"interval_start": "2014-02-01T12:00"}
    hour.day = "2014-02-01"
    virtual = {"scheduling_coordinator": "SC", "pnode": "N", "product": "virtual_supply"}
    hour.bid((50, 100, -40), **when).bid((0, 50, -40), table="virtual_bids", **virtual, **when)
    assert hour.broken("resource_id", "effect") == [
        ("SC/N", "invalid"),
        ("UNIT", "needs_justification"),
    ]
    # The day-ahead market for 1 February closed in January.
    assert hour.broken("message")[1][0].endswith("FERC by 2014-02-07.")
    assert set(hour.run("clean_bids")["resource_id"]) == {"UNIT"}


def test_a_constrained_output_generators_curve_is_replaced_even_above_the_cap():
    hour = Hour(pmin_mw=99.99).bid((99.99, 100, 5000)).offer("ruc", 0, 1)
    cost = {"resource_id": "UNIT", "component": "minimum_load", "cost_usd": 4000, "basis": "proxy"}
    assert hour.clean() == []
    hour.tables["commitment_costs"] = contract("commitment_costs").conform(pl.DataFrame([cost]))
    assert hour.broken("rule", "effect") == [("price_above_cap", "modified")]
    assert hour.clean() == [(0, 100, 40, "generated")]
