"""OASIS's PRC_MPM_DEFAULT_CMP: the ISO's own default designations, to reconcile ours with."""

from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "default_path_designations"

LAYOUT = Layout(
    title="OASIS's PRC_MPM_DEFAULT_CMP",
    tables=(_TABLE,),
    marks=("CONSTRAINT_GROUP_NAME", "COMPETITIVE_FLAG"),
    reports="PRC_MPM_DEFAULT_CMP",
    fields=(
        field_of(_TABLE, "trading_day", "OPR_DATE", "OPR_DT"),
        field_of(_TABLE, "market", "MKT_TYPE", "MARKET_RUN_ID"),
        field_of(_TABLE, "constraint_id", "CONSTRAINT_GROUP_NAME"),
        field_of(_TABLE, "is_competitive", "COMPETITIVE_FLAG"),
    ),
    convert=lambda rows, _: {_TABLE: rows},
)
