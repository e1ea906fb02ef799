"""OASIS's PRC_MPM_LMP: the pre-market run's prices, in the columns of the market's own report.

Only the LMP is kept. Its components are ours to work out, in `competitive_lmps`.
"""

import polars as pl

from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.intervals import with_market_run
from caiso_mpm.sources.layouts import Layout, Places
from caiso_mpm.sources.layouts.oasis_lmps import NODE_HEADERS, PRICE_FIELDS
from caiso_mpm.sources.lookalikes import PRE_MARKET_REPORT

_TABLE = "mpm_lmps"


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    lmps = rows.filter(pl.col("item").is_in(["LMP", "LMP_PRC"]).fill_null(True))
    return {_TABLE: with_market_run(lmps, places).rename({"price": "lmp_usd_per_mwh"})}


LAYOUT = Layout(
    title="OASIS's PRC_MPM_LMP",
    tables=(_TABLE,),
    marks=NODE_HEADERS,
    reports=PRE_MARKET_REPORT,
    needs_name=True,
    fields=(
        *PRICE_FIELDS,
        plain_column(
            "item", pl.String(), "XML_DATA_ITEM", "DATA_ITEM", "LMP_TYPE", required=False, key=True
        ),
    ),
    price="price",
    convert=_convert,
)
