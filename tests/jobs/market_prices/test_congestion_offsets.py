from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.errors import InputError
from caiso_mpm.exact import cents, fraction
from caiso_mpm.rules.market_prices.congestion_offsets import congestion_offsets
from caiso_mpm.rules.mitigation.network import network
from tests.tables import computed, new_home, none, rows

NOON = "2020-07-01T12:00"
AREAS = ("AZPS", "CISO", "NEVP", "PACE")


def table(name, columns, values, **shared):
    records = [dict(zip(columns.split(), each, strict=True)) for each in values]
    return rows(name, *records, **shared) if records else none(name)


def inputs(prices, factors, energy, areas=(), shares=(), adjustments=()):
    return {
        "shadow_prices": table(
            "shadow_prices",
            "interval_start constraint_id shadow_price_usd_per_mwh",
            prices,
            market_run="RTD",
        ),
        "shift_factors": table(
            "shift_factors",
            "constraint_id pnode shift_factor",
            factors,
            effective_from="2020-01-01T00:00",
        ),
        "imbalance_energy": table(
            "imbalance_energy", "interval_start pnode imbalance_mwh", energy, market_run="RTD"
        ),
        "constraints": table("constraints", "constraint_id baa", areas),
        "intertie_shares": table(
            "intertie_shares", "constraint_id baa side transfer_limit_mw", shares
        ),
        "virtual_bid_adjustments": table(
            "virtual_bid_adjustments", "baa adjustment_usd", adjustments, interval_start=NOON
        ),
    }


def offsets(tables):
    prices, factors, energy, areas, shares, adjustments = tables.values()
    grid = network(prices, areas, factors.lazy())
    return congestion_offsets(grid, energy, areas, shares, adjustments)


def one_line(price=10, **others):
    """Ten more MWh flow over a line, which collects ten times its shadow price."""
    return inputs(
        [(NOON, "LINE", price)],
        [("LINE", "FROM", 0.75), ("LINE", "TO", -0.25)],
        [(NOON, "FROM", 10), (NOON, "TO", -10), (NOON, "ELSEWHERE", 99)],
        **others,
    )


def by_area(tables):
    return {area: str(usd) for area, usd in offsets(tables)[0]["baa", "offset_usd"].rows() if usd}


def test_revenue_goes_to_the_area_that_manages_the_constraint_less_its_adjustment():
    assert by_area(one_line()) == {"CISO": "100.00"}
    managed = one_line(areas=[("LI NE", "pace")], adjustments=[("PACE", 30), ("CISO", -5)])
    assert by_area(managed) == {"CISO": "5.00", "PACE": "70.00"}


def test_an_internal_intertie_is_halved_and_each_side_shared_by_transfer_limit():
    shares = [
        ("LINE", "AZPS", "sending", 300),
        ("LINE", "NEVP", "sending", 100),
        ("LINE", "CISO", "receiving", 5),
    ]
    assert by_area(one_line(shares=shares)) == {"AZPS": "37.50", "NEVP": "12.50", "CISO": "50.00"}


def test_transmission_to_an_intertie_is_shared_by_transfer_limit_alone_and_loses_no_cent():
    shares = [("LINE", area, None, 50) for area in ("PACE", "NEVP", "AZPS")]
    assert by_area(one_line(shares=shares)) == {"AZPS": "33.34", "NEVP": "33.33", "PACE": "33.33"}


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ([("AZPS", "sending", 1), ("NEVP", "sending", 1)], "one side only"),
        ([("AZPS", "sending", 1), ("NEVP", "receiving", 1), ("PACE", None, 1)], "without a side"),
        ([("AZPS", "sending", 1), ("NEVP", "receiving", 0)], "cannot be shared"),
    ],
)
def test_shares_that_would_misplace_revenue_are_refused(shares, words):
    with pytest.raises(InputError, match=words):
        one_line(shares=[("LINE", *each) for each in shares])


def test_an_hour_with_a_constraint_that_cannot_be_valued_has_no_offsets(tmp_path):
    one, two = "2020-07-01T13:00", "2020-07-01T14:00"
    tables = inputs(
        [(NOON, "LINE", 10), (one, "LINE", 10), (one, "NEW", 5), ("2020-07-01T14:05", "LINE", 10)],
        [("LINE", "FROM", 1)],
        [(start, "FROM", 1) for start in (NOON, one, two)],
    )
    home = new_home(tmp_path, **{name: each for name, each in tables.items() if each.height})
    found = computed(home, "congestion_offsets", "2020-07-01")
    assert found["congestion_offsets"]["baa", "offset_usd"].rows() == [("CISO", 10)]
    messages = dict(found["exceptions"]["subject", "message"].rows())
    assert "shift_factors has no rows" in messages["NEW"]
    assert "imbalance_energy has no rows" in messages["LINE"]


def test_a_day_without_shadow_prices_is_not_taken_for_one_without_congestion(tmp_path):
    home = new_home(tmp_path, imbalance_energy=one_line()["imbalance_energy"])
    found = computed(home, "congestion_offsets", "2020-07-01")
    assert found["congestion_offsets"].is_empty()
    assert found["exceptions"]["subject", "severity"].rows() == [("shadow_prices", "error")]


@st.composite
def markets(draw):
    def number(limit, places):
        return draw(st.integers(-limit * 10**places, limit * 10**places)) / 10**places

    starts, lines, nodes = (NOON, "2020-07-01T12:35"), "KLM", "ABC"
    area = st.sampled_from(AREAS)
    shares = []
    for line in lines:
        for side in draw(st.sampled_from([(), (None,), ("sending", "receiving")])):
            members = draw(st.lists(area, min_size=1, max_size=3, unique=True))
            shares += [(line, each, side, draw(st.integers(1, 900))) for each in members]
    return {
        "prices": [(start, line, number(1000, 5)) for start in starts for line in lines],
        "factors": [(line, node, number(1, 5)) for line in lines for node in nodes],
        "energy": [(start, node, number(500, 3)) for start in starts for node in nodes],
        "areas": [(line, draw(area)) for line in lines],
        "shares": shares,
        "adjustments": [(each, number(900, 2)) for each in draw(st.lists(area, unique=True))],
    }


@settings(max_examples=25)
@given(markets())
def test_offsets_add_up_to_congestion_revenue_less_adjustments_to_the_cent(market):
    components = Counter()
    for start, line, price in market["prices"]:
        for _, node, factor in (each for each in market["factors"] if each[0] == line):
            components[start, node] -= fraction(factor) * abs(fraction(price))
    paid = sum(components[start, node] * fraction(mwh) for start, node, mwh in market["energy"])
    adjustments = sum(Decimal(str(usd)) for _, usd in market["adjustments"])
    found, errors = offsets(inputs(**market))
    assert found["offset_usd"].sum() == cents(-Fraction(paid)) - adjustments
    assert errors.is_empty()


def test_an_intertie_whose_shares_have_not_begun_is_not_passed_over_in_silence(tmp_path):
    columns = "constraint_id baa transfer_limit_mw effective_from"
    shares = [("LINE", "PACE", 100, "2020-07-02"), ("IDLE", "PACE", 100, "2020-07-02")]
    tables = one_line() | {"intertie_shares": table("intertie_shares", columns, shares)}
    home = new_home(tmp_path, **{name: each for name, each in tables.items() if each.height})
    found = computed(home, "congestion_offsets", "2020-07-01")
    assert found["congestion_offsets"]["baa", "offset_usd"].rows() == [("CISO", 100)]
    assert found["exceptions"]["subject", "code"].rows() == [("LINE", "shares_not_begun")]
