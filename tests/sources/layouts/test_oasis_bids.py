import io
import zipfile
from datetime import UTC, datetime

import polars as pl
import pytest

from caiso_mpm.market_time import Period
from tests.jobs.bidding.market import outcome
from tests.tables import computed, new_home

HEADER = (
    "MARKET_RUN_ID,RESOURCE_TYPE,RESOURCEBID_SEQ,MARKETPRODUCTTYPE,TIMEINTERVALSTART_GMT,"
    "TIMEINTERVALEND_GMT,SELFSCHEDMW,SCH_BID_TIMEINTERVALSTART_GMT,SCH_BID_TIMEINTERVALSTOP_GMT,"
    "SCH_BID_XAXISDATA,SCH_BID_Y1AXISDATA\n"
)
SEGMENT = ["from_mw", "to_mw", "price_usd_per_mwh"]


def period(hours):
    return f"2024-07-01T10:00:00-00:00,2024-07-01T{10 + hours}:00:00-00:00"


def curve(*points, product="EN", kind="GENERATOR", hours=1):
    return "".join(
        f"DAM,{kind},514544,{product},,,,{period(hours)},{mw},{price}\n" for mw, price in points
    )


def schedule(mw, product="EN"):
    return f"DAM,GENERATOR,514544,{product},{period(1)},{mw},,,,\n"


@pytest.fixture
def tables(extracts):
    return lambda body: {each.table: each.rows for each in extracts(HEADER + body)}


def test_a_points_price_holds_up_to_the_next_whatever_the_order_of_rows(rows):
    bids = rows(HEADER + curve((80, 30), (50, 20), (100, 30), (50, 20)))
    assert sorted(bids[SEGMENT].rows()) == [(50, 80, 20), (80, 100, 30)]
    assert bids["market", "resource_id"].unique().rows() == [("DAM", "514544")]


def test_a_curve_for_several_hours_is_repeated_in_each(rows):
    bids = rows(HEADER + curve((0, 20), (10, 20), hours=3))
    starts = [datetime(2024, 7, 1, hour, tzinfo=UTC) for hour in (10, 11, 12)]
    assert sorted(bids["interval_start"]) == starts


def test_an_id_that_a_spreadsheet_has_reformatted_stays_the_same_resource(rows):
    body = curve((0, 20)).replace("514544", "514544.0") + curve((10, 20))
    assert rows(HEADER + body)["resource_id", "to_mw"].rows() == [("514544", 10)]


def test_a_lone_point_is_kept_as_a_segment_without_width(rows):
    assert rows(HEADER + curve((10, 20)))[SEGMENT].rows() == [(10, 10, 20)]


def test_equal_self_schedules_add_up_but_not_across_overlapping_downloads(rows):
    download, archive = HEADER + schedule(0.1) + schedule(0.2) + schedule(0.2), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("first.csv", download)
        members.writestr("again.csv", download)
    assert rows(archive.getvalue(), "bids.zip")["self_scheduled_mw"].to_list() == [0.5]


@pytest.mark.parametrize(
    ("points", "is_merged"),
    [
        ([(10, 50), (20, 50), (30, 40), (40, 40)], True),
        ([(30, 40), (10, 50), (30, 50), (60, 40)], True),
        ([(10, 50), (20, 40), (30, 40)], False),
        ([(10, 50), (20, 30), (30, 30), (40, 40), (50, 40)], False),
        ([(10, 20), (20, 20), (30, 40), (40, 40)], False),
    ],
)
def test_a_fall_is_taken_for_configurations_only_if_each_curve_ends(rows, points, is_merged):
    assert set(rows(HEADER + curve(*points))["is_merged"]) == {is_merged}


def test_the_reserve_prices_of_several_configurations_are_marked_too(tables):
    offers = curve((10, 1), (30, 2), product="SR")
    assert tables(offers)["capacity_bids"]["is_merged"].to_list() == [False, False]
    staged = curve((10, 50), (20, 50), (30, 40), (40, 40))
    assert tables(offers + staged)["capacity_bids"]["is_merged"].to_list() == [True, True]


