"""The energy that the ISO bids for a resource, and its price (40.6.8, 30.7.3.4, 27.7)."""

import polars as pl

from caiso_mpm.definitions.bids import HOUR, SCHEDULED, Bids
from caiso_mpm.definitions.exceptions import exceptions_for, number_text
from caiso_mpm.exact import exact, to_cents, to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import Offer

_COSTS = [f"{term}_usd_per_mwh" for term in ("fuel", "ghg", "gmc", "vom")]
_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")
_OBLIGATION = pl.col("obligation_mw")


def unbid_ranges(obliged: pl.DataFrame, bids: Bids) -> pl.DataFrame:
    """Return the ranges from PMin to the obligation that no bid covers (40.6.8(c)).

    `obliged` is from `obligations.unreflected`. `left_price` and `right_price` are the highest
    price bid below a range and the lowest above.
    """
    bid = bids.energy.join(obliged, HOUR, "semi").select(*HOUR, _FROM, _TO, _PRICE)
    # A curve must begin at its own Self-Schedule, whatever the rest of the plant has bid.
    start = pl.when(SCHEDULED != 0).then(SCHEDULED).otherwise("reflected_mw")
    covered = pl.max_horizontal("pmin_mw", start)
    hours = obliged.join(bids.self_schedules.select(*HOUR, SCHEDULED), HOUR, "left").select(
        *HOUR, _OBLIGATION, covered_mw=covered
    )
    # Each range lies before a segment, so a last segment is put beyond every curve.
    beyond = hours.select(*HOUR, from_mw=float("inf"), to_mw=float("inf"))
    return (
        pl.concat([bid, beyond], how="diagonal")
        .join(hours, HOUR)
        .sort(*HOUR, _FROM, _TO, _PRICE)
        .select(
            *HOUR,
            _OBLIGATION,
            from_mw=pl.max_horizontal(_TO.cum_max().shift().over(HOUR), "covered_mw"),
            to_mw=pl.min_horizontal(_FROM, _OBLIGATION),
            left_price=_PRICE.cum_max().shift().over(HOUR),
            right_price=_PRICE.cum_min(reverse=True).over(HOUR),
            basis=pl.lit("resource_adequacy"),
        )
        .filter(_TO > _FROM)
    )


def generated_energy(ranges: pl.DataFrame, cost: Offer, parameters: Parameters) -> pl.DataFrame:
    """Price each range at the Variable Cost terms, without their multiplier and adders.

    The price moves only as far as it must for the whole curve to rise and to keep the limits.
    """
    floor, cap = _limit("floor", parameters), _limit("soft_cap", parameters)
    total = pl.sum_horizontal(_COSTS)
    curves = (
        cost.segments.filter(time_of_use="on_peak")
        .sort("resource_id", _FROM)
        .select(
            "resource_id",
            *(to_float(pl.col(name)) for name in _COSTS),
            start=_FROM,
            end=_TO,
            cost=total,
            rising=total.cum_max().over("resource_id").clip(floor, cap),
        )
    )
    # A submitted price may have fractions of a cent, which rounding must not cross.
    lowest = (exact("left_price") * 100).ceil() / 100
    highest = (exact("right_price") * 100).floor() / 100
    price, unrounded = to_cents(pl.col("unrounded")), pl.col("unrounded")
    return (
        ranges.join(curves, "resource_id")
        .with_columns(
            from_mw=pl.max_horizontal(_FROM, "start"), to_mw=pl.min_horizontal(_TO, "end")
        )
        .filter(_TO > _FROM)
        .with_columns(unrounded=pl.max_horizontal(pl.min_horizontal("rising", highest), lowest))
        .select(
            *HOUR,
            _FROM,
            _TO,
            _OBLIGATION,
            *_COSTS,
            "basis",
            product=pl.lit("energy"),
            price_usd_per_mwh=price,
            adjustment_usd_per_mwh=unrounded - pl.col("cost"),
            rounding_usd_per_mwh=price - unrounded,
        )
    )


