"""OASIS's `*_CMP` reports, which flag each binding constraint as competitive or not.

No real file was at hand. So `--fill flag_item=NAME` and `--fill competitive_flag=N` can correct
which item holds the flag and what it means.
"""

from dataclasses import replace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.inputs import LINE, Origin, refuse
from caiso_mpm.sources.columns import INTERVAL_END, plain_column
from caiso_mpm.sources.intervals import check_lengths
from caiso_mpm.sources.layouts import START_HEADERS, Layout, field_of

FLAG_ITEM = "MPM_CMP_STATUS_FLG"
_TABLE = "path_tests"
_CONSTRAINT_HEADERS = ("NOMOGRAM_ID", "TI_ID", "CONSTRAINT_NAME", "RESOURCE_NAME")


def _convert(rows: pl.DataFrame, origin: Origin) -> dict[str, pl.DataFrame]:
    check_lengths(rows, contract(_TABLE), origin)
    is_flag = (pl.col("item") == pl.col("flag_item")).fill_null(True)
    flags = rows.filter(is_flag)
    if rows.height and flags.is_empty():
        items = ", ".join(rows["item"].unique().sort().head(10))
        advice = f"there is no item {rows['flag_item'][0]}, only {items}. Name it as flag_item."
        refuse(rows.head(1), origin, [(~is_flag, lambda _: advice)])
    flag = pl.col("flag").str.to_uppercase()
    refuse(
        flags,
        origin,
        [(~flag.is_in(["Y", "N"]), lambda row: f"the flag is {row['flag'][:60]!r}, not Y or N.")],
    )
    # A constraint that binds for several contingencies is competitive only if it is for each.
    tests = flags.group_by("market_run", "interval_start", "constraint_id").agg(
        pl.col(LINE).min(), is_competitive=(flag == pl.col("competitive_flag")).all()
    )
    return {_TABLE: tests.sort(LINE)}


LAYOUT = Layout(
    title="an OASIS report of competitive paths",
    tables=(_TABLE,),
    marks=(FLAG_ITEM,),
    reports=r"PRC_MPM_\w*(NOMOGRAM|CNSTR)_CMP",
    fields=(
        field_of(_TABLE, "market_run", "MARKET_RUN_ID", "MKT_TYPE", is_key=False),
        field_of(_TABLE, "interval_start", *START_HEADERS, is_key=False),
        INTERVAL_END,
        field_of(_TABLE, "constraint_id", *_CONSTRAINT_HEADERS, is_key=False),
        plain_column("flag", pl.String(), FLAG_ITEM, "VALUE"),
        plain_column("item", pl.String(), "DATA_ITEM", "XML_DATA_ITEM", required=False),
        replace(plain_column("flag_item", pl.String(), required=False), default=FLAG_ITEM),
        replace(
            plain_column("competitive_flag", pl.String(), required=False),
            default="Y",
            allowed=("Y", "N"),
        ),
    ),
    convert=_convert,
)
