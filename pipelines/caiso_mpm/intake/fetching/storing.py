"""Load the fetched rows that are new or corrected, without undoing corrections made by hand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Contract, contract
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.intake.loading import Source, load_files, raise_if_refused
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.store.disk import scan_parquet, write_parquet
from caiso_mpm.store.entries import Load
from caiso_mpm.store.home import Store
from caiso_mpm.store.snapshot import Snapshot, scan_files

_FETCHED = "fetched from "
_BATCH_ROWS = 1_000_000
_STORED = "_stored"


@dataclass(frozen=True)
class Stored:
    """What one batch came to. It has no load if it changed nothing."""

    load_id: str | None
    rows: int
    warnings: list[str]


def loaded_by_hand(snapshot: Snapshot) -> dict[str, Load]:
    """Return the loads that no fetch made."""
    return {key: load for key, load in snapshot.loads.items() if not load.name.startswith(_FETCHED)}


Archive = Callable[[list[int]], None]


def store_replies(
    store: Store, feed: Feed, files: Sequence[Path], archive: Archive
) -> Iterator[Stored]:
    """Load replies' rows some days at a time, so that each day is written once.

    Each row has its `day` and `reply`. `archive` is given the replies that change something.
    """
    table = contract(feed.table)
    schema = pl.Schema({**table.schema, "reply": pl.Int64(), "day": pl.Date()})
    rows = scan_parquet(list(files), schema)
    for days in _batches(rows.group_by("day").len().sort("day").collect()):
        batch = rows.filter(pl.col("day").is_between(days.first, days.last)).collect()
        # A vendor may repeat a quote in each reply. The latest one counts.
        batch = batch.filter(pl.struct(table.identity(table.key)).is_last_distinct())
        with store.locked():
            stored = _store(store, feed, batch, days, archive)
        yield stored


def _batches(counts: pl.DataFrame) -> Iterator[Ask]:
    batch = (pl.col("len").cast(pl.Int64).cum_sum() // _BATCH_ROWS).alias("batch")
    for _, days in counts.group_by(batch, maintain_order=True):
        yield Ask(days["day"][0], days["day"][-1])


def _store(store: Store, feed: Feed, fetched: pl.DataFrame, days: Ask, archive: Archive) -> Stored:
    table, snapshot = contract(feed.table), store.snapshot()
    current = snapshot.scan(table.name, days.first, days.last, feed.market_runs)
    is_same = (pl.col(name).eq_missing(pl.col(name + _STORED)) for name in _values(table))
    changed = _beside(table, fetched, current).filter(~pl.all_horizontal(is_same)).collect()

    by_hand = loaded_by_hand(snapshot)
    changed = changed.with_row_index("row")
    disputed = changed.filter(pl.col("load_id").is_in(list(by_hand)) & ~_agrees(table))
    is_overruled = pl.col("row").is_in(_overruled(store, feed, disputed, days).implode())
    changed = changed.filter(~is_overruled)
    archive(changed["reply"].drop_nulls().unique().to_list())
    load_id, jumps = _load(store, feed, changed) if changed.height else (None, ())

    warnings = [
        f"{feed.name} still differs from {what}, with which you corrected it. Your values are "
        f"kept. To use the fetched ones, run `mpm unload {key}`."
        for key, what in _described(disputed.filter(is_overruled), by_hand)
    ] + [
        f"{feed.name} replaced {what} with other values. To keep yours, load that file again "
        "with --force."
        for _, what in _described(disputed.filter(~is_overruled), by_hand)
    ]
    return Stored(load_id, changed.height, [*warnings, *jumps])


def _values(table: Contract) -> list[str]:
    return [name for name in table.columns if name not in table.key]


def _beside(table: Contract, fetched: pl.DataFrame, stored: pl.LazyFrame) -> pl.LazyFrame:
    """Put the stored values of the same key, and their load, beside each fetched row."""
    key = {f"_{name}": table.columns[name].identity for name in table.key}
    stored = stored.select("load_id", pl.col(_values(table)).name.suffix(_STORED), **key)
    return fetched.lazy().with_columns(**key).join(stored, on=list(key), how="left")


def _agrees(table: Contract) -> pl.Expr:
    """A stored row may lack a component that the fetched one has."""
    return pl.col("load_id").is_not_null() & pl.all_horizontal(
        pl.col(name + _STORED).is_null() | pl.col(name).eq_missing(pl.col(name + _STORED))
        for name in _values(table)
    )


def _overruled(store: Store, feed: Feed, disputed: pl.DataFrame, days: Ask) -> pl.Series:
    """Return the rows whose very values a load by hand has replaced before."""
    if disputed.is_empty():
        return disputed["row"]
    table, folder = contract(feed.table), store.root / "replaced" / feed.table
    parts = store.snapshot().files(table.name, days.first, days.last, feed.market_runs)
    files = [file for part in parts for file in folder.glob(part.path("*.parquet"))]
    beside = _beside(table, disputed.select("row", *table.columns), scan_files(table.name, files))
    return beside.filter(_agrees(table)).select("row").collect().to_series()


def _described(rows: pl.DataFrame, loads: dict[str, Load]) -> Iterator[tuple[str, str]]:
    for (key,), each in rows.sort("load_id").group_by("load_id", maintain_order=True):
        count = f"{each.height:,} row{'s' * (each.height != 1)}"
        yield key, f"{count} ({_span(each)}) of load {key} ({loads[key].name})"


def _span(rows: pl.DataFrame) -> Ask:
    days: list[date] = rows["day"].unique().sort().to_list()
    return Ask(days[0], days[-1])


def _load(store: Store, feed: Feed, rows: pl.DataFrame) -> tuple[str | None, tuple[str, ...]]:
    """Load one file, which the store archives: the log then grows by nights, not by replies."""
    table = contract(feed.table)
    with store.staging() as folder:
        write_parquet(rows.select(list(table.columns)).sort(table.key), folder / "rows")
        name = f"{_FETCHED}{feed.name}, {_span(rows)}"
        # Forced, since a price that is corrected back makes the same file as an earlier one.
        results = load_files(
            store,
            [Source(folder / "rows", name, ReadOptions(table.name), is_fetched=True)],
            force=True,
        )
    raise_if_refused(results)
    return results[0].load_id, results[0].notes
