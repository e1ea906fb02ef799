"""Trading days, Pacific time, clock changes, peak hours and periods."""

import re
from calendar import MONDAY, SUNDAY, THURSDAY
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from caiso_mpm.errors import UsageError

PACIFIC_NAME = "America/Los_Angeles"
PACIFIC = ZoneInfo(PACIFIC_NAME)
INSTANT = pl.Datetime("us", "UTC")
DAY = timedelta(days=1)

MARKETS = ("DAM", "RTM")
RUN_MINUTES = {"DAM": 60, "HASP": 15, "FMM": 15, "RTD": 5}
MARKET_RUNS = {"DAM": ("DAM",), "RTM": ("HASP", "FMM", "RTD")}
TIMES_OF_USE = ("on_peak", "off_peak")

Cadence = Literal["day", "month", "quarter"]
FIRST_DAY = date(2013, 11, 1)
"""The first trading day of the earliest tariff text that the rules follow."""


def now() -> datetime:
    """Return the present instant."""
    return datetime.now(UTC)


def today() -> date:
    """Return the present trading day."""
    return now().astimezone(PACIFIC).date()


def day_start(day: date) -> datetime:
    """Return the UTC instant at which a trading day begins."""
    return datetime.combine(day, time(), PACIFIC).astimezone(UTC)


def hours_in(day: date) -> int:
    """Return 23, 24 or 25."""
    return (day_start(day + DAY) - day_start(day)) // timedelta(hours=1)


def days_between(first: date, last: date) -> list[date]:
    """Return every day from `first` through `last`."""
    return [first + DAY * step for step in range((last - first).days + 1)]


def interval_starts(first: date, last: date, minutes: int = 60) -> pl.Series:
    """Return the start of every interval of the trading days `first` through `last`."""
    starts = pl.datetime_range(
        day_start(first), day_start(last + DAY), f"{minutes}m", closed="left", eager=True
    )
    return starts.cast(INSTANT).alias("interval_start")


def trading_day_of(instant: pl.Expr) -> pl.Expr:
    """Return the Pacific date of a UTC instant."""
    return instant.dt.convert_time_zone(PACIFIC_NAME).dt.date()


def month_start(day: date, months_later: int = 0) -> date:
    """Return the first day of a day's month, or of one before or after it."""
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


def calculation_day(day: date, market: str) -> date:
    """Return the evening on which a trading day's figures are calculated (39.7.1.1.1.3)."""
    return day - DAY * (2 if market == "DAM" else 1)


def weekday_on_or_after(day: date, weekday: int) -> date:
    """Return the first such weekday from `day` on."""
    return day + DAY * ((weekday - day.weekday()) % 7)


def holidays(year: int) -> tuple[date, ...]:
    """Return the six off-peak holidays. One on Sunday moves to Monday; one on Saturday stays."""
    fixed = (date(year, 1, 1), date(year, 7, 4), date(year, 12, 25))
    return (
        *(day + DAY if day.weekday() == SUNDAY else day for day in fixed),
        weekday_on_or_after(date(year, 5, 25), MONDAY),
        weekday_on_or_after(date(year, 9, 1), MONDAY),
        weekday_on_or_after(date(year, 11, 22), THURSDAY),
    )


@cache
def _all_holidays() -> pl.Series:
    return pl.Series([day for year in range(2000, 2100) for day in holidays(year)]).implode()


@dataclass(frozen=True)
class PeakHours:
    """The on-peak hours of Monday to Saturday, holidays excepted."""

    first_hour_ending: int
    last_hour_ending: int

    def is_on_peak(self, instant: pl.Expr) -> pl.Expr:
        """Tell whether the interval that starts at a UTC instant is on-peak."""
        local = instant.dt.convert_time_zone(PACIFIC_NAME)
        return (
            (local.dt.hour() + 1).is_between(self.first_hour_ending, self.last_hour_ending)
            & (local.dt.weekday() != 7)
            & ~local.dt.date().is_in(_all_holidays())
        )

    def time_of_use(self, instant: pl.Expr) -> pl.Expr:
        """Return `on_peak` or `off_peak`."""
        on_peak, off_peak = map(pl.lit, TIMES_OF_USE)
        return pl.when(self.is_on_peak(instant)).then(on_peak).otherwise(off_peak)


@dataclass(frozen=True)
class Period:
    """What one run covers: a trading day (of one market, or of none), a month or a quarter."""

    cadence: Cadence
    first: date
    market: str | None = None

    @classmethod
    def containing(cls, cadence: Cadence, day: date, market: str | None = None) -> "Period":
        """Return the period of a cadence in which a day falls."""
        if cadence == "day":
            return cls(cadence, day, market)
        back = (day.month - 1) % 3 if cadence == "quarter" else 0
        return cls(cadence, month_start(day, -back))

    @classmethod
    def parse(cls, text: str) -> "Period":
        """Read `2024-07-01_DAM`, `2024-07-01`, `2024-07` or `2024-Q3`."""
        text = text.strip().upper()
        if quarter := re.fullmatch(r"(\d{4})-?Q([1-4])", text):
            return cls("quarter", parse_day(f"{quarter[1]}-{int(quarter[2]) * 3 - 2:02}-01"))
        if re.fullmatch(r"\d{4}-\d\d", text):
            return cls("month", parse_day(f"{text}-01"))
        day, _, market = text.partition("_")
        return cls("day", parse_day(day), parse_market(market or None))

    @property
    def last(self) -> date:
        """The period's last day."""
        if self.cadence == "day":
            return self.first
        return month_start(self.first, 1 if self.cadence == "month" else 3) - DAY

    @property
    def label(self) -> str:
        """The period without its market."""
        if self.cadence == "quarter":
            return f"{self.first.year}-Q{(self.first.month + 2) // 3}"
        return self.first.isoformat()[: 7 if self.cadence == "month" else 10]

    def __str__(self) -> str:
        return f"{self.label}_{self.market}" if self.market else self.label


def periods_between(
    cadence: Cadence, first: date, last: date, market: str | None = None
) -> Iterator[Period]:
    """Yield each period of a cadence that has a day from `first` through `last`."""
    while first <= last:
        period = Period.containing(cadence, first, market)
        yield period
        first = period.last + DAY


def parse_day(day: str | date) -> date:
    """Read a day given as an argument."""
    if isinstance(day, date):
        return date(day.year, day.month, day.day)
    try:
        parsed = date.fromisoformat(day.strip())
    except ValueError:
        raise UsageError(f"{day!r} is not a day. Write it as 2024-07-01 or 7/1/2024.") from None
    if not 2000 <= parsed.year < 2100:
        raise UsageError(f"{day} is not in this century. Check the year.")
    return parsed


def parse_market(market: str | None) -> str | None:
    """Read a market given as an argument."""
    if market is not None and market.upper() not in MARKETS:
        raise UsageError(f"{market!r} is not a market. Use DAM or RTM.")
    return market and market.upper()


def parse_instant(moment: str | datetime) -> datetime:
    """Read a time given as an argument. Without a zone it is Pacific."""
    try:
        parsed = datetime.fromisoformat(moment.strip()) if isinstance(moment, str) else moment
    except ValueError:
        raise UsageError(
            f"{moment!r} is not a time. Write it as 2024-07-01T22:00 (Pacific), or add a zone."
        ) from None
    if parsed.tzinfo is None:
        parsed = parsed.replace(tzinfo=PACIFIC)
        if parsed.utcoffset() != parsed.replace(fold=1).utcoffset():
            raise UsageError(f"The clocks changed at {moment}. Add -07:00 or -08:00.")
    return parsed.astimezone(UTC)
