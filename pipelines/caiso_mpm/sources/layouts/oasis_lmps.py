"""OASIS's LMP reports, which have a row for each component of a price."""

from dataclasses import replace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.inputs import LINE, refuse
from caiso_mpm.sources.columns import INTERVAL_END, plain_column
from caiso_mpm.sources.intervals import check_lengths, with_market_run
from caiso_mpm.sources.layouts import START_HEADERS, Layout, Places, field_of

# Each component's column, by its LMP_TYPE and its XML data item.
_COMPONENTS = {
    ("LMP", "LMP_PRC"): "lmp_usd_per_mwh",
    ("MCE", "LMP_ENE_PRC"): "energy_usd_per_mwh",
    ("MCC", "LMP_CONG_PRC"): "congestion_usd_per_mwh",
    ("MCL", "LMP_LOSS_PRC"): "loss_usd_per_mwh",
    ("MGHG", "LMP_GHG_PRC"): "ghg_usd_per_mwh",
}
# Only the pre-market run splits congestion into its competitive and non-competitive parts.
_PRE_MARKET_ITEMS = ("LMP_CONG_CC_PRC", "LMP_CONG_NC_PRC")
# A large report repeats a few names millions of times.
_NAME = pl.Categorical()

NODE_HEADERS = ("NODE", "NODE_ID", "NODE_ID_XML", "PNODE_RESMRID")
PRICE_FIELDS = (
    field_of("lmps", "market_run", "MARKET_RUN_ID", "MKT_TYPE", dtype=_NAME, is_required=False),
    field_of("lmps", "interval_start", *START_HEADERS),
    field_of("lmps", "pnode", *NODE_HEADERS, "RESOURCE_NAME", dtype=_NAME),
    INTERVAL_END,
    plain_column("price", pl.Float64(), "MW", "PRC", "VALUE"),
)


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    rows = with_market_run(rows, places)
    check_lengths(rows, contract("lmps"), places)
    component, price = pl.col("component"), pl.col("price")
    prices = {
        name: pl.when(component == kind).then(price) for (kind, _), name in _COMPONENTS.items()
    }
    lmps = (
        rows.lazy()
        .with_columns(**prices)
        .group_by("market_run", "interval_start", "pnode")
        .agg(pl.col(LINE).min(), pl.col(list(prices)).max())
        .sort(LINE)
        .collect()
    )
    lacks_lmp = pl.col("lmp_usd_per_mwh").is_null()
    # The components of an LMP that was skipped for being empty go with it.
    if lmps["lmp_usd_per_mwh"].null_count() > sum(places.source.unpriced):
        advice = (
            "the price's components are here, but not its LMP row. If the download has a file "
            "for each component, load its zip or its whole folder; otherwise download it again."
        )
        refuse(lmps, places, [(lacks_lmp, lambda _: advice)])
    is_pre_market = any(
        rows[name].unique().is_in(_PRE_MARKET_ITEMS).any() for name in ("component", "item")
    )
    return {"mpm_lmps" if is_pre_market else "lmps": lmps.filter(~lacks_lmp)}


LAYOUT = Layout(
    title="an OASIS LMP report",
    tables=("lmps",),
    marks=NODE_HEADERS,
    reports=r"PRC_(\w+_)?(LMP|LAP)",
    fields=(
        *PRICE_FIELDS,
        replace(
            plain_column(
                "component", _NAME, "LMP_TYPE", "XML_DATA_ITEM", "DATA_ITEM", required=False
            ),
            is_key=True,
            default="LMP",
            allowed=(*(kind for kind, _ in _COMPONENTS), *_PRE_MARKET_ITEMS),
            value_synonyms={item: kind for kind, item in _COMPONENTS},
        ),
        # In a CSV, this may be all that tells the parts of congestion from the whole.
        plain_column("item", _NAME, "XML_DATA_ITEM", required=False, key=True),
    ),
    price="price",
    convert=_convert,
)
