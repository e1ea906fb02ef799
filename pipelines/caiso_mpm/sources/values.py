"""Read one cell's text as a value of its column."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import tzinfo
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import Any

import polars as pl

from caiso_mpm.contracts.model import Column
from caiso_mpm.market_time import PACIFIC
from caiso_mpm.sources.dates import read_clock_time, read_day, read_instant, read_month
from caiso_mpm.sources.numbers import DecimalMark, read_number
from caiso_mpm.sources.sheet import header_key

Reader = Callable[[str], Any]
"""Returns None for an empty cell. Raises `ValueError` with the end of "x is 'text', ..."."""

_OUTER_SPACE = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(ERROR|REF|VALUE|DIV/0|NUM|NULL|SPILL)!)|#{3,}")
# The two ways in which a CSV keeps a spreadsheet from reading text as a number or a formula.
_GUARDED = re.compile(r"""="(.*)"|'([-=+@].*)""", re.DOTALL)
_NOTHING = {"na", "n/a", "null"}
_BOOLEANS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False),
}
_NICKNAMES = {"natural_gas": ("gas", "NG", "nat gas"), "CISO": ("CAISO",), "Henry Hub": ("Henry",)}
"""Other names of the examples in contracts, which unlike allowed values cannot carry any."""


def reader_of(column: Column, mark: DecimalMark = ".", zone: tzinfo = PACIFIC) -> Reader:
    """Return the reader of a column's cells."""
    read = _reader(column, mark, zone)

    def read_cell(cell: str) -> Any:
        text = _OUTER_SPACE.sub("", cell).replace("\xa0", " ")
        if guarded := _GUARDED.fullmatch(text):
            text = guarded[1] or guarded[2] or ""
        if not text or (not column.is_required and text.lower() in _NOTHING):
            return None
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise ValueError("which is a spreadsheet's error. Mend the formula, or clear the cell.")
        if "\ufffd" in text:
            raise ValueError(
                "which has a character that cannot be read. The file is in a code page other than "
                "Windows-1252, or is damaged. Save it as UTF-8."
            )
        try:
            return read(text)
        except ArithmeticError:
            raise ValueError("which is out of range. Correct it.") from None

    return read_cell


def _reader(column: Column, mark: DecimalMark, zone: tzinfo) -> Reader:
    dtype = column.dtype
    if dtype.is_float():
        return lambda text: float(read_number(text, mark))
    if dtype.is_integer():
        return lambda text: _whole(read_number(text, mark))
    if isinstance(dtype, pl.Decimal):
        return lambda text: _rounded(read_number(text, mark), dtype)
    if dtype == pl.Boolean:
        return _boolean
    if dtype == pl.Date:
        return partial(read_day, zone=zone)
    if isinstance(dtype, pl.Datetime):
        return partial(read_instant, zone=zone) if dtype.time_zone else read_clock_time
    if dtype == pl.List:
        return lambda text: re.split(r"\s*[;,]\s*", text)
    if column.pattern:
        return partial(_in_form, pattern=re.compile(column.pattern))
    spellings = _spellings(column)
    return (lambda text: spellings.get(header_key(text), text)) if spellings else str


def _whole(number: Decimal) -> int:
    if abs(number) >= 2**63 or number != int(number):
        raise ValueError("which is not a whole number. Correct it.")
    return int(number)


def _rounded(number: Decimal, dtype: pl.Decimal) -> Decimal:
    rounded = number.quantize(Decimal(1).scaleb(-dtype.scale), ROUND_HALF_UP)
    if rounded.adjusted() >= dtype.precision - dtype.scale:
        raise OverflowError
    return rounded


def _boolean(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError("which is neither yes nor no. Write true or false.")
    return _BOOLEANS[text.lower()]


def _spellings(column: Column) -> dict[str, str]:
    names = [*column.allowed, *(column.examples if column.matching == "loose" else ())]
    nicknames = {word: name for name in names for word in _NICKNAMES.get(name, ())}
    words = {**nicknames, **column.value_synonyms, **{name: name for name in names}}
    return {header_key(word): name for word, name in words.items()}


def _in_form(text: str, pattern: re.Pattern[str]) -> str:
    """Respell a month, a quarter or a ranking. What still does not fit, the contract refuses."""
    ranked = (re.sub(r"[\s-]+", "_", word.strip()) for word in re.split("[>,;]", text.lower()))
    spellings = [text, ">".join(ranked), re.sub(r"(?<=\d) ?Q", "-Q", text.upper())]
    with suppress(ValueError):
        spellings.append(read_month(text))
    return next(filter(pattern.search, spellings), text)
