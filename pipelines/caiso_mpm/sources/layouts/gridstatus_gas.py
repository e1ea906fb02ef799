"""Gas prices as gridstatus saves PRC_FUEL: a row for each hour, with no trading day."""

import polars as pl

from caiso_mpm.market_time import INSTANT, trading_day_of
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.layouts import START_HEADERS, Layout, field_of

_TABLE = "posted_gas_prices"
_PRICE = "price_usd_per_mmbtu"

LAYOUT = Layout(
    title="gridstatus's gas prices",
    tables=(_TABLE,),
    marks=("Fuel Region Id",),
    fields=(
        plain_column("hour", INSTANT, "Interval Start", *START_HEADERS, "Time"),
        field_of(_TABLE, "fuel_region", "Fuel Region Id", is_key=False),
        field_of(_TABLE, _PRICE, "Price"),
    ),
    price=_PRICE,
    convert=lambda rows, _: {_TABLE: rows.with_columns(trading_day=trading_day_of(pl.col("hour")))},
)
