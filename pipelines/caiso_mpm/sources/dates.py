"""Read one date, month or time as people and spreadsheets write it.

Each function raises `ValueError` with the rest of a sentence that begins "x is 'text', ".
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from caiso_mpm.market_time import PACIFIC

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_DAY_FORMS = (
    r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
    r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
    r"(?P<m>\d\d?)[-/](?P<d>\d\d?)[-/](?P<y>\d{4})",
    r"(?P<m>\d\d?)/(?P<d>\d\d?)/(?P<y>\d\d)",
    r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})",
    r"(?P<d>\d\d?)[- ]?(?P<m>[a-z]{3,9})\.?[- ]?(?P<y>\d{4}|\d\d)",
    r"(?:[a-z]+day, )?(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})",
)
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|p[sdp]?t|[-+]\d\d(?::?[0-5]\d)?)?)?"
)
_MOMENTS = [re.compile(form + _CLOCK) for form in _DAY_FORMS]
_MONTHS = [
    re.compile(r"(?P<y>\d{4})[-/]?(?P<m>\d\d?)"),
    re.compile(r"(?P<m>\d\d?)[-/.](?P<y>\d{4})"),
    re.compile(r"(?P<m>[a-z]{3,9})\.?[- ]?(?P<y>\d{4}|\d\d)"),
]
_ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(("z", "utc", "gmt"), UTC),
    **dict.fromkeys(("pt", "ppt"), PACIFIC),
    "pst": timezone(timedelta(hours=-8)),
    "pdt": timezone(timedelta(hours=-7)),
}
_EXCEL_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_EXCEL_DAY_ZERO = datetime.combine(date(1899, 12, 30), time())


def read_day(text: str, zone: tzinfo = PACIFIC) -> date:
    """Read a date. It may come with midnight: its own zone's, or Pacific."""
    moment = _moment(text, "a date. Write it as 2024-07-01 or 7/1/2024, month first")
    if moment.time() != time():
        moment = moment.replace(tzinfo=moment.tzinfo or zone).astimezone(PACIFIC)
    if moment.time() != time():
        raise ValueError("which has a time of day. Give the date alone.")
    return moment.date()


def read_instant(text: str, zone: tzinfo) -> datetime:
    """Read a time, which is in `zone` unless it names its own."""
    moment = _moment(text, "a time. Write it as 2024-07-01 13:00 (Pacific) or 2024-07-01T20:00Z")
    moment = moment if moment.tzinfo else moment.replace(tzinfo=zone)
    first, second = (moment.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if first < second:
        raise ValueError(
            "which comes twice on the night when the clocks go back. "
            "Add -07:00 for the first or -08:00 for the second."
        )
    if first > second:
        raise ValueError(
            "which Pacific clocks skip when they go forward. Correct it, or add its zone."
        )
    return first


def read_clock_time(text: str) -> datetime:
    """Read a time as a Pacific clock shows it, for a caller that settles clock changes itself."""
    moment = _moment(text, "a time. Write it as 2024-07-01 13:00")
    return moment.astimezone(PACIFIC).replace(tzinfo=None) if moment.tzinfo else moment


def read_month(text: str) -> str:
    """Read a month, or its first day, as `2024-07`."""
    if not _EXCEL_SERIAL.fullmatch(text):
        for form in _MONTHS:
            if found := form.fullmatch(text.lower()):
                return _day(found["y"], found["m"], "1").isoformat()[:7]
    day = read_day(text)
    if day.day != 1:
        raise ValueError("which is not the first day of a month.")
    return day.isoformat()[:7]


def _moment(text: str, expected: str) -> datetime:
    text = " ".join(text.lower().split())
    try:
        if _EXCEL_SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86_400)
            return _EXCEL_DAY_ZERO + timedelta(seconds=seconds)
        for form in _MOMENTS:
            if found := form.fullmatch(text):
                return _at_clock(_day(found["y"], found["m"], found["d"]), found)
    except ValueError:
        pass
    raise ValueError(f"which is not {expected}.")


def _day(year: str, month: str, day: str) -> date:
    named = (n for n, name in enumerate(_MONTH_NAMES, 1) if name.startswith(month))
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return date(century + int(year), int(month) if month.isdigit() else next(named, 0), int(day))


def _at_clock(day: date, found: re.Match[str]) -> datetime:
    hour, second = int(found["hour"] or 0), float(found["second"] or 0)
    if second >= 60 or (found["half"] and not 1 <= hour <= 12):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    zone = _ZONES.get(found["zone"])
    if found["zone"] and not zone:
        zone = time.fromisoformat(f"00:00{found['zone']}").tzinfo
    # A series filled down in a spreadsheet drifts by a few milliseconds.
    seconds = timedelta(seconds=round(second, 1))
    return datetime.combine(day, time(hour, int(found["minute"] or 0)), zone) + seconds
