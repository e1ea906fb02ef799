from datetime import UTC, date, datetime

import polars as pl
import pytest

from caiso_mpm import UsageError
from caiso_mpm.market_time import PeakHours, Period, holidays, interval_starts, parse_instant


@pytest.mark.parametrize(
    ("day", "hours"), [((2020, 3, 8), 23), ((2020, 11, 1), 25), ((2020, 7, 1), 24)]
)
def test_a_day_has_the_hours_of_its_clock(day, hours):
    assert len(interval_starts(date(*day), date(*day))) == hours


def test_a_sunday_holiday_moves_to_monday_and_a_saturday_one_stays():
    expected = {(1, 1), (5, 31), (7, 5), (9, 6), (11, 25), (12, 25)}
    assert {(day.month, day.day) for day in holidays(2021)} == expected


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2021-07-10T05:55", "off_peak"),
        ("2021-07-10T06:00", "on_peak"),
        ("2021-07-10T21:55", "on_peak"),
        ("2021-07-10T22:00", "off_peak"),
        ("2021-07-11T12:00", "off_peak"),
        ("2021-07-05T12:00", "off_peak"),
    ],
)
def test_on_peak_is_hours_ending_7_to_22_of_monday_to_saturday(start, expected):
    assert pl.select(PeakHours(7, 22).time_of_use(pl.lit(parse_instant(start)))).item() == expected


@pytest.mark.parametrize(
    ("text", "last"),
    [("2024-07-01_DAM", (2024, 7, 1)), ("2024-02", (2024, 2, 29)), ("2024-Q4", (2024, 12, 31))],
)
def test_a_period_reads_back_as_it_is_written(text, last):
    period = Period.parse(text)
    assert (str(period), period.last) == (text, date(*last))


def test_a_time_without_a_zone_is_pacific_unless_the_clocks_changed_then():
    assert parse_instant("2020-07-01T22:00") == datetime(2020, 7, 2, 5, tzinfo=UTC)
    with pytest.raises(UsageError, match="clocks changed"):
        parse_instant("2020-11-01T01:30")
