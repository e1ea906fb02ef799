from datetime import date, timedelta
from decimal import Decimal

import pytest

from caiso_mpm.market_time import parse_instant
from caiso_mpm.rules.bid_adders import bid_adders, unknown_mitigation
from caiso_mpm.rules.designations import default_designations
from caiso_mpm.rules.net_buyers import net_buyer_flags, window_start
from tests.tables import GAS_UNIT, none, parameters, rows

START = parse_instant("2020-03-01T00:00")


def hour(number):
    return START + timedelta(hours=number)


def designation(name, binding, competitive, days=60):
    tests = rows(
        "path_tests",
        *({"interval_start": hour(n), "is_competitive": n < competitive} for n in range(binding)),
        market_run="DAM",
        constraint_id=name,
    )
    found = default_designations(none("constraints"), tests, days, parameters())
    return found.filter(constraint_id=name)["is_competitive"].item()


def test_path_26_stays_competitive_at_exactly_75_percent():
    assert designation("PATH26_BG", 12, 9)
    assert not designation("PATH26_BG", 12, 8)


def test_under_10_binding_hours_a_path_is_competitive_and_a_line_is_not():
    assert designation("PATH15_BG", 9, 0)
    assert not designation("LINE", 9, 9)
    assert designation("LINE", 10, 8)


def test_under_60_days_of_data_the_tests_do_not_count():
    assert designation("PATH15_BG", 20, 0, days=59)
    assert not designation("LINE", 20, 20, days=59)


def test_one_failing_interval_fails_its_hour_and_the_two_autumn_hours_are_two():
    verdicts = {"08:00": True, "08:15": False, "09:00": True}
    tests = rows(
        "path_tests",
        *(
            {"interval_start": f"2020-11-01T{at}Z", "is_competitive": ok}
            for at, ok in verdicts.items()
        ),
        market_run="FMM",
        constraint_id="A  _1",
    )
    listed = rows("constraints", constraint_id="A_1", path="path_15")
    found = default_designations(listed, tests, 60, parameters()).filter(constraint_id="A  _1")
    assert found["binding_hours", "competitive_hours", "path"].rows() == [(2, 1, "path_15")]


def test_affiliates_that_net_to_exactly_zero_are_a_net_seller():
    totals = rows(
        "metered_totals",
        {"scheduling_coordinator": "A", "measured_demand_mwh": 0.1, "supply_mwh": 0},
        {"scheduling_coordinator": "B", "measured_demand_mwh": 0.2, "supply_mwh": 0.3},
        {"scheduling_coordinator": "C", "measured_demand_mwh": 731, "supply_mwh": 1},
        trading_day="2020-01-01",
    )
    groups = rows(
        "portfolios", *({"scheduling_coordinator": each} for each in "AB"), portfolio="AB"
    )
    flags = net_buyer_flags(rows("resources", GAS_UNIT), groups, totals, 365).sort("portfolio")
    assert flags["portfolio", "is_net_buyer", "average_daily_net_mwh"].rows() == [
        ("AB", False, 0),
        ("C", True, 2),
        ("SC", False, 0),
    ]


@pytest.mark.parametrize(
    ("end", "start"),
    [("2024-05-31", "2023-06-01"), ("2024-02-29", "2023-03-01"), ("2024-05-10", "2023-05-11")],
)
def test_the_net_buyer_window_is_twelve_months(end, start):
    assert str(window_start(date.fromisoformat(end), parameters())) == start


def adder(run, mitigated, contract=None, rest=False, **unit):
    hours = rows(
        "metered_hours",
        *({"interval_start": hour(n), "is_mitigated": n < mitigated or rest} for n in range(run)),
        resource_id="UNIT",
        metered_mwh=1,
    )
    contracts = none("capacity_contracts")
    if contract:
        contracts = rows("capacity_contracts", contract, month="2020-07", resource_id="UNIT")
    resources = rows("resources", GAS_UNIT | unit)
    return bid_adders(resources, contracts, hours.lazy(), date(2020, 7, 1), parameters())


@pytest.mark.parametrize(
    ("arguments", "unit", "expected"),
    [
        ((250, 201), {}, "24.00"),
        ((250, 200), {}, "0"),
        ((200, 200), {}, "0"),
        ((250, 250, {"ra_mw": 20, "cpm_mw": 5}), {"nqc_mw": 90}, "17.33"),
        ((250, 250, {"ra_mw": 60.1, "cpm_mw": 30.2}), {"nqc_mw": 90.3}, "0"),
        ((250, 250, {"has_must_offer": True}), {}, "0"),
        ((250, 250), {"is_rmr": True}, "0"),
        ((250, 250), {"bid_adder_usd_per_mwh": 16.305}, "16.31"),
        # 92 of the window's 366 days ask for more than 50.27 hours.
        ((51, 51), {"first_bid_on": "2020-03-01"}, "24.00"),
        ((50, 50), {"first_bid_on": "2020-03-01"}, "0"),
    ],
)
def test_the_bid_adder_at_each_threshold(arguments, unit, expected):
    found = adder(*arguments, **unit).row(0, named=True)
    assert (found["adder_usd_per_mwh"], found["is_eligible"]) == (
        Decimal(expected),
        expected != "0",
    )


def test_hours_of_unknown_mitigation_count_against_a_unit_with_a_warning():
    found = adder(250, 100, rest=None)
    assert found["mitigated_hours"].item() == 100
    assert "150 of its 250" in unknown_mitigation(found)["message"].item()
