"""ICE's day-ahead on-peak power prices as EIA publishes them: the day's weighted average."""

import polars as pl

from caiso_mpm.contracts.inputs import Origin, refuse
from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "power_quotes"
_PRICE = "Wtd avg price $/MWh"
# ICE names a contract, such as `SP15 EZ Gen DA LMP Peak`, where a user names its hub.
_CONTRACT_WORDS = r"(?i)(\s+(EZ|Gen|DA|LMP|RT|Real\s+Time|(On[\s-]*)?Peak))+$"


def _convert(rows: pl.DataFrame, origin: Origin) -> dict[str, pl.DataFrame]:
    hub = pl.col("hub")
    advice = "this is an off-peak price, and power_quotes holds on-peak ones. Delete the row."
    refuse(rows, origin, [(hub.str.contains(r"(?i)off[\s-]*peak"), lambda _: advice)])
    name = hub.str.replace(_CONTRACT_WORDS, "").str.replace(r"(?i)^Mid[\s-]*C(olumbia)?$", "Mid-C")
    return {_TABLE: rows.with_columns(name, product=pl.lit("day_ahead"))}


LAYOUT = Layout(
    title="EIA's ICE power workbook",
    tables=(_TABLE,),
    marks=(_PRICE,),
    fields=(
        field_of(_TABLE, "published_on", "Trade date"),
        field_of(_TABLE, "hub", "Price hub"),
        field_of(_TABLE, "price_usd_per_mwh", _PRICE),
    ),
    convert=_convert,
)
