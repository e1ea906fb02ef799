from datetime import date

import pytest

from caiso_mpm.rules.net_buyers import net_buyer_flags, window_start
from tests.tables import GAS_UNIT, parameters, rows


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
