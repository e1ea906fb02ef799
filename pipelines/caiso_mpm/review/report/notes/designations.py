"""The daily report's note on designations that flipped since the day before."""

import polars as pl

from caiso_mpm.review.changes import has_changed
from caiso_mpm.review.report.overnight import comparison


def _flips(moved: pl.DataFrame) -> pl.DataFrame:
    verdict = pl.when("is_competitive_after").then(pl.lit("")).otherwise(pl.lit("non-"))
    return moved.filter(has_changed("is_competitive")).select(
        subject="constraint_id",
        tag="market",
        text=pl.format("Now {}competitive. {}", verdict, "reason_after"),
    )


_ABOUT = "Default path designations that differ from those of {}."
NOTES = {"default_path_designations": comparison("Flipped designations", _flips, _ABOUT)}
