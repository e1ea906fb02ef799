import polars as pl
import pytest

from caiso_mpm.definitions.bids import Bids
from caiso_mpm.rules.bidding.checks.capacity import (
    capacity_offers,
    certified_capacity,
    checked_offers,
)
from caiso_mpm.rules.bidding.checks.energy import energy_breaches
from caiso_mpm.rules.bidding.standing import within_range
from tests.tables import GAS_UNIT, none, parameters, rows

HOUR = {"market": "DAM", "interval_start": "2020-07-01T10:00", "resource_id": "UNIT"}
UNIT = rows("resources", GAS_UNIT)


def curve(*segments, **shared):
    names = "from_mw", "to_mw", "price_usd_per_mwh"
    records = (dict(zip(names, each, strict=True)) for each in segments)
    return rows("energy_bids", *records, **HOUR | shared)


def energy(bids, day="2020-07-01", resources=UNIT, scheduled=None):
    schedules = none("self_schedules")
    if scheduled is not None:
        schedules = rows("self_schedules", **HOUR, self_scheduled_mw=scheduled)
    submitted = Bids(bids, schedules, none("capacity_bids"))
    return energy_breaches(submitted, resources, parameters(day))


def capacity(*offers, market="DAM", bidder="UNIT", certified=None, ra_mw=0):
    """`bidder` is the one resource that has an energy bid."""
    names = "product", "capacity_mw", "price_usd_per_mw"
    bids = rows("capacity_bids", *(dict(zip(names, each, strict=True)) for each in offers), **HOUR)
    curves = curve((50, 100, 30), resource_id=bidder) if bidder else none("energy_bids")
    certifications = none("ancillary_certifications")
    if certified:
        certifications = rows("ancillary_certifications", certified, resource_id="UNIT")
    contracts = rows("capacity_contracts", month="2020-07", resource_id="UNIT", ra_mw=ra_mw)
    submitted = Bids(curves, none("self_schedules"), bids)
    offers = capacity_offers(
        within_range(submitted, UNIT, parameters()),
        submitted,
        none("self_schedules"),
        UNIT,
        certified_capacity(certifications, certifications, UNIT),
        contracts,
        parameters(),
    )
    _, found = checked_offers(offers, market, parameters())
    return sorted(found["product", "rule", "section"].rows())


@pytest.mark.parametrize(
    ("day", "price", "breach"),
    [
        ("2021-03-19", 1000, None),
        ("2021-03-19", 1000.01, ("price_above_cap", "invalid", 1000)),
        ("2021-03-20", 1000, None),
        ("2021-03-20", 1000.01, ("price_above_soft_cap", "needs_justification", 1000)),
        ("2021-03-20", 2000, ("price_above_soft_cap", "needs_justification", 1000)),
        ("2021-03-20", 2000.01, ("price_above_cap", "invalid", 2000)),
        ("2014-04-30", -30, None),
        ("2014-04-30", -30.01, ("price_below_floor", "needs_justification", -30)),
        ("2014-05-01", -150, None),
        ("2014-05-01", -150.01, ("price_below_floor", "invalid", -150)),
    ],
)
def test_an_energy_price_is_held_to_the_limits_of_its_day(day, price, breach):
    found = energy(curve((50, 100, price)), day)
    assert found["rule", "effect", "allowed"].rows() == ([breach] if breach else [])


@pytest.mark.parametrize(
    ("segments", "breaches"),
    [
        ([(50, 70, 30), (70, 100, 30)], []),
        ([(70, 90, 29.99), (50, 70, 30), (90, 100, 5)], [("curve_falls", 29.99, 30)]),
        ([(50, 70, 30), (75, 100, 40)], [("segments_do_not_join", 75, 70)]),
        ([(50, 70, 30), (65, 100, 40)], [("segments_do_not_join", 65, 70)]),
        ([(50, 70, 30), (70, 70, 40)], [("segment_without_width", 70, 70)]),
        ([(50, 100.01, 30)], [("above_pmax", 100.01, 100)]),
        ([(49, 100, 30)], [("below_pmin", 49, 50)]),
        ([(50 + n, 51 + n, 30) for n in range(10)], []),
        ([(50 + n, 51 + n, 30) for n in range(11)], [("too_many_segments", 11, 10)]),
    ],
)
def test_a_curve_is_reported_once_at_the_first_place_that_breaks_a_rule(segments, breaches):
    assert energy(curve(*segments))["rule", "found", "allowed"].rows() == breaches


