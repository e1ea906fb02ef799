"""The rules on start-up times, and on start-up, shut-down and minimum load bids (30.7.8 to 10).

The contract of `commitment_bids` already refuses a negative cost and a fourth step.
"""

from collections.abc import Iterator
from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import PRODUCT
from caiso_mpm.exact import exact, to_cents, to_float
from caiso_mpm.market_time import day_start
from caiso_mpm.rules.bidding.checks.rule import Rule, breaches
from caiso_mpm.rules.commitment_costs.shut_down import CAN_SHUT_DOWN, IS_LOAD_COST

_STEP, _BID = pl.col("step"), pl.col("bid_usd")
_IS_START = PRODUCT == "start_up"


def commitment_breaches(
    bids: pl.DataFrame,
    costs: pl.DataFrame,
    steps: pl.DataFrame,
    resources: pl.DataFrame,
    day: date,
) -> pl.DataFrame:
    """Return each rule that each of a day's `commitment_bids` breaks, under its first hour."""
    registered = steps.select(
        "resource_id",
        step=pl.col("down_time_minutes").rank("ordinal").over("resource_id").cast(pl.Int64),
        registered_down="down_time_minutes",
        step_minutes="start_up_minutes",
    )
    cost = ["resource_id", "component", "step"]
    units = resources.select("resource_id", "technology", unit_minutes="start_up_minutes")
    rows = (
        bids.filter(pl.col("component") != "transition")
        .join(costs.select(*cost, "cost_usd", "bid_cap_usd"), cost, "left")
        .join(registered, ["resource_id", "step"], "left")
        .join(steps.group_by("resource_id").len("steps"), "resource_id", "left")
        .join(units, "resource_id", "left")
        .sort(cost)
        .with_columns(product="component", interval_start=pl.lit(day_start(day)))
        .with_columns(
            pl.col("bid_usd", "start_up_minutes")
            .shift()
            .over("resource_id", "component")
            .name.prefix("earlier_")
        )
    )
    return breaches(rows, [*_start_up_rules(), *_cost_rules()])


def _start_up_rules() -> Iterator[Rule]:
    count, down = pl.col("steps"), pl.col("down_time_minutes")
    message = "Step {} is bid, but the resource has only {} in start_up_steps."
    yield Rule("steps_differ", "30.7.9(b)", _IS_START & (count < _STEP), message, (_STEP, count))
    # A cost may be left to the Master File (30.7.9(c)), but down times must be given in full.
    given = pl.len().over("resource_id", "component")
    is_partial = _IS_START & down.is_not_null() & (given < count)
    message = "Down times are bid for {} of the {} steps that the resource has in start_up_steps."
    yield Rule("steps_differ", "30.7.9(b)", is_partial, message, (given, count))
    is_late = _IS_START & (_STEP == 1) & (down != 0)
    message = "The first step applies from a down time of {} minutes, and must apply from {}."
    yield Rule("steps_differ", "30.7.9(a)", is_late, message, (down, pl.lit(0)))
    registered = pl.col("registered_down")
    yield Rule(
        "steps_differ",
        "30.7.9(b)",
        _IS_START & (down != registered),
        "A down time of {} minutes is bid, where start_up_steps has {} minutes for step {}.",
        (down, registered, _STEP),
    )
    minutes, longest = pl.col("start_up_minutes"), pl.coalesce("step_minutes", "unit_minutes")
    yield Rule(
        "start_up_too_slow",
        "30.7.8(c)",
        _IS_START & (minutes > longest),
        "A start of {} minutes is bid, above the {} minutes registered for step {}.",
        (minutes, longest, _STEP),
    )
    earlier = pl.col("earlier_start_up_minutes")
    yield Rule(
        "start_up_time_not_rising",
        "30.7.8(d)",
        _IS_START & (minutes <= earlier),
        "A start of {} minutes is no longer than the {} minutes of the step before step {}.",
        (minutes, earlier, _STEP),
    )
    earlier = pl.col("earlier_bid_usd")
    yield Rule(
        "start_up_cost_not_rising",
        "30.7.9(d)",
        _IS_START & (earlier >= _BID),
        "A start-up cost of ${} is no higher than the ${} of the step before step {}.",
        (_BID, earlier, _STEP),
    )


def _cost_rules() -> Iterator[Rule]:
    yield Rule(
        "service_not_allowed",
        "30.7.9",
        IS_LOAD_COST & ~CAN_SHUT_DOWN,
        "Only a Participating Load or a pump has a Shut-Down Cost or a Pumping Cost.",
    )
    bid, in_force, cap = to_cents(exact(_BID)), exact("cost_usd"), exact("bid_cap_usd")
    # A Participating Load's minimum load bid need only not be negative (30.7.10).
    is_held = ~pl.col("technology").eq_missing("participating_load")
    for section, applies in {"30.7.9(c)": _IS_START, "30.7.10": PRODUCT == "minimum_load"}.items():
        differs = applies & is_held & cap.is_null() & (bid != in_force)
        message = "A cost of ${} is bid, and the cost in force is ${}."
        figures = _BID, to_float(in_force)
        yield Rule("cost_differs", section, differs, message, figures, "reported")
        is_above = applies & is_held & (bid > cap)
        message = "A cost of ${} is bid, above the day's bid cap of ${} (assumed)."
        yield Rule("cost_above_cap", section, is_above, message, (_BID, to_float(cap)), "reported")
