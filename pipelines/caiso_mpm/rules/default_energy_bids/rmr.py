"""An RMR unit's single curve under the 2013 text of 39.7.1.6."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.choice import Choice
from caiso_mpm.rules.default_energy_bids.offer import CURVE, Offer, never_falling

_MNDC = pl.col("mndc_mw")


@reused
def with_rmr_proxy(choice: Choice, units: pl.DataFrame, proxy: Offer) -> Choice:
    """Use the RMR Proxy Bid up to its top, the MNDC, and the Default Energy Bid above.

    A unit with capacity above its MNDC stays unpriced if that capacity is.
    """
    tops = proxy.segments.group_by(CURVE).agg(mndc_mw=pl.col("to_mw").max())
    whole = tops.join(units, on="resource_id").filter(pl.col("pmax_mw") <= _MNDC)
    unpriced = choice.unpriced.join(whole, on=CURVE, how="anti")
    is_lowest = pl.col("from_mw") == pl.col("from_mw").min().over(CURVE)
    is_highest = pl.col("to_mw") == pl.col("to_mw").max().over(CURVE)
    # An agreed curve may end short of PMax. Its own end price goes on, never the proxy's.
    top = pl.when(is_highest).then(pl.max_horizontal("to_mw", "pmax_mw")).otherwise("to_mw")
    above = (
        choice.segments.join(whole, on=CURVE, how="anti")
        .join(tops, on=CURVE)
        .join(units.select("resource_id", "pmax_mw"), on="resource_id")
        .with_columns(to_mw=top)
        .filter(pl.col("to_mw") > _MNDC)
        .with_columns(from_mw=pl.when(is_lowest).then(_MNDC).otherwise("from_mw"))
        .drop("mndc_mw", "pmax_mw")
    )
    below = proxy.segments.join(unpriced, on=CURVE, how="anti")
    joined = never_falling(pl.concat([above, below], how="diagonal"))
    others = choice.segments.join(tops, on=CURVE, how="anti")
    return Choice(pl.concat([others, joined]), unpriced, choice.tried)


@reused
def missing_rmr_proxy(proxy: Offer) -> pl.DataFrame:
    """Warn of each RMR unit whose contractual capacity has no bid of its own."""
    message = (
        "It is RMR but agreed_bids has no rmr_proxy bid in effect for all hours, so its Default "
        "Energy Bid stands in from PMin. Load the bid, from PMin to its MNDC."
    )
    return exceptions_for(proxy.unavailable, "resource_id", "no_rmr_proxy", "warning", message)
