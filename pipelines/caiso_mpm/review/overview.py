"""Choose the rows and columns of a table that a person reads first."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.errors import UsageError, nearest
from caiso_mpm.review.caveats import caveats

_HOURS, _OWNER = "time_of_use", "scheduling_coordinator"
_SHOWN_LINES = 60
# Enough to hold both times of use of every line that is shown.
_READ_ROWS = 20_000
_GUESSED_COLUMNS = 5
_SELDOM_MAIN = ("run_id", _OWNER, "rounding_usd", "rounding_usd_per_mwh")
_IMPLIED_BY = {"trading_day": "interval_start", "market": "market_run"}


@dataclass(frozen=True)
class Overview:
    """The first `rows` of a table, below the values that they all have in `shared`.

    `key` tells the rows apart, and the `optional` columns may give way on a narrow screen.
    """

    shared: pl.DataFrame
    rows: pl.DataFrame
    key: list[str]
    optional: list[str]
    notes: list[str]


def main_columns(table: Contract) -> list[str]:
    """Return the columns that matter beside the key: those of the contract, else a guess."""
    if table.main_columns:
        return list(table.main_columns)
    others = [name for name in table.columns if name not in (*table.key, *_SELDOM_MAIN)]
    telling = sorted(others, key=lambda name: not table.schema[name].is_decimal())
    return [name for name in others if name in telling[:_GUESSED_COLUMNS]]


def named_columns(names: str | Sequence[str], known: Sequence[str], table: str) -> list[str]:
    """Read `--columns`, in which commas separate the names."""
    text = names if isinstance(names, str) else ",".join(names)
    chosen = list(dict.fromkeys(text.lower().replace(",", " ").split()))
    for name in chosen or [""]:
        if name not in known:
            raise UsageError(f"{table} has no column {name!r}. {nearest(name, known)}")
    return chosen


def overview(
    table: Contract, rows: pl.LazyFrame, columns: Sequence[str] | None, all_columns: bool
) -> Overview:
    """Return the first rows in the main columns, in the `columns` named, or in all."""
    first = rows.head(_READ_ROWS).collect()
    count = first.height if first.height < _READ_ROWS else rows.select(pl.len()).collect().item()
    main = main_columns(table)
    key = [name for name in table.key if name not in main]
    if all_columns:
        columns = None
    elif not columns:
        key = [name for name in key if _IMPLIED_BY.get(name) not in key]
    wanted = first.columns if all_columns else list(columns or [*key, *main])
    lines = _both_hours_once(table, first, wanted).head(_SHOWN_LINES)
    notes = caveats(table.name, lines)
    if (covered := int(lines["_rows"].sum())) < count:
        notes.append(f"Showing the first {covered:,} of {count:,} rows. --csv gives them all.")
    if columns:
        return Overview(pl.DataFrame(), lines.select(wanted), key, [], notes)

    empty = [name for name in wanted if lines[name].null_count() == lines.height]
    if all_columns and empty:
        notes.insert(0, f"Empty in these rows: {', '.join(empty)}.")
    filled = [name for name in wanted if name not in empty]
    in_rows = [name for name in main if name in filled] or filled[-1:]
    shared = [name for name in filled if name not in in_rows and lines[name].n_unique() == 1]
    if _OWNER in lines and _OWNER not in wanted and lines[_OWNER].n_unique() == 1:
        shared += [_OWNER] * (not lines[_OWNER].has_nulls())
    varied = [name for name in filled if name not in shared]
    figure = _figures(table, in_rows)
    optional = [name for name in in_rows if name not in figure]
    return Overview(lines.select(shared), lines.select(varied), key, optional, notes)


def _figures(table: Contract, main: list[str]) -> list[str]:
    """Return the main columns through the last published price or verdict, else the last number."""
    types = list(enumerate(table.schema[name] for name in main))
    decisive = [place for place, dtype in types if dtype.is_decimal() or dtype == pl.Boolean]
    numbers = [place for place, dtype in types if dtype.is_numeric()]
    return main[: max(decisive or numbers or [0]) + 1]


def _both_hours_once(table: Contract, rows: pl.DataFrame, shown: list[str]) -> pl.DataFrame:
    """Join on-peak and off-peak rows that show the same. `_rows` counts the rows of each line."""
    if _HOURS not in table.key:
        return rows.with_columns(_rows=1)
    others = [name for name in table.row_key if name != _HOURS]
    alike = [name for name in dict.fromkeys([*others, *shown]) if name != _HOURS]
    is_pair = pl.col(_HOURS).count().over(alike) == 2
    return rows.with_columns(
        pl.when(is_pair).then(pl.lit("both")).otherwise(_HOURS).alias(_HOURS),
        _rows=1 + is_pair.cast(pl.Int64),
    ).unique([*alike, _HOURS], keep="first", maintain_order=True)
