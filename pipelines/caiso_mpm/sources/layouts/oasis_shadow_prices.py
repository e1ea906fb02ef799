"""OASIS's PRC_NOMOGRAM, which has a row for each binding constraint, cause and interval."""

from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "shadow_prices"
_ID_HEADERS = ("NOMOGRAM_ID", "NOMOGRAM_ID_XML")

LAYOUT = Layout(
    title="OASIS's PRC_NOMOGRAM",
    tables=(_TABLE,),
    marks=_ID_HEADERS,
    reports="PRC_NOMOGRAM",
    fields=(
        field_of(_TABLE, "market_run", "MARKET_RUN_ID", "MKT_TYPE"),
        field_of(_TABLE, "interval_start", "INTERVALSTARTTIME_GMT", "INTERVAL_START_GMT"),
        field_of(_TABLE, "constraint_id", *_ID_HEADERS, "RESOURCE_NAME"),
        field_of(_TABLE, "cause", "CONSTRAINT_CAUSE"),
        field_of(_TABLE, "shadow_price_usd_per_mwh", "PRC", "VALUE"),
    ),
    convert=lambda rows, _: {_TABLE: rows},
)
