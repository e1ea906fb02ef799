"""What changed since the day before: big moves and flipped designations."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.market_time import DAY
from caiso_mpm.review.changes import changed_rows, has_changed
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.moves import MOVE, PARTS
from caiso_mpm.review.report.notices import Notice, dollars, notice
from caiso_mpm.review.report.packing import in_words

BIG_MOVE_USD_PER_MWH, BIG_MOVE_PERCENT = 5, 10

_DESIGNATIONS = "default_path_designations"


def uncompared(extract: Extract) -> list[str]:
    """Return the day's markets that were not published for the day before."""
    earlier = {run.period.market for run in extract.on(extract.day - DAY).runs_of(BIDS)}
    markets = (run.period.market for run in extract.runs_of(BIDS))
    return [market for market in markets if market and market not in earlier]


def notices(extract: Extract) -> Iterator[Notice]:
    """Compare the markets that are published for both days."""
    before = extract.on(extract.day - DAY)
    if len(uncompared(extract)) == len(extract.runs_of(BIDS)):
        return
    command = f"mpm diff {before.day} {extract.day}"
    yield notice(
        "Big moves",
        "warning",
        _big_moves(_moved(BIDS, before, extract)),
        f"Default Energy Bids that moved by at least ${BIG_MOVE_USD_PER_MWH}/MWh and "
        f"{BIG_MOVE_PERCENT}% since {before.day}, each at its largest move.",
        command=command,
    )
    yield notice(
        "Flipped designations",
        "warning",
        _flips(_moved(_DESIGNATIONS, before, extract)),
        f"Default path designations that differ from those of {before.day}.",
        command=command,
    )


def _moved(table: str, before: Extract, after: Extract) -> pl.DataFrame:
    one, other = (replace(side.runs_of(table)[0].period, market=None) for side in (before, after))
    rows = (side.scan(table).collect() for side in (before, after))
    return changed_rows(table, next(rows), next(rows), (one, other)).filter(change="moved")


def _big_moves(moved: pl.DataFrame) -> pl.DataFrame:
    size, before = pl.col(MOVE).abs(), pl.col("price_usd_per_mwh_before")
    largest = (
        moved.filter(size >= BIG_MOVE_USD_PER_MWH, size * 100 >= before.abs() * BIG_MOVE_PERCENT)
        .sort(size, "time_of_use", descending=True, maintain_order=True)
        .unique("resource_id", keep="first", maintain_order=True)
    )
    causes = [
        pl.when(pl.col(part) != 0).then(
            pl.format("{} {}", pl.lit(name), dollars(pl.col(part), "+"))
        )
        for part in PARTS
        for name in [in_words(part.removesuffix("_usd_per_mwh"), is_title=False)]
    ]
    switch = pl.format(" ({} to {})", "option_before", "option_after")
    text = pl.format(
        "{} to {} in {} segment {}: {}{}.",
        dollars(before),
        dollars(pl.col("price_usd_per_mwh_after")),
        pl.col("time_of_use").str.replace("_", "-"),
        "segment",
        pl.concat_str(causes, separator=", ", ignore_nulls=True),
        pl.when(has_changed("option")).then(switch).otherwise(pl.lit("")),
    )
    return largest.select(subject="resource_id", tag="market", text=text)


def _flips(moved: pl.DataFrame) -> pl.DataFrame:
    verdict = pl.when("is_competitive_after").then(pl.lit("")).otherwise(pl.lit("non-"))
    return moved.filter(has_changed("is_competitive")).select(
        subject="constraint_id",
        tag="market",
        text=pl.format("Now {}competitive. {}", verdict, "reason_after"),
    )
