"""The ISO's daily report of curtailed and non-operational generators, and gridstatus's copy of it.

The report gives the MW that each outage takes away, and concurrent curtailments add up. In
`outages` the lowest availability holds instead. So each stretch in which several outages overlap
gets a row of its own, named after them all (`1001+1002`), which a later report ends or corrects
just as it does theirs.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

import polars as pl

from caiso_mpm.contracts.inputs import LINE, Row, refuse
from caiso_mpm.market_time import INSTANT, PACIFIC_NAME
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.layouts import Layout, Places

_TABLE = "outages"
_BEGINS, _ENDS = pl.col("effective_from"), pl.col("ends_at")
_OUTAGE = ["resource_id", "outage_id"]
_NEVER = datetime.max.replace(tzinfo=UTC)
_CLOCK_TIME = pl.Datetime("us")
_SCHEMA = {
    **dict.fromkeys(_OUTAGE, pl.String()),
    **dict.fromkeys(("effective_from", "ends_at"), INSTANT),
    "available_mw": pl.Float64(),
    LINE: pl.Int64(),
}


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    is_incomplete = pl.any_horizontal(pl.exclude("ends_at").is_null())
    lacks = "without a RESOURCE ID, start, CURTAILMENT MW or RESOURCE PMAX MW"
    advice = f"every row is {lacks}. Load the report with all its columns."
    refuse(rows, places, [(is_incomplete & is_incomplete.all(), lambda _: advice)])
    rows = places.skip(rows, is_incomplete, lacks)
    advice = "the curtailment ends before it starts. Correct the times, or remove the row."
    refuse(rows, places, [(_ENDS < _BEGINS, lambda _: advice)])
    # The report lists a stage that was withdrawn with no length.
    rows = rows.filter(_ENDS.ne_missing(_BEGINS))
    # Its times have no zone. In the hour that comes twice, the longer curtailment is taken.
    rows = rows.with_columns(_instant(_BEGINS, "earliest"), _instant(_ENDS, "latest"))
    next_stage = _BEGINS.shift(-1).over(_OUTAGE)
    stages = (
        _one_for_each_stage(rows, places)
        .sort(_BEGINS, *_OUTAGE)
        .with_columns(ends_at=pl.min_horizontal(_ENDS, next_stage))
        .filter((_ENDS > _BEGINS).fill_null(True))
    )
    outages = [
        row
        for resource in stages.partition_by("resource_id")
        for row in _with_overlaps(resource.to_dicts())
    ]
    return {_TABLE: pl.DataFrame(outages, _SCHEMA)}


def _instant(clock: pl.Expr, which: str) -> pl.Expr:
    on_time, hour_later = (
        each.dt.replace_time_zone(PACIFIC_NAME, ambiguous=pl.lit(which), non_existent="null")
        for each in (clock, clock + pl.duration(hours=1))
    )
    return pl.coalesce(on_time, hour_later).cast(INSTANT)


def _one_for_each_stage(rows: pl.DataFrame, places: Places) -> pl.DataFrame:
    """A stage may be listed twice, or in several days' reports. One that has ended is newer."""
    stage = [*_OUTAGE, "effective_from"]
    rows = rows.sort(_ENDS.is_not_null(), LINE).unique(
        [*stage, "curtailed_mw"], keep="last", maintain_order=True
    )
    is_revised = ~pl.struct(stage).is_last_distinct()
    return places.skip(rows, is_revised, "that another row revises, for the same outage and start")


def _with_overlaps(stages: list[Row]) -> Iterator[Row]:
    """Yield one resource's stages, and a row for each set of them that holds at some moment."""
    beginning = defaultdict(list)
    for number, stage in enumerate(stages):
        beginning[stage["effective_from"]].append(number)
    ends = [stage["ends_at"] or _NEVER for stage in stages]
    most_left = [0.0] * len(stages)
    active: list[int] = []
    for moment in sorted({*beginning, *ends} - {_NEVER}):
        active = [each for each in active if ends[each] > moment] + beginning[moment]
        concurrent = [stages[each] for each in active]
        pmax = max((stage["pmax_mw"] for stage in concurrent), default=0)
        left = max(0.0, round(pmax - sum(max(0, each["curtailed_mw"]) for each in concurrent), 6))
        for each in active:
            most_left[each] = max(most_left[each], left)
        if len(active) > 1:
            end = min(ends[each] for each in active)
            # It begins with its latest member, which later reports also show, and not at `moment`.
            yield concurrent[-1] | {
                "outage_id": "+".join(sorted(stage["outage_id"] for stage in concurrent)),
                "ends_at": None if end == _NEVER else end,
                "available_mw": left,
            }
    for stage, left in zip(stages, most_left, strict=True):
        yield stage | {"available_mw": left}


LAYOUT = Layout(
    title="the ISO's report of curtailed generators",
    tables=(_TABLE,),
    marks=("RESOURCE PMAX MW",),
    fields=tuple(
        plain_column(name, dtype, *headers, required=name == "outage_id")
        for name, dtype, *headers in (
            ("resource_id", pl.String()),
            ("outage_id", pl.String(), "OUTAGE MRID"),
            (
                "effective_from",
                _CLOCK_TIME,
                "CURTAILMENT START DATE TIME",
                "Curtailment Start Time",
            ),
            ("ends_at", _CLOCK_TIME, "CURTAILMENT END DATE TIME", "Curtailment End Time"),
            ("curtailed_mw", pl.Float64(), "CURTAILMENT MW"),
            ("pmax_mw", pl.Float64(), "RESOURCE PMAX MW"),
        )
    ),
    convert=_convert,
)
