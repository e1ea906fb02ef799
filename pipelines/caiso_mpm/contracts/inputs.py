"""Check typed input rows against their contract, and say where and how to mend each fault."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

import polars as pl

from caiso_mpm.contracts.model import Column, Contract
from caiso_mpm.errors import InputError, nearest
from caiso_mpm.market_time import RUN_MINUTES

LINE = "_line"
"""The column that holds each row's line in its file."""

_SHOWN_PER_FAULT = 3
_SHOWN_IN_ALL = 12

Row = dict[str, Any]
Fault = tuple[pl.Expr, Callable[[Row], str]]
"""Which rows are wrong, and what to say about one of them."""
Origin = str | Callable[[int], str]
"""A file's name, or for a file of several parts a function that says where a `LINE` is."""


def check_input(table: Contract, rows: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    """Return the rows in the contract's form, repeats dropped, or raise `InputError`.

    The rows are typed already. Without a `LINE` column they count from 1.
    """
    return check_with_lines(table, rows, origin).drop(LINE)


def check_with_lines(table: Contract, rows: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    """Do as `check_input`, and keep `LINE`."""
    lines = rows[LINE] if LINE in rows else pl.int_range(1, rows.height + 1, eager=True)
    rows = table.conform(rows).with_columns(lines.alias(LINE))
    if rows.is_empty():
        return rows
    refuse(rows, origin, [*_value_faults(table), *_interval_faults(table)])
    if table.row_key:
        rows = _without_repeats(table, rows, origin)
    refuse(rows, origin, [_rule_fault(rule.holds, rule.message) for rule in table.rules])
    return rows


def refuse(rows: pl.DataFrame, origin: Origin, faults: list[Fault]) -> None:
    """Raise `InputError` with the first lines of each fault, if any row has one."""
    if not faults:
        return
    counts = rows.select(wrong.sum().alias(str(n)) for n, (wrong, _) in enumerate(faults)).row(0)
    found = [
        (row[LINE], describe(row))
        for count, (wrong, describe) in zip(counts, faults, strict=True)
        if count
        for row in rows.filter(wrong).bottom_k(_SHOWN_PER_FAULT, by=LINE).iter_rows(named=True)
    ]
    if found:
        lines = [f"{place(origin, line)}: {text}" for line, text in sorted(found)[:_SHOWN_IN_ALL]]
        if more := sum(counts) - len(lines):
            lines.append(f"And {more:,} more like these.")
        raise InputError("\n".join(lines))


def place(origin: Origin, line: int) -> str:
    """Say where a row is."""
    return f"{origin}, line {line}" if isinstance(origin, str) else origin(line)


def shown(value: Any) -> str:
    """Write a value as it would be typed."""
    if value is None:
        return "empty"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return f"{value:,.15g}" if abs(value) >= 3000 else f"{value:.15g}"
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    return str(value) if isinstance(value, date) else repr(value[:80])


def _value_faults(table: Contract) -> Iterator[Fault]:
    for column in table.columns.values():
        yield from _column_faults(column)


def _column_faults(column: Column) -> Iterator[Fault]:
    name, value = column.name, pl.col(column.name)

    def saying(text: str) -> Callable[[Row], str]:
        return lambda row: f"{name} is {shown(row[name])}{text}"

    in_unit = f"Correct it; the unit is {column.unit}." if column.unit else "Correct it."
    if column.is_required:
        yield value.is_null(), saying(". Fill it in, or remove the row.")
    if column.dtype.is_float():
        yield ~value.is_finite(), saying(", which is not a number. Correct it.")
        value = pl.when(value.is_finite()).then(value)
    if column.dtype.is_temporal():
        early, late = (pl.lit(date(year, 1, 1)).cast(column.dtype) for year in (1900, 2100))
        # Master Files write an open end as 9999-12-31 or the like.
        too_far = value < early if name == "effective_to" else ~value.is_between(early, late)
        yield too_far, saying(", outside 1900 to 2099. Check the year.")
    if column.minimum is not None:
        mend = column.minimum_hint or in_unit
        yield value < column.minimum, saying(f", below {shown(column.minimum)}. {mend}")
    if column.maximum is not None:
        yield value > column.maximum, saying(f", above {shown(column.maximum)}. {in_unit}")
    if column.pattern:
        form = f", which is not in the expected form. {column.description}"
        yield ~value.str.contains(column.pattern), saying(form)
    if column.allowed:
        yield (
            ~value.is_in(column.allowed),
            lambda row: saying(f", which is not known. {nearest(row[name], column.allowed)}")(row),
        )


def _interval_faults(table: Contract) -> Iterator[Fault]:
    if "interval_start" not in table.key:
        return
    minutes = pl.lit(table.interval_minutes)
    if "market_run" in table.key:
        minutes = pl.col("market_run").replace_strict(RUN_MINUTES, default=None)

    def describe(row: Row) -> str:
        length = RUN_MINUTES.get(row.get("market_run") or "", table.interval_minutes)
        return (
            f"interval_start is {shown(row['interval_start'])}, which does not start a "
            f"{length}-minute interval. Give the interval's start, not a time within it."
        )

    yield (
        pl.col("interval_start").dt.epoch("us") % (minutes.cast(pl.Int64) * 60_000_000) != 0,
        describe,
    )


def _without_repeats(table: Contract, rows: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    identity = table.identity(table.row_key)
    hashes = rows.select(identity).hash_rows()
    if hashes.n_unique() == rows.height:
        return rows
    # Only rows that share a hash can repeat, and in a large file they are few.
    is_shared = hashes.is_duplicated()
    values = [name for name in table.columns if name not in table.row_key]
    # Sorting by spelling makes the spelling that is kept independent of the rows' order.
    shared = rows.filter(is_shared).sort(*table.row_key, LINE)
    shared = shared.filter(pl.struct(*identity, *values).is_first_distinct()).sort(LINE)

    def describe(row: Row) -> str:
        earlier = row["_first"]
        name = next(each for each in values if row[each] != earlier[each])
        key = [f"{each} {shown(row[each])}" for each in table.row_key if row[each] is not None]
        where = f"line {earlier[LINE]}" if isinstance(origin, str) else origin(earlier[LINE])
        return (
            f"{name} is {shown(row[name])}, but {where} has {shown(earlier[name])} "
            f"for the same {', '.join(key)}. Keep one of the two rows."
        )

    is_later = ~pl.struct(identity).is_first_distinct()
    if shared.select(is_later.any()).item():
        first = pl.struct(LINE, *values).first().over(identity)
        refuse(shared.with_columns(_first=first), origin, [(is_later, describe)])
    return pl.concat([rows.filter(~is_shared), shared]).sort(LINE)


def _rule_fault(holds: pl.Expr, message: str) -> Fault:
    names = dict.fromkeys(holds.meta.root_names())

    def describe(row: Row) -> str:
        values = ", ".join(f"{name} {shown(row[name])}" for name in names if row[name] is not None)
        return f"{message} The row has {values}." if values else message

    return ~holds, describe
