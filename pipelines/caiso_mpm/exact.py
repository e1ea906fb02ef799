"""Decimal arithmetic, so that float noise never moves a cent or crosses a threshold.

Tables hold floats. The shortest text of a float is the decimal that was typed, so `exact` gets
that decimal back. Sums and products of inputs are exact in 24 places; a quotient is cut there,
and `settled` drops its last places, so that a third times three is one again.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import TypeVar

import polars as pl

EXACT = pl.Decimal(38, 24)
_TRUSTED_PLACES = 18
_Key = TypeVar("_Key")


def exact(value: str | pl.Expr | Decimal | int) -> pl.Expr:
    """Return a column, expression or constant as a decimal. It must be below 1e14."""
    if isinstance(value, pl.Expr):
        return value.cast(pl.String).cast(EXACT)
    return _exact(value)


@lru_cache(1024)
def _exact(value: str | Decimal | int) -> pl.Expr:
    if isinstance(value, str):
        return exact(pl.col(value))
    return pl.lit(format(Decimal(value), "f")).cast(EXACT)


def ratio(numerator: pl.Expr, denominator: pl.Expr) -> pl.Expr:
    """Divide decimals; null where the denominator is zero."""
    return numerator / pl.when(denominator != 0).then(denominator)


def settled(value: pl.Expr) -> pl.Expr:
    """Drop what division leaves in the last places. Use before comparing a quotient."""
    return value.round(_TRUSTED_PLACES)


def to_places(value: pl.Expr, places: int) -> pl.Expr:
    """Round a decimal half away from zero."""
    return settled(value).round(places, mode="half_away_from_zero")


def to_cents(value: pl.Expr) -> pl.Expr:
    """Round a decimal to the cent, half away from zero."""
    return to_places(value, 2)


def to_float(value: pl.Expr) -> pl.Expr:
    """Return the float nearest to a decimal."""
    return settled(value).cast(pl.String).cast(pl.Float64)


def fraction(value: float | Decimal) -> Fraction:
    """Return the decimal that a number was typed as."""
    return Fraction(str(value))


def to_decimal(value: Fraction) -> Decimal:
    """Return a fraction to the places that an exact column holds."""
    return Decimal(f"{round(value * 10**EXACT.scale)}e-{EXACT.scale}")


def cents(value: Fraction) -> Decimal:
    """Round one number to the cent, half away from zero."""
    whole = int(abs(value) * 100 + Fraction(1, 2))
    return Decimal(whole if value >= 0 else -whole).scaleb(-2)


def in_whole_cents(amounts: Mapping[_Key, Fraction]) -> dict[_Key, Decimal]:
    """Round parts so that they add up to their rounded total: the largest remainders go up."""
    whole = {key: floor(amount * 100) for key, amount in amounts.items()}
    spare = int(cents(sum(amounts.values(), Fraction(0))) * 100) - sum(whole.values())
    for key in sorted(amounts, key=lambda key: (whole[key] - amounts[key] * 100, key))[:spare]:
        whole[key] += 1
    return {key: Decimal(amount).scaleb(-2) for key, amount in whole.items()}
