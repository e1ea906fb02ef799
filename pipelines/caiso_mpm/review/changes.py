"""The rows that differ between two runs of a job, for any table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.display import html_table, html_text
from caiso_mpm.engine.evaluation import EXCEPTIONS, HeldRun
from caiso_mpm.engine.job import job_named
from caiso_mpm.errors import NotFoundError, UsageError, nearest
from caiso_mpm.market_time import PACIFIC_NAME, Period
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.dollars import changes_in_dollars
from caiso_mpm.review.moves import BIDS, MOVE, PARTS, with_split
from caiso_mpm.store.runs import Run, scan_runs

PERIOD_COLUMNS = {"day": "trading_day", "month": "month", "quarter": "quarter"}
"""By a job's cadence, the column that says which period a row is of."""

Pair = tuple[Run | None, Run | None]

_PAIR = "_pair"
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Changes:
    """The rows that differ, by table, and what a reader should know about the comparison.

    A table has `change` (`appeared`, `vanished` or `moved`), its key, and each other column twice,
    ending in `_before` and `_after`. `default_energy_bids` also has each move and its parts.
    `dollars` says what demand pays more or less, if the cleared market was compared.
    """

    tables: dict[str, pl.DataFrame]
    notes: list[str]
    dollars: list[str] = field(default_factory=list)

    def _repr_html_(self) -> str:
        parts = [html_text(note) for note in self.notes]
        for table, rows in self.tables.items():
            shown = _what_moved(table, rows)
            title = f"{table}: {counted_changes(rows)}"
            parts.append(html_table(title, shown.columns, shown.head(100).rows(), rows.height))
            parts += map(html_text, caveats(table, rows))
        parts += map(html_text, self.dollars)
        return "".join(parts) + html_text("No row differs.") * (not self.tables)


def counted_changes(rows: pl.DataFrame) -> str:
    """Say how many rows appeared, vanished and moved."""
    counts = dict(rows["change"].value_counts().iter_rows())
    kinds = ("appeared", "vanished", "moved")
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds if kind in counts)


