from datetime import timedelta

import polars as pl
import pytest

from tests.jobs.one_hour import DAY, NOON, bid
from tests.tables import GAS_UNIT, rows

UNIT = GAS_UNIT | {"pmin_mw": 0, "baa": "PACE"}
ENTITY = {"is_from_eim_entity": True}


def base(minutes, mw=50, **more):
    return {"submitted_at": NOON - timedelta(minutes=minutes), "base_mw": mw} | more


@pytest.mark.parametrize(
    ("submissions", "broken"),
    [
        ([base(75), base(55), base(40, 90, **ENTITY)], []),
        ([base(74.9, **ENTITY)], ["29.34(f)(1)(A)"]),
        ([base(75), base(54.9, 500)], ["29.34(f)(1)(B)"]),
        ([base(75), base(39.9, **ENTITY)], ["29.34(f)(1)(C)"]),
        ([base(75), base(55, 90.1)], ["29.34(f)(2)"]),
        ([base(75, 500), base(55)], []),
        ([base(75, 500, is_participating=False)], []),
        ([base(75, resource_id="NO_BID")], ["29.34(f)(2)"]),
        ([{"base_mw": 91}], ["29.34(f)(2)"]),
    ],
)
def test_base_schedules_keep_their_deadlines_and_their_bids_range(run, submissions, broken):
    tables = {
        "resources": rows("resources", UNIT),
        "energy_bids": bid(90, "RTM"),
        "base_schedules": rows(
            "base_schedules", *submissions, interval_start=NOON, resource_id="UNIT"
        ),
    }
    assert run("eim_checks", DAY, tables)["section"].to_list() == broken


@pytest.mark.parametrize(
    ("bidder", "top", "scheduled", "mw", "reason"),
    [
        ("PLANT", 150, "LARGE", 120, None),
        ("LARGE", 150, "PLANT", 120, None),
        (
            "PLANT",
            150,
            "SMALL",
            100.0000001,
            "is 100.0000001 MW, and the bid runs from 0 to 100 MW",
        ),
        ("PLANT", 201, "PLANT", 120, "is 120 MW, and it has no valid real-time bid curve"),
    ],
)
def test_a_base_schedule_is_held_to_the_clean_bid_of_its_plant_or_configuration(
    run, bidder, top, scheduled, mw, reason
):
    stages = UNIT | {"resource_id": "SMALL"}, UNIT | {"resource_id": "LARGE", "pmax_mw": 200}
    tables = {
        "resources": rows("resources", *stages, parent_resource_id="PLANT"),
        "energy_bids": bid(top, "RTM", bidder),
        "base_schedules": rows(
            "base_schedules", base(75, mw), interval_start=NOON, resource_id=scheduled
        ),
    }
    found = run("eim_checks", DAY, tables)["reason"]
    assert [reason in each for each in found] == ([True] if reason else [])


def test_an_intertie_bid_needs_all_three_conditions(run):
    names = ("OPEN", "HOURLY", "UNLISTED")
    imports = ({"resource_id": name, "pnode": name} for name in names)
    tables = {
        "resources": rows("resources", *imports, **UNIT | {"technology": "import"}),
        "energy_bids": pl.concat(bid(90, "RTM", name) for name in names),
        "eim_interties": rows(
            "eim_interties",
            *({"pnode": name, "has_15_minute_scheduling": name == "OPEN"} for name in names[:2]),
            has_entity_support=True,
            has_market_rules=True,
        ),
    }
    assert run("eim_checks", DAY, tables)["subject", "scheduling_coordinator", "reason"].rows() == [
        ("HOURLY", "SC", "at HOURLY, 15-minute scheduling is not supported")
    ]
    assert "UNLISTED" in run.exceptions["unknown_intertie"]


def test_seven_business_days_of_notice_leave_out_weekends_and_holidays(run):
    # 2021-07-05 was a holiday, so the seventh Business Day before 2021-07-13 is 2021-07-01.
    days = ("2021-07-01", "2021-07-02", "2021-07-14")
    notices = rows(
        "eim_outage_notices",
        *({"outage_id": day, "submitted_on": day} for day in days),
        equipment="LINE",
        scheduling_coordinator="SC",
        starts_on="2021-07-13",
    )
    found = run("eim_checks", "2021-07-13", {"eim_outage_notices": notices})
    assert found["subject"].to_list() == list(days[1:])
    assert "with 6 of the 7 Business Days" in found["reason"][0]
