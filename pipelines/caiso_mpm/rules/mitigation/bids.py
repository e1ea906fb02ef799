"""Cut the bids of subject resources (31.2.3)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import CURVE
from caiso_mpm.rules.mitigation.decomposition import COMPETITIVE_LMP
from caiso_mpm.rules.mitigation.sums import SUM
from caiso_mpm.rules.mitigation.supply import HOUR

HOURLY = ["resource_id", "hour"]

_PLACES = 3
_PUBLISHED = pl.Decimal(12, _PLACES)
_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")
_BID, _DEB = pl.col("bid_usd_per_mwh"), pl.col("deb_usd_per_mwh")


def bid_segments(bids: pl.DataFrame, debs: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Split Clean Bids at their DEB's inner breakpoints. A bid without a DEB has no rows."""
    steps = debs.select(
        *CURVE,
        deb_from_mw=pl.when(_FROM.min().over(CURVE) < _FROM).then(_FROM),
        deb_to_mw=pl.when(_TO.max().over(CURVE) > _TO).then(_TO),
        deb_usd_per_mwh=_PRICE,
    )
    hours = bids.select(HOUR).unique()
    hours = hours.with_columns(time_of_use=parameters.peak_hours().time_of_use(pl.col("hour")))
    return (
        bids.lazy()
        .select("resource_id", HOUR, _FROM, _TO, bid_usd_per_mwh=_rounded(exact(_PRICE)))
        .join(hours.lazy(), on="hour")
        .join(steps.lazy(), on=CURVE)
        # The DEB's ends are null, so its end prices reach as far as the bid does.
        .with_columns(
            from_mw=pl.max_horizontal(_FROM, "deb_from_mw"),
            to_mw=pl.min_horizontal(_TO, "deb_to_mw"),
        )
        .filter(_FROM < _TO)
        .select(*HOURLY, _FROM, _TO, _BID.cast(_PUBLISHED), _DEB)
        .collect()
        .with_columns(segment=_FROM.rank("ordinal").over(HOURLY).cast(pl.Int64))
    )


def mitigated_bids(
    limits: pl.DataFrame, segments: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Cut each segment to the higher of its DEB and the competitive LMP plus the adder."""
    lmp = pl.col(COMPETITIVE_LMP)
    adder = exact(parameters.number("mitigation.competitive_lmp_adder")).cast(SUM)
    # Rounding keeps order, so it can come before the comparisons, once for all segments.
    ceiling = pl.max_horizontal(_DEB.cast(pl.Decimal(38, _PLACES)), "competitive_price")
    return (
        limits.lazy()
        .drop_nulls(COMPETITIVE_LMP)
        # Sorting is far cheaper here than after each row has become a curve.
        .sort("market_run", "interval_start", "resource_id")
        .with_columns(HOUR, lmp.cast(pl.Float64), competitive_price=_rounded(lmp + adder))
        .join(segments.lazy().sort(_FROM), on=HOURLY, maintain_order="left_right")
        .with_columns(mitigated_usd_per_mwh=pl.min_horizontal(_BID, ceiling).cast(_PUBLISHED))
        .drop("hour", "competitive_price")
        .collect(engine="in-memory")
    )


def bid_exceptions(without_deb: pl.DataFrame, without_lmp: pl.DataFrame) -> list[pl.DataFrame]:
    """Say why bids were left unmitigated."""
    no_deb = (
        "It is subject to mitigation but has no Default Energy Bid, so its bid is not mitigated. "
        "The exceptions of reference_levels say what it lacks."
    )
    gaps = without_lmp.group_by("resource_id", "market_run", "pnode").agg(
        pl.len(), pl.col("interval_start").min()
    )
    no_lmp = pl.format(
        "It is subject to mitigation, but mpm_lmps has no price at {} in {} of the {} intervals, "
        "first at {}, so its bid is not mitigated there. Load those prices.",
        *("pnode", "len", "market_run", instant_text("interval_start")),
    )
    return [
        exceptions_for(without_deb, "resource_id", "no_default_energy_bid", "error", no_deb),
        exceptions_for(gaps, "resource_id", "no_lmp", "error", no_lmp),
    ]


def _rounded(price: pl.Expr) -> pl.Expr:
    return price.round(_PLACES, mode="half_away_from_zero").cast(pl.Decimal(38, _PLACES))