def uncosted(ranges: pl.DataFrame, cost: Offer) -> pl.DataFrame:
    """Report the resources that need a Generated Bid and cannot be costed."""
    hours = ranges.group_by("resource_id").agg(hours=pl.col("interval_start").n_unique())
    message = pl.format(
        "It needs a Generated Bid, which cannot be priced in {} of the day's hours: {}. "
        "Load what it lacks, and run the day again.",
        "hours",
        "reason",
    )
    lacking = cost.unavailable.filter(time_of_use="on_peak").join(hours, "resource_id")
    return exceptions_for(lacking, "resource_id", "no_generated_bid", "error", message)


def unbid_minimum_load(obliged: pl.DataFrame, bids: Bids) -> pl.DataFrame:
    """Warn of unbid obligations that end at or below PMin, where no energy curve can show them."""
    unbid = obliged.filter(pl.col("pmin_mw") >= _OBLIGATION).join(bids.energy_hours(), HOUR, "anti")
    message = pl.format(
        "It did not bid its obligation of {} MW. That is no more than its PMin of {} MW, so its "
        "Generated Bid has no energy curve, only the costs in commitment_costs.",
        number_text(_OBLIGATION),
        number_text("pmin_mw"),
    )
    units = unbid.unique(["resource_id", "obligation_mw"])
    return exceptions_for(units, "resource_id", "unbid_minimum_load", "warning", message)


def calculated_energy(
    units: pl.DataFrame,
    obliged: pl.DataFrame,
    bids: Bids,
    commitment_costs: pl.DataFrame,
    parameters: Parameters,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Bid each Constrained Output Generator from 0 to PMax at its Minimum Load Cost per MW.

    This takes the place of any curve that it submitted (27.7.1), and of a Generated Bid. Like
    a Generated Bid, it is held to the soft cap.
    """
    unbid = obliged.join(bids.self_schedules.filter(SCHEDULED != 0), HOUR, "anti")
    hours = (
        pl.concat([bids.energy.select(HOUR), unbid.select(HOUR)])
        .join(units, "resource_id", "semi")
        .unique()
        .join(obliged.select(*HOUR, _OBLIGATION), HOUR, "left")
    )
    costs = commitment_costs.filter(component="minimum_load")
    units = units.join(hours, "resource_id", "semi").join(
        costs.select("resource_id", "cost_usd", "basis"), "resource_id", "left"
    )
    per_mw = exact("cost_usd") / exact("pmax_mw")
    unrounded = pl.min_horizontal(per_mw, _limit("soft_cap", parameters))
    curves = units.drop_nulls("cost_usd").select(
        "resource_id",
        product=pl.lit("energy"),
        basis=pl.lit("constrained_output"),
        from_mw=0.0,
        to_mw="pmax_mw",
        price_usd_per_mwh=to_cents(unrounded),
        minimum_load_usd_per_mwh=per_mw,
        adjustment_usd_per_mwh=unrounded - per_mw,
        rounding_usd_per_mwh=to_cents(unrounded) - unrounded,
    )
    missing = exceptions_for(
        units.filter(pl.col("cost_usd").is_null()),
        "resource_id",
        "no_calculated_energy_bid",
        "error",
        "It is a Constrained Output Generator, but commitment_costs has no Minimum Load Cost for "
        "it. Load its start_up_steps, or correct what the exceptions of that job name, and then "
        "run `mpm restate`.",
    )
    free = exceptions_for(
        units.filter(basis="no_data"),
        "resource_id",
        "zero_calculated_energy_bid",
        "warning",
        "Its Calculated Energy Bid is $0, since 30.4(1) gives a resource without cost data a "
        "Minimum Load Cost of zero. The note on its commitment_costs says what to load.",
    )
    return hours.join(curves, "resource_id"), [missing, free]


def _limit(name: str, parameters: Parameters) -> pl.Expr:
    return exact(parameters.number(f"bid_limit.energy_{name}"))