def _what_moved(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Keep the columns that changed. For bids, the parts of each move stand in for the terms."""
    rows = without_unchanged(rows)
    if table != BIDS:
        return rows.select(each for each in rows if each.null_count() < rows.height)
    paired = (name for name in rows.columns if name.endswith(("_before", "_after")))
    terms = [name for name in paired if not name.startswith(("price_", "option_"))]
    idle = [name for name in PARTS if not (rows[name] != 0).any()]
    largest = pl.col(MOVE).abs()
    return rows.drop(*terms, *idle).sort(largest, descending=True, maintain_order=True)


def check_output(table: str) -> None:
    """Refuse a table that no job publishes."""
    if contract(table).kind != "outputs":
        raise UsageError(f"{table} is an input, not a published figure. `mpm show` prints it.")


def changes_between(
    pairs: Sequence[Pair], only: str | None, resource_ids: Sequence[str], notes: list[str]
) -> Changes:
    """Compare the runs of each pair. A side without a run has no rows.

    `resource_ids` are those that one `--resource` names.
    """
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    known: set[str] = set()
    for table, some in _batches(pairs, only, bool(resource_ids)):
        before, after = (_rows([pair[side] for pair in some], table) for side in (0, 1))
        if resource_ids:
            about = _about(table)
            known.update(*(rows[about].drop_nulls().unique() for rows in (before, after)))
            before, after = (
                rows.filter(pl.col(about).is_in(resource_ids)) for rows in (before, after)
            )
        if (rows := changed_rows(table, before, after, _periods(some[0]))).height:
            parts[table].append(rows)
    if resource_ids and known.isdisjoint(resource_ids):
        resource = resource_ids[0]
        raise NotFoundError(f"Neither side has a row for {resource!r}. {nearest(resource, known)}")
    order = sorted(parts, key=lambda table: (table != BIDS, table == EXCEPTIONS))
    dollars = changes_in_dollars(pairs) if "clearing_totals" in parts else []
    return Changes({table: _stacked(parts[table]) for table in order}, notes, dollars)


def changed_rows(
    table: str, before: pl.DataFrame, after: pl.DataFrame, periods: tuple[Period, Period]
) -> pl.DataFrame:
    """Return the rows that appeared, vanished or moved, in the form of `Changes`.

    Rows of two periods are matched without the period, and intervals by Pacific clock time.
    Dates move with the period, so there they do not count as a change. Several pairs of runs may
    be compared at once, if each row has the number of its `_pair`.
    """
    definition = contract(table)
    one, other = periods
    apart = ["period", PERIOD_COLUMNS[one.cadence]] * (one.first != other.first)
    apart += ["period", "market"] * (one.market != other.market)
    key = [name for name in definition.key if name not in apart]
    values = [
        name for name in definition.columns if name not in (*definition.key, *apart, "run_id")
    ]
    telling = [name for name in values if not (apart and definition.schema[name].is_temporal())]
    if table == EXCEPTIONS and apart and "market" not in apart:
        key.insert(1, "market")
        market = pl.lit(one.market, pl.String)
        before, after = before.with_columns(market=market), after.with_columns(market=market)

    def side(rows: pl.DataFrame, suffix: str) -> pl.DataFrame:
        return rows.select(
            *(_clock(name) if apart and rows.schema[name] == pl.Datetime else name for name in key),
            pl.col(values).name.suffix(suffix),
            pl.repeat(True, pl.len()).alias(suffix),
            _PAIR if _PAIR in rows else pl.repeat(0, pl.len()).alias(_PAIR),
        )

    both = side(before, "_before").join(
        side(after, "_after"), on=[*key, _PAIR], how="full", coalesce=True, nulls_equal=True
    )
    has_moved = pl.any_horizontal(False, *(has_changed(name) for name in telling))
    change = (
        pl.when(pl.col("_before").is_null())
        .then(pl.lit("appeared"))
        .when(pl.col("_after").is_null())
        .then(pl.lit("vanished"))
        .when(has_moved)
        .then(pl.lit("moved"))
    )
    paired = [f"{name}_{when}" for name in values for when in ("before", "after")]
    rows = both.sort(_PAIR, *key).select(change.alias("change"), *key, *paired)
    rows = rows.drop_nulls("change")
    return with_split(rows) if table == BIDS else rows


def has_changed(name: str) -> pl.Expr:
    """Tell whether a column's two values differ."""
    return pl.col(f"{name}_before").ne_missing(pl.col(f"{name}_after"))


def without_unchanged(rows: pl.DataFrame) -> pl.DataFrame:
    """Drop the pairs of columns that are equal in every row."""
    names = [name.removesuffix("_before") for name in rows.columns if name.endswith("_before")]
    same = [name for name in names if not rows.select(has_changed(name).any()).item()]
    return rows.drop(f"{name}_{when}" for name in same for when in ("before", "after"))


def _about(table: str) -> str:
    return "subject" if table == EXCEPTIONS else "resource_id"


def _periods(pair: Pair) -> tuple[Period, Period]:
    runs = [run for run in pair if run]
    return runs[0].period, runs[-1].period


def _batches(
    pairs: Iterable[Pair], only: str | None, is_about_units: bool
) -> Iterator[tuple[str, list[Pair]]]:
    """Yield each table with some pairs to compare at once, in the order of the pairs.

    Those are pairs whose two runs are of one period. Any other pair comes alone.
    """
    waiting: dict[str, list[Pair]] = defaultdict(list)
    heights: dict[str, int] = defaultdict(int)
    for pair in pairs:
        if pair[0] == pair[1] and not is_about_units:
            continue
        one, other = _periods(pair)
        files = [run.manifest().outputs for run in pair if run]
        for table in (*job_named(next(filter(None, pair)).job).tables, EXCEPTIONS):
            is_about_others = is_about_units and _about(table) not in contract(table).columns
            height = sum(each[table].rows for each in files if table in each)
            if only not in (None, table) or is_about_others or not height:
                continue
            if one.market != other.market and "market_run" in contract(table).key:
                continue
            if table in waiting and (one != other or heights[table] + height > _ROWS_AT_ONCE):
                yield table, waiting.pop(table)
                del heights[table]
            if one != other:
                yield table, [pair]
            else:
                waiting[table].append(pair)
                heights[table] += height
    yield from waiting.items()


def _rows(runs: Sequence[Run | None], table: str) -> pl.DataFrame:
    """Return a table of some runs, each row with the place of its run as `_pair`."""
    held = [run.read(table) for run in runs if isinstance(run, HeldRun)]
    # A run of an earlier release lacks the tables that were added to its job since.
    stored = [
        run
        for run in runs
        if run and not isinstance(run, HeldRun) and table in (run.tables or run.manifest().outputs)
    ]
    rows = pl.concat([scan_runs(stored, table).collect(), *held], rechunk=True)
    places = {run.run_id: place for place, run in enumerate(runs) if run}
    place = pl.col("run_id").replace_strict(places, default=None, return_dtype=pl.Int64)
    return rows.with_columns(place.alias(_PAIR))


def _clock(name: str) -> pl.Expr:
    """Write an instant as its time of day. The repeated hour of autumn is told apart."""
    local = pl.col(name).dt.convert_time_zone(PACIFIC_NAME)
    is_repeat = local.dt.hour() == (local - pl.duration(hours=1)).dt.hour()
    mark = pl.when(is_repeat).then(pl.lit(" again")).otherwise(pl.lit(""))
    return (local.dt.to_string("%H:%M") + mark).alias(name)


def _stacked(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """Join the periods of one table, its key still first."""
    widest = max(parts, key=lambda rows: rows.width)
    return pl.concat([widest.clear(), *parts], how="diagonal_relaxed")
