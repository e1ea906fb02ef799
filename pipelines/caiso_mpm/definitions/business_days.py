"""Business Days: Monday to Friday, except federal holidays and the day after Thanksgiving."""

from calendar import MONDAY, SATURDAY, SUNDAY, THURSDAY
from datetime import date

from caiso_mpm.market_time import DAY, weekday_on_or_after
from caiso_mpm.parameters import Parameters

_FIRST_JUNETEENTH = 2021


def is_business_day(day: date, parameters: Parameters) -> bool:
    """Tell whether the ISO's offices are open."""
    kept = parameters.words("business_day.holidays")
    # A New Year's Day on Saturday is kept in the year before.
    years = _holidays(day.year), _holidays(day.year + 1)
    return day.weekday() < SATURDAY and not any(
        year.get(name) == day for year in years for name in kept
    )


def business_days_after(day: date, count: int, parameters: Parameters) -> date:
    """Return the last of `count` Business Days. The day itself is not counted."""
    while count:
        day += DAY
        count -= is_business_day(day, parameters)
    return day


def _holidays(year: int) -> dict[str, date]:
    def observed(month: int, number: int) -> date:
        day = date(year, month, number)
        return day + DAY * {SATURDAY: -1, SUNDAY: 1}.get(day.weekday(), 0)

    def monday_from(month: int, number: int) -> date:
        return weekday_on_or_after(date(year, month, number), MONDAY)

    thanksgiving = weekday_on_or_after(date(year, 11, 22), THURSDAY)
    return {
        "new_year": observed(1, 1),
        "king": monday_from(1, 15),
        "washington": monday_from(2, 15),
        "memorial": monday_from(5, 25),
        **({"juneteenth": observed(6, 19)} if year >= _FIRST_JUNETEENTH else {}),
        "independence": observed(7, 4),
        "labor": monday_from(9, 1),
        "columbus": monday_from(10, 8),
        "veterans": observed(11, 11),
        "thanksgiving": thanksgiving,
        "day_after_thanksgiving": thanksgiving + DAY,
        "christmas": observed(12, 25),
    }
