"""Read a day, month or time given to a command, in any form that a file may use."""

import re
from contextlib import suppress
from datetime import date, datetime

from caiso_mpm.errors import UsageError
from caiso_mpm.market_time import PACIFIC, Period, parse_day, parse_instant
from caiso_mpm.sources.dates import read_day, read_instant, read_month


def as_day(day: str | date) -> date:
    """Read a day, such as `2024-07-01`, `7/1/2024` or `1-Jul-24`."""
    if isinstance(day, str):
        with suppress(ValueError):
            day = read_day(day.strip()).isoformat()
    return parse_day(day)


def as_period(day: str | date) -> Period:
    """Read a day, or a month or quarter such as `2024-07`, `Jul 2024` or `2024-Q3`."""
    if not isinstance(day, str):
        return Period("day", parse_day(day))
    text, joint, market = day.strip().partition("_")
    try:
        text = read_day(text).isoformat()
    except ValueError:
        # A month needs its year in full, since `Dec 15` is more likely a day without one.
        if re.search(r"\d{4}", text) and not text.isdigit():
            with suppress(ValueError):
                text = read_month(text)
    return Period.parse(text + joint + market)


def as_instant(moment: str | datetime) -> datetime:
    """Read a time, such as `2024-07-01T22:00` or `7/1/2024 10 pm`. Without a zone it is Pacific."""
    try:
        return parse_instant(moment)
    except UsageError:
        with suppress(ValueError):
            return read_instant(str(moment).strip(), PACIFIC)
        raise
