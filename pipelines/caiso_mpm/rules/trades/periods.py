"""Which submissions are in time, and with which market a trade is published (28.1.3, 28.2.3)."""

from datetime import date, datetime, time, timedelta

import polars as pl

from caiso_mpm.market_time import DAY, PACIFIC
from caiso_mpm.parameters import Parameters

_IS_ENERGY, _MARKET = pl.col("product") == "energy", pl.col("market")
_OBLIGATION = ["interval_start", "product", "seller", "buyer"]


def timed(submissions: pl.DataFrame, day: date, parameters: Parameters) -> pl.DataFrame:
    """Add `is_timely`, which is false outside the submission's Inter-SC Trade Period.

    Only day-ahead energy has the day-ahead period. A row without a time is taken to be in time.
    """

    def setting(name: str) -> int:
        return parameters.integer(f"trade_period.{name}")

    def instant(days_before: int, hour: int = 0) -> pl.Expr:
        moment = datetime.combine(day - DAY * days_before, time(hour), PACIFIC)
        return pl.lit(moment).dt.convert_time_zone("UTC")

    received = pl.col("submitted_at")
    day_ahead = received.is_between(
        instant(setting("dam_opens_days")), instant(1, setting("dam_closes_hour"))
    )
    real_time = received.is_between(
        instant(setting("rtm_opens_days")),
        pl.col("interval_start") - timedelta(minutes=setting("rtm_closes_minutes")),
    )
    is_timely = pl.when(_IS_ENERGY, _MARKET == "DAM").then(day_ahead).otherwise(real_time)
    return submissions.with_columns(is_timely=is_timely.fill_null(True))


def published_with(submissions: pl.DataFrame, market: str) -> pl.DataFrame:
    """Keep the `timed` submissions of the trades that one market's run publishes.

    A trade of an Ancillary Service or of load uplift has no market (28.2.2, 28.3.2). All of its
    submissions go with the label of the latest one that counts, so that it is settled once.
    """
    by = pl.col("submitted_by")
    is_party = (by == pl.col("seller")) | (by == pl.col("buyer"))
    obligations = submissions.filter(~_IS_ENERGY).sort(
        is_party, "is_timely", "submitted_at", "market"
    )
    return pl.concat(
        [
            submissions.filter(_IS_ENERGY, market=market),
            obligations.filter(_MARKET.last().over(_OBLIGATION) == market),
        ]
    )


def share_an_obligation(trades: pl.DataFrame, others: pl.DataFrame) -> bool:
    """Tell whether two markets' rows of `trades` hold the same trade of a service or of uplift."""
    return not trades.filter(~_IS_ENERGY).join(others, _OBLIGATION, "semi").is_empty()
