"""The daily report's note on what mitigation was worth."""

import polars as pl

from caiso_mpm.review.report.notices import summary
from caiso_mpm.rules.clearing.wording import worth_of_mitigation


def _worth(totals: pl.LazyFrame) -> pl.LazyFrame:
    runs = totals.filter(pl.col("market_run") != "HASP").collect().partition_by("market_run")
    lines = [(rows["market_run"][0], worth_of_mitigation(rows)) for rows in runs]
    return pl.LazyFrame(lines, {"subject": pl.String, "text": pl.String}, orient="row")


NOTES = {"clearing_totals": summary("The cleared market", "note", _worth)}
