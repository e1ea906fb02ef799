"""UNIT costs $35.20 from 50 to 100 MW, and takes five hours to start."""

import polars as pl
import pytest

from tests.jobs.bidding.market import Hour
from tests.tables import GAS_UNIT, computed, new_home, rows

COST = 35.2


def real_time(day_ahead_mw=None, **unit):
    hour = Hour("RTM", **unit)
    return hour.add("dispatch", dispatch_mw=day_ahead_mw) if day_ahead_mw else hour


def test_valid_bids_come_through_unrounded_with_what_is_self_provided_first():
    hour = Hour().schedule(60).bid((60, 100, 23.55253))
    hour.offer("spinning_reserve", 0.2, 4).offer("spinning_reserve", 0.1)
    assert hour.clean("product", "segment") == [
        ("energy", 1, 0, 60, None, "valid"),
        ("energy", 2, 60, 100, 23.55253, "valid"),
        ("spinning_reserve", 1, 0, 0.1, None, "valid"),
        ("spinning_reserve", 2, 0.1, 0.3, 4, "valid"),
    ]


def test_an_invalid_bid_is_left_out_with_what_rests_on_it():
    hour = Hour().bid((50, 100, 1001)).offer("regulation_down", 10, 1).offer("regulation_up", 9, 1)
    assert hour.clean("product") == [("regulation_up", 0, 9, 1, "valid")]
    assert hour.broken() == [("energy", "price_above_cap"), ("regulation_down", "no_energy_bid")]
    hour.clean()
    assert "above the cap of $1000" in hour.messages["invalid_bid"]


def test_an_obligation_is_unmet_where_its_bid_was_invalid():
    hour = Hour().contract(90).bid((50, 70, 40), (70, 100, 30))
    assert hour.clean("section") == [("30.7.3.4", 50, 90, COST, "generated")]


def test_a_self_schedule_is_extended_to_its_curve():
    hour = Hour().schedule(55).bid((70, 80, 9))
    assert hour.clean() == [(0, 70, None, "modified"), (70, 80, 9, "valid")]


def test_a_self_schedule_to_charge_is_not_raised_to_the_curve():
    hour = Hour(technology="storage", pmin_mw=-50, pmax_mw=50).schedule(-20).bid((0, 50, 9))
    assert hour.clean() == [(0, -20, None, "valid"), (0, 50, 9, "valid")]


def test_nothing_is_inserted_or_extended_for_a_use_limited_resource_under_contract():
    hour = real_time(90).schedule(55).bid((70, 80, 9)).certify("spinning_reserve", 30)
    hour.add("bid_exemptions", exemption="use_limited")
    assert len(hour.clean()) == 4
    assert hour.contract(100).clean() == [(0, 55, None, "valid"), (70, 80, 9, "valid")]
    assert hour.broken() == []


def test_a_curve_is_stretched_to_meet_the_generated_bid():
    hour = Hour().contract(90).bid((95, 100, 50))
    assert hour.clean() == [(50, 90, COST, "generated"), (90, 100, 50, "modified")]


def test_a_curve_of_ten_segments_grows_at_its_last_price():
    hour = Hour().contract(90).bid(*((50 + n, 51 + n, 20 + n) for n in range(10)))
    assert hour.clean()[8:] == [(58, 59, 28, "valid"), (59, 90, 29, "modified")]


def test_generated_segments_merge_at_the_higher_price_before_a_submitted_one_grows():
    hour = Hour().contract(90).bid(*((50 + n, 51 + n, 20 + n) for n in range(9)))
    points = {"mw": 50}, {"mw": 80}, {"mw": 100, "heat_rate_btu_per_kwh": 8200}
    del hour.tables["operating_points"]
    hour.add("operating_points", *points, heat_rate_btu_per_kwh=8000)
    assert hour.clean()[8:] == [(58, 59, 28, "valid"), (59, 90, 39.2, "generated")]


def test_a_curve_is_extended_to_cover_a_ruc_bid():
    hour = Hour().bid((50, 70, 20)).offer("ruc", 40, 5)
    assert hour.clean()[:2] == [(50, 70, 20, "valid"), (70, 90, COST, "generated")]


