"""Choose among the rows that EIA's ICE workbooks give for one hub and trade date."""

from datetime import date

import polars as pl

from caiso_mpm.names import loose
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.dates import read_day
from caiso_mpm.sources.layouts import Places

# These are read as text, so that a mistyped delivery date does not refuse a good price.
DELIVERY_FIELDS = (
    plain_column("delivered_from", pl.String(), "Delivery start date", required=False),
    plain_column("delivered_to", pl.String(), "Delivery end date", required=False),
)
_MOST_SLIPS = 0.02
"""The share of a workbook's rows that may contradict each other before it is refused."""


def one_for_each_trade_date(rows: pl.DataFrame, price: str, places: Places) -> pl.DataFrame:
    """Keep the price for the first delivery after the trade date, and warn of the others."""
    traded = pl.struct("published_on", loose("hub"))
    first, last = pl.col("delivered_from"), pl.col("delivered_to")
    rows = rows.with_columns(
        pl.Series(each.name, list(map(_day_or_none, rows[each.name])), pl.Date)
        for each in DELIVERY_FIELDS
    )
    is_late = (first <= pl.col("published_on")).fill_null(True)
    delivery = pl.struct(is_late.alias("is_late"), first, last)
    is_disputed = pl.col(price).n_unique().over(traded) > 1
    rows = places.skip(
        rows,
        is_disputed & (delivery.rank("min").over(traded) > 1),
        "whose hub and trade date have another price, the one for the next delivery",
    )
    if rows.filter(is_disputed).height <= _MOST_SLIPS * rows.height:
        why = "with different prices for one hub, trade date and delivery"
        rows = places.skip(rows, is_disputed, why)
    return rows


def _day_or_none(text: str | None) -> date | None:
    try:
        return read_day(text or "")
    except ValueError:
        return None
