"""Say which rows rest on an assumed rule, for every command and page that shows them."""

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.review.moves import BIDS

_ASSUMED = (
    "The {} option is assumed: it follows public summaries of the rule, not the tariff's text."
)
_CAP = "The cap that cuts these prices is assumed (deb_cap.price)."
BID_CAVEATS = {
    **{
        _ASSUMED.format(name): pl.any_horizontal(pl.col("^option(_before|_after)?$") == name)
        for name, option in OPTIONS.items()
        if option.is_assumed
    },
    _CAP: pl.any_horizontal(pl.col("^cap_usd_per_mwh(_before|_after)?$") < 0),
}
"""Each caution about Default Energy Bids, and the rows to which it applies."""


def caveats(table: str, rows: pl.DataFrame | pl.LazyFrame) -> list[str]:
    """Return the cautions that apply to some rows of a table, or to a comparison of them."""
    if table != BIDS:
        return []
    found = rows.lazy().select(applies.any().alias(text) for text, applies in BID_CAVEATS.items())
    return [text for text, holds in found.collect().row(0, named=True).items() if holds]
