"""The daily report's note on the submissions that broke a rule of the EIM."""

import polars as pl

from caiso_mpm.review.report.notices import counted, summary


def _broken_rules(rows: pl.LazyFrame) -> pl.LazyFrame:
    text = pl.format(
        "{} under {}, the first: {}.", counted(pl.col("len"), "finding"), "section", "reason"
    )
    return (
        rows.group_by("subject", "code", maintain_order=True)
        .agg(pl.col("section", "reason").first(), pl.len())
        .select("subject", text=text)
    )


NOTES = {"eim_checks": summary("Broken EIM rules", "warning", _broken_rules)}
