"""Record when a feed was asked for each PNode and day, and work out what is due."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path

import polars as pl

from caiso_mpm.intake.fetching.feed import CELL, Ask, Feed, Reply
from caiso_mpm.intake.fetching.storing import loaded_by_hand
from caiso_mpm.market_time import DAY, RUN_MINUTES, hours_in, periods_between, today
from caiso_mpm.store.disk import put_in_place, scan_parquet, write_parquet
from caiso_mpm.store.snapshot import Snapshot, scan_files

_SCHEMA = pl.Schema(
    {
        "node": pl.String(),
        "day": pl.Date(),
        "rows": pl.UInt32(),
        "is_whole": pl.Boolean(),
        "evening": pl.Date(),
        "asked_on": pl.Date(),
        "times_asked": pl.Int32(),
    }
)


def due(feed: Feed, snapshot: Snapshot, need: Ask, evening: date) -> pl.DataFrame:
    """Return the cells to ask for on an evening, and `why`: `lacking`, `awaited` or `recheck`."""
    recheck = DAY * feed.settings.recheck_days
    day, asked_for = pl.col("day"), pl.col("evening")
    is_lacking = ~(pl.col("is_held").fill_null(False) | pl.col("is_whole").fill_null(False))
    is_later_night = (asked_for < evening) | (pl.col("asked_on") < today())
    has_nights_left = pl.col("times_asked") <= feed.settings.gap_nights
    was_unloaded = pl.col("held").fill_null(0) < pl.col("rows")
    may_be_corrected = (asked_for < evening) & (asked_for < day + recheck)
    # Tonight's price may be published any minute.
    is_awaited = is_lacking & (day >= evening) & (feed.market_run is None or need.is_posted_tonight)
    why = (
        pl.when(
            was_unloaded | is_lacking & (asked_for.is_null() | is_later_night & has_nights_left)
        )
        .then(pl.lit("lacking"))
        .when(is_awaited)
        .then(pl.lit("awaited"))
        .when(may_be_corrected.fill_null(day >= evening - recheck))
        .then(pl.lit("recheck"))
    )
    return cells(feed, snapshot, need).select(*CELL, why=why).drop_nulls("why")


def is_given_up(feed: Feed) -> pl.Expr:
    """True for a cell that no later night will ask for."""
    is_settled = pl.col("evening") >= pl.col("day") + DAY * feed.settings.recheck_days
    return is_settled & (pl.col("times_asked") > feed.settings.gap_nights)


def cells(feed: Feed, snapshot: Snapshot, need: Ask) -> pl.DataFrame:
    """Return each cell's entry, the rows `held`, and whether they leave nothing to ask for."""
    if need.nodes:
        files = snapshot.files(feed.table, need.first, need.last, feed.market_runs).values()
        counts = pl.concat(_of_file(str(feed.market_run), file) for file in files or [None])
    else:
        # Several feeds can fill one table, so only the ledger knows which fetched rows are whose.
        is_by_hand = pl.col("load_id").is_in(list(loaded_by_hand(snapshot)))
        rows = snapshot.scan(feed.table, need.first, need.last, feed.market_runs)
        counts = _by_day(feed, rows, (is_by_hand & feed.own_rows).any())
    counts = counts.rename({"rows": "held", "is_whole": "is_held"})
    entries = _read(feed.folder, need)
    return need.cells().join(counts, on=CELL, how="left").join(entries, on=CELL, how="left")


def answered(feed: Feed, ask: Ask, replies: Sequence[Reply], evening: date) -> pl.DataFrame:
    """Return the ledger's entries for the replies to one `Ask`."""
    rows = pl.concat(reply.rows for reply in replies)
    if ask.nodes:
        counts = _by_node(str(feed.market_run), rows.lazy(), feed.day)
    else:
        # A vendor may still add hubs to tonight's quotes.
        is_open = (feed.day.first() >= evening) & (feed.source == "vendors")
        counts = _by_day(feed, rows.lazy(), ~is_open)
    return (
        ask.cells()
        .join(counts, on=CELL, how="left")
        .with_columns(
            pl.col("rows").fill_null(0),
            pl.col("is_whole").fill_null(False),
            evening=evening,
            asked_on=today(),
            times_asked=pl.lit(1, pl.Int32),
        )
    )


def record(folder: Path, entries: pl.DataFrame) -> None:
    """Add entries, oldest first, to the ledger. It has a file for each month."""
    month = pl.col("day").dt.month_start()
    for (first,), new in entries.group_by(month):
        known = pl.concat([_read(folder, Ask(first, first)), new.select(_SCHEMA.names())])
        merged = known.group_by(CELL).agg(
            pl.col("rows", "is_whole", "asked_on").last(),
            pl.col("evening").max(),
            pl.col("times_asked").sum(),
        )
        write_parquet(merged.select(_SCHEMA.names()).sort(CELL), folder / "ledger.new")
        put_in_place(folder / "ledger.new", _path(folder, first))


def forget(folder: Path) -> None:
    """Empty the ledger."""
    for file in folder.glob("ledger/*.parquet"):
        file.unlink()


@lru_cache(1024)
def _of_file(market_run: str, file: Path | None) -> pl.DataFrame:
    """Count one stored day of LMPs, so that a whole market's window never sits in memory."""
    return _by_node(market_run, scan_files("lmps", [file] if file else []), pl.col("trading_day"))


def _by_node(market_run: str, rows: pl.LazyFrame, day: pl.Expr) -> pl.DataFrame:
    counts = rows.group_by(node="pnode", day=day).agg(rows=pl.len()).collect()
    per_hour = 60 // RUN_MINUTES[market_run]
    full = {each: hours_in(each) * per_hour for each in counts["day"].unique()}
    intervals = pl.col("day").replace_strict(full, default=None, return_dtype=pl.UInt32)
    return counts.with_columns(is_whole=pl.col("rows") >= intervals)


def _by_day(feed: Feed, rows: pl.LazyFrame, is_whole: pl.Expr) -> pl.DataFrame:
    counts = rows.group_by(day=feed.day).agg(rows=pl.len(), is_whole=is_whole)
    return counts.with_columns(node=pl.lit("")).collect()


def _path(folder: Path, day: date) -> Path:
    return folder / "ledger" / f"{day:%Y-%m}.parquet"


def _read(folder: Path, days: Ask) -> pl.DataFrame:
    paths = (_path(folder, each.first) for each in periods_between("month", days.first, days.last))
    return scan_parquet([path for path in paths if path.exists()], _SCHEMA).collect()