@pytest.mark.parametrize(
    ("hour", "expected"),
    [
        (real_time(80), [(0, 80, None, "generated")]),
        (real_time(80).bid((50, 70, 20)), [(50, 70, 20, "valid"), (70, 80, COST, "generated")]),
        (real_time(80).schedule(60), [(0, 60, None, "valid"), (60, 80, COST, "generated")]),
        (
            real_time(80).add(
                "outages", outage_id="A", effective_from="2020-06-01T00:00", available_mw=65
            ),
            [(0, 65, None, "generated")],
        ),
    ],
)
def test_a_day_ahead_schedule_is_covered_in_real_time(hour, expected):
    assert hour.clean() == expected


def test_day_ahead_awards_and_self_provision_are_covered_above_the_schedule():
    hour = (
        real_time(60)
        .bid((50, 60, 20))
        .add("day_ahead_awards", product="spinning_reserve", award_mw=10)
    )
    assert hour.clean("section")[1:] == [("30.7.6.1", 60, 70, COST, "generated")]
    hour.offer("non_spinning_reserve", 5, market="DAM")
    assert hour.clean()[1:] == [(60, 75, COST, "generated")]
    hour.add("day_ahead_awards", product="ruc", award_mw=15)
    assert hour.clean("section")[1:] == [("30.7.3.1", 60, 90, COST, "generated")]


def test_real_time_reserve_is_erased_without_energy_and_covered_where_energy_falls_short():
    hour = real_time().offer("spinning_reserve", 30, 2).offer("non_spinning_reserve", 20, 1)
    assert hour.clean() == []
    assert hour.bid((50, 60, 20)).clean()[1] == (60, 80, COST, "generated")


def test_certified_reserve_less_the_award_is_bid_beside_a_real_time_energy_bid():
    hour = real_time().certify("spinning_reserve", 30)
    assert hour.clean() == []
    hour.bid((50, 100, 20)).add("day_ahead_awards", product="spinning_reserve", award_mw=10)
    assert hour.clean()[1:] == [(0, 20, 0, "generated")]


def test_regulation_is_raised_to_what_is_certified_once_it_is_bid_or_awarded():
    hour = real_time().bid((50, 100, 20)).certify("regulation_up", 30)
    hour.certify("regulation_down", 25)
    assert len(hour.clean()) == 1
    hour.offer("regulation_up", 10, 7).add(
        "day_ahead_awards", product="regulation_down", award_mw=5
    )
    assert hour.clean("product")[1:] == [
        ("regulation_down", 0, 20, 0, "generated"),
        ("regulation_up", 0, 30, 7, "modified"),
    ]


def plant(ra_mw, *ranges, market="DAM", has_own_row=False):
    """Configurations A, B and so on of UNIT, which holds the contract."""
    hour = Hour(market).contract(ra_mw)
    stages = [
        {"resource_id": name, "pmin_mw": low, "pmax_mw": high, "parent_resource_id": "UNIT"}
        for name, (low, high) in zip("ABC", ranges, strict=False)
    ]
    hour.tables["resources"] = rows("resources", *stages, *[{}] * has_own_row, **GAS_UNIT)
    del hour.tables["operating_points"]
    for each in stages:
        ends = {"mw": each["pmin_mw"]}, {"mw": each["pmax_mw"]}
        hour.add(
            "operating_points", *ends, resource_id=each["resource_id"], heat_rate_btu_per_kwh=8000
        )
    return hour


def inserted(hour):
    return [row[:3] for row in hour.clean("resource_id") if row[-1] == "generated"]


@pytest.mark.parametrize("bidder", ["A", "B", "UNIT"])
@pytest.mark.parametrize("has_own_row", [False, True])
def test_a_bid_under_any_id_of_a_plant_reflects_its_capacity(bidder, has_own_row):
    hour = plant(100, (50, 100), (50, 100), has_own_row=has_own_row)
    assert inserted(hour.bid((50, 100, 30), resource_id=bidder)) == []


