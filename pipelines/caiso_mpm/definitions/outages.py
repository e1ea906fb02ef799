"""Work out the capacity that notified outages leave available in each hour or interval."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.market_time import DAY, day_start, interval_starts


def hourly_availability(outages: pl.DataFrame, resources: pl.DataFrame, day: date) -> pl.DataFrame:
    """Return `available_mw` for each resource and hour of a day that an outage touches."""
    return availability(outages, resources, day, 60)


def availability(
    outages: pl.DataFrame, resources: pl.DataFrame, day: date, minutes: int
) -> pl.DataFrame:
    """Return `available_mw` for each resource and interval of a day that an outage touches.

    An interval has the lowest availability of any moment in it. Other intervals have no row.
    """
    begins, ends, start = pl.col("effective_from"), pl.col("ends_at"), pl.col("interval_start")
    next_stage = begins.shift(-1).over("resource_id", "of", "outage_id", order_by=begins)
    midnight = day_start(day + DAY)
    # An outage of the whole plant binds a configuration that has a derate of its own, too.
    outages = for_configurations(outages.with_columns(of="resource_id"), resources, ["of"])
    return (
        outages.with_columns(ends_at=pl.min_horizontal(ends, next_stage, pl.lit(midnight)))
        .filter(begins < midnight, ends > day_start(day))
        .join(interval_starts(day, day, minutes).to_frame(), how="cross")
        .filter(begins < start + pl.duration(minutes=minutes), ends > start)
        .group_by("resource_id", "interval_start")
        .agg(pl.col("available_mw").min())
    )
