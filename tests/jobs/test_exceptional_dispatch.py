from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm.engine.evaluation import View
from caiso_mpm.engine.job import jobs
from caiso_mpm.errors import RunError
from caiso_mpm.jobs.exceptional_dispatch import earlier_days
from caiso_mpm.market_time import Period, parse_instant
from caiso_mpm.rules.exceptional_dispatch.limit import current_periods, revenue_cap
from caiso_mpm.store.home import Store
from tests.tables import (
    GAS_UNIT,
    assert_same_tables,
    computed,
    load,
    new_home,
    parameters,
    published,
    rows,
)

JOB = "exceptional_dispatch_revenues"
HOURLY, CAP = Decimal(17_000), Decimal(378_600)
EXAMPLE = [HOURLY] * 22 + [Decimal(4_600), Decimal(0)]
NOON = "2020-07-01T12:00"


def hours(day, count, first=0):
    return [{"interval_start": f"{day}T{hour:02}:00"} for hour in range(first, first + count)]


def dispatches(*records, **shared):
    usual = {"purpose": "delta_dispatch", "from_mw": 40, "to_mw": 90, "lmp_usd_per_mwh": 90}
    return rows("exceptional_dispatches", *records, **{"resource_id": "UNIT"} | usual | shared)


def curve(table, *segments, **shared):
    names = ("from_mw", "to_mw", "price_usd_per_mwh")
    records = [dict(zip(names, each, strict=True)) for each in segments]
    return rows(table, *records, **{"resource_id": "UNIT"} | shared)


def bids(times, *segments, markets=("DAM", "RTM"), **shared):
    return pl.concat(
        curve("energy_bids", *(segments or [(0, 100, 400)]), market=market, **time, **shared)
        for time in times
        for market in markets
    )


def market(times):
    """A 100 MW unit with 40 MW of RA that bids $400 against a DEB of $60."""
    months = ({"month": month} for month in ("2020-06", "2020-07", "2020-08"))
    return {
        "resources": rows("resources", GAS_UNIT | {"pmin_mw": 0, "deb_ranking": "negotiated"}),
        "agreed_bids": curve("agreed_bids", (0, 100, 60), kind="negotiated"),
        "capacity_contracts": rows("capacity_contracts", *months, resource_id="UNIT", ra_mw=40),
        "supplemental_elections": rows(
            "supplemental_elections", resource_id="UNIT", notified_on="2020-05-01"
        ),
        "exceptional_dispatches": dispatches(*times),
        "energy_bids": bids(times),
    }


def test_the_example_earns_17000_an_hour_and_4600_in_the_23rd(tmp_path):
    home = new_home(tmp_path, **market(hours("2020-07-01", 24)))
    found = computed(home, JOB, "2020-07-01")[JOB]
    assert found["revenue_usd"].to_list() == EXAMPLE
    assert set(found["cap_usd"]) == {CAP}
    assert found["running_total_usd"].to_list()[-3:] == [22 * HOURLY, CAP, CAP]
    assert found["is_eligible", "settlement_section"].rows()[-2:] == [
        (True, "11.5.6.7.1 or 11.5.6.7.3"),
        (False, "11.5.6.7.2"),
    ]
    figures = found["eligible_mwh", "bid_usd_per_mwh", "lmp_usd_per_mwh", "deb_usd_per_mwh"]
    assert figures.row(0) == (50, 400, 90, 60)
    assert set(found["scheduling_coordinator"]) == {"SC"}


def test_totals_cross_a_month_end_in_any_order_and_follow_a_restatement(tmp_path):
    days = ("2020-06-30", "2020-07-01")
    tables = market([hour for day in days for hour in hours(day, 12)])
    home = new_home(tmp_path, **tables)
    for day in reversed(days):
        home.run(day, job=JOB)
    assert home.show(JOB).sort("interval_start")["revenue_usd"].to_list() == EXAMPLE

    # Two hours turn out not to have been dispatched upward, and the DEB to have been $50.
    corrections = {
        "exceptional_dispatches": dispatches(*hours("2020-06-30", 2), to_mw=40),
        "agreed_bids": curve("agreed_bids", (0, 100, 50), kind="negotiated"),
    }
    load(home, **corrections)
    home.restate("corrected")
    revenues = home.show(JOB).sort("interval_start")["revenue_usd"].to_list()
    assert revenues == [0, 0, *[17_500] * 21, 11_100]

    in_order = new_home(tmp_path, **tables)
    load(in_order, **corrections)
    in_order.run(*days, job=JOB)
    assert_same_tables(published(home), published(in_order))


def test_a_total_is_not_published_if_an_earlier_days_clean_bids_fail(tmp_path, monkeypatch):
    def fail(_):
        raise RunError("They cannot be worked out.")

    monkeypatch.setitem(jobs(), "clean_bids", replace(jobs()["clean_bids"], compute=fail))
    home = new_home(tmp_path, **market(hours("2020-06-30", 1) + hours("2020-07-01", 1)))
    with pytest.raises(RunError, match="It needs clean_bids of 2020-06-30_DAM") as failure:
        home.run("2020-07-01", job=JOB)
    assert [each.job for each in failure.value.result] == ["clean_bids", JOB]


