"""The daily report's note on the leads of the conduct screens."""

import polars as pl

from caiso_mpm.review.report.notices import as_words, summary


def _leads(rows: pl.LazyFrame) -> pl.LazyFrame:
    screen = pl.concat_str(as_words("screen"), "constraint_id", separator=" on ", ignore_nulls=True)
    return rows.sort("value_usd", descending=True, nulls_last=True, maintain_order=True).select(
        subject=pl.coalesce("resource_id", "portfolio"),
        tag="market",
        text=pl.format("{} (Screen: {}.)", "evidence", screen),
    )


NOTES = {
    "conduct_flags": summary(
        "Conduct leads",
        "note",
        _leads,
        "These are for an analyst to look into. A lead is not a finding.",
    )
}
