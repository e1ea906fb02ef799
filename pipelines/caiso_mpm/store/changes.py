"""On which days a change to an input table can matter."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.market_time import DAY, trading_day_of
from caiso_mpm.store.delta import Partition
from caiso_mpm.store.entries import Span


def of_partitions(table: Contract, partitions: Iterable[Partition]) -> list[Span]:
    """Return the spans of an interval table's changed partitions."""
    return _joined(Span(table.name, day, day, run) for day, run, _ in partitions)


def of_rows(table: Contract, before: pl.DataFrame, after: pl.DataFrame) -> list[Span]:
    """Return the spans in which two states of a small table differ."""
    values = list(table.columns)
    both = pl.concat([before.select(values), after.select(values)])
    return of_keys(table, both.filter(both.is_unique()), after)


def of_keys(table: Contract, changed: pl.DataFrame, after: pl.DataFrame) -> list[Span]:
    """Return the spans in which some rows of a small table apply, given its new state.

    A dated row, and a price, holds until the next row of its key.
    """
    if changed.is_empty():
        return []
    if table.day_column == "month":
        first = (pl.col("month") + "-01").str.to_date()
        ranges = changed.select(first=first, last=first.dt.month_end())
    elif column := table.day_column or ("effective_from" if "effective_from" in table.key else ""):
        series = [pl.lit(0).alias("_all"), *table.identity([n for n in table.key if n != column])]
        keys = pl.struct(series).hash().alias("_series")
        day, reach = pl.col(column), DAY
        if table.columns[column].dtype != pl.Date:
            day, reach = trading_day_of(day), DAY * 0
        following = after.select(keys, next=day).drop_nulls("next").sort("next")
        ranges = (
            changed.select(keys, first=day.fill_null(date.min))
            .sort("first")
            .join_asof(
                following,
                left_on="first",
                right_on="next",
                by="_series",
                strategy="forward",
                allow_exact_matches=False,
                check_sortedness=False,
            )
            .select(first=pl.col("first").replace(date.min, None), last=pl.col("next") - reach)
        )
    else:
        return [Span(table.name)]
    return _joined(Span(table.name, first, last) for first, last in ranges.unique().iter_rows())


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(spans, key=lambda each: (each.scope or "", each.first or date.min)):
        previous = joined[-1] if joined and joined[-1].scope == span.scope else None
        if previous and (not previous.last or (span.first or date.min) <= previous.last + DAY):
            last = max(previous.last, span.last) if previous.last and span.last else None
            joined[-1] = Span(span.table, previous.first, last, span.scope)
        else:
            joined.append(span)
    return joined
