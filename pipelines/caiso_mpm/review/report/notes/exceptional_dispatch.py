"""The daily report's note on supplemental revenues."""

import polars as pl

from caiso_mpm.review.report.notices import dollars, summary


def _supplemental_revenues(rows: pl.LazyFrame) -> pl.LazyFrame:
    revenue, total, cap = pl.col("revenue_usd"), pl.col("running_total_usd"), pl.col("cap_usd")
    known_sum = pl.when(revenue.null_count() == 0).then(revenue.sum())
    return (
        rows.filter(pl.col("uncapped_revenue_usd").ne_missing(0))
        .group_by("resource_id", maintain_order=True)
        .agg(known_sum, total.last(), cap.last())
        .sort(revenue, descending=True, maintain_order=True)
        .select(
            subject="resource_id",
            text=pl.format(
                "This day: {}. So far in its period: {}. Cap: {}.",
                *(dollars(each).fill_null("not known") for each in (revenue, total, cap)),
            ),
        )
    )


NOTES = {
    "exceptional_dispatch_revenues": summary(
        "Supplemental revenues",
        "note",
        _supplemental_revenues,
        "These are earned under Exceptional Dispatch.",
    )
}
