from datetime import date
from decimal import Decimal

import pytest

from caiso_mpm.market_time import days_between, parse_day
from caiso_mpm.rules.price_indices.daily import (
    KNOWN,
    fresh_from,
    gas_prices,
    gas_prices_by_day,
    ghg_price,
    stale_prices,
)
from tests.tables import none, parameters, rows

REGIONS = rows("fuel_regions", fuel_region="R", hub="Waha Hub", transport_usd_per_mmbtu=0.5)
JULY_1 = date(2020, 7, 1)


def gas_quotes(*quotes):
    names = ("published_on", "vendor", "price_usd_per_mmbtu")
    return rows(
        "gas_quotes", *(dict(zip(names, each, strict=True)) for each in quotes), hub="WAHA-hub"
    )


def ghg(day, *quotes):
    names = ("published_on", "vendor", "vintage", "price_usd_per_tonne")
    table = rows("ghg_quotes", *(dict(zip(names, each, strict=True)) for each in quotes))
    found = ghg_price(table, none("posted_ghg_prices"), date.fromisoformat(day), parameters(day))
    return [
        (price, str(published))
        for price, published in found["price_usd_per_tonne", "published_on"].rows()
    ]


def test_gas_is_the_latest_mean_of_two_vendors_plus_transport_even_if_negative():
    quotes = gas_quotes(
        ("2020-06-29", "NGI", -1), ("2020-06-29", "ICE", -2), ("2020-06-30", "NGI", 9),
        ("2020-07-02", "NGI", 7), ("2020-07-02", "ICE", 7),
    )  # fmt: skip
    found = gas_prices(REGIONS, quotes, none("posted_gas_prices"), JULY_1, parameters())
    assert found["price_usd_per_mmbtu", "published_on", "vendors"].rows() == [
        (-1, date(2020, 6, 29), "ICE, NGI")
    ]


def test_a_posted_price_wins_only_if_it_is_more_recent():
    quotes = gas_quotes(("2020-06-30", "NGI", 3), ("2020-06-30", "ICE", 3))

    def source(trading_day):
        posted = rows(
            "posted_gas_prices", trading_day=trading_day, fuel_region="R", price_usd_per_mmbtu=9
        )
        return gas_prices(REGIONS, quotes, posted, JULY_1, parameters())["source"].item()

    assert [source(f"2020-07-0{day}") for day in (2, 3, 4)] == ["vendors", "posted", "vendors"]


@pytest.mark.parametrize(("day", "published"), [("2021-02-15", 8), ("2021-02-16", 9)])
def test_a_posted_gas_price_is_two_days_ahead_before_16_february_2021(day, published):
    posted = rows(
        "posted_gas_prices", trading_day="2021-02-10", fuel_region="R", price_usd_per_mmbtu=9
    )
    found = gas_prices(REGIONS, none("gas_quotes"), posted, date(2021, 2, 13), parameters(day))
    assert found["published_on"].item() == date(2021, 2, published)


def test_a_region_with_one_vendor_has_no_row():
    quotes = gas_quotes(("2020-06-30", "NGI", 3))
    assert gas_prices(REGIONS, quotes, none("posted_gas_prices"), JULY_1, parameters()).is_empty()


@pytest.mark.parametrize(
    ("calculation_day", "fresh", "stale"),
    [
        ("2020-07-01", "2020-07-01", "2020-06-30"),
        ("2020-06-28", "2020-06-26", "2020-06-25"),  # A Sunday.
        ("2020-09-07", "2020-09-04", "2020-09-03"),  # Labor Day.
        ("2020-11-29", "2020-11-25", "2020-11-24"),  # The Sunday after Thanksgiving.
    ],
)
def test_an_index_is_stale_if_older_than_the_last_business_day(calculation_day, fresh, stale):
    def warnings(day):
        quotes, on = gas_quotes((day, "NGI", 3), (day, "ICE", 3)), parse_day(calculation_day)
        prices = gas_prices(REGIONS, quotes, none("posted_gas_prices"), on, parameters())
        return stale_prices(prices, "fuel_region", "gas", on, parameters()).height

    assert (warnings(fresh), warnings(stale)) == (0, 1)


def test_a_posted_price_is_due_by_the_business_day_before():
    assert fresh_from("posted", parse_day("2020-06-29"), parameters()) == parse_day("2020-06-26")


def test_before_april_2019_ghg_is_a_same_day_mean_of_that_years_vintage():
    assert ghg(
        "2019-01-03",
        ("2018-12-28", "ICE", 2018, 15), ("2018-12-28", "CME", 2018, 16),
        ("2019-01-02", "ICE", 2019, 20), ("2019-01-02", "ARGUS", 2018, 20),
    ) == [(Decimal("15.5"), "2018-12-28")]  # fmt: skip


def test_later_ghg_is_the_mean_of_each_vendors_latest_and_ignores_cme():
    assert ghg(
        "2020-07-01",
        ("2020-06-01", "ICE", 2020, 10), ("2020-06-30", "ICE", 2020, 17),
        ("2020-06-20", "ARGUS", 2020, 18), ("2020-07-01", "CME", 2020, 99),
    ) == [(Decimal("17.5"), "2020-06-30")]  # fmt: skip


def test_a_new_year_without_both_vendors_keeps_the_price_of_31_december():
    assert ghg(
        "2021-01-05",
        ("2020-12-30", "ICE", 2020, 16), ("2020-12-31", "ARGUS", 2020, 17),
        ("2021-01-04", "ICE", 2021, 30), ("2021-01-04", "ARGUS", 2020, 30),
    ) == [(Decimal("16.5"), "2020-12-31")]  # fmt: skip


def test_each_of_several_days_has_only_what_was_published_by_then():
    quotes = gas_quotes(
        ("2020-06-28", "NGI", 1), ("2020-06-28", "ICE", 2), ("2020-06-29", "NGI", 9),
        ("2020-07-01", "NGI", 7), ("2020-07-01", "ICE", 7),
    )  # fmt: skip
    posted = rows(
        "posted_gas_prices", trading_day="2020-07-02", fuel_region="R", price_usd_per_mmbtu=4
    )
    days = days_between(date(2020, 6, 27), JULY_1)
    found = gas_prices_by_day(REGIONS, quotes, posted, days, parameters()).sort(KNOWN)
    assert found[KNOWN, "price_usd_per_mmbtu"].rows() == list(
        zip(days[1:], (2, 2, 4, Decimal("7.5")), strict=True)
    )
