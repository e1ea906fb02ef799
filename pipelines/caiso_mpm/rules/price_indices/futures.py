"""A fuel region's gas price for a month to come: Henry Hub, plus basis, plus transport."""

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.names import loose
from caiso_mpm.rules.price_indices.daily import GAS

_CONTRACT = ["delivery_month", "product", "hub_key"]
_MEAN = pl.col(GAS).sum() / pl.len()


def projected_gas(futures: pl.DataFrame, regions: pl.DataFrame, days: int) -> pl.DataFrame:
    """Return each region's latest projected price, which applies until there is a new one.

    A month's price averages each day's vendors, and then the first `days` days of the month before
    (39.6.1.6.1).
    """
    published, delivery = pl.col("published_on"), pl.col("delivery_month")
    counted = futures.filter(
        published.dt.day() <= days, published.dt.offset_by("1mo").dt.strftime("%Y-%m") == delivery
    )
    daily = _keyed(counted).group_by(*_CONTRACT, "published_on").agg(_MEAN)
    months = _by_region(daily.group_by(_CONTRACT).agg(_MEAN), regions)
    return months.filter(delivery == delivery.max().over("fuel_region"))


def latest_futures(futures: pl.DataFrame, regions: pl.DataFrame) -> pl.DataFrame:
    """Average the vendors of each contract's latest day (30.4.1.1.6.2.2(2))."""
    published = pl.col("published_on")
    latest = _keyed(futures).filter(published == published.max().over(_CONTRACT))
    return _by_region(latest.group_by(_CONTRACT).agg(_MEAN), regions)


def _keyed(futures: pl.DataFrame) -> pl.DataFrame:
    return futures.with_columns(exact(GAS), hub_key=loose("hub"))


def _by_region(prices: pl.DataFrame, regions: pl.DataFrame) -> pl.DataFrame:
    is_henry = pl.col("product") == "futures"
    henry = prices.filter(is_henry).group_by("delivery_month").agg(henry_hub_usd_per_mmbtu=_MEAN)
    basis = prices.select(
        "delivery_month",
        "hub_key",
        basis_usd_per_mmbtu=pl.when(is_henry).then(exact(0)).otherwise(GAS),
    )
    terms = [f"{term}_usd_per_mmbtu" for term in ("henry_hub", "basis", "transport")]
    return (
        regions.with_columns(exact("transport_usd_per_mmbtu"), hub_key=loose("hub"))
        .join(basis, on="hub_key")
        .join(henry, on="delivery_month")
        .select("fuel_region", "delivery_month", *terms, pl.sum_horizontal(terms).alias(GAS))
    )
