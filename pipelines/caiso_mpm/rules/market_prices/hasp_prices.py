"""The hourly HASP price: the simple average of the four fifteen-minute LMPs (27.1.1)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.hourly import HOUR_START, hourly_means


def hasp_prices(lmps: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return each PNode's hourly price, and an error where an hour has only some of its LMPs."""
    lmps = lmps.filter(market_run="HASP")
    prices = hourly_means(lmps, "pnode", "lmp_usd_per_mwh")
    hours = lmps.select("pnode", HOUR_START).unique()
    gaps = hours.join(prices, on=hours.columns, how="anti").group_by("pnode").len()
    message = pl.format(
        "It has no hourly HASP price in {} of the day's hours, for which lmps has only some of the "
        "four HASP intervals. Load the others.",
        "len",
    )
    return prices, exceptions_for(gaps, "pnode", "no_hasp_price", "error", message)
