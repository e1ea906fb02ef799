"""What happens to a key's rows when one load follows another. These functions do no I/O.

They take the rows of several loads in one frame, with each load's place in the order in `RANK`.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.contracts.inputs import check_input, shown
from caiso_mpm.errors import InputError

RANK = "_rank"
WITHOUT = "_without_"
"""Starts the name of a flag that is true where a row's file lacked the column named after it."""
WAS = "_was_"
"""Starts the name of a column of `edits` that holds the earlier value."""
IS_GONE = "_is_gone"
IS_NEW_KEY = "_is_new_key"
_TURN = "_turn"


class IncompleteLoadError(InputError):
    """A load's rows break their contract once they have the stored values that they lack."""

    def __init__(self, load_id: str, message: str) -> None:
        super().__init__(message)
        self.load_id = load_id


def ranked(rows: pl.DataFrame, order: list[str]) -> pl.DataFrame:
    """Add `RANK`. Rows of a load that is not in `order` come before all others, with -1."""
    rank = pl.col("load_id").replace_strict(
        order, range(len(order)), default=-1, return_dtype=pl.Int32
    )
    return rows.with_columns(rank.alias(RANK))


def lacking(table: Contract, rows: pl.DataFrame) -> list[str]:
    """Return the columns outside the key that the file of any row lacked."""
    flagged = (name for name in table.columns if WITHOUT + name in rows)
    return [name for name in flagged if name not in table.row_key and rows[WITHOUT + name].any()]


def completed(table: Contract, rows: pl.DataFrame) -> pl.DataFrame:
    """Give each row the values that its file lacked, from the row that it replaces."""
    if not (names := lacking(table, rows)):
        return rows
    key, row_key = table.identity(table.key), table.identity(table.row_key)
    # A point that left a curve and came back is a new point, so it starts another stretch.
    stretch = _turn(key) - pl.int_range(pl.len()).over(row_key)
    rows = rows.sort(RANK, *table.row_key).with_row_index("_row").with_columns(_stretch=stretch)

    def kept(name: str) -> pl.Expr:
        given = pl.when(~pl.col(WITHOUT + name).fill_null(False)).then("_row").forward_fill()
        sources = [given.over(*row_key, "_stretch")]
        if table.set_order and table.columns[name].dtype == pl.Date:
            sources.append(given.over(key))  # A date, such as effective_to, is the whole set's.
        return pl.col(name).gather(pl.coalesce(*sources, "_row"))

    return rows.with_columns(map(kept, names)).drop("_row", "_stretch")


def check_completed(table: Contract, rows: pl.DataFrame) -> None:
    """Raise `IncompleteLoadError` for the first load whose completed rows break the contract."""
    checked = {name for name, column in table.columns.items() if column.is_required}
    checked.update(name for rule in table.rules for name in rule.holds.meta.root_names())
    if flags := [WITHOUT + name for name in lacking(table, rows) if name in checked]:
        doubtful = rows.filter(pl.any_horizontal(flags).any().over(RANK)).sort(RANK)
        for own in doubtful.partition_by(RANK):
            _check_load(table, own)


