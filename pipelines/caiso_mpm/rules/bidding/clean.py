"""Clean Bids (30.7.2, 30.7.3.3): the bids that stand and those inserted, each in a valid form."""

from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, PRODUCT, SCHEDULED, Bids
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.standing import modified

_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")
_STATUS, _SECTION = pl.col("status"), pl.col("section")
_IS_GENERATED = _STATUS == "generated"
_MODIFIED, _GENERATED = pl.lit("modified"), pl.lit("generated")
_ENERGY = pl.lit("energy")
_STEP_3 = pl.lit("30.7.3.1")
_SECTIONS = {
    "resource_adequacy": "30.7.3.4",
    "constrained_output": "27.7.1",
    "day_ahead_schedule": "30.7.3.1",
    "ruc_bid": "30.7.3.1",
    "ruc_award": "30.7.3.1",
    "certified_reserve": "30.7.3.1",
    "reserve_bid": "30.7.6.1",
    "ancillary_award": "30.7.6.1",
    "certified_regulation": "30.7.6.1",
}
"""The section behind each `basis` of `generated_bids`."""


def clean_bids(
    standing: Bids,
    demand: pl.DataFrame,
    breaches: pl.DataFrame,
    schedules: pl.DataFrame,
    generated: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Join the bids that stand to the Self-Schedules and priced segments that the ISO inserts.

    `demand` has the demand and virtual bids that stand. An hour that mixes the bids of several
    configurations is left out, since nobody bid that curve.
    """
    replaced = generated.filter(basis="constrained_output")
    curves = standing.energy.join(replaced, HOUR, "anti").with_columns(product=_ENERGY)
    submitted = pl.concat(
        part.select(*BID, _FROM, _TO, _PRICE, _STATUS, _SECTION)
        for part in (curves, _stacked(standing.capacity))
    )
    scheduled = standing.with_self_schedules(
        schedules.with_columns(status=_GENERATED, section=_STEP_3)
    ).self_schedules
    inserted = generated.select(
        *BID,
        _FROM,
        _TO,
        to_float(_PRICE),
        status=_GENERATED,
        section=pl.col("basis").replace_strict(_SECTIONS, return_dtype=pl.String),
    )
    touched = submitted.drop_nulls("price_usd_per_mwh").join(inserted, BID, "semi")
    fitted = _merged(_joined(pl.concat([touched, inserted])), parameters)
    is_priced = _PRICE.is_not_null()
    parts = [
        submitted.filter(~is_priced),
        submitted.filter(is_priced).join(inserted, BID, "anti"),
        fitted,
        scheduled.select(*HOUR, _STATUS, _SECTION, product=_ENERGY, from_mw=0.0, to_mw=SCHEDULED),
        demand,
    ]
    mixed = breaches.filter(effect="not_checked")
    return numbered(pl.concat(parts, how="diagonal").join(mixed, HOUR, "anti"))


def with_contracted_ruc(standing: Bids, lacking: pl.DataFrame) -> Bids:
    """Add the RUC capacity that must be bid at $0 to any that was (30.5.2.7)."""
    is_free = (PRODUCT == "ruc") & (pl.col("price_usd_per_mw") == 0)
    free = standing.capacity.filter(is_free).join(lacking, BID, "semi")
    whole = (
        pl.concat(each.select(*BID, "capacity_mw") for each in (free, lacking))
        .group_by(BID)
        .agg(
            to_float(exact("capacity_mw").sum()),
            status=pl.when(pl.len() > 1).then(_MODIFIED).otherwise(_GENERATED),
        )
        .with_columns(price_usd_per_mw=0.0, section=pl.lit("30.5.2.7"))
    )
    others = standing.capacity.join(free, [*BID, "price_usd_per_mw"], "anti")
    return replace(standing, capacity=pl.concat([others, whole], how="diagonal"))


def down_to(standing: Bids, holes: pl.DataFrame) -> Bids:
    """Extend curves downwards at their own first price, over the holes that nothing else fills."""
    if holes.is_empty():
        return standing
    curves = standing.energy.join(holes.select(*HOUR, start=_FROM), HOUR, "left")
    start = pl.when(_FROM.min().over(HOUR) == _FROM).then("start")
    return replace(standing, energy=modified(curves, from_mw=start).drop("start"))


def numbered(rows: pl.DataFrame) -> pl.DataFrame:
    """Number the segments of each bid from 1, the self-scheduled one first."""
    rows = rows.sort(*BID, _PRICE.is_not_null(), _FROM, _TO)
    return rows.with_columns(segment=pl.int_range(1, pl.len() + 1).over(BID))


def left_out(breaches: pl.DataFrame) -> pl.DataFrame:
    """Warn of each bidder whose bids are not among the Clean Bids."""
    invalid, mixed = breaches.filter(effect="invalid"), breaches.filter(effect="not_checked")
    return pl.concat([_warned(invalid, "invalid_bid"), _warned(mixed, "several_configurations")])


def _warned(breaches: pl.DataFrame, code: str) -> pl.DataFrame:
    bidders = (
        breaches.sort(*BID, "rule")
        .group_by("resource_id", maintain_order=True)
        .agg(pl.col("product", "message").first(), hours=pl.col("interval_start").n_unique())
    )
    message = pl.format(
        "A bid was left out in {} of the day's hours, first for {}. {} "
        "The bid_checks job lists them all.",
        "hours",
        PRODUCT.str.replace_all("_", " "),
        "message",
    )
    return exceptions_for(bidders, "resource_id", code, "warning", message)


def _stacked(capacity: pl.DataFrame) -> pl.DataFrame:
    """Put what is bid on top of what is self-provided. A mileage bid may have no MW."""
    size, price = exact(pl.col("capacity_mw").fill_null(0)), pl.col("price_usd_per_mw")
    return (
        capacity.sort(*BID, price, "capacity_mw")
        .with_columns(top=size.cum_sum().over(BID))
        .with_columns(
            from_mw=to_float(pl.col("top") - size),
            to_mw=to_float(pl.col("top")),
            price_usd_per_mwh=price,
        )
    )


def _joined(segments: pl.DataFrame) -> pl.DataFrame:
    """Stretch a submitted segment to meet a generated one, since a curve has no gaps."""
    start = pl.when(~_IS_GENERATED).then(pl.min_horizontal(_FROM, _TO.shift().over(BID)))
    end = pl.when(~_IS_GENERATED).then(pl.max_horizontal(_TO, _FROM.shift(-1).over(BID)))
    is_stretched = (pl.col("start") != _FROM) | (pl.col("end") != _TO)
    return (
        segments.sort(*BID, _FROM, _TO)
        .with_columns(start=start, end=end)
        .select(
            *BID,
            _PRICE,
            from_mw=pl.coalesce("start", _FROM),
            to_mw=pl.coalesce("end", _TO),
            status=pl.when(is_stretched).then(_MODIFIED).otherwise(_STATUS),
            section=pl.when(is_stretched).then(_STEP_3).otherwise(_SECTION),
        )
    )


def _merged(segments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Merge generated segments until no bid has more than it may. The rows come sorted.

    Those nearest in price merge first, at the higher one. If that is not enough, the submitted
    segment next to them grows at its own price.
    """
    most = pl.when(PRODUCT == "energy").then(parameters.integer("bid_limit.energy_segments"))
    segments = segments.with_columns(
        excess=pl.len().over(BID).cast(pl.Int64) - most.otherwise(1),
        # Each row stands for the step up to it. A step between two submitted segments must stay.
        sides=(_IS_GENERATED.cast(pl.Int8) + _IS_GENERATED.cast(pl.Int8).shift()).over(BID),
        step=_PRICE.diff().over(BID),
    )
    is_crowded = pl.col("excess") > 0
    merged = (
        segments.filter(is_crowded)
        .sort(*BID, -pl.col("sides").fill_null(0), "step", _FROM, nulls_last=True)
        .with_columns(is_kept=pl.int_range(pl.len()).over(BID) >= pl.col("excess"))
        .sort(*BID, _FROM, _TO)
        .group_by(*BID, run=pl.col("is_kept").cum_sum())
        .agg(
            _FROM.min(),
            _TO.max(),
            pl.coalesce(_PRICE.filter(~_IS_GENERATED).first(), _PRICE.max()),
            status=pl.when(_STATUS.n_unique() > 1).then(_MODIFIED).otherwise(_STATUS.first()),
            section=pl.coalesce(_SECTION.filter(_IS_GENERATED).last(), _SECTION.first()),
        )
        .drop("run")
    )
    return pl.concat([segments.filter(~is_crowded).select(merged.columns), merged])
