"""The daily report's note on Default Energy Bids that moved far since the day before."""

import polars as pl

from caiso_mpm.review.changes import has_changed
from caiso_mpm.review.extract import BIDS
from caiso_mpm.review.labels import in_words
from caiso_mpm.review.moves import MOVE, PARTS
from caiso_mpm.review.report.notices import dollars
from caiso_mpm.review.report.overnight import comparison

BIG_MOVE_USD_PER_MWH, BIG_MOVE_PERCENT = 5, 10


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


_ABOUT = (
    f"Default Energy Bids that moved by at least ${BIG_MOVE_USD_PER_MWH}/MWh and "
    f"{BIG_MOVE_PERCENT}% since {{}}, each at its largest move."
)
NOTES = {BIDS: comparison("Big moves", _big_moves, _ABOUT)}