def standing(table: Contract, rows: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """Tell which rows are of their key's latest load, and which share their key with another's."""
    rank, key = pl.col(RANK), table.identity(table.key)
    ends = rows.select(first=rank.min().over(key), last=rank.max().over(key))
    return rows[RANK] == ends["last"], ends["first"] != ends["last"]


def split_by_keys(
    table: Contract, rows: pl.DataFrame, others: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows whose key is also that of one of the others, and the rest."""
    if others.is_empty():
        return rows.clear(), rows
    key = table.identity(table.key)
    keys = others.select(key).unique().with_columns(_is_shared=True)
    found = rows.select(key).join(
        keys, on=table.key, how="left", nulls_equal=True, maintain_order="left"
    )
    is_shared = found["_is_shared"].is_not_null()
    return rows.filter(is_shared), rows.filter(~is_shared)


def edits(table: Contract, rows: pl.DataFrame) -> pl.DataFrame:
    """Return each row that a load added, changed or removed, with its earlier values under `WAS`.

    Every key of `rows` has rows of two or more loads. `load_id` is the load that made the edit.
    """
    ids = {f"_id_{name}": table.columns[name].identity for name in table.row_key}
    key, values = [f"_id_{name}" for name in table.key], [*table.columns, "load_id"]
    # With two loads every key has both, which spares a large correction the counting by key.
    has_two = rows[RANK].n_unique() == 2
    turn = (pl.col(RANK) > pl.col(RANK).min()).cast(pl.Int64) + 1
    turns = rows.lazy().with_columns(
        turn.alias(_TURN) if has_two else _turn(table.identity(table.key)), **ids
    )
    earlier = turns.select(*ids, pl.col(_TURN) + 1, pl.col(values).name.prefix(WAS))
    later = turns.filter(pl.col(RANK) >= 0).select(*ids, _TURN, *values, _is_there=True)
    if has_two:
        latest = rows.filter(pl.col(RANK) == pl.col(RANK).max())["load_id"][0]
        earlier = earlier.filter(pl.col(_TURN) == 2).with_columns(load_id=pl.lit(latest))
    else:
        successors = turns.select(*key, _TURN, "load_id").unique()
        earlier = earlier.join(successors, on=[*key, _TURN], nulls_equal=True)
    pairs = earlier.join(
        later, on=[*ids, _TURN, "load_id"], how="full", coalesce=True, nulls_equal=True
    )
    is_new_key = (pl.col(_TURN) == 1).alias(IS_NEW_KEY)
    differs = (pl.col(name).ne_missing(pl.col(WAS + name)) for name in table.columns)
    return (
        pairs.filter(pl.any_horizontal(differs))
        .with_columns(
            *(pl.coalesce(name, WAS + name) for name in table.row_key),
            pl.col("_is_there").is_null().alias(IS_GONE),
        )
        .select(*values, pl.col([WAS + name for name in values]), IS_GONE, is_new_key)
        .collect()
    )


def removals(table: Contract, rows: pl.DataFrame, load_id: str) -> pl.DataFrame:
    """Return, in the form of `edits`, that a load removed these rows."""
    values = (
        pl.col(name) if name in table.row_key else pl.lit(None, column.dtype).alias(name)
        for name, column in table.columns.items()
    )
    earlier = pl.col([*table.columns, "load_id"]).name.prefix(WAS)
    flags = {IS_GONE: True, IS_NEW_KEY: False}
    return rows.select(*values, pl.lit(load_id).alias("load_id"), earlier, **flags)


def key_text(table: Contract, row: Mapping[str, Any]) -> str:
    """Name a row or set in a message, as in `CT1` or `2026-12-14 FRSCE1`."""
    words = []
    for name in table.key:
        if (value := row[name]) is not None:
            text = shown(value) if isinstance(value, datetime) else str(value)
            words.append(f"from {text}" if name == "effective_from" else text)
    return " ".join(words)


def _turn(key: list[pl.Expr]) -> pl.Expr:
    """Count the loads of each key from 1."""
    return pl.col(RANK).rank("dense").cast(pl.Int64).over(key).alias(_TURN)


def _check_load(table: Contract, rows: pl.DataFrame) -> None:
    load_id = rows["load_id"][0]
    required = [name for name in lacking(table, rows) if table.columns[name].is_required]
    new = rows.filter(pl.any_horizontal(False, *(pl.col(name).is_null() for name in required)))
    if new.height:
        raise IncompleteLoadError(
            load_id,
            f"{table.name} has no earlier row for {key_text(table, new.row(0, named=True))}, "
            f"and a new row needs {', '.join(required)}.",
        )
    try:
        check_input(table, rows, lambda line: key_text(table, rows.row(line - 1, named=True)))
    except InputError as error:
        message = f"with the stored values of the columns that it lacks, a row is wrong.\n{error}"
        raise IncompleteLoadError(load_id, message) from None
