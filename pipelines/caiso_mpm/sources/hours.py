"""Turn a trading day, hour ending and interval into the instant at which the interval starts.

Hours are numbered as CAISO does: the spring day has no hour ending 3, and the autumn day's
repeated hour is hour ending 25, although it comes third.
"""

import polars as pl

from caiso_mpm.contracts.inputs import Row, refuse, shown
from caiso_mpm.contracts.model import Contract
from caiso_mpm.market_time import INSTANT, PACIFIC_NAME, RUN_MINUTES
from caiso_mpm.sources.sheet import Sheet

_REPEATED_HOUR = 25


def with_interval_start(rows: pl.DataFrame, table: Contract, sheet: Sheet) -> pl.DataFrame:
    """Add `interval_start`, or refuse an hour or interval that the day does not have."""
    day, hour, interval = pl.col("trading_day"), pl.col("hour_ending"), pl.col("interval")
    length = pl.lit(table.interval_minutes)
    if "market_run" in rows:
        length = pl.col("market_run").cast(pl.String).replace_strict(RUN_MINUTES, default=None)
    if "interval" not in rows:
        rows = rows.with_columns(interval=pl.lit(None, pl.Int64))
    rows = rows.with_columns(_minutes=length)
    minutes = pl.col("_minutes")
    is_hour = day.dt.year().is_between(1900, 2099) & hour.is_between(1, _REPEATED_HOUR)
    # OASIS gives an hourly row interval 0.
    is_whole_hour = (minutes == 60) & (interval.fill_null(0) == 0)
    is_interval = is_whole_hour | interval.fill_null(0).is_between(1, 60 // minutes)
    refuse(rows, sheet.place, [(~is_hour.fill_null(False), _no_hour), (~is_interval, _no_interval)])

    is_repeat = hour == _REPEATED_HOUR
    on_clock = day.cast(pl.Datetime("us")) + pl.duration(
        hours=pl.when(is_repeat).then(1).otherwise(hour - 1)
    )
    first, last = (
        on_clock.dt.replace_time_zone(PACIFIC_NAME, ambiguous=which, non_existent="null")
        for which in ("earliest", "latest")
    )
    rows = rows.with_columns(
        interval_start=pl.when(~is_repeat).then(first).when(last != first).then(last).cast(INSTANT)
    )
    refuse(rows, sheet.place, [(pl.col("interval_start").is_null(), _no_hour)])
    if rows.select(is_repeat.any()).item():
        sheet.source.note(
            "hour_ending 25 is read as the repeated hour from 01:00, as in OASIS. "
            "If it is the day's last hour, give interval_start with its zone instead."
        )
    # An unknown market run gives no length, and the contract will say so.
    into_hour = ((interval.clip(1, 60) - 1) * minutes).fill_null(0)
    return rows.with_columns(pl.col("interval_start") + pl.duration(minutes=into_hour))


def _no_hour(row: Row) -> str:
    return (
        f"there is no hour_ending {shown(row['hour_ending'])} on trading_day "
        f"{shown(row['trading_day'])}. Hours run from 1 to 24; the day on which the clocks go "
        "forward skips 3, and the hour repeated when they go back is 25."
    )


def _no_interval(row: Row) -> str:
    return (
        f"interval is {shown(row['interval'])}, but the hour's {row['_minutes']}-minute intervals "
        f"are numbered 1 to {60 // row['_minutes']}. Give the number in a column called interval."
    )
