"""The daily report's note on the prices that failed a check."""

import polars as pl

from caiso_mpm.review.report.notices import as_words, counted, dollars, summary


def _failed_prices(rows: pl.LazyFrame) -> pl.LazyFrame:
    size = pl.col("difference_usd_per_mwh").abs()
    return rows.sort(size, descending=True, maintain_order=True).select(
        subject="pnode",
        tag="market_run",
        text=pl.format(
            "Failed the {} check in {}, by up to {}/MWh.",
            as_words("check"),
            counted(pl.col("failed_intervals"), "interval"),
            dollars(size),
        ),
    )


NOTES = {"price_checks": summary("Failed price checks", "warning", _failed_prices)}
