"""ICE's day-ahead on-peak power prices as EIA publishes them: the day's weighted average."""

import polars as pl

from caiso_mpm.contracts.inputs import refuse
from caiso_mpm.sources.layouts import Layout, Places, field_of
from caiso_mpm.sources.trade_dates import DELIVERY_FIELDS, one_for_each_trade_date

_TABLE = "power_quotes"
_PRICE, _HEADER = "price_usd_per_mwh", "Wtd avg price $/MWh"
# ICE names a contract, such as `SP15 EZ Gen DA LMP Peak`, where a user names its hub.
_CONTRACT_WORDS = r"(?i)(\s+(EZ|Gen|DA|LMP|RT|Real\s+Time|(On[\s-]*)?Peak))+$"


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    hub = pl.col("hub")
    is_off_peak = hub.str.contains(r"(?i)off[\s-]*peak")
    advice = "this is an off-peak price, and power_quotes holds on-peak ones. Load those instead."
    refuse(rows, places, [(is_off_peak & is_off_peak.all(), lambda _: advice)])
    rows = places.skip(rows, is_off_peak, "with an off-peak price")
    name = (
        hub.str.replace(_CONTRACT_WORDS, "")
        .str.replace(r"(?i)^Mid[\s-]*C(olumbia)?$", "Mid-C")
        .str.replace(r"^([NS]P)[\s-]15$", "${1}15")
    )
    quotes = one_for_each_trade_date(rows.with_columns(name), _PRICE, places)
    return {_TABLE: quotes.with_columns(product=pl.lit("day_ahead"))}


LAYOUT = Layout(
    title="EIA's ICE power workbook",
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
