"""Clean Bids (30.7.2, 30.7.3.3): the bids that stand and those inserted, each in a valid form."""

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, PRODUCT, SCHEDULED, Bids
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters

_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")
_STATUS, _SECTION = pl.col("status"), pl.col("section")
_IS_GENERATED = _STATUS == "generated"
_VALID, _MODIFIED, _GENERATED = map(pl.lit, ("valid", "modified", "generated"))
_ENERGY = pl.lit("energy")
_STANDS, _STEP_3 = pl.lit("30.7.3.3"), pl.lit("30.7.3.1")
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
        part.select(*BID, _FROM, _TO, _PRICE, status=_VALID, section=_STANDS)
        for part in (curves, _stacked(standing.capacity))
    )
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
        _self_schedules(standing.self_schedules, breaches, schedules),
        demand.with_columns(status=_VALID, section=_STANDS),
    ]
    mixed = breaches.filter(effect="not_checked")
    return numbered(pl.concat(parts, how="diagonal").join(mixed, HOUR, "anti"))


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


def _self_schedules(
    standing: pl.DataFrame, breaches: pl.DataFrame, generated: pl.DataFrame
) -> pl.DataFrame:
    extended = breaches.filter(rule="gap_above_self_schedule")
    parts = [
        standing.join(extended, HOUR, "anti").with_columns(status=_VALID, section=_STANDS),
        standing.join(extended, HOUR, "semi").with_columns(status=_MODIFIED, section=_STEP_3),
        generated.with_columns(status=_GENERATED, section=_STEP_3),
    ]
    return pl.concat(parts, how="diagonal").select(
        *HOUR, _STATUS, _SECTION, product=_ENERGY, from_mw=0.0, to_mw=SCHEDULED
    )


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
