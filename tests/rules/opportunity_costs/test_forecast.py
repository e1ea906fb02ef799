from datetime import date
from fractions import Fraction

import polars as pl
import pytest

from caiso_mpm.market_time import (
    DAY,
    PACIFIC_NAME,
    days_between,
    interval_starts,
    month_start,
    trading_day_of,
)
from caiso_mpm.rules.opportunity_costs.forecast import LMP, Level, forecast, hourly_means
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError
from tests.tables import parameters

LOCAL = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME)
DAY_AND_HOUR = LOCAL.dt.day().cast(int) * 100 + LOCAL.dt.hour()
LEVEL = Level(Fraction(40), Fraction(3), Fraction(20))
RATE = "variable_cost.ghg_rate: 0.05"


def forecast_of(month, lmp=DAY_AND_HOUR, keep=True, gas=3.0, future=LEVEL, days=31):
    """The forecast from last year's prices, which by default name their own day and hour."""
    first = month_start(month, -12)
    last = min(month_start(first, 1), first + DAY * days) - DAY
    lmps = (
        interval_starts(first, last, 15)
        .to_frame()
        .filter(keep)
        .with_columns(lmp.alias(LMP), pnode=1, trading_day=trading_day_of(pl.col("interval_start")))
    )
    daily = pl.DataFrame({"trading_day": days_between(first, last)}).with_columns(gas=gas, ghg=20.0)
    return forecast(
        month, hourly_means(lmps.lazy()), daily, LEVEL, future, parameters(overrides=RATE)
    )


def on(hours, day):
    return hours.filter(LOCAL.dt.day() == day)[LMP].to_list()


def test_the_six_steps_on_round_numbers():
    # The hour averages 60, with fuel at 5 + 1 on the 2nd: a heat rate of 10. The hub's goes from
    # 40 / (3 + 1) to 90 / (4.5 + 1.5), by 1.5. So 10 x 1.5 x 6 = 90.
    gas = pl.when(pl.col("trading_day").dt.day() == 2).then(5.0).otherwise(3.0)
    future = Level(Fraction(90), Fraction(9, 2), Fraction(30))
    hours = forecast_of(date(2021, 7, 1), 37.5 + LOCAL.dt.minute(), gas=gas, future=future)
    assert (on(hours, 1), on(hours, 2)) == ([135] * 24, [90] * 24)


def test_a_leap_day_takes_the_28th():
    hours = forecast_of(date(2020, 2, 1))
    assert on(hours, 29) == on(hours, 28) == list(range(2800, 2824))
    assert not hours["is_gap"].any()


def test_last_years_leap_day_shifts_nothing():
    assert forecast_of(date(2021, 2, 1))[LMP].to_list()[-24:] == list(range(2800, 2824))


def test_spring_skips_this_years_two_oclock_and_fills_last_years():
    hours = forecast_of(date(2021, 3, 1))
    assert on(hours, 14)[:4] == [1400, 1401, 1403, 1404]
    assert on(hours, 8)[:4] == [800, 801, 801, 803]
    assert (hours.height, hours["is_gap"].sum()) == (743, 0)


def test_autumn_repeats_this_years_one_oclock_and_averages_last_years_two():
    is_summer = LOCAL.dt.dst_offset().dt.total_hours()
    hours = forecast_of(date(2021, 11, 1), DAY_AND_HOUR + is_summer * 10)
    assert on(hours, 7)[:4] == [700, 701, 701, 702]
    assert on(hours, 1)[:3] == [110, 106, 102]
    assert (hours.height, hours["is_gap"].sum()) == (721, 0)


def test_a_gap_takes_the_months_mean_for_its_hour_and_is_counted():
    hours = forecast_of(date(2021, 7, 1), keep=DAY_AND_HOUR != 3105)
    assert hours.filter("is_gap")[LMP].to_list() == [1555]


def test_days_that_were_not_yet_over_are_filled_but_are_no_gap():
    hours = forecast_of(date(2021, 7, 1), days=29)
    assert on(hours, 31) == list(range(1500, 1524))
    assert not hours["is_gap"].any()


def test_free_fuel_implies_no_heat_rate():
    with pytest.raises(UnsolvedError, match="not above zero"):
        forecast_of(date(2021, 7, 1), future=Level(Fraction(40), Fraction(-1), Fraction(20)))
