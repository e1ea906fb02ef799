"""Find the rows of `lmps` that stand for no price.

OASIS fills the rows of a PNode that a market run did not price with zeros.
"""

import polars as pl

from caiso_mpm.names import loose

PRICE_KEY = ["market_run", "interval_start", "pnode"]
IS_ALL_ZERO = (
    (pl.col("lmp_usd_per_mwh") == 0)
    & (pl.col("energy_usd_per_mwh") == 0)
    & pl.all_horizontal(
        pl.col(f"{name}_usd_per_mwh").fill_null(0) == 0 for name in ("congestion", "loss", "ghg")
    )
)


def areas_of_nodes(pnode_areas: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the `baa` of each PNode that has one: its own row's, else that of a resource at it."""
    named = [each.select("pnode", "baa").sort("baa") for each in (pnode_areas, resources)]
    return pl.concat(named).unique("pnode", keep="first").sort("pnode")


def with_areas(lmps: pl.LazyFrame, areas: pl.DataFrame) -> pl.LazyFrame:
    """Add each PNode's `baa`, and as `area` its spelling for comparisons. The default is CISO."""
    named = areas.lazy().with_columns(area=loose("baa"))
    return lmps.join(named, on="pnode", how="left").with_columns(
        pl.col("baa").fill_null("CISO"), pl.col("area").fill_null("ciso")
    )


def absent_prices(lmps: pl.LazyFrame, areas: pl.DataFrame) -> pl.DataFrame:
    """Return the key of each price that is 0 in every component while its area has prices.

    Where the whole area's energy component is 0, a price of 0 is a real one.
    """
    zeros = lmps.filter(IS_ALL_ZERO).select(PRICE_KEY).collect()
    if zeros.is_empty():
        return zeros
    place = [*PRICE_KEY[:2], "area"]
    is_priced = pl.coalesce("energy_usd_per_mwh", "lmp_usd_per_mwh") != 0
    priced = with_areas(lmps.filter(is_priced), areas).select(place).unique()
    absent = with_areas(zeros.lazy(), areas).join(priced, on=place, how="semi")
    return absent.select(PRICE_KEY).collect()
