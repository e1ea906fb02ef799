"""Build the entries of a report's "Needs attention" list."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Literal

import polars as pl

from caiso_mpm.review.extract import Extract
from caiso_mpm.review.labels import in_words

Level = Literal["error", "warning", "note"]

_LISTED = 50


@dataclass(frozen=True)
class Notice:
    """The first `items` of `count`, each with a `subject`, a `text` and perhaps a `tag`.

    All are in `table`, or else printed by `command`.
    """

    title: str
    level: Level
    count: int
    items: list[dict[str, str]]
    about: str
    table: str | None
    command: str | None
    is_whole: bool = True
    """False if its job passed something over, so that a count of 0 does not mean clear."""


def notice(
    title: str,
    level: Level,
    rows: pl.DataFrame,
    about: str = "",
    table: str | None = None,
    command: str | None = None,
) -> Notice:
    """Return a notice of rows that are in the order in which they matter."""
    return Notice(title, level, rows.height, rows.head(_LISTED).to_dicts(), about, table, command)


def dollars(value: pl.Expr, plus: str = "") -> pl.Expr:
    """Write money as `$1,204.50` or `-$3.00`. Less than a cent is not written as nothing."""

    def written(amount: float | Decimal) -> str:
        size = abs(float(amount))
        digits = f"{size:.2g}" if 0 < size < 0.01 else f"{size:,.2f}"
        return f"{'-' if amount < 0 else plus}${digits}"

    return value.map_elements(written, return_dtype=pl.String)


def counted(count: pl.Expr, thing: str) -> pl.Expr:
    """Write `1 hour` or `2 hours`."""
    return pl.format(
        f"{{}} {thing}{{}}", count, pl.when(count == 1).then(pl.lit("")).otherwise(pl.lit("s"))
    )


def as_words(column: str) -> pl.Expr:
    return pl.col(column).map_elements(partial(in_words, is_title=False), return_dtype=pl.String)


def summary(
    title: str, level: Level, lines: Callable[[pl.LazyFrame], pl.LazyFrame], about: str = ""
) -> Callable[[Extract, str], Notice]:
    """Return the note of a table whose rows `lines` sums up."""
    return lambda extract, table: notice(
        title, level, lines(extract.scan(table)).collect(), about, table
    )
