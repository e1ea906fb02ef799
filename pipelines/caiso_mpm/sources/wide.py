"""Read a sheet that has a column for each region, PNode, hub or resource as a row for each."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.contracts.model import Column, Contract
from caiso_mpm.errors import InputError
from caiso_mpm.sources.columns import Match, ReadOptions, listed, match
from caiso_mpm.sources.sheet import Sheet, header_key
from caiso_mpm.sources.skipping import price_column

_CODE = r"[A-Z0-9][^a-z]*|\S*[\d_]\S*"
_NAMES = {"fuel_region": _CODE, "pnode": _CODE, "resource_id": _CODE, "hub": r".+"}
"""The columns whose values may stand in a header, and how those values look."""
_ISO_NAMES = {
    "posted_gas_prices": r"FR(?!OM$|IDAY$|EQ)[A-Z]{2,6}\d{0,2}[A-Z]{0,3}",
    "lmps": r"\S.*(-APND|_N\d{3}|_B\d{1,2}|NODE\d{0,3})",
}
"""The ISO's own names of fuel regions and PNodes, which show the table when nothing else does."""
TABLES_SHOWN_BY_NAMES = tuple(_ISO_NAMES)

_TIMES = ("trading_day", "published_on", "interval_start")
_TIME_HEADER = re.compile(
    r"(tradedate|tradingdate|oprdt|date|day|time|datetime|timestamp)(utc|gmt)?"
)
_DELIVERY_HEADER = re.compile(r"(flow|gas|delivery|operating)(date|day)")
_HOUR_HEADER = re.compile(r"hours?|hr|hour(number|beginning|starting)|hb")
_ASIDES = re.compile(
    r"(grand)?total|sum|average|avg|mean|min|max|notes?|remarks?|comments?|source|weekday|year|month|"
    r"unnamed\d+|index|group|pos"
)
# A sheet with one of these has a row for each name already, under headers that need --map.
_LONG_FORM = re.compile(
    r"^\W*((fuel ?)?region|p?node|location|hub|unit|resource)\W*$|[$¢]|price|dollar|"
    r"\b(id|name|value|prc|lmp|[mk]wh?|usd|mmbtu|therms?|cents)\b"
)


def widened(sheet: Sheet, table: Contract, options: ReadOptions, is_named: bool) -> Match | None:
    """Return the sheet with a row for each name and time, if its headers are a table's names."""
    found = match(sheet, table, options)
    values = [c for name, c in table.columns.items() if c.is_required and name not in table.row_key]
    names = [name for name in found.missing if name in _NAMES and name in table.row_key]
    if len(values) != 1 or len(names) != 1 or values[0].name not in found.missing:
        return None
    header = _with_time_named(found)
    timed = match(replace(sheet, header=header), table, options)
    labels = {text: _without_unit(text, values[0]) for text in timed.unknown}
    is_long = any(_LONG_FORM.search(name.lower().replace("_", " ")) for name in labels.values())
    if is_long or set(_TIMES) & set(timed.missing):
        return None
    spread = {
        position: labels[text]
        for position, text in enumerate(header)
        if re.fullmatch(_NAMES[names[0]], labels.get(text, ""))
        and not _ASIDES.fullmatch(header_key(text))
    }
    form = _ISO_NAMES.get(table.name)
    known = {
        n: name.upper() for n, name in spread.items() if form and re.fullmatch(form, name.upper())
    }
    if not ((is_named and len(spread) > 1) or (known and 2 * len(known) >= len(spread))):
        return None
    hours = [text for text in timed.unknown if _HOUR_HEADER.fullmatch(header_key(text))]
    if hours and "interval_start" in found.missing:
        raise InputError(
            f"{sheet.place(sheet.header_line)}: the column {listed(hours[:1])} may number the "
            "hours by their start or by their end. If it runs from 1 to 24, rename it "
            "hour_ending; otherwise add 1 to it first."
        )
    spread |= known
    long = _lengthened(replace(sheet, header=header), spread, not price_column(table))
    sheet.source.note(
        f"read as {table.name}, with the {values[0].name} of one {names[0]} in each of the "
        f"columns {listed(spread.values())}."
    )
    return match(replace(long, header=[*long.header, names[0], values[0].name]), table, options)


def _with_time_named(found: Match) -> list[str]:
    """Such a sheet has one column of dates or times, whatever it is called."""
    header = list(found.sheet.header)
    missing = [name for name in _TIMES if name in found.missing]
    # The day of delivery is the trading day, but not the day on which a quote was published.
    forms = [_TIME_HEADER, *[_DELIVERY_HEADER] * (missing == ["trading_day"])]
    times = [text for text in found.unknown if any(f.fullmatch(header_key(text)) for f in forms)]
    if len(missing) == len(times) == 1:
        is_utc = missing[0] == "interval_start" and header_key(times[0]).endswith(("utc", "gmt"))
        header[header.index(times[0])] = missing[0] + "_utc" * is_utc
    return header


def _without_unit(header: str, value: Column) -> str:
    """`FRSCE1 ($/MMBtu)` names the region FRSCE1."""
    name, _, unit = header.partition("(")
    return (name if header_key(unit) == header_key(value.unit or "") else header).strip()


def _lengthened(sheet: Sheet, spread: dict[int, str], drops_empty: bool) -> Sheet:
    """Return the other columns, and serve the name and the value as two more after them."""
    kept = [position for position in range(len(sheet.header)) if position not in spread]
    name, value = str(len(kept)), str(len(kept) + 1)

    def batches(positions: list[int]) -> Iterator[pl.DataFrame]:
        asked = {kept[each]: str(each) for each in positions if each < len(kept)}
        beside = [pl.col(str(old)).alias(new) for old, new in asked.items()]
        for batch in sheet.batches(sorted([*asked, *spread])):
            cells = pl.exclude(LINE).cast(pl.String).str.strip_chars() != ""
            batch = batch.filter(pl.any_horizontal(cells))
            rows = pl.concat(
                batch.select(
                    LINE,
                    *beside,
                    pl.lit(label).alias(name),
                    pl.col(str(position)).cast(pl.String).alias(value),
                )
                for position, label in spread.items()
            )
            yield rows.filter(pl.col(value).str.strip_chars() != "") if drops_empty else rows

    return replace(sheet, header=[sheet.header[each] for each in kept], batches=batches)
