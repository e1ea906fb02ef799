"""Shadow prices as gridstatus saved them until version 0.34: times, `Location` and `Price`."""

import polars as pl

from caiso_mpm.contracts.inputs import refuse
from caiso_mpm.sources.columns import INTERVAL_END
from caiso_mpm.sources.intervals import with_market_run
from caiso_mpm.sources.layouts import START_HEADERS, Layout, Places, field_of

_TABLE = "shadow_prices"
_PRICE = "shadow_price_usd_per_mwh"


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    advice = (
        "with these headers, Location is read as a constraint, but this one is named like a PNode. "
        "If the prices are LMPs, add --map Price=lmp_usd_per_mwh."
    )
    is_pnode = pl.col("constraint_id").str.contains(r"(-APND|_[NB]\d{3})$")
    refuse(rows, places, [(is_pnode, lambda _: advice)])
    return {_TABLE: with_market_run(rows, places)}


LAYOUT = Layout(
    title="gridstatus's shadow prices",
    tables=(_TABLE,),
    marks=("Location",),
    is_exact=True,
    fields=(
        field_of(_TABLE, "market_run", is_required=False),
        field_of(_TABLE, "interval_start", *START_HEADERS),
        INTERVAL_END,
        field_of(_TABLE, "constraint_id", "Location"),
        field_of(_TABLE, _PRICE, "Price"),
    ),
    price=_PRICE,
    convert=_convert,
)
