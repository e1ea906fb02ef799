"""Which published opportunity costs enter a resource's bids and costs."""

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.rules.exceptions import exceptions_for

PLANT = pl.coalesce("parent_resource_id", "resource_id").alias("plant")
"""Whose limits a resource is under: its parent's, if it is a configuration."""


def adders_in_force(
    resources: pl.DataFrame, limits: pl.DataFrame, published: pl.DataFrame
) -> pl.DataFrame:
    """Return `adder_usd` by resource and `limit_type`, or a `note` where one is due but missing."""
    key, status = ["resource_id", "limit_type"], pl.col("status")
    why = pl.col("reason").fill_null("the month was published before its limit was loaded")
    note = pl.format("its opportunity cost on {} is missing ({})", "limit_type", why)
    due = (
        limits.select(key)
        .unique()
        .join(published, on=key, how="left")
        .filter(status.is_null() | ((status != "ineligible") & ~pl.col("is_advisory")))
        .select(
            "limit_type",
            exact("adder_usd"),
            plant="resource_id",
            note=pl.when(pl.col("adder_usd").is_null()).then(note),
        )
    )
    return resources.select("resource_id", PLANT).join(due, on="plant").drop("plant")


def missing_adders(adders: pl.DataFrame) -> pl.DataFrame:
    """Report each adder that is due but missing."""
    message = pl.format(
        "The cost that it enters is not published: {}. Mend that, run the month with "
        "`--job opportunity_costs`, and then the day again.",
        "note",
    )
    missing = adders.drop_nulls("note")
    return exceptions_for(missing, "resource_id", "missing_opportunity_cost", "error", message)
