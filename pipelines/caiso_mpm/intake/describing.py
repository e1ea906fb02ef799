"""Put into words what a load changed, as in `CT1 vom_usd_per_mwh 4.80 -> 5.10`."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from caiso_mpm.contracts import Column, Contract, contract
from caiso_mpm.contracts.inputs import shown
from caiso_mpm.store.merging import Effect
from caiso_mpm.store.succession import IS_GONE, IS_NEW_KEY, WAS, key_text

HAD_ROW = pl.col(WAS + "load_id").is_not_null()
_NAMED_KEYS = 10


def changes_made(effects: Mapping[str, Effect], limit: int) -> list[str]:
    """Return a line for each changed value and removed row, of at most `limit` rows a table."""
    lines: list[str] = []
    for name, effect in effects.items():
        if not effect.edits:
            continue
        table, edits = contract(name), pl.concat(effect.edits)
        # A point that joins a stored curve changes it. A new key is only counted.
        listed = edits.filter(~pl.col(IS_NEW_KEY))
        first = listed.sort(table.row_key).head(limit)
        prefix = f"{name}: " if len(effects) > 1 else ""
        lines += (prefix + line for row in first.iter_rows(named=True) for line in _of(table, row))
        if (more := effect.replaced - first.filter(HAD_ROW).height) > 0:
            lines.append(f"{prefix}and {counted(more, 'more row')}")
    return lines


def keys_named(table: Contract, rows: pl.DataFrame) -> str:
    """Name the first few keys of some rows, and count the rest."""
    keys = rows.select(table.key).unique().sort(table.key)
    named = ", ".join(key_text(table, row) for row in keys.head(_NAMED_KEYS).iter_rows(named=True))
    more = keys.height - _NAMED_KEYS
    return f"{named} and {more:,} more" if more > 0 else named


def counted(count: int, noun: str) -> str:
    """Write `1 row` or `1,200 rows`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _of(table: Contract, row: Mapping[str, Any]) -> Iterator[str]:
    columns = table.columns
    points = (f"{name} {_text(columns[name], row[name])}" for name in table.set_order)
    label = key_text(table, row) + (f" at {', '.join(points)}:" if table.set_order else "")
    if row[IS_GONE]:
        yield f"{label} removed"
    elif row[WAS + "load_id"] is None:
        yield f"{label} added"
    else:
        for name, column in columns.items():
            if (old := row[WAS + name]) != row[name]:
                yield f"{label} {name} {_text(column, old)} -> {_text(column, row[name])}"


def _text(column: Column, value: Any) -> str:
    if isinstance(value, float):
        is_in_cents = "_usd" in column.name and round(value, 2) == value
        return f"{value:.2f}" if is_in_cents else f"{value:.15g}"
    return str(value) if type(value) in (str, int) else shown(value)