def test_nothing_more_is_earned_until_a_new_period_starts(tmp_path):
    times = hours("2020-07-01", 23) + hours("2020-07-30", 1) + hours("2020-07-31", 1)
    home = new_home(tmp_path, **market(times))
    found = [computed(home, JOB, day)[JOB] for day in ("2020-07-30", "2020-07-31")]
    assert pl.concat(found)["period_start", "revenue_usd", "running_total_usd"].rows() == [
        (date(2020, 7, 1), 0, CAP),
        (date(2020, 7, 31), HOURLY, HOURLY),
    ]


def test_an_earlier_day_without_a_deb_leaves_the_total_unknown_until_the_rest_reach_the_cap(
    tmp_path,
):
    tables = market(hours("2020-06-30", 1) + hours("2020-07-01", 24))
    tables["agreed_bids"] = curve(
        "agreed_bids", (0, 100, 60), kind="negotiated", effective_from="2020-07-01"
    )
    found = computed(new_home(tmp_path, **tables), JOB, "2020-07-01")
    assert found[JOB]["uncapped_revenue_usd"].to_list() == [HOURLY] * 24
    assert found[JOB]["revenue_usd"].to_list() == [None] * 23 + [0]
    assert found[JOB]["running_total_usd"].to_list() == [None] * 22 + [CAP, CAP]
    [(severity, message)] = found["exceptions"]["severity", "message"].rows()
    assert severity == "error"
    assert "2020-06-30" in message


def rtd(pnode, prices):
    start = parse_instant(NOON)
    records = [
        {"interval_start": start + timedelta(minutes=5 * step), "lmp_usd_per_mwh": price}
        for step, price in enumerate(prices)
    ]
    return rows("lmps", *records, market_run="RTD", pnode=pnode)


CASES = {
    # resource: its dispatch, and (is_mitigated, revenue, words of the reason)
    "OTHER": ({"purpose": "other"}, (False, 0, "none of the grounds")),
    "RESERVE": ({"purpose": "reserve_ramp"}, (True, 17_000, "Eligible.")),
    "MINIMUM": ({"purpose": "minimum_dispatchable_level"}, (True, 17_000, "Eligible.")),
    "PATH": (
        {"purpose": "transmission", "constraint_id": "PATH15 _BG"},
        (False, 0, "competitive by default"),
    ),
    "POCKET": ({"purpose": "transmission", "constraint_id": "LINE"}, (True, 17_000, "Eligible.")),
    "SEVEN_DAYS": ({}, (True, 17_000, "Eligible.")),
    "SIX_DAYS": ({}, (True, 0, "had been given by 2020-06-24")),
    "WITHDREW": ({}, (True, 0, "no notice")),
    "RMR": ({}, (True, 0, "RMR Contract")),
    "FULL_RA": ({}, (True, 0, "all its capacity")),
    "WITHIN_RA": ({"from_mw": 10, "to_mw": 40}, (True, 0, "only RA or CPM")),
    "PART_CPM": ({}, (True, 30 * 340, "Eligible.")),
    "FROM_ZERO": ({"from_mw": 0, "energy_mwh": 45}, (True, 25 * 340, "Eligible.")),
    "DOWN": ({"from_mw": 90, "to_mw": 60}, (True, 0, "upward")),
    "NO_DAM_BID": ({}, (True, 0, "did not bid")),
    "NO_RTM_BID": ({}, (True, 0, "did not bid")),
    "HIGH_LMP": ({"lmp_usd_per_mwh": 500}, (True, 50 * 440, "Eligible.")),
    "CHEAP": ({"lmp_usd_per_mwh": 30}, (True, 0, "Eligible.")),
    # 40-50 MW loses $30 and counts as 0; 50-70 earns $40; 70-90, beyond the bid, $0.005.
    "STEPS": ({"lmp_usd_per_mwh": 30}, (True, Decimal("800.10"), "Eligible.")),
    "NODAL": ({"lmp_usd_per_mwh": None}, (True, 50 * (450 - 60), "Eligible.")),
    "PART_HOUR": ({"lmp_usd_per_mwh": None}, (True, None, "lacks real-time LMPs")),
    "GAP": ({}, (True, 0, "did not bid")),
    "STRANGER": ({}, (True, None, "no row in resources")),
}


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    noon = [{"interval_start": NOON}]
    ids = [{"resource_id": name} for name in CASES]
    units = {"RMR": {"is_rmr": True}, "FULL_RA": {"pmax_mw": 40}, "PART_HOUR": {"pnode": "PART"}}
    notices = {"SEVEN_DAYS": "2020-06-24", "SIX_DAYS": "2020-06-25"}
    curves = {
        "CHEAP": [(0, 100, 20)],
        "FULL_RA": [(0, 40, 400)],
        "STEPS": [(0, 50, 20), (50, 60, 100), (60, 70, 100), (70, 80, 100.005)],
        "GAP": [(0, 50, 400), (60, 100, 400)],
    }
    markets = {"NO_DAM_BID": ["RTM"], "NO_RTM_BID": ["DAM"]}
    debs = {"STEPS": [(0, 70, 60), (70, 100, 100)]}
    home = new_home(
        tmp_path_factory.mktemp("cases"),
        resources=rows(
            "resources",
            *(each | units.get(each["resource_id"], {}) for each in ids[:-1]),
            **GAS_UNIT | {"pmin_mw": 0, "deb_ranking": "negotiated"},
        ),
        agreed_bids=pl.concat(
            curve("agreed_bids", *debs.get(id, [(0, 100, 60)]), kind="negotiated", resource_id=id)
            for id in CASES
        ),
        capacity_contracts=rows(
            "capacity_contracts",
            *(each | {"cpm_mw": 20 * (each["resource_id"] == "PART_CPM")} for each in ids),
            month="2020-07",
            ra_mw=40,
        ),
        bid_exemptions=rows("bid_exemptions", *ids, exemption="use_limited"),
        supplemental_elections=rows(
            "supplemental_elections",
            *({"resource_id": id, "notified_on": notices.get(id, "2020-05-01")} for id in CASES),
            {"resource_id": "WITHDREW", "notified_on": "2020-06-01", "is_elected": False},
        ),
        exceptional_dispatches=dispatches(
            *({"resource_id": id} | dispatch for id, (dispatch, _) in CASES.items()), **noon[0]
        ),
        energy_bids=pl.concat(
            bids(noon, *curves.get(id, []), markets=markets.get(id, ["DAM", "RTM"]), resource_id=id)
            for id in CASES
        ),
        lmps=pl.concat([rtd("NODE", [400, 500] * 6), rtd("PART", [500] * 11)]),
    )
    return computed(home, JOB, "2020-07-01")


