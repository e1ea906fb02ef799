"""ICE's daily gas prices as EIA publishes them. The index is the day's weighted average."""

import polars as pl

from caiso_mpm.sources.layouts import Layout, Places, field_of
from caiso_mpm.sources.trade_dates import DELIVERY_FIELDS, one_for_each_trade_date

_TABLE = "gas_quotes"
_PRICE, _HEADER = "price_usd_per_mmbtu", "Wtd avg price $/MMBtu"


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    quotes = one_for_each_trade_date(rows, _PRICE, places)
    return {_TABLE: quotes.with_columns(vendor=pl.lit("ICE"))}


LAYOUT = Layout(
    title="EIA's ICE gas workbook",
    tables=(_TABLE,),
    marks=(_HEADER,),
    fields=(
        field_of(_TABLE, "published_on", "Trade date", is_key=False),
        field_of(_TABLE, "hub", "Price hub", is_key=False),
        field_of(_TABLE, _PRICE, _HEADER),
        *DELIVERY_FIELDS,
    ),
    price=_PRICE,
    convert=_convert,
)
