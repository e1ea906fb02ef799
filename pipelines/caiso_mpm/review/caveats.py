"""What a reader must be told wherever certain rows are shown."""

import polars as pl

from caiso_mpm.review.moves import BIDS

STORAGE = (
    "The storage option is assumed: it follows public summaries of the rule, not the tariff's text."
)
CAP = "The cap that cuts some of these prices is assumed (deb_cap.price)."


def caveats(table: str, rows: pl.DataFrame | pl.LazyFrame) -> list[str]:
    """Return the cautions that apply to some rows of a table, or to a comparison of them."""
    if table != BIDS:
        return []
    applies = rows.lazy().select(
        pl.any_horizontal(pl.col("^option(_before|_after)?$") == "storage").any().alias(STORAGE),
        pl.any_horizontal(pl.col("^cap_usd_per_mwh(_before|_after)?$") < 0).any().alias(CAP),
    )
    return [text for text, holds in applies.collect().row(0, named=True).items() if holds]
