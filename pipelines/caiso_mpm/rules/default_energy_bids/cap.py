"""The cap on Default Energy Bids. It is later than the texts that the rules follow, so assumed."""

import polars as pl

from caiso_mpm.definitions.exceptions import NO_EXCEPTIONS, exceptions_for, number_text
from caiso_mpm.exact import exact, settled, to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import CAP, PRICE


def capped(segments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Cut each price to the cap, and show what that takes off as a term."""
    if not parameters.flag("deb_cap.applies"):
        return segments
    cap = exact(parameters.number("deb_cap.price"))
    return segments.with_columns(pl.when(settled(PRICE) > cap).then(cap - PRICE).alias(CAP))


def cap_warnings(segments: pl.DataFrame) -> pl.DataFrame:
    """Warn of each resource whose bid was cut, since the cap may hide a mistaken input."""
    if segments[CAP].null_count() == segments.height:
        return NO_EXCEPTIONS
    cut = (
        segments.drop_nulls(CAP)
        .group_by("resource_id")
        .agg(price=to_cents(PRICE).max(), uncapped=to_cents(PRICE - pl.col(CAP)).max())
    )
    message = pl.format(
        "Its Default Energy Bid would reach ${}/MWh, and is cut to the cap of ${}/MWh "
        "(deb_cap.price, assumed). Check its inputs if so high a cost is a surprise.",
        number_text("uncapped"),
        number_text("price"),
    )
    return exceptions_for(cut, "resource_id", "capped", "warning", message)
