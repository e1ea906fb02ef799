"""The daily report's note on the bids that break a rule."""

import polars as pl

from caiso_mpm.review.report.notices import as_words, counted, summary

_EFFECTS = {
    "invalid": "is invalid",
    "needs_justification": "needs justification",
    "modified": "is modified",
    "reported": "is not the cost in force",
    "not_checked": "cannot be checked",
}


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
                effect.replace_strict(_EFFECTS),
                counted(pl.col("hours"), "hour"),
                "section",
                "message",
            ),
        )
    )


NOTES = {"bid_checks": summary("Broken bid rules", "warning", _broken_rules)}
