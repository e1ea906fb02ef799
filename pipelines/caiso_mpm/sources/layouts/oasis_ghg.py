"""OASIS's PRC_GHG_ALLOWANCE and gridstatus's copy: a price a day, dated by its first instant."""

from caiso_mpm.sources.layouts import START_HEADERS, Layout, field_of

_TABLE = "posted_ghg_prices"
_DAY_HEADERS = ("OPR_DT", "OPR_DATE", *START_HEADERS, "Interval Start", "Time")
_PRICE_HEADERS = ("GHG_PRC_IDX", "GHG Allowance Price")

LAYOUT = Layout(
    title="OASIS's PRC_GHG_ALLOWANCE",
    tables=(_TABLE,),
    marks=_PRICE_HEADERS,
    reports="PRC_GHG_ALLOWANCE",
    fields=(
        field_of(_TABLE, "trading_day", *_DAY_HEADERS),
        field_of(_TABLE, "price_usd_per_tonne", *_PRICE_HEADERS, "VALUE"),
    ),
    price="price_usd_per_tonne",
    convert=lambda rows, _: {_TABLE: rows},
)
