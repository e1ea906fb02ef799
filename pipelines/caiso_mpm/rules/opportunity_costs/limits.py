"""Which limits earn an opportunity cost (30.4.1.1.6.1), and what is left of them."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.plants import with_plant
from caiso_mpm.definitions.use_limits import judged_limits
from caiso_mpm.exact import fraction
from caiso_mpm.market_time import day_start, month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.opportunity_costs.plant import Allowance, UnsolvedError

YEAR = 12
USAGE = {"starts": "starts", "run_hours": "run_hours", "energy": "energy_mwh"}


class Window(NamedTuple):
    """What is `remaining` of a limit from month `first` up to `end`; the month at hand is 0.

    The adder is the profit lost with less of the windows that are marked `is_valued`.
    """

    limit_type: str
    first: int
    end: int
    remaining: Fraction
    is_valued: bool = True


@reused
def eligibility(
    limits: pl.DataFrame,
    resources: pl.DataFrame,
    exemptions: pl.DataFrame,
    registered: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the limits, with a `reason` on each that earns no opportunity cost."""
    holders = pl.concat([registered["resource_id"], with_plant(registered, resources)["plant"]])
    unqualified = pl.col("reason")
    is_daily = (pl.col("limit_period") == "daily") & unqualified.is_null()
    reason = first_reason(
        (
            pl.lit(not parameters.flag("opportunity_cost.is_available")),
            "opportunity cost adders did not yet exist",
        ),
        (unqualified.is_not_null(), unqualified),
        (
            pl.col("resource_id").is_in(holders.implode()),
            "it has elected the Registered Cost option (30.4.1.1.6.1.2)",
        ),
        (is_daily.any().over("plant"), "it has a daily limit (30.4.1.1.6.1.2)"),
    )
    return judged_limits(limits, resources, exemptions, parameters).with_columns(reason)


def is_advisory(parameters: Parameters, periods: str = "limit_period") -> pl.Expr:
    """Tell whether a limit's opportunity cost enters no bid or cost (30.4.1.1.6.2.1)."""
    return (pl.col(periods) == "annual") & parameters.flag("opportunity_cost.annual_is_advisory")


def windows(
    limits: pl.DataFrame, usage: pl.DataFrame, month: date, parameters: Parameters
) -> list[Window]:
    """Lay one resource's limits over the months until the last of them ends.

    An advisory annual limit still bounds the schedule, but is valued only where it is the one limit
    of its type, so that its value never enters the adder of another (30.4.1.1.6.2.1).
    """
    advisory = is_advisory(parameters)
    limits = limits.with_columns(is_valued=~advisory | advisory.all().over("limit_type"))
    rows = limits.sort("limit_type", "limit_period").rows(named=True)
    horizon = max(end for row in rows for _, end in _spans(row, month, 1))
    found = []
    for row in rows:
        for first, end in _spans(row, month, horizon):
            past = [f"{month_start(month, step):%Y-%m}" for step in range(first, 0)]
            left = fraction(row["amount"]) - _used(usage, USAGE[row["limit_type"]], past)
            span = max(first, 0), min(end, horizon)
            is_valued = row["is_valued"] and first <= 0
            found.append(Window(row["limit_type"], *span, max(left, Fraction()), is_valued))
    return found


def allowance(window: Window, month: date, parameters: Parameters) -> Allowance:
    """Keep the margin back from a window, and count its months in hours."""

    def hour(step: int) -> int:
        return (day_start(month_start(month, step)) - day_start(month)) // timedelta(hours=1)

    amount = window.remaining * fraction(parameters.number("opportunity_cost.usable_share"))
    if window.limit_type != "energy":
        amount = Fraction(math.floor(amount))
    return Allowance(
        window.limit_type, hour(window.first), hour(window.end), amount, window.is_valued
    )


def _spans(limit: dict[str, Any], month: date, horizon: int) -> Iterator[tuple[int, int]]:
    """Yield the limit's periods that begin before the horizon ends."""
    if limit["limit_period"] == "monthly":
        yield from ((first, first + 1) for first in range(horizon))
    elif limit["limit_period"] == "annual":
        elapsed = (month.month - limit["year_starts_in"]) % YEAR
        yield from ((first, first + YEAR) for first in range(-elapsed, horizon, YEAR))
    else:
        yield from ((first, first + YEAR) for first in range(1 - YEAR, 1))


def _used(usage: pl.DataFrame, column: str, months: list[str]) -> Fraction:
    known = dict(usage.select("month", column).drop_nulls().rows())
    if lacking := [month for month in months if month not in known]:
        raise UnsolvedError(
            f"limit_usage has no {column} for {', '.join(lacking)}. Load them: 0 for a month "
            "without use, and an estimate for one that is not over"
        )
    return sum((fraction(known[month]) for month in months), Fraction())
