"""The negotiated values that a change of coordinator opens to renegotiation (39.7.1.3.2.1)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.market_time import Period

_FROM = pl.col("effective_from")


def coordinator_changes(resources: pl.DataFrame, month: Period) -> pl.DataFrame:
    """Return the Master File rows that give a resource another coordinator during a month."""
    coordinator, vom = pl.col("scheduling_coordinator"), pl.col("vom_usd_per_mwh")
    return (
        resources.sort("resource_id", _FROM)
        .with_columns(keeps_vom=vom == vom.shift().over("resource_id"))
        .filter(coordinator != coordinator.shift().over("resource_id"))
        .filter(_FROM.is_between(month.first, month.last))
        .select("resource_id", "keeps_vom", changed_on=_FROM)
    )


def renegotiable(changes: pl.DataFrame, values: list[pl.DataFrame]) -> pl.DataFrame:
    """Warn of each value that outlasts one day's `changes`. `values` are those in effect then."""
    established = pl.col("established_on")
    older = (
        pl.concat(values, how="diagonal")
        .join(changes, on="resource_id")
        .filter(established.is_null() | (established < pl.col("changed_on")))
    )
    voms = changes.filter("keeps_vom").with_columns(kind=pl.lit("custom_vom"))
    kinds = pl.col("kind").unique().sort().str.join(", ")
    held = pl.concat([older, voms], how="diagonal").group_by("resource_id", "changed_on").agg(kinds)
    message = pl.format(
        "Its coordinator changed on {}, so the ISO may require these values to be negotiated again "
        "(39.7.1.3.2.1): {}. They stay in force until you load new ones.",
        "changed_on",
        "kind",
    )
    return exceptions_for(held, "resource_id", "renegotiable", "warning", message)
