from datetime import date, timedelta
from decimal import Decimal

import pytest

from caiso_mpm.market_time import parse_instant
from caiso_mpm.rules.bid_adders import bid_adders, unknown_mitigation
from tests.tables import GAS_UNIT, none, parameters, rows

START = parse_instant("2020-03-01T00:00")


def hour(number):
    return START + timedelta(hours=number)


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
