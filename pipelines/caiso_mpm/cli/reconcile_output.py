"""Print how our figures compare with the ISO's."""

from math import floor

import polars as pl

from caiso_mpm.cli.console import print_table, say, some
from caiso_mpm.contracts import contract
from caiso_mpm.market_time import INSTANT, PACIFIC_NAME
from caiso_mpm.review.reconcile import Reconciliation
from caiso_mpm.review.reconcile.causes import OR

_SHOWN_ROWS = 10
_SHOWN_IDS = 5
_IDS = ("resource_id", "constraint_id", "portfolio", "fuel_region", "pnode", "aggregate_id")
_ONE_SIDED = {"only_theirs": "Only in the file", "only_ours": "Only ours"}


def print_reconciliation(found: Reconciliation) -> None:
    """Print the share that agrees, the worst misses with their causes, and what one side lacks."""
    rows = found.rows
    by_status = {name: rows.filter(status=name) for name in ("agrees", "differs", "not_in_file")}
    agreed, total = by_status["agrees"].height, rows.height - by_status["not_in_file"].height
    is_figure = rows["theirs"].dtype.is_float()
    unit = contract(found.table).columns[found.column].unit
    within = f" within {found.tolerance:g}{f' {unit}' if unit else ''}" if is_figure else ""
    # Rounded down, so that one miss in a million does not read as 100%.
    share = floor(1000 * agreed / total) / 10
    say(
        f"{found.table}, {found.column}: {agreed:,} of {total:,} agree{within} ({share:g}%)", "bold"
    )
    subject = next((name for name in _IDS if name in rows), None)
    if by_status["differs"].height:
        _print_misses(by_status["differs"], subject)
    for status, title in _ONE_SIDED.items():
        if (own := rows.filter(status=status)).height:
            _print_rows(own.drop("difference"), f"{title}: {own.height:,}", subject)
    if (unnamed := by_status["not_in_file"]).height:
        absent = (
            sorted(set(unnamed[subject]) - set(rows.drop_nulls("theirs")[subject]))
            if subject
            else []
        )
        whose = f": {some(absent, _SHOWN_IDS)}" if absent else ""
        say(
            f"\nNot compared: {unnamed.height:,} of ours, "
            f"whose ids or hours the file never names{whose}."
        )


def _print_misses(rows: pl.DataFrame, subject: str | None) -> None:
    worst = rows.sort(pl.col("difference").abs(), descending=True, maintain_order=True)
    causes = worst.group_by(pl.col("cause").fill_null("none found"), maintain_order=True).agg(
        pl.len(), pl.col(subject or "status").unique(maintain_order=True)
    )
    causes = causes.sort("len", descending=True, maintain_order=True)
    shown = worst.drop("cause", *["difference"] * (not rows["theirs"].dtype.is_float()))
    _print_rows(shown, f"Worst misses, of {rows.height:,}", subject)
    say("\nLikely causes", "bold")
    for cause, count, ids in causes.head(_SHOWN_ROWS).rows():
        first, *others = cause.split(OR)
        say(f"{count:6,}  {first}")
        for other in others:
            say(f"        or {other}")
        if subject:
            say(f"        {some(ids, _SHOWN_IDS)}", "dim")
    if causes.height > _SHOWN_ROWS:
        say(f"and {causes.height - _SHOWN_ROWS:,} more; --csv has each row's.", "dim")


def _print_rows(rows: pl.DataFrame, title: str, subject: str | None) -> None:
    shown = rows
    if subject and rows.height > _SHOWN_ROWS:
        shown = rows.unique(subject, keep="first", maintain_order=True)
    shown = shown.head(_SHOWN_ROWS).drop("status")
    shown = shown.with_columns(pl.col(INSTANT).dt.convert_time_zone(PACIFIC_NAME))
    names = [each.name for each in shown if each.count()]
    names = [name for name in names if name != "segment" or "from_mw" not in names]
    print_table(names, shown.select(names).rows(), f"\n{title}")
    if shown.height < rows.height:
        say(f"Showing {shown.height}; --csv gives them all.", "dim")
