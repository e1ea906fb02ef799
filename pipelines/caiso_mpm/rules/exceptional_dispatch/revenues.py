"""Work out the supplemental revenue of an eligible hour, before the cap (39.10.5)."""

import polars as pl

from caiso_mpm.definitions.bids import SCHEDULED, Bids
from caiso_mpm.definitions.hourly import RESOURCE_HOUR, hourly_means
from caiso_mpm.definitions.mw_ranges import extended, overlap
from caiso_mpm.exact import exact, ratio, to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.mitigation.bids import bid_segments

_LMP = "lmp_usd_per_mwh"
_LOW, _HIGH = pl.col("eligible_from_mw"), pl.col("eligible_to_mw")


def with_revenues(
    dispatches: pl.DataFrame,
    bids: Bids,
    debs: pl.DataFrame,
    lmps: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Add `uncapped_revenue_usd` to one day's dispatches, or in `unknown` what it lacks."""
    nodal = hourly_means(lmps, "pnode", _LMP).rename({_LMP: "nodal_lmp"})
    dispatches = dispatches.join(nodal, on=["pnode", "interval_start"], how="left").with_columns(
        exact(_LMP).fill_null(pl.col("nodal_lmp"))
    )
    curves = bids.energy.join(dispatches, on=RESOURCE_HOUR, how="semi")
    # A Self-Schedule has no price, so below any curve only the LMP is compared with the DEB.
    bottom = pl.col("bottom_mw").fill_null(0)
    unpriced = (
        bids.levels()
        .join(dispatches, on=RESOURCE_HOUR, how="semi")
        .filter((SCHEDULED != 0) | pl.col("bottom_mw").is_null())
        .select(*RESOURCE_HOUR, from_mw=bottom - 1, to_mw=bottom)
    )
    offered = extended(pl.concat([curves, unpriced], how="diagonal"), RESOURCE_HOUR)
    segments = bid_segments(offered, debs, parameters)
    mw, bid, deb = overlap(_LOW, _HIGH), exact("bid_usd_per_mwh"), exact("deb_usd_per_mwh")
    margin = (pl.max_horizontal(bid, _LMP) - deb).clip(0)
    sums = (
        segments.rename({"hour": "interval_start"})
        .join(dispatches.filter("meets_criteria").drop("from_mw", "to_mw"), on=RESOURCE_HOUR)
        .filter(mw > 0)
        .select(*RESOURCE_HOUR, mw=mw, bid=bid * mw, deb=deb * mw, margin=margin * mw)
        .group_by(RESOURCE_HOUR)
        .agg(pl.exclude("bid").sum(), pl.when(~pl.col("bid").has_nulls()).then(pl.col("bid").sum()))
    )

    def mean(total: pl.Expr) -> pl.Expr:
        return ratio(total, _HIGH - _LOW)

    meets, unknown = pl.col("meets_criteria"), _unknown(debs)
    revenue = to_cents(mean(pl.col("margin") * pl.col("eligible_mwh")))
    return dispatches.join(sums, on=RESOURCE_HOUR, how="left").with_columns(
        bid_usd_per_mwh=pl.when(unknown.is_null()).then(mean(pl.col("bid"))),
        deb_usd_per_mwh=pl.when(unknown.is_null()).then(mean(pl.col("deb"))),
        uncapped_revenue_usd=pl.when(~meets).then(0).when(unknown.is_null()).then(revenue),
        unknown=unknown,
    )


def _unknown(debs: pl.DataFrame) -> pl.Expr:
    """Say what an hour lacks that may be eligible, and how to mend it."""
    day, meets = pl.col("trading_day"), pl.col("meets_criteria")
    has_deb = pl.col("resource_id").is_in(debs["resource_id"].implode())
    unpublished = "The RTM reference levels of {} are not published: run `mpm run {}`."
    causes = [
        (pl.col("pmax_mw").is_null(), pl.format("It has no row in resources on {}: add one.", day)),
        (pl.col("is_mitigated").is_null() | debs.is_empty(), pl.format(unpublished, day, day)),
        (
            meets.is_null(),
            pl.format(
                "The energy_bids of {} are not loaded for both markets: load them, or set "
                "has_bids to false if it did not bid.",
                day,
            ),
        ),
        (
            ~has_deb,
            pl.format("It has no RTM Default Energy Bid on {}: see why in exceptions.", day),
        ),
        (
            pl.col("mw").ne_missing(_HIGH - _LOW),
            pl.format("It has no valid RTM bid on {}: see why in bid_checks, or load it.", day),
        ),
        (
            pl.col(_LMP).is_null(),
            pl.format("Its PNode lacks real-time LMPs on {}: load those of the whole hour.", day),
        ),
    ]
    return pl.when(meets.fill_null(True)).then(
        pl.coalesce(pl.when(cause).then(text) for cause, text in causes)
    )
