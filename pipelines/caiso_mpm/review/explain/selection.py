"""Find the rows that `mpm explain` is asked about, or say why there are none."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime

import polars as pl

from caiso_mpm.contracts import Column, contract
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.errors import NotFoundError, UsageError, nearest
from caiso_mpm.names import unspaced
from caiso_mpm.review.explain.evidence import has_values
from caiso_mpm.review.explain.tree import Row, Step, clock
from caiso_mpm.sources.arguments import as_day, as_instant
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run, scan_runs

_FLAGS = {"resource_id": "--resource", "constraint_id": "--constraint", "portfolio": "--portfolio"}
_SUBJECTS = (*_FLAGS, "fuel_region", "pnode")


def typed_key(table: str, where: Mapping[str, object], runs: Sequence[Run]) -> Row:
    """Read the values that choose rows. A table about many ids needs one of them."""
    definition = contract(table)
    choosing = [name for name, each in definition.columns.items() if not each.dtype.is_nested()]
    subjects = [name for name in _FLAGS if name in definition.key]
    for name in where.keys() - set(choosing):
        hint = (
            f"Use {_FLAGS[subjects[0]]}."
            if subjects
            else f"Use --where {definition.key[-1]}=VALUE."
        )
        raise UsageError(
            f"{table} has no column {name}. {hint if name in _FLAGS else nearest(name, choosing)}"
        )
    if subjects and not where.keys() & set(subjects):
        known = _values(table, subjects[0], runs, {})
        if len(known) > 1:
            example = ", ".join(known[:3])
            raise UsageError(f"Say which one with {_FLAGS[subjects[0]]}, such as {example}.")
    return typed_values(table, where, runs[0].period.first)


def typed_values(table: str, where: Mapping[str, object], day: date | None) -> Row:
    """Read each value as its column's type. A time without a date is one of `day`."""
    columns = contract(table).columns
    choosing = [name for name, each in columns.items() if not each.dtype.is_nested()]
    for name in where.keys() - set(choosing):
        raise UsageError(f"{table} has no column {name} to choose by. {nearest(name, choosing)}")
    return {name: _typed(columns[name], value, day) for name, value in where.items()}


def written(key: Row) -> str:
    """Write a key for a title: an id bare, anything else after its column."""
    return ", ".join(
        _text(value) if name in (*_SUBJECTS, "market_run", "interval_start") else f"{name} {value}"
        for name, value in key.items()
    )


def chosen_rows(run: Run, table: str, key: Row) -> pl.DataFrame:
    """Return a run's rows that have these values."""
    return scan_runs([run], table).filter(has_values(table, **key)).collect()


def exceptions_about(run: Run, table: str, key: Row) -> list[Step]:
    """Return a run's exceptions about the chosen id, unless the id has rows that are not chosen."""
    ids = {name: key[name] for name in _SUBJECTS if name in key}
    if not ids or (chosen_rows(run, table, key).is_empty() and chosen_rows(run, table, ids).height):
        return []
    names = pl.DataFrame({"id": list(ids.values())}).select(unspaced("id")).to_series()
    found = run.read(EXCEPTIONS).filter(unspaced("subject").is_in(names.implode()))
    return [
        Step("note", f"Exception ({row['severity']})", detail=row["message"])
        for row in found.rows(named=True)
    ]


def not_found(store: Store, table: str, key: Row, runs: Sequence[Run]) -> NotFoundError:
    """Name the first value that no row has, and the nearest that some do."""
    held: Row = {}
    for name, value in key.items():
        if not _values(table, name, runs, held | {name: value}):
            hint = nearest(_text(value), _values(table, name, runs, held))
            if (
                name == "resource_id"
                and value in store.snapshot().scan("resources").collect()[name]
            ):
                hint = (
                    f"The home knows that resource. The table holds: {contract(table).description}"
                )
            whose = f" of {written(held)}" if held else ""
            return NotFoundError(
                f"{table} of {runs[0].period.label} has no row{whose} with {name} "
                f"{_text(value)!r}. {hint}"
            )
        held[name] = value
    return NotFoundError(f"{table} of {runs[0].period.label} has no rows.")


def _values(table: str, name: str, runs: Sequence[Run], key: Row) -> list[str]:
    rows = scan_runs(runs, table).filter(has_values(table, **key))
    found = rows.select(pl.col(name).drop_nulls().unique().sort()).collect()
    return [_text(each) for each in found[name]]


def _text(value: object) -> str:
    return clock(value) if isinstance(value, datetime) else str(value)


def _typed(column: Column, value: object, day: date | None) -> object:
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    if column.dtype == pl.Datetime:
        time = re.fullmatch(r"(\d\d?)(:\d\d([-+Z].*)?)", text)
        if time and day is None:
            raise UsageError(f"{column.name} needs a date too, as in 2024-07-01T17:00.")
        return as_instant(f"{day}T{time[1]:0>2}{time[2]}" if time else text)
    if column.dtype == pl.Date:
        return as_day(text)
    if column.dtype == pl.String:
        return {each.casefold(): each for each in column.allowed}.get(text.casefold(), text)
    try:
        if column.dtype == pl.Boolean:
            return {"true": True, "yes": True, "false": False, "no": False}[text.lower()]
        return pl.Series([text]).cast(column.dtype).item()
    except (KeyError, pl.exceptions.InvalidOperationError):
        kind = "true or false" if column.dtype == pl.Boolean else "a number"
        raise UsageError(f"{column.name} cannot be {text!r}. Give {kind}.") from None