def test_a_bid_under_a_plants_id_is_held_to_its_whole_range_and_its_certification():
    hour = plant(0, (50, 100), (80, 200)).certify("spinning_reserve", 30)
    assert hour.bid((50, 200, 9)).broken() == []
    hour.bid((200, 201, 9)).offer("spinning_reserve", 31, 1)
    assert hour.broken("rule", "allowed") == [("above_pmax", 200), ("above_certified", 30)]


def test_a_use_limited_plants_self_schedule_is_not_extended():
    hour = plant(150, (50, 100), (80, 200)).add("bid_exemptions", exemption="use_limited")
    hour.schedule(55).bid((70, 80, 9))
    assert hour.clean() == [(0, 55, None, "valid"), (70, 80, 9, "valid")]


def test_a_plant_is_bid_once_from_where_its_own_bids_end():
    ranges = (50, 100), (80, 200)
    assert inserted(plant(150, *ranges)) == [("A", 50, 100), ("B", 100, 150)]
    assert inserted(plant(150, *ranges).schedule(120)) == [("B", 120, 150)]
    both = plant(150, *ranges).schedule(90, resource_id="B").bid((50, 100, 9), resource_id="A")
    assert inserted(both) == [("B", 90, 150)]
    assert inserted(plant(100, (50, 100), (50, 100))) == [("A", 50, 100)]


def test_a_plants_day_ahead_schedule_and_reserve_go_to_one_configuration():
    hour = plant(0, (50, 100), (80, 200), market="RTM").add("dispatch", dispatch_mw=120)
    assert inserted(hour.certify("spinning_reserve", 30)) == [
        ("B", 0, 120),
        ("B", 120, 150),
        ("B", 0, 30),
    ]


def loaded(folder, tmp_path):
    home = new_home(tmp_path)
    home.load(folder)
    return home


def test_the_real_time_insertions_show_in_both_tables(shared, tmp_path):
    home = loaded(shared / "faults/rules/real-time-insertions/inputs", tmp_path)
    price = pl.col("price_usd_per_mwh").cast(float)
    columns = "resource_id", "product", "from_mw", "to_mw", price
    generated = computed(home, "generated_bids", "2021-07-15_RTM")["generated_bids"]
    priced = [("MERCHANT", "spinning_reserve", 0, 30, 0), ("RA1", "energy", 80, 100, 32.8)]
    assert generated.select(columns).rows() == priced
    assert generated["self_scheduled_mw"].to_list() == [None, 80]
    clean = computed(home, "clean_bids", "2021-07-15_RTM")["clean_bids"]
    assert clean.filter(status="generated").select(columns).rows() == [
        priced[0],
        ("RA1", "energy", 0, 80, None),
        priced[1],
    ]


def test_six_invalid_bids_get_one_row_each(shared, tmp_path):
    home = loaded(shared / "faults/rules/bid-checks-pass-invalid-bids/inputs", tmp_path)
    found = computed(home, "bid_checks", "2021-07-15_DAM")["bid_checks"]
    assert found["resource_id", "section"].rows() == [
        ("OVER", "30.7.3.1"),
        ("PUMP", "30.5.2.6"),
        ("REGDOWN", "30.5.2.6.1"),
        ("SPLIT", "30.7.6.1"),
        ("WHOLE", "30.7.6.1"),
        ("ZERO", "30.5.2.6.1"),
    ]


@pytest.mark.parametrize("case", ["pjm-5-bus", "wecc-240-bus"])
def test_the_bids_of_the_clearing_cases_are_already_clean(shared, case):
    hour = Hour()
    for table in ("resources", "energy_bids"):
        records = pl.read_csv(shared / "cases" / case / "inputs" / f"{table}.csv")
        hour.tables[table] = rows(table, *records.to_dicts())
    columns = "resource_id", "interval_start", "from_mw", "to_mw", "price_usd_per_mwh"
    found = hour.run("clean_bids")
    assert set(found["status"]) == {"valid"}
    assert sorted(found[columns].rows()) == sorted(hour.tables["energy_bids"][columns].rows())
