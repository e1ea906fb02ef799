"""Read numbers with currency signs, thousands separators and decimal commas."""

import re
from decimal import Decimal
from typing import Literal

import polars as pl

DecimalMark = Literal[".", ",", "unknown"]

# Both 1,234 and 1.234 can be a thousand or a little over one.
_EITHER_WAY = r"^\D*[1-9]\d{0,2}[.,]\d{3}\D*$"
_SIGNED = re.compile(r"(?P<before>[-+(]?\$?|\$[-+(])(?P<digits>[\d.,].*?)\$?(?P<after>[-)]?)")
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}


def decimal_mark(numbers: list[pl.Series], separator: str | None) -> DecimalMark:
    """Tell a file's decimal mark from those of its numbers that can be read only one way."""
    if separator is None or not numbers:
        return "."
    texts = pl.concat(numbers)
    if separator != ";" and not texts.str.contains(",", literal=True).any():
        return "."
    telling = texts.filter(~texts.str.contains(_EITHER_WAY))
    if telling.str.contains(r"^[^.]*\.[^.,]*$|^[^.]*,[^.]*,[^.]*$").any():
        return "."
    if telling.str.contains(",", literal=True).any():
        return ","
    if separator != ";":
        return "."
    return "unknown" if texts.str.contains(".", literal=True).any() else ","


def read_number(text: str, mark: DecimalMark) -> Decimal:
    """Read a number, or raise `ValueError` with the rest of a sentence about it."""
    if mark == "unknown" and re.match(_EITHER_WAY, text):
        raise ValueError(
            "which in a file with semicolons can mean decimals or thousands. Write a thousand "
            "without a separator (1234), and three decimals with a fourth (1.2340)."
        )
    point, group = (",", ".") if mark == "," else (".", ",")
    spaced = re.sub(r"(?<=\d)[\s'\u2019](?=\d)", group, text.replace("\u2212", "-"))
    found = _SIGNED.fullmatch("".join(spaced.split())) if len(text) < 400 else None
    form = rf"(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{point}]\d*)?(?<!^[.,])([eE][-+]?\d{{1,3}})?"
    if found and re.fullmatch(form, found["digits"], re.ASCII):
        sign = _SIGNS.get(found["before"].replace("$", "") + found["after"])
        if sign:
            return sign * Decimal(found["digits"].replace(group, "").replace(point, "."))
    raise ValueError(
        f"which is not a number. Write it as 1234{point}5, with no unit, "
        "and use one decimal mark in the whole file."
    )
