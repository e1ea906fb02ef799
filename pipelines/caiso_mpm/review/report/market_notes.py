"""What the bids and the market left to look at, where a day has those tables."""

from collections.abc import Callable, Iterator

import polars as pl

from caiso_mpm.review.extract import Extract
from caiso_mpm.review.report.notices import Level, Notice, counted, dollars, notice


def notices(extract: Extract) -> Iterator[Notice]:
    """Sum up each table that is published, a line for each subject."""
    for table, (title, level, about, summary) in _SUMMARIES.items():
        if table in extract.tables:
            yield notice(title, level, summary(extract.scan(table)).collect(), about, table)


def _mitigated(rows: pl.LazyFrame) -> pl.LazyFrame:
    cut = pl.col("bid_usd_per_mwh") - pl.col("mitigated_usd_per_mwh")
    return (
        rows.filter(cut > 0)
        .group_by(subject="resource_id", tag="market")
        .agg(hours=pl.col("interval_start").dt.truncate("1h").n_unique(), cut=cut.max())
        .sort("cut", "subject", "tag", descending=[True, False, False])
        .with_columns(
            text=pl.format(
                "Lowered in {}, by up to {}/MWh.",
                counted(pl.col("hours"), "hour"),
                dollars(pl.col("cut")),
            )
        )
    )


_SUMMARIES: dict[str, tuple[str, Level, str, Callable[[pl.LazyFrame], pl.LazyFrame]]] = {
    "mitigated_bids": ("Mitigated bids", "note", "Bids that mitigation lowered.", _mitigated),
}
