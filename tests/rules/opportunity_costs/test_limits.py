from datetime import date
from fractions import Fraction

import polars as pl
import pytest

from caiso_mpm.market_time import month_start
from caiso_mpm.rules.opportunity_costs.limits import Window, allowance, eligibility, windows
from caiso_mpm.rules.opportunity_costs.plant import Allowance, UnsolvedError
from caiso_mpm.rules.opportunity_costs.priority import in_order_of_pace
from tests.tables import GAS_UNIT, none, parameters, rows

OCTOBER = date(2020, 10, 1)
LIMIT = {"resource_id": "UNIT", "limit_type": "starts", "cause": "design", "amount": 100}
REGISTERED = {"effective_from": "2020-01-01", "component": "start_up", "cost_usd": 1}


def limits(*records):
    return rows("use_limits", *records, **LIMIT, limit_period="monthly")


def usage(*starts):
    """The starts of the months before October, the latest last."""
    records = [
        {"month": f"{month_start(OCTOBER, step):%Y-%m}", "starts": count}
        for step, count in enumerate(starts, -len(starts))
    ]
    return rows("limit_usage", *records, resource_id="UNIT")


def spans(found):
    return [window[1:4] for window in found]


def test_monthly_limits_repeat_until_the_annual_one_ends():
    found = windows(
        limits({"amount": 20}, {"limit_period": "annual"}),
        usage(50, *[5] * 9),
        OCTOBER,
        parameters(),
    )
    assert spans(found) == [(0, 3, 55), (0, 1, 20), (1, 2, 20), (2, 3, 20)]


def test_a_rolling_limit_frees_each_past_month_in_turn():
    found = windows(
        limits({"limit_period": "rolling"}), usage(99, 30, *[0] * 9, 80), OCTOBER, parameters()
    )
    assert spans(found) == [(0, 1, 0), *((0, end, 20) for end in range(2, 12)), (0, 12, 100)]


def test_under_a_rolling_horizon_a_limit_year_starts_afresh_in_its_own_month():
    annual = {"limit_period": "annual", "year_starts_in": 7, "amount": 40}
    found = windows(
        limits(annual, {"limit_period": "rolling"}), usage(*[2] * 11), OCTOBER, parameters()
    )
    assert spans(found)[:2] == [(0, 9, 34), (9, 12, 40)]


def test_a_month_without_usage_is_not_a_month_of_none():
    with pytest.raises(UnsolvedError, match="no starts for 2020-01, 2020-09"):
        used = usage(*[1] * 8).head(7)
        windows(limits({"limit_period": "annual"}), used, OCTOBER, parameters())


@pytest.mark.parametrize(("limit_type", "amount"), [("starts", 13), ("energy", Fraction("13.5"))])
def test_the_margin_leaves_whole_starts_and_november_has_an_extra_hour(limit_type, amount):
    found = allowance(Window(limit_type, 1, 2, Fraction(15)), OCTOBER, parameters())
    assert found == Allowance(limit_type, 744, 744 + 721, amount)


def reasons(*records, day="2020-10-01", registered=False, **unit):
    costs = rows("registered_costs", REGISTERED, resource_id="UNIT")
    found = eligibility(
        limits(*records),
        rows("resources", GAS_UNIT | unit),
        none("bid_exemptions"),
        costs if registered else none("registered_costs"),
        parameters(day),
    )
    return found.sort("limit_type", "limit_period")["reason"].to_list()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"day": "2019-04-01"}, "did not yet exist"),
        ({"registered": True}, "Registered Cost option"),
        ({"technology": "wind"}, "Variable Energy Resource"),
        ({"resource_id": "OTHER"}, "no resource in effect"),
    ],
)
def test_an_ineligible_resource_is_told_why(change, cause):
    assert cause in reasons(**change)[0]


def test_a_daily_limit_rules_out_every_other():
    found = reasons({}, {"limit_type": "energy", "limit_period": "daily"})
    assert found == ["it has a daily limit (30.4.1.1.6.1.2)"] * 2


def test_contractual_limits_lapse_on_1_april_2022_and_others_stay():
    both = {"limit_type": "energy", "cause": "contractual"}, {}
    assert reasons(*both, day="2022-03-01") == [None, None]
    assert [each is None for each in reasons(*both, day="2022-04-01")] == [False, True]


def test_resources_are_updated_in_the_order_of_their_pace_in_the_month_before():
    resources = {
        "A": ("monthly", ()),
        "B": ("monthly", (45,)),  # 45 of 90
        "C": ("annual", (*[10] * 7, 10, 9)),  # 9 of 90% x 20 over four months: twice the pace
        "D": ("monthly", (100,)),  # 100 of 90
        "E": ("rolling", (*[0] * 11, 6)),  # 6 of 90 over twelve months
        "F": ("annual", (50,)),  # Its earlier months are unknown.
        "G": ("annual", (100, *[0] * 7, 1)),  # It had none left.
    }
    held = rows(
        "use_limits",
        *({"resource_id": n, "limit_period": p} for n, (p, _) in resources.items()),
        **LIMIT,
    )
    used = pl.concat(
        usage(*starts).with_columns(resource_id=pl.lit(name))
        for name, (_, starts) in resources.items()
        if starts
    )
    turns = in_order_of_pace(held, used, OCTOBER, parameters())
    assert "".join(each["resource_id"].item() for each in turns) == "GCDEBAF"
