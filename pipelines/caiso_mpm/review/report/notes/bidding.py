"""The daily report's note on the bids that break a rule."""

import polars as pl

from caiso_mpm.review.report.notices import as_words, counted, summary


def _broken_rules(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Invalid bids come first."""
    effect = pl.col("effect")
    return (
        rows.group_by("resource_id", "market", "product", "rule", maintain_order=True)
        .agg(pl.col("message", "section", "effect").first(), hours=pl.len())
        .sort(effect != "invalid", -pl.col("hours").cast(pl.Int64), maintain_order=True)
        .select(
            subject="resource_id",
            tag="market",
            text=pl.format(
                "Its {} bid {} in {} ({}). {}",
                as_words("product"),
                pl.when(effect == "needs_justification")
                .then(as_words("effect"))
                .otherwise(pl.format("is {}", effect)),
                counted(pl.col("hours"), "hour"),
                "section",
                "message",
            ),
        )
    )


NOTES = {"bid_checks": summary("Broken bid rules", "warning", _broken_rules)}
