from datetime import date

import pytest

from caiso_mpm.definitions.business_days import business_days_after, is_business_day
from caiso_mpm.market_time import days_between
from tests.tables import parameters


def test_the_weekdays_off_in_2021_are_the_observed_federal_holidays_and_one_friday():
    year = days_between(date(2021, 1, 1), date(2021, 12, 31))
    off = [day for day in year if day.weekday() < 5 and not is_business_day(day, parameters())]
    assert [f"{day:%m-%d}" for day in off] == [
        *("01-01", "01-18", "02-15", "05-31", "06-18", "07-05", "09-06", "10-11"),
        *("11-11", "11-25", "11-26", "12-24", "12-31"),
    ]


@pytest.mark.parametrize(
    ("day", "count", "last"),
    [
        (date(2020, 6, 18), 1, date(2020, 6, 19)),  # Juneteenth is a holiday from 2021.
        (date(2020, 7, 11), 1, date(2020, 7, 13)),
        (date(2020, 11, 20), 10, date(2020, 12, 8)),
    ],
)
def test_counting_starts_on_the_next_business_day(day, count, last):
    assert business_days_after(day, count, parameters()) == last


def test_a_holiday_can_be_struck_from_the_list():
    assert is_business_day(
        date(2021, 10, 11), parameters(overrides="business_day.holidays: [labor]")
    )
