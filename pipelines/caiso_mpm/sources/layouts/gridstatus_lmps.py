"""LMPs as the gridstatus library and its hosted service save them: a row for each price."""

from dataclasses import replace

from caiso_mpm.sources.columns import INTERVAL_END
from caiso_mpm.sources.intervals import with_market_run
from caiso_mpm.sources.layouts import Layout, field_of

_TABLE = "lmps"
_RUNS = {"DAY_AHEAD_HOURLY": "DAM", "REAL_TIME_15_MIN": "FMM", "REAL_TIME_5_MIN": "RTD"}
_RUN = field_of(_TABLE, "market_run", "Market", is_required=False)

LAYOUT = Layout(
    title="gridstatus's LMPs",
    tables=(_TABLE,),
    marks=("Location",),
    fields=(
        replace(_RUN, value_synonyms={**_RUN.value_synonyms, **_RUNS}),
        field_of(_TABLE, "interval_start", "interval_start_utc", "interval_start_local", "Time"),
        INTERVAL_END,
        field_of(_TABLE, "pnode", "Location"),
        *(
            field_of(_TABLE, f"{part}_usd_per_mwh", part)
            for part in ("lmp", "energy", "congestion", "loss", "ghg")
        ),
    ),
    price="lmp_usd_per_mwh",
    convert=lambda rows, places: {_TABLE: with_market_run(rows, places)},
)
