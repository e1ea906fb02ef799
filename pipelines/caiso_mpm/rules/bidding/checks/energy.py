"""The rules on energy bid curves and Self-Schedules (39.6.1.1, 39.6.1.4, 30.5.2.1, 30.7.3.1)."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.bids import HOUR, PRODUCT, SCHEDULED, Bids, lowest_output
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.rule import (
    FROM,
    PRICE,
    TO,
    Rule,
    as_staircases,
    breaches,
    limit,
    price_limits,
    staircase_rules,
    unless_merged,
)


def energy_breaches(bids: Bids, resources: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Return each rule that each energy bid curve or Self-Schedule breaks."""
    ranges = resources.select("resource_id", "pmax_mw", lowest_output(parameters))
    segments = (
        bids.energy.select(*HOUR, FROM, TO, "is_merged", price="price_usd_per_mwh")
        .join(bids.self_schedules.select(*HOUR, SCHEDULED), HOUR, "full", coalesce=True)
        .join(ranges, "resource_id", "left")
        .with_columns(product=pl.lit("energy"))
    )
    most, section = limit("energy_segments", parameters)
    form = [falling_curve(pl.lit(True)), *staircase_rules(section, most), *_range_rules()]
    return breaches(as_staircases(segments), [*energy_limits(parameters), *unless_merged(form)])


def overridden_breaches(
    bids: Bids, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Check the bids of Constrained Output Generators, whose curves the ISO replaces (27.7.1).

    So nothing about such a curve makes the bid invalid, though its Self-Schedule can.
    """
    curves = energy_breaches(
        replace(bids, self_schedules=bids.self_schedules.clear()), resources, parameters
    )
    schedules = energy_breaches(replace(bids, energy=bids.energy.clear()), resources, parameters)
    replaced = curves.with_columns(
        effect=pl.lit("modified"),
        message=pl.col("message") + " The Calculated Energy Bid takes the curve's place.",
    )
    return pl.concat([schedules, replaced.join(schedules, [*HOUR, "rule"], "anti")])


def energy_limits(parameters: Parameters) -> Iterator[Rule]:
    """Yield the caps and the floor on the price of energy. No virtual bid may pass the floor."""
    is_hard = parameters.flag("bid_limit.energy_floor_is_hard")
    below_floor = "invalid" if is_hard else "needs_justification"
    is_virtual = PRODUCT.str.starts_with("virtual")
    yield from price_limits("energy", is_virtual, parameters)
    yield from price_limits("energy", ~is_virtual, parameters, below_floor)
    (soft, section), (hard, _) = (limit(f"energy_{cap}", parameters) for cap in ("soft_cap", "cap"))
    yield Rule(
        "price_above_soft_cap",
        section,
        PRICE.is_between(soft, hard, closed="right"),
        "The price of ${} is above the soft cap of ${}, so its cost must be verified.",
        (PRICE, soft),
        "needs_justification",
    )


def falling_curve(applies: pl.Expr) -> Rule:
    """Return the rule that the price of supply may not fall as output rises."""
    left = pl.col("left_price")
    message = "The price falls to ${} from ${} at {} MW."
    return Rule("curve_falls", "30.5.2.1", applies & (left > PRICE), message, (PRICE, left, FROM))


def _range_rules() -> Iterator[Rule]:
    pmin, pmax = pl.col("lowest_mw"), pl.col("pmax_mw")
    message = "A segment ends at {} MW, above the PMax of {} MW."
    yield Rule("above_pmax", "30.7.3.1", pmax < TO, message, (TO, pmax))
    message = "The curve starts at {} MW, below the PMin of {} MW."
    yield Rule("below_pmin", "30.7.3.1", pmin > FROM, message, (FROM, pmin))
    message = "The Self-Schedule of {} MW is above the PMax of {} MW."
    yield Rule("above_pmax", "30.7.3.1", pmax < SCHEDULED, message, (SCHEDULED, pmax))
    # One that stops below a curve is extended to it instead.
    is_short = FROM.is_null() & (SCHEDULED != 0) & (pmin > SCHEDULED)
    message = "The Self-Schedule of {} MW is below the PMin of {} MW."
    yield Rule("below_pmin", "30.7.3.1", is_short, message, (SCHEDULED, pmin))
    yield gap_above_self_schedule()


def gap_above_self_schedule() -> Rule:
    """Return the rule that a Self-Schedule is extended to its curve, of supply or of demand."""
    # A Self-Schedule to charge or pump is left alone, since raising it would take it away.
    return Rule(
        "gap_above_self_schedule",
        "30.7.3.1",
        pl.col("left_mw").is_null() & (SCHEDULED > 0) & (SCHEDULED < FROM),
        "The curve starts at {} MW, so the Self-Schedule of {} MW is extended to there.",
        (FROM, SCHEDULED),
        "modified",
    )
