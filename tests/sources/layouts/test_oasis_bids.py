from datetime import UTC, datetime

import pytest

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


def test_the_self_schedules_of_an_hour_add_up_and_repeats_do_not(tables):
    found = tables(schedule(0.1) + schedule(0.2) + schedule(0.2))
    assert found["self_schedules"]["self_scheduled_mw"].to_list() == [0.3]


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


def test_two_of_the_real_public_curves_fall(shared, tmp_path):
    home = new_home(tmp_path)
    home.load(shared / "data" / "oasis" / "bids")
    tables = computed(home, "bid_checks", "2023-02-15_RTM")
    checks = tables["bid_checks"]
    assert checks.filter(rule="curve_falls")["resource_id", "message"].rows() == [
        ("133660", "The price falls to $67.67 from $999.99 at 112.1 MW."),
        ("713184", "The price falls to $78.07 from $79.12 at 47 MW."),
    ]
    assert set(checks["resource_id"]) == {"133660", "713184"}
    assert "5 of the 5 bidders" in tables["exceptions"]["message"].item()
