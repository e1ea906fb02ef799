"""Default competitive path designations (39.7.3)."""

import polars as pl

from caiso_mpm.names import unspaced
from caiso_mpm.parameters import Parameters
from caiso_mpm.query import query
from caiso_mpm.reuse import reused

TESTED_RUN = {"DAM": "DAM", "RTM": "FMM"}
"""The market run whose tests count for each market."""

_KEY = unspaced("constraint_id").alias("constraint_key")


@reused
def with_replayed(loaded: pl.DataFrame, replayed: pl.DataFrame) -> pl.DataFrame:
    """Add one market run's replayed tests, marked `is_replayed`, where no test is loaded."""
    rivals = loaded.filter(pl.col("interval_start").is_in(replayed["interval_start"].implode()))
    unloaded = replayed.with_columns(_KEY).join(
        rivals.select(_KEY, "interval_start"), on=["constraint_key", "interval_start"], how="anti"
    )
    added = unloaded.select(
        "trading_day",
        "interval_start",
        "constraint_id",
        "is_competitive",
        is_binding=True,
        is_replayed=True,
    )
    return pl.concat([loaded.with_columns(is_replayed=False), added], how="diagonal")


@reused
def default_designations(
    constraints: pl.DataFrame, tests: pl.DataFrame, days_with_data: int, parameters: Parameters
) -> pl.DataFrame:
    """Designate both paths, each listed constraint and each one tested in the window."""
    is_full = days_with_data >= parameters.integer("designation.window_days")
    is_replayed = pl.col("is_replayed") if "is_replayed" in tests else pl.lit(False)
    designations = query(
        "designations",
        {
            "known": _known(constraints, tests, parameters),
            "tests": tests.select(
                _KEY, "interval_start", "is_binding", "is_competitive", is_replayed=is_replayed
            ),
        },
        has_enough_days=is_full or not parameters.flag("designation.needs_full_window"),
        min_binding_hours=parameters.integer("designation.min_binding_hours"),
        min_competitive_share=parameters.number("designation.min_competitive_share"),
    )
    return designations.with_columns(days_with_data=days_with_data)


def _known(constraints: pl.DataFrame, tests: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """List each constraint once, under its longest spelling, which is the one OASIS pads."""
    paths = ["path_15", "path_26"]
    ids = [parameters.word(f"designation.{path}_id") for path in paths]
    named = [
        constraints.select("constraint_id", "path"),
        pl.DataFrame({"constraint_id": ids, "path": paths}),
        tests.select("constraint_id").unique(),
    ]
    name = pl.col("constraint_id")
    return (
        pl.concat(named, how="diagonal")
        .group_by(_KEY)
        .agg(name.sort_by(name.str.len_chars(), name).last(), pl.col("path").drop_nulls().first())
    )
