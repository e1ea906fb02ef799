"""Bids that are agreed, not calculated: negotiated (39.7.1.3) and temporary (39.7.1.5)."""

import polars as pl

from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.exact import exact
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.offer import CURVE, Offer, for_each_time_of_use, offer


@reused
def agreed(kind: str, resources: pl.DataFrame, bids: pl.DataFrame, market: str) -> Offer:
    """Take the most specific set in effect: naming the market outranks naming the hours."""
    wanted = for_each_time_of_use(resources.select("resource_id"))
    hours = pl.col("agreed_hours")
    specificity = 2 * pl.col("market").is_not_null() + hours.is_not_null()
    sets = bids.filter(pl.col("kind") == kind, pl.col("market").fill_null(market) == market)
    sets = for_each_time_of_use(sets.rename({"time_of_use": "agreed_hours"}))
    sets = sets.filter(hours.is_null() | (hours == pl.col("time_of_use")))
    segments = (
        for_configurations(sets, resources, ["time_of_use"])
        .join(wanted, on=CURVE)
        .filter(specificity == specificity.max().over(CURVE))
        .with_columns(agreed_usd_per_mwh=exact("price_usd_per_mwh"))
    )
    reason = pl.lit(f"agreed_bids has no {kind} bid in effect")
    without = wanted.join(segments, on=CURVE, how="anti")
    return offer(kind, segments, without.with_columns(reason=reason, lacks=pl.lit("agreed_bids")))
