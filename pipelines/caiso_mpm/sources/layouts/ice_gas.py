"""ICE's daily gas prices as EIA publishes them. The index is the day's weighted average."""

import polars as pl

from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "gas_quotes"
_PRICE = "Wtd avg price $/MMBtu"

LAYOUT = Layout(
    title="EIA's ICE gas workbook",
    tables=(_TABLE,),
    marks=(_PRICE,),
    fields=(
        field_of(_TABLE, "published_on", "Trade date"),
        field_of(_TABLE, "hub", "Price hub"),
        field_of(_TABLE, "price_usd_per_mmbtu", _PRICE),
    ),
    convert=lambda rows, _: {_TABLE: rows.with_columns(vendor=pl.lit("ICE"))},
)
