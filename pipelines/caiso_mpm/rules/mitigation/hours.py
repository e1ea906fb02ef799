"""In which hours each resource was mitigated: what Mitigation Frequency counts (39.8.1)."""

import polars as pl

from caiso_mpm.rules.mitigation.bids import HOURLY


def mitigated_hours(
    scheduled: pl.DataFrame,
    mitigated: pl.DataFrame,
    unpriced: pl.DataFrame,
    blind_hours: pl.Series,
) -> pl.DataFrame:
    """Give each resource and hour a verdict, which is null where the replay cannot tell.

    The frames list resources and hours. In `blind_hours`, nobody can be cleared.
    """
    is_clear = ~pl.col("hour").is_in(blind_hours.implode())
    in_order_of_weight = [
        mitigated.select(*HOURLY, is_mitigated=True),
        unpriced.select(*HOURLY, is_mitigated=pl.lit(None, pl.Boolean)),
        scheduled.select(*HOURLY, is_mitigated=pl.when(is_clear).then(False)),
    ]
    hours = pl.concat(in_order_of_weight).unique(HOURLY, keep="first")
    return hours.rename({"hour": "interval_start"})
