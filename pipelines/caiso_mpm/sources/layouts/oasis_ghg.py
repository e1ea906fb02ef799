"""OASIS's PRC_GHG_ALLOWANCE: one allowance price a day, dated by the day's first instant."""

from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "posted_ghg_prices"
_DAY_HEADERS = ("OPR_DT", "OPR_DATE", "INTERVALSTARTTIME_GMT", "INTERVAL_START_GMT")

LAYOUT = Layout(
    title="OASIS's PRC_GHG_ALLOWANCE",
    tables=(_TABLE,),
    marks=("GHG_PRC_IDX",),
    reports="PRC_GHG_ALLOWANCE",
    fields=(
        field_of(_TABLE, "trading_day", *_DAY_HEADERS),
        field_of(_TABLE, "price_usd_per_tonne", "GHG_PRC_IDX", "VALUE"),
    ),
    convert=lambda rows, _: {_TABLE: rows},
)
