"""The rules on submitted Operational Ramp Rates (30.7.7)."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.definitions.bids import HOUR
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.rule import (
    FROM,
    PRICE,
    TO,
    Rule,
    as_staircases,
    breaches,
    limit,
    staircase_rules,
)
from caiso_mpm.rules.bidding.standing import held_to_range

# The staircase is that of a bid curve, with the rate where the price would be.
_RATE, _LEFT_RATE = PRICE, pl.col("left_price")


def ramp_breaches(
    bids: pl.DataFrame, registered: pl.DataFrame, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return each rule that each hour's ramp rate breaks.

    A resource without `ramp_rates` is checked for its form and range only.
    """
    limits = resources.select("resource_id", "pmin_mw", "pmax_mw")
    low, high = pl.col("pmin_mw"), pl.col("pmax_mw")
    ends = {end: held_to_range(pl.col(end), low, high, parameters) for end in ("from_mw", "to_mw")}
    bids, registered = (
        each.join(limits, "resource_id", "left").with_columns(**ends) for each in (bids, registered)
    )
    segments = as_staircases(
        bids.select(*HOUR, FROM, TO, price="ramp_mw_per_min", product=pl.lit("ramp_rate"))
    )
    curve = pl.col("curve")
    hours = (
        segments.group_by(HOUR, maintain_order=True)
        .agg(curve=pl.format("{} {} {}", FROM, TO, _RATE).str.join(), low=FROM.min(), high=TO.max())
        .with_columns(is_changed=curve != curve.first().over("resource_id"))
    )
    ranges = registered.select(
        "resource_id", FROM, TO, slowest="min_ramp_mw_per_min", fastest="max_ramp_mw_per_min"
    )
    rows = (
        segments.join(hours, HOUR)
        .join(limits, "resource_id", "left")
        .join(registered.group_by("resource_id").len("ranges"), "resource_id", "left")
        .join(ranges, ["resource_id", "from_mw", "to_mw"], "left")
        .sort(*HOUR, FROM, TO)
    )
    most, section = limit("ramp_segments", parameters)
    return breaches(rows, [*staircase_rules(section, most), *_rules(parameters)])


def _rules(parameters: Parameters) -> Iterator[Rule]:
    low, high, pmin, pmax = map(pl.col, ("low", "high", "pmin_mw", "pmax_mw"))
    message = "The ramp rate starts at {} MW, and must start at the PMin of {} MW."
    yield Rule("range_not_covered", "30.7.7(a)", low > pmin, message, (low, pmin))
    message = "The ramp rate ends at {} MW, and must end at the PMax of {} MW."
    yield Rule("range_not_covered", "30.7.7(a)", high != pmax, message, (high, pmax))
    count, ranges, slowest, fastest = map(pl.col, ("segments", "ranges", "slowest", "fastest"))
    message = "The ramp rate has {} segments, and ramp_rates has {} for the resource."
    yield Rule("steps_differ", "30.7.7(b)", count != ranges, message, (count, ranges))
    message = "The segment from {} MW is none of the resource's operating ranges in ramp_rates."
    is_unknown = ranges.is_not_null() & fastest.is_null()
    yield Rule("steps_differ", "30.7.7(b)", is_unknown, message, (FROM,))
    message = "The rate of {} MW/min is above the registered maximum of {} MW/min."
    yield Rule("ramp_outside_limits", "30.7.7(d)", fastest < _RATE, message, (_RATE, fastest))
    message = "The rate of {} MW/min is below the registered minimum of {} MW/min."
    yield Rule("ramp_outside_limits", "30.7.7(d)", slowest > _RATE, message, (_RATE, slowest))
    message = "The ramp rate differs from the one submitted for the first hour of the day."
    yield Rule("ramp_differs_by_hour", "30.7.7(e)", pl.col("is_changed"), message)
    ratio = exact(parameters.number("bid_limit.ramp_ratio"))
    rate, left = exact(_RATE), exact(_LEFT_RATE)
    allowed = pl.when(rate > left).then(left * ratio).otherwise(left / ratio)
    yield Rule(
        "ramp_changes_too_fast",
        "30.7.7(h)",
        (rate > left * ratio) | (rate * ratio < left),
        "The rate of {} MW/min is adjusted to {} MW/min, as the segment before has {} MW/min.",
        (_RATE, allowed, _LEFT_RATE),
        "modified",
    )
