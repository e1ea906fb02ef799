"""The daily report's note on the bids that were cut."""

import polars as pl

from caiso_mpm.review.report.notices import counted, dollars, summary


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


NOTES = {"mitigated_bids": summary("Mitigated bids", "note", _mitigated)}
