"""Print what `diff` and `what-if` found."""

import polars as pl

from caiso_mpm.cli.console import cell, print_table, say, warn
from caiso_mpm.cli.show_output import print_csv
from caiso_mpm.market_time import INSTANT, PACIFIC_NAME
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.changes import Changes, counted_changes, has_changed, without_unchanged
from caiso_mpm.review.moves import BIDS, MOVE, PARTS

_SHOWN_ROWS = 10
_ROWS_OF_ONE = 60
_SHOWN_COLUMNS = 3
_PROSE = ("reason", "evidence")
_IDS = ("resource_id", "constraint_id", "pnode")


def print_changes(changes: Changes, *, as_csv: bool, in_full: bool) -> None:
    """Print each table's largest changes, or all of them."""
    for note in changes.notes:
        warn(note)
    if as_csv:
        print_csv(_as_one_table(changes))
        return
    if not changes.tables:
        say("No row differs.")
    is_cut = False
    for number, (table, rows) in enumerate(changes.tables.items()):
        say("\n" * bool(number) + f"{table}: {counted_changes(rows)}", "bold")
        if table == BIDS:
            has_moved = (pl.col(MOVE) != 0).fill_null(False)
            is_cut |= _print_moves(rows.filter(has_moved), in_full)
            rows = _as_curves(rows.filter(~has_moved))
        is_cut |= _print_rows(rows, _ROWS_OF_ONE if in_full else _SHOWN_ROWS)
    if changes.dollars:
        say("\nIn dollars", "bold")
        for line in changes.dollars:
            say(line)
    for table, rows in changes.tables.items():
        for caveat in caveats(table, rows):
            say(caveat, "dim")
    if is_cut:
        say("\nThese are the largest. --resource ID shows more of one, and --csv every row.", "dim")


def _as_one_table(changes: Changes) -> pl.DataFrame:
    parts = [
        without_unchanged(rows).select(pl.lit(table).alias("table"), pl.all())
        for table, rows in changes.tables.items()
    ]
    header = pl.DataFrame(schema={"table": pl.String, "change": pl.String})
    as_text = pl.col(pl.List(pl.String)).list.join("; ")
    return pl.concat([header, *(e.with_columns(as_text) for e in parts)], how="diagonal_relaxed")


def _key(rows: pl.DataFrame) -> list[str]:
    ends = (n for n, name in enumerate(rows.columns) if name.endswith("_before"))
    return rows.columns[1 : next(ends, None)]


def _shown_key(rows: pl.DataFrame) -> list[str]:
    """Leave out a period that all rows share: the command named it."""
    periods = ("trading_day", "month", "quarter")
    return [name for name in _key(rows) if name not in periods or rows[name].n_unique() > 1]


def _once_for_both_hours(rows: pl.DataFrame) -> pl.DataFrame:
    alike = pl.struct(pl.exclude("time_of_use"))
    hours = pl.when(alike.is_duplicated()).then(pl.lit("all")).otherwise("time_of_use")
    return rows.with_columns(time_of_use=hours).unique(maintain_order=True)


def _print_moves(rows: pl.DataFrame, in_full: bool) -> bool:
    """Print the bids whose price moved, with the parts of each move. Tell whether any is cut."""
    if rows.is_empty():
        return False
    shown = rows = _once_for_both_hours(rows)
    if not in_full and rows.height > _SHOWN_ROWS:
        largest = rows.sort(pl.col(MOVE).abs(), descending=True, maintain_order=True)
        shown = largest.unique("resource_id", keep="first", maintain_order=True).head(_SHOWN_ROWS)
    parts = [name for name in PARTS if (shown[name] != 0).any()]
    short = {"resource_id": "resource", "time_of_use": "hours", "trading_day": "day"}
    short |= {"price_usd_per_mwh_before": "before", "price_usd_per_mwh_after": "after"}
    names = [*_shown_key(rows), "price_usd_per_mwh_before", "price_usd_per_mwh_after", MOVE, *parts]
    headers = [short.get(name, name.removesuffix("_usd_per_mwh")) for name in names]
    print_table(headers, shown.select(names).rows())
    switched = shown.filter(has_changed("option")).select("resource_id", "^option_(before|after)$")
    for resource, before, after in switched.unique(maintain_order=True).rows():
        say(f"{resource} went from {before} to {after}.")
    return shown.height < rows.height


def _as_curves(rows: pl.DataFrame) -> pl.DataFrame:
    """Keep, of bids whose price did not move, the columns that describe the curve."""
    described = "^(price_usd_per_mwh|from_mw|to_mw|option)_(before|after)$"
    is_reshaped = pl.any_horizontal(map(has_changed, ("from_mw", "to_mw", "option")))
    reshaped = rows.filter(is_reshaped).select("change", *_key(rows), described)
    if others := rows.height - reshaped.height:
        say(f"{others:,} kept their price, and differ in how it came about; --csv shows how.")
    return _once_for_both_hours(reshaped)


def _print_rows(rows: pl.DataFrame, limit: int) -> bool:
    """Print rows, flipped verdicts first and then the largest moves. Tell whether any is cut."""
    if rows.is_empty():
        return False
    names = [name.removesuffix("_before") for name in rows.columns if name.endswith("_before")]
    names.sort(key=lambda name: _prominence(name, rows.schema[f"{name}_before"]))
    weights = [pl.col("change") != "moved", *(_weight(name, rows) for name in names[:4])]
    shown = rows.sort(weights, descending=True, nulls_last=True, maintain_order=True)
    key = _shown_key(rows)
    if rows.height > limit and (ids := [name for name in key if name in _IDS]):
        # Each id has its turn before any has a second.
        shown = shown.sort(pl.int_range(pl.len()).over(ids), maintain_order=True)
    shown = shown.head(limit).with_columns(pl.col(INSTANT).dt.convert_time_zone(PACIFIC_NAME))
    lines = [
        [*(row[name] for name in key), _described(row, names)] for row in shown.rows(named=True)
    ]
    print_table([*key, "change"], lines)
    return rows.height > limit


def _prominence(name: str, dtype: pl.DataType) -> int:
    """Verdicts come first, then money, then other figures."""
    if name == "message" or (dtype == pl.Boolean and name != "is_provisional"):
        return 0
    return 1 if dtype.is_decimal() else 2 if dtype.is_numeric() else 3


def _weight(name: str, rows: pl.DataFrame) -> pl.Expr:
    if rows.schema[f"{name}_before"].is_numeric():
        return (pl.col(f"{name}_after") - pl.col(f"{name}_before")).abs().alias(name)
    return has_changed(name).alias(name)


def _described(row: dict[str, object], names: list[str]) -> str:
    values = {name: (row[f"{name}_before"], row[f"{name}_after"]) for name in names}
    differing = [(name, *pair) for name, pair in values.items() if pair[0] != pair[1]]
    # Prose repeats the figures.
    differing = [each for each in differing if each[0] not in _PROSE] or differing
    if row["change"] == "moved":
        return ", ".join(
            f"{name} {cell(before) or 'empty'} → {cell(after) or 'empty'}"
            for name, before, after in differing[:_SHOWN_COLUMNS]
        )
    if "message" in values:
        return f"{row['change']}: {''.join(map(cell, values['message']))}"
    held = (f"{name} {cell(one)}{cell(other)}" for name, one, other in differing[:_SHOWN_COLUMNS])
    return f"{row['change']}: {', '.join(held)}"