def test_a_curve_is_not_compared_with_another_hours_or_resources():
    bids = [
        curve((50, 100, 90)),
        curve((50, 100, 30), interval_start="2020-07-01T11:00"),
        curve((0, 500, 10), interval_start="2020-07-01T11:00", resource_id="UNKNOWN"),
    ]
    assert energy(pl.concat(bids)).is_empty()


def test_a_constrained_output_generator_may_bid_from_zero():
    unit = rows("resources", GAS_UNIT | {"pmin_mw": 99.99})
    assert energy(curve((0, 100, 30)), resources=unit).is_empty()


def test_a_self_schedule_that_stops_below_the_curve_is_extended():
    bids = curve((70, 80, 30), (80, 100, 40))
    assert energy(bids, scheduled=60)["effect", "message"].rows() == [
        (
            "modified",
            "The curve starts at 70 MW, so the Self-Schedule of 60 MW is extended to there.",
        )
    ]
    assert energy(bids, scheduled=70).is_empty()


@pytest.mark.parametrize(
    ("product", "cap", "sections"),
    [
        ("regulation_up", 250, ("39.6.1.3", "39.6.1.5")),
        ("mileage_down", 50, ("39.6.1.3.1", "39.6.1.5.1")),
        ("ruc", 250, ("39.6.1.2", "39.6.1.5")),
    ],
)
def test_each_kind_of_capacity_has_its_own_limits(product, cap, sections):
    assert capacity((product, 10, cap)) == capacity((product, 10, 0)) == []
    assert capacity((product, 10, cap + 0.01)) == [(product, "price_above_cap", sections[0])]
    assert capacity((product, 10, -0.01)) == [(product, "price_below_floor", sections[1])]


def test_an_ancillary_bid_has_one_priced_segment():
    assert capacity(("spinning_reserve", 10, 1), ("spinning_reserve", 5, None)) == []
    assert capacity(("spinning_reserve", 10, 1), ("spinning_reserve", 5, 2)) == [
        ("spinning_reserve", "too_many_segments", "30.5.2.6")
    ]


def test_a_resource_with_certifications_may_offer_only_those():
    certified = {"product": "regulation_up", "certified_mw": 10}
    assert capacity(("regulation_up", 10, 1), ("ruc", 50, 1), certified=certified) == []
    assert capacity(("regulation_up", 11, 1), ("spinning_reserve", 1, 1), certified=certified) == [
        ("regulation_up", "above_certified", "30.7.6.1"),
        ("spinning_reserve", "above_certified", "30.7.6.1"),
    ]


def test_which_products_need_an_energy_bid_depends_on_the_market():
    products = "regulation_up", "regulation_down", "non_spinning_reserve", "ruc"
    offers = [(product, 10, 1) for product in products]
    assert capacity(*offers, bidder="OTHER") == [
        ("regulation_down", "no_energy_bid", "30.5.2.6.1"),
        ("ruc", "no_energy_bid", "30.5.2.7"),
    ]
    assert capacity(*offers, bidder="OTHER", market="RTM") == [
        ("non_spinning_reserve", "no_energy_bid", "30.7.6.1"),
        ("regulation_down", "no_energy_bid", "30.5.2.6.1"),
        ("ruc", "ruc_outside_dam", "30.5.2.7"),
    ]


def test_energy_bids_that_are_not_loaded_are_not_taken_for_missing():
    assert capacity(("regulation_down", 10, 1), bidder=None) == []


def test_contracted_capacity_may_have_no_ruc_price():
    assert capacity(("ruc", 29.9, 5), ra_mw=70.1) == capacity(("ruc", 50, 0), ra_mw=70.1) == []
    assert capacity(("ruc", 30, 5), ra_mw=70.1) == [
        ("ruc", "ruc_prices_contracted_capacity", "30.5.2.7")
    ]
