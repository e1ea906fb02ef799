"""Warn of a column whose cells can all be read, but are probably not what was meant."""

import re
from collections.abc import Set
from unicodedata import normalize

from caiso_mpm.contracts.inputs import shown
from caiso_mpm.contracts.model import Column

_NAMES = ("resource_id", "pnode", "fuel_region", "scheduling_coordinator", "portfolio")
_DAILY = ("trading_day", "published_on", "interval_start")
_SLASHED = re.compile(r"\s*(\d\d?)[-/](\d\d?)[-/]\d\d")


def doubt_about(column: Column, texts: Set[str]) -> str | None:
    """Return a warning about the different texts of a column, if they call for one."""
    if column.name in _NAMES:
        return _two_spellings(column, texts)
    return _day_first(column, texts) if column.dtype.is_temporal() else None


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
    if len(months) < 2 or len(days) > 1 or max(days) > 12 or is_usual:
        return None
    return (
        f"{column.name} is read month first, so its dates all fall on day {max(days)} of different "
        "months. If they are written day first, take this load back and write them as 2024-07-13."
    )
