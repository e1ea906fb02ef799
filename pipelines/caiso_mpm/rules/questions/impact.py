"""What a unit sold in mitigated hours that it would not have sold at its own bid."""

import polars as pl

from caiso_mpm.definitions.bids import HOUR, SCHEDULED, Bids
from caiso_mpm.definitions.hourly import INTERVAL_MINUTES
from caiso_mpm.definitions.mw_ranges import extended, overlap
from caiso_mpm.exact import exact, to_cents, to_float
from caiso_mpm.rules.questions.own_cost import OWN_COST

INTERVAL = ["interval_start", "market_run", "resource_id"]
UNIT_DAY = ["trading_day", "resource_id"]
_LOW, _HIGH, _LMP = pl.col("low"), pl.col("high"), pl.col("lmp")
_IS_RUNNING = pl.col("dispatch_mw") > 0
_OWN_HOUR = ["resource_id", "hour"]


def impact(intervals: pl.DataFrame, bids: Bids, costs: pl.DataFrame) -> pl.DataFrame:
    """Add `forced_mwh`, `below_bid_usd` and `below_cost_usd` to intervals of mitigated hours.

    Each has its `hour`, `dispatch_mw` and `lmp`, and `costs` has the own costs of each day. Where
    a figure is unknown it is null, and `lacks` says what is missing.
    """
    pieces = _bid_above_lmp(intervals, bids)
    pieces = pieces.with_columns(high=pl.min_horizontal(_HIGH, exact("dispatch_mw")))
    pieces = pieces.filter(_HIGH > _LOW)
    forced = pieces.group_by(INTERVAL).agg(
        forced=(_HIGH - _LOW).sum(), below_bid=((_HIGH - _LOW) * (pl.col("bid") - _LMP)).sum()
    )
    has_bid = bids.energy_hours().select("resource_id", hour="interval_start", has_bid=True)
    lacks = (
        pl.when(_IS_RUNNING, _LMP.is_null())
        .then(pl.lit("lmps"))
        .when(_IS_RUNNING, pl.col("has_bid").is_null())
        .then(pl.lit("energy_bids"))
    )

    def over_interval(column: str) -> pl.Expr:
        return pl.when(lacks.is_null()).then(_for_its_minutes(pl.col(column).fill_null(0)))

    is_uncosted = pl.col("forced").is_not_null() & pl.col("below_cost").is_null()
    return (
        intervals.join(has_bid, _OWN_HOUR, "left")
        .join(forced, INTERVAL, "left")
        .join(_below_cost(pieces, costs, INTERVAL), INTERVAL, "left")
        .select(
            *intervals.columns,
            lacks=lacks.when(is_uncosted).then(pl.lit(OWN_COST)),
            forced_mwh=to_float(over_interval("forced")),
            below_bid_usd=to_cents(over_interval("below_bid")),
            below_cost_usd=pl.when(~is_uncosted).then(to_cents(over_interval("below_cost"))),
        )
    )


def below_cost_under(
    options: pl.DataFrame, intervals: pl.DataFrame, bids: Bids, costs: pl.DataFrame
) -> pl.DataFrame:
    """Return each interval's `below_cost_usd` had each option been in force, where it is above 0.

    A unit that was running would have sold each MW that it bid above the LMP and that the option
    prices at or below it. The intervals also have their `time_of_use`.
    """
    curve = [*UNIT_DAY, "time_of_use"]
    debs = extended(options, [*curve, "option"]).select(
        *curve, "option", start=exact("from_mw"), end=exact("to_mw"), deb="price_usd_per_mwh"
    )
    pieces = (
        _bid_above_lmp(intervals, bids)
        .join(debs, curve)
        .with_columns(low=pl.max_horizontal(_LOW, "start"), high=pl.min_horizontal(_HIGH, "end"))
        .filter(_HIGH > _LOW, pl.col("deb") <= _LMP)
    )
    key = [*INTERVAL, "time_of_use", "option"]
    lost = to_cents(_for_its_minutes(pl.col("below_cost")))
    return _below_cost(pieces, costs, key).select(*key, below_cost_usd=lost)


def _bid_above_lmp(intervals: pl.DataFrame, bids: Bids) -> pl.DataFrame:
    """Return the ranges that a running unit bid above the LMP, less what it self-scheduled.

    A battery's charging range is left out too, since it sells nothing there.
    """
    segments = bids.energy.join(bids.self_schedules.select(*HOUR, SCHEDULED), HOUR, "left").select(
        "resource_id",
        hour="interval_start",
        low=exact(pl.max_horizontal("from_mw", SCHEDULED, 0)),
        high=exact("to_mw"),
        bid=exact("price_usd_per_mwh"),
    )
    return intervals.filter(_IS_RUNNING).join(segments, _OWN_HOUR).filter(pl.col("bid") > _LMP)


def _below_cost(pieces: pl.DataFrame, costs: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Return the dollars an hour by which own cost exceeds the LMP on some ranges of MW."""
    curves = extended(costs, UNIT_DAY).select(*UNIT_DAY, "from_mw", "to_mw", OWN_COST)
    lost = overlap(_LOW, _HIGH) * (pl.col(OWN_COST) - _LMP).clip(0)
    return (
        pieces.join(curves, UNIT_DAY)
        .with_columns(lost=lost)
        .group_by(key)
        .agg(below_cost=pl.col("lost").sum())
    )


def _for_its_minutes(hourly: pl.Expr) -> pl.Expr:
    return hourly * exact(INTERVAL_MINUTES) / 60