@pytest.mark.parametrize("name", CASES)
def test_each_ground_and_criterion_has_its_verdict(verdicts, name):
    is_mitigated, revenue, words = CASES[name][1]
    row = verdicts[JOB].row(by_predicate=pl.col("resource_id") == name, named=True)
    assert (row["is_mitigated"], row["revenue_usd"]) == (is_mitigated, revenue)
    assert words in row["reason"]
    assert (row["settlement_section"] is None) == (not is_mitigated or name == "STRANGER")
    assert (name in verdicts["exceptions"]["subject"]) == (revenue is None or name == "GAP")


def test_bids_that_are_not_loaded_are_not_taken_for_bids_not_made(tmp_path):
    times = hours("2020-07-01", 2)
    tables = market(times) | {
        "energy_bids": bids(times, markets=["RTM"]),
        "exceptional_dispatches": dispatches(times[0] | {"has_bids": False}, times[1]),
    }
    found = computed(new_home(tmp_path, **tables), JOB, "2020-07-01")
    assert found[JOB]["is_eligible", "revenue_usd"].rows() == [(False, 0), (None, None)]
    assert "energy_bids of 2020-07-01 are not loaded" in found["exceptions"]["message"].item()


def test_a_period_starts_where_a_chain_of_earlier_periods_leaves_it(tmp_path):
    # Periods start on 1 April, 1 May and 5 June; the 30 days before 20 June would suggest 25 May.
    days = ("04-01", "04-20", "05-01", "05-25", "06-05", "06-20")
    times = [hour for day in days for hour in hours(f"2020-{day}", 1)]
    store = Store(new_home(tmp_path, exceptional_dispatches=dispatches(*times)).path)
    context = View(store.snapshot(), store.catalogue(), {}).context(Period.parse("2020-06-20"))
    assert earlier_days(context) == [date(2020, 6, 5)]


def test_each_resource_has_periods_of_its_own():
    days = [date(2020, 1, 1), date(2020, 1, 30), date(2020, 1, 1), date(2020, 1, 31)]
    found = current_periods(
        pl.DataFrame({"plant": list("AABB"), "trading_day": days}), parameters()
    )
    assert sorted(found.rows()) == [("A", days[0], days[1]), ("B", days[3], date(2020, 2, 29))]


@pytest.mark.parametrize(
    ("first", "contracts", "cap"),
    [
        ("2024-05-31", [], "631000"),
        ("2024-06-01", [], "734000"),
        ("2020-06-21", [{"month": "2020-06", "ra_mw": 120}], "0"),
        # 631,000 less 30 MW for 10 of June's 30 days, and 31 MW for 20 of July's 31.
        (
            "2020-06-21",
            [{"month": "2020-06", "cpm_mw": 30}, {"month": "2020-07", "cpm_mw": 31}],
            "441700",
        ),
    ],
)
def test_the_cap_is_a_month_of_cpm_less_what_is_already_due(first, contracts, cap):
    start = date.fromisoformat(first)
    held = rows("capacity_contracts", {"month": "2000-01"}, *contracts, resource_id="UNIT")
    assert revenue_cap(100, held, start, start + timedelta(29), parameters()) == Decimal(cap)
