"""OASIS's LMP reports, which have a row for each component of a price."""

from dataclasses import replace

import polars as pl

from caiso_mpm.contracts.inputs import LINE, Origin, refuse
from caiso_mpm.market_time import INSTANT
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.layouts import Layout, field_of

# Each component's column, by its LMP_TYPE and its XML data item.
_COMPONENTS = {
    ("LMP", "LMP_PRC"): "lmp_usd_per_mwh",
    ("MCE", "LMP_ENE_PRC"): "energy_usd_per_mwh",
    ("MCC", "LMP_CONG_PRC"): "congestion_usd_per_mwh",
    ("MCL", "LMP_LOSS_PRC"): "loss_usd_per_mwh",
    ("MGHG", "LMP_GHG_PRC"): "ghg_usd_per_mwh",
}
_RUN_BY_MINUTES = {60: "DAM", 5: "RTD"}
_NODE_HEADERS = ("NODE", "NODE_ID", "NODE_ID_XML", "PNODE_RESMRID")
# A large report repeats a few names millions of times.
_NAME = pl.Categorical()


def _convert(rows: pl.DataFrame, origin: Origin) -> dict[str, pl.DataFrame]:
    if rows["market_run"].has_nulls():
        rows = _with_run_from_length(rows, origin)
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
    advice = "the price's components are here, but not its LMP row. Download the whole report."
    refuse(lmps, origin, [(pl.col("lmp_usd_per_mwh").is_null(), lambda _: advice)])
    return {"lmps": lmps}


def _with_run_from_length(rows: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    minutes = (pl.col("interval_end") - pl.col("interval_start")).dt.total_minutes()
    run = minutes.replace_strict(_RUN_BY_MINUTES, default=None).cast(_NAME)
    rows = rows.with_columns(pl.col("market_run").fill_null(run))
    advice = (
        "there is no MARKET_RUN_ID, and the interval's length does not show the market run. "
        "Give it, as in --fill market_run=FMM."
    )
    refuse(rows, origin, [(pl.col("market_run").is_null(), lambda _: advice)])
    return rows


LAYOUT = Layout(
    title="an OASIS LMP report",
    tables=("lmps",),
    marks=_NODE_HEADERS,
    reports=r"PRC_(\w+_)?LMP",
    fields=(
        field_of("lmps", "market_run", "MARKET_RUN_ID", "MKT_TYPE", dtype=_NAME, is_required=False),
        field_of("lmps", "interval_start", "INTERVALSTARTTIME_GMT", "INTERVAL_START_GMT"),
        field_of("lmps", "pnode", *_NODE_HEADERS, "RESOURCE_NAME", dtype=_NAME),
        plain_column(
            "interval_end", INSTANT, "INTERVALENDTIME_GMT", "INTERVAL_END_GMT", required=False
        ),
        replace(
            plain_column(
                "component", _NAME, "LMP_TYPE", "XML_DATA_ITEM", "DATA_ITEM", required=False
            ),
            is_key=True,
            default="LMP",
            allowed=tuple(kind for kind, _ in _COMPONENTS),
            value_synonyms={item: kind for kind, item in _COMPONENTS},
        ),
        plain_column("price", pl.Float64(), "MW", "PRC", "VALUE"),
    ),
    convert=_convert,
)
