"""Build rows of the `exceptions` table, which say what a rule could not do and why."""

from itertools import combinations
from typing import Literal

import polars as pl

from caiso_mpm.reuse import reused

Severity = Literal["error", "warning"]

NO_EXCEPTIONS = pl.DataFrame(
    schema=dict.fromkeys(["subject", "code", "severity", "message"], pl.String)
)


def exceptions_for(
    rows: pl.DataFrame, subject: str, code: str, severity: Severity, message: str | pl.Expr
) -> pl.DataFrame:
    """Return an exception for each row, about its column `subject`.

    An error means that a figure is missing. The message gives the cause and the mend. List a new
    code in `exception_codes.py`.
    """
    return rows.with_columns(
        subject=pl.col(subject),
        code=pl.lit(code),
        severity=pl.lit(severity),
        message=pl.lit(message) if isinstance(message, str) else message,
    ).select("subject", "code", "severity", "message")


@reused
def exception(subject: str, code: str, severity: Severity, message: str) -> pl.DataFrame:
    """Return one exception."""
    return exceptions_for(pl.DataFrame({"subject": [subject]}), "subject", code, severity, message)


def number_text(value: str | pl.Expr) -> pl.Expr:
    """Write a number for a message: at most four places, and none that are zero."""
    column = pl.col(value) if isinstance(value, str) else value
    return column.cast(pl.Float64).round(4).cast(pl.String).str.strip_suffix(".0")


def compared_texts(*values: str | pl.Expr) -> list[pl.Expr]:
    """Write the numbers of one message, in full if two that differ would otherwise look equal."""
    exact = [(pl.col(each) if isinstance(each, str) else each).cast(pl.Float64) for each in values]
    look_equal = pl.any_horizontal(
        False, *((a != b) & (a.round(4) == b.round(4)) for a, b in combinations(exact, 2))
    )
    in_full = pl.when(look_equal)
    return [
        in_full.then(each.cast(pl.String).str.strip_suffix(".0")).otherwise(number_text(each))
        for each in exact
    ]


def instant_text(column: str) -> pl.Expr:
    """Write an instant for a message, as it would be typed in a file."""
    return pl.col(column).dt.strftime("%Y-%m-%dT%H:%MZ")


def first_reason(*cases: tuple[pl.Expr, str | pl.Expr]) -> pl.Expr:
    """Return, as `reason`, the text of the first case that holds; null if none does."""
    return pl.coalesce(
        pl.when(holds).then(pl.lit(text) if isinstance(text, str) else text)
        for holds, text in cases
    ).alias("reason")
