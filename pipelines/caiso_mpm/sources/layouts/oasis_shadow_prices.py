"""OASIS's shadow prices of nomograms and interties: a row for each constraint, cause and interval.

`RTM` means the 15-minute run in PRC_NOMOGRAM and PRC_CNSTR, but the 5-minute run in
PRC_RTM_NOMOGRAM and PRC_RTM_FLOWGATE. The length of the interval tells which it is.
"""

import polars as pl

from caiso_mpm.contracts.inputs import refuse
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.sources.columns import INTERVAL_END, plain_column
from caiso_mpm.sources.intervals import MINUTES
from caiso_mpm.sources.layouts import START_HEADERS, Layout, Places, field_of

_TABLE = "shadow_prices"
_PRICE = "shadow_price_usd_per_mwh"
_ID_HEADERS = ("NOMOGRAM_ID", "NOMOGRAM_ID_XML", "TI_ID", "TRANSMISSION_INTERFACE_ID")
_RESERVE_PRODUCTS = ["IRU", "IRD", "RCU", "RCD", "FRU", "FRD"]


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    is_reserve = pl.col("product").is_in(_RESERVE_PRODUCTS)
    rows = places.skip(rows, is_reserve, "about a reserve product, not energy")
    run, cause = pl.col("market_run"), pl.col("cause")
    advice = (
        "RTM can mean the 15-minute or the 5-minute run, and the file gives no end of the "
        "interval to tell which. Keep INTERVALENDTIME_GMT, or replace RTM with FMM or RTD."
    )
    refuse(rows, places, [((run == "RTM") & MINUTES.is_null(), lambda _: advice)])
    real_time = pl.when(RUN_MINUTES["FMM"] == MINUTES).then(pl.lit("FMM")).otherwise(pl.lit("RTD"))
    rows = rows.with_columns(market_run=pl.when(run == "RTM").then(real_time).otherwise(run))
    # An intertie that is out of service can bind in both directions at once.
    ways = pl.col("direction").n_unique().over(run, "interval_start", "constraint_id", cause)
    with_direction = pl.concat_str(cause, "direction", separator=" ", ignore_nulls=True)
    return {_TABLE: rows.with_columns(pl.when(ways > 1).then(with_direction).otherwise(cause))}


LAYOUT = Layout(
    title="an OASIS report of shadow prices",
    tables=(_TABLE,),
    marks=(*_ID_HEADERS, "CONSTRAINT_CAUSE"),
    reports=r"PRC_(MPM_)?(RTM_)?(NOMOGRAM|CNSTR|FLOWGATE)",
    fields=(
        field_of(
            _TABLE,
            "market_run",
            *("MARKET_RUN_ID", "MKT_TYPE"),
            is_key=False,
            allowed=(*RUN_MINUTES, "RTM"),
        ),
        field_of(_TABLE, "interval_start", *START_HEADERS, is_key=False),
        INTERVAL_END,
        field_of(_TABLE, "constraint_id", "Location", *_ID_HEADERS, "RESOURCE_NAME", is_key=False),
        field_of(_TABLE, "cause", "CONSTRAINT_CAUSE", "REASON", is_key=False),
        plain_column("direction", pl.String(), "TI_DIRECTION", required=False),
        plain_column("product", pl.String(), required=False),
        field_of(_TABLE, _PRICE, "PRC", "VALUE", "Price", "Shadow Price", "SHADOW_PRC"),
    ),
    price=_PRICE,
    convert=_convert,
)
