"""A bid under a plant's id is read as the bids of its configurations."""

from datetime import UTC, datetime

import polars as pl

from caiso_mpm.definitions.bids import Bids, bidders

NOON = datetime(2021, 7, 15, 19, tzinfo=UTC)
RESOURCES = pl.DataFrame(
    [("M1", "M", 50.0, 100.0), ("M2", "M", 120.0, 200.0), ("U", None, 0.0, 30.0)],
    ["resource_id", "parent_resource_id", "pmin_mw", "pmax_mw"],
    orient="row",
)


def clean(*segments):
    columns = dict.fromkeys(("resource_id", "product"), pl.String)
    columns |= dict.fromkeys(("from_mw", "to_mw", "price_usd_per_mwh"), pl.Float64)
    rows = pl.DataFrame(list(segments), columns, orient="row")
    return Bids.of_clean(rows.with_columns(interval_start=NOON)).by_configuration(RESOURCES)


def listed(rows):
    return sorted(rows.drop("interval_start").rows())


def test_a_plant_may_bid_over_the_range_of_all_its_configurations():
    assert bidders(RESOURCES).filter(resource_id="M")["pmin_mw", "pmax_mw"].row(0) == (50, 200)


def test_each_configuration_has_the_part_of_the_plants_curve_that_lies_in_its_range():
    bids = clean(
        ("M", "energy", 50, 150, 20), ("M", "energy", 150, 200, 30), ("U", "energy", 0, 30, 5)
    )
    expected = [("M1", 50, 100, 20), ("M2", 120, 150, 20), ("M2", 150, 200, 30), ("U", 0, 30, 5)]
    assert listed(bids.energy) == expected


def test_a_configurations_own_curve_goes_before_the_plants():
    bids = clean(("M", "energy", 50, 200, 20), ("M2", "energy", 120, 180, 25))
    assert listed(bids.energy) == [("M1", 50, 100, 20), ("M2", 120, 180, 25)]


def test_a_plants_self_schedule_goes_to_the_smallest_configuration_that_reaches_it():
    assert listed(clean(("M", "energy", 0, 80, None)).self_schedules) == [("M1", 80)]
    assert listed(clean(("M", "energy", 0, 130, None)).self_schedules) == [("M2", 130)]


def test_a_plants_service_is_offered_by_whichever_configuration_runs():
    bids = clean(("M", "spinning_reserve", 0.1, 10.3, 4))
    assert listed(bids.capacity) == [(name, "spinning_reserve", 10.2, 4) for name in ("M1", "M2")]