def test_other_products_become_capacity_bids(tables):
    body = (
        curve((0, 4), (25, 4), product="SR")
        + schedule(5, "SR")
        + curve(("", 0.5), product="RMU")
        + curve((40, 0), product="RC")
        + curve((40, 0), product="GHG")
    )
    bids = tables(body)["capacity_bids"]
    assert set(bids["product", "capacity_mw", "price_usd_per_mw"].rows()) == {
        ("spinning_reserve", 25, 4),
        ("spinning_reserve", 5, None),
        ("mileage_up", None, 0.5),
        ("ruc", 40, 0),
    }


@pytest.mark.parametrize(
    ("kind", "last_price", "segments"),
    [("LOAD", 10, 0), ("INTERTIE", 10, 0), ("INTERTIE", 90, 2), ("GENERATOR", 10, 2)],
)
def test_demand_and_exports_are_left_out(rows, kind, last_price, segments):
    body = curve((0, 50), (10, last_price), (20, last_price), kind=kind)
    assert rows(HEADER + body).height == segments


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (curve((0, 5), (10, "")), "line 3: the point has only one of"),
        (curve((0, 5), hours=0), "line 2: SCH_BID_TIMEINTERVALSTART_GMT and its end do not span"),
        (curve((0, 5)).replace("2024-07-01T11", "2099-07-01T11"), "1 to 25 whole hours"),
        (schedule(5).replace(period(1), ","), "line 2: TIMEINTERVALSTART_GMT and its end"),
        (curve((0, 1e30)), "line 2: point_price is 1e+30, above"),
    ],
)
def test_a_broken_row_is_refused_by_its_line(refusal, body, message):
    assert message in refusal(HEADER + body)


def fault(shared, name):
    return (shared / "faults" / "files" / f"public-bids-{name}" / "PUB_BID_DAM.csv").read_bytes()


def test_two_equal_self_schedules_are_twice_one(shared, rows):
    found = rows(fault(shared, "equal-self-schedules")).sort("interval_start")
    assert found["self_scheduled_mw"].to_list() == [15, 14]


def test_an_export_is_left_out_in_its_hours_of_one_price_too(shared, extracts):
    (found,) = extracts(fault(shared, "flat-export"))
    assert found.rows.is_empty()
    assert "skipped 5 rows of exports" in found.notes[0]


def test_the_curves_of_two_configurations_get_no_invalid_verdict(shared, tmp_path):
    home = new_home(tmp_path)
    (loaded,) = home.load(shared / "faults/files/public-bids-multi-stage/PUB_BID_DAM.csv")
    assert "several configurations" in loaded.notes[0]
    checks = computed(home, "bid_checks", "2024-07-01_DAM")["bid_checks"]
    assert checks["rule", "effect"].rows() == [("several_configurations", "not_checked")]


def test_the_bids_that_the_iso_accepted_pass_and_those_that_are_then_spoilt_do_not(
    shared, extracts
):
    (download,) = (shared / "data" / "oasis" / "bids-whole-day").iterdir()
    day = {each.table: each.rows for each in extracts(download.read_bytes(), download.name)}
    period = Period.parse("2018-03-11_DAM")
    checks = outcome("bid_checks", period, day).rows
    assert checks.group_by("effect").len().rows() == [("not_checked", 42 * 23)]

    bids = day["energy_bids"]
    price = pl.col("price_usd_per_mwh")
    hour = ["resource_id", "interval_start"]
    day["energy_bids"] = bids.with_columns(price_usd_per_mwh=-price / 10)
    rising = bids.filter(~pl.col("is_merged"), price.n_unique().over(hour) > 1)
    fallen = outcome("bid_checks", period, day).rows.filter(rule="curve_falls")
    assert fallen.height == rising.n_unique(hour) > 2000


def test_rows_that_do_not_say_who_is_a_load_draw_a_warning(extracts):
    (found,) = extracts(HEADER + curve((0, 5), (10, 5), kind=""))
    assert "no RESOURCE_TYPE" in found.notes[0]


@pytest.mark.parametrize(("points", "is_merged"), [(11, False), (12, True)])
def test_more_points_at_one_price_than_a_curve_may_have_are_several_curves(rows, points, is_merged):
    bids = rows(HEADER + curve(*((50 + 10 * step, 30) for step in range(points))))
    assert set(bids["is_merged"]) == {is_merged}
