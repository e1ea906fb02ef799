"""OASIS's PRC_FUEL, which repeats each region's daily gas price for every hour."""

from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "posted_gas_prices"
_REGION_HEADERS = ("FUEL_REGION_ID", "FUEL_REGION_ID_XML")

LAYOUT = Layout(
    title="OASIS's PRC_FUEL",
    tables=(_TABLE,),
    marks=_REGION_HEADERS,
    reports="PRC_FUEL",
    fields=(
        field_of(_TABLE, "trading_day", "OPR_DT", "OPR_DATE", "date"),
        field_of(_TABLE, "fuel_region", *_REGION_HEADERS, "RESOURCE_NAME"),
        field_of(_TABLE, "price_usd_per_mmbtu", "PRC", "VALUE", "fuel_price_usd_per_mmbtu"),
    ),
    price="price_usd_per_mmbtu",
    convert=lambda rows, _: {_TABLE: rows},
)
