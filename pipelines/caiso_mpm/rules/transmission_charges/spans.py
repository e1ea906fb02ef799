"""Split a month where its rates or owners change."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import groupby

import polars as pl

from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.market_time import Period, days_between


@dataclass(frozen=True)
class Span:
    """Consecutive days, their `share` of the month's days, and each table's rows in effect."""

    first: date
    last: date
    share: Fraction
    rows: dict[str, pl.DataFrame]

    def __str__(self) -> str:
        """Name the days for a message."""
        return (
            f"on {self.first}" if self.first == self.last else f"from {self.first} to {self.last}"
        )


def spans(month: Period, **tables: pl.DataFrame) -> Iterator[Span]:
    """Yield each stretch of the month over which the same rows of these dated tables apply."""
    days = days_between(month.first, month.last)
    daily = {
        day: {name: in_effect(name, rows, day) for name, rows in tables.items()} for day in days
    }
    for _, alike in groupby(days, lambda day: [rows.rows() for rows in daily[day].values()]):
        own = list(alike)
        yield Span(own[0], own[-1], Fraction(len(own), len(days)), daily[own[0]])
