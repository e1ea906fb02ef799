"""Read someone else's version of one of our tables."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Column, Contract, RowRule
from caiso_mpm.errors import InputError, UsageError, nearest
from caiso_mpm.market_time import MARKET_RUNS, trading_day_of
from caiso_mpm.review.reconcile.configurations import CONFIGURATION, by_our_ids
from caiso_mpm.sources.files import ReadOptions, read_table

RANGE = ("from_mw", "to_mw")

_FIGURES = {
    "competitive_lmps": "competitive_lmp_usd_per_mwh",
    "mitigated_bids": "mitigated_usd_per_mwh",
}
_HEADERS = {
    "trading_day": ("trading_date", "trade_date", "opr_dt", "opr_date", "date"),
    "market": ("market_type", "mkt_type", "market_run_id"),
    "resource_id": ("resource", "resource_name", "res_id"),
    "constraint_id": ("constraint", "constraint_name"),
    "time_of_use": ("tou",),
    "segment": ("segment_number",),
    "price_usd_per_mwh": ("price", "deb", "default_energy_bid"),
}
_WORDS = {
    "market": {"IFM": "DAM", "DA": "DAM", "day-ahead": "DAM", "RT": "RTM", "real-time": "RTM"},
    "market_run": {"IFM": "DAM", "RTPD": "FMM", "RTM": "RTD"},
    "time_of_use": {"on": "on_peak", "peak": "on_peak", "off": "off_peak"},
}
_HAS_WIDTH = RowRule("has_width", "to_mw > from_mw", "A segment must end above its start.")


def has_curves(table: Contract) -> bool:
    """Tell whether a table's rows are the segments of curves."""
    return "segment" in table.key and all(name in table.columns for name in RANGE)


def compared_column(table: Contract, column: str | None) -> str:
    """Return the column asked for, else the table's price, else its verdict or first figure."""
    figures = {
        name: each.dtype
        for name, each in table.columns.items()
        if (each.dtype.is_numeric() or each.dtype == pl.Boolean)
        and name not in (*table.key, *RANGE)
    }
    if not figures:
        raise UsageError(f"{table.name} has no figure to reconcile.")
    if column is not None and column not in figures:
        raise UsageError(f"{table.name} has no figure {column!r}. {nearest(column, figures)}")
    by_weight = sorted(
        figures, key=lambda n: (not figures[n].is_decimal(), not n.startswith("is_"))
    )
    return column or _FIGURES.get(table.name, by_weight[0])


def their_rows(
    path: Path, table: Contract, column: str, options: ReadOptions, resources: pl.DataFrame
) -> tuple[pl.DataFrame, list[str]]:
    """Return the file's key and its figure as `theirs`, with the reader's warnings."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    extract = read_table(path, str(path), _readable(table, column), options)
    rows = extract.rows.rename({column: "theirs"})
    if rows.is_empty():
        raise InputError(f"{path}: it has no rows, so there is nothing to reconcile.")
    if CONFIGURATION.name in rows:
        rows = by_our_ids(rows, resources, path)
    if "trading_day" in table.key and "trading_day" not in rows:
        rows = rows.with_columns(trading_day=trading_day_of(pl.col("interval_start")))
    if "market_run" in rows:
        markets = {run: market for market, runs in MARKET_RUNS.items() for run in runs}
        rows = rows.with_columns(market=pl.col("market_run").replace_strict(markets))
    unused = f"{table.name} has no such column.", f"only {column} is compared."
    return rows, [note.replace(*unused) for note in extract.notes]


def _readable(table: Contract, column: str) -> Contract:
    """Cut a contract to what another party can be asked for. Their figure has no limits."""
    implied = ["trading_day"] * ("interval_start" in table.key)
    implied += ["market"] * ("market_run" in table.key)
    ranges = RANGE if has_curves(table) else ()
    optional = (*ranges, "segment", "time_of_use") if ranges else ()
    columns = {
        name: replace(
            _with_other_words(table.columns[name]),
            is_key=True,
            is_required=table.columns[name].is_required and name not in optional,
            minimum=None,
        )
        for name in (*table.key, *ranges)
        if name not in implied
    }
    if "resource_id" in columns and CONFIGURATION.name not in table.columns:
        columns[CONFIGURATION.name] = CONFIGURATION
    figure = _with_other_words(table.columns[column])
    dtype = figure.dtype if figure.dtype == pl.Boolean else pl.Float64()
    columns[column] = replace(figure, dtype=dtype, is_required=True, minimum=None, maximum=None)
    return replace(table, columns=columns, rules=(_HAS_WIDTH,) if ranges else ())


def _with_other_words(column: Column) -> Column:
    return replace(
        column,
        synonyms=(*column.synonyms, *_HEADERS.get(column.name, ())),
        value_synonyms={**_WORDS.get(column.name, {}), **column.value_synonyms},
    )
