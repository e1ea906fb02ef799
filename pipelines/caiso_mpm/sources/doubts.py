"""Warn of a column whose cells can all be read, but are probably not what was meant."""

import re
from calendar import month_name
from collections.abc import Mapping, Set
from unicodedata import normalize

from caiso_mpm.contracts.inputs import shown
from caiso_mpm.contracts.model import Column

_NAMES = ("resource_id", "pnode", "fuel_region", "scheduling_coordinator", "portfolio")
_DAILY = ("trading_day", "published_on", "interval_start")
_SLASHED = re.compile(r"\s*(\d\d?)[-/](\d\d?)[-/]\d\d")
_YEAR_FIRST = re.compile(r"\d{4}-(\d\d)-(\d\d)")
_MONTHS = 12


def doubt_about(column: Column, texts: Set[str], has_date_cells: bool) -> str | None:
    """Return a warning about the different texts of a column, if they call for one."""
    if column.name in _NAMES:
        return _two_spellings(column, texts)
    if not column.dtype.is_temporal():
        return None
    return _day_first(column, texts) or (_text_dates(column, texts) if has_date_cells else None)


def _two_spellings(column: Column, texts: Set[str]) -> str | None:
    spellings: dict[str, str] = {}
    for name in sorted({text.strip() for text in texts}):
        plain = normalize("NFKC", name).casefold().removesuffix(".")
        if (other := spellings.setdefault(plain, name)) != name:
            return (
                f"{column.name} has both {shown(other)} and {shown(name)}, which count as two "
                "names. If they are one, spell them alike and load the file again."
            )
    return None


def _day_first(column: Column, texts: Set[str]) -> str | None:
    """Dates that read as one day of several months are more likely several days of one month."""
    dates = [found for text in texts if (found := _SLASHED.match(text))]
    months, days = ({int(each[n]) for each in dates} for n in (1, 2))
    # Terms often begin on the first of each month, but prices are not posted only then.
    is_usual = days == {1} and column.name not in _DAILY
    if len(months) < 2 or len(days) > 1 or max(days) > _MONTHS or is_usual:
        return None
    return (
        f"{column.name} is read month first, so its dates all fall on day {max(days)} of different "
        "months. If they are written day first, take this load back and write them as 2024-07-13."
    )


def _text_dates(column: Column, texts: Set[str]) -> str | None:
    """A spreadsheet leaves a date as text if it is not written in the order that it expects."""
    written, cells = (
        {text: (int(found[1]), int(found[2])) for text in texts if (found := form.match(text))}
        for form in (_SLASHED, _YEAR_FIRST)
    )
    if (text := _first_reversible(written)) is not None:
        month, day = written[text]
        return (
            f"{column.name} holds dates as text, and {shown(text)} is read month first, as "
            f"{month_name[month]} {day}. If they are written day first, take this load back. "
            "Date cells, or text such as 2024-07-13, leave no doubt."
        )
    if written and min(day for _, day in written.values()) > _MONTHS and _first_reversible(cells):
        return (
            f"{column.name} has date cells up to the 12th of a month, and text such as "
            f"{shown(min(written))} after it. A spreadsheet that expects the day first does that, "
            "and swaps day and month in the date cells. If it has, take this load back."
        )
    return None


def _first_reversible(dates: Mapping[str, tuple[int, int]]) -> str | None:
    """If every day could be a month, return the first date for which that makes a difference."""
    if any(day > _MONTHS for _, day in dates.values()):
        return None
    return min((text for text, (month, day) in dates.items() if month != day), default=None)
