"""The ISO's daily report of curtailed and non-operational generators, and gridstatus's copy of it.

The report gives the MW that each outage takes away, and concurrent curtailments add up. In
`outages` the lowest availability holds instead. So each stretch in which several outages overlap
gets a row of its own, named after them all (`1001+1002`), which a later report ends or corrects
just as it does theirs.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from operator import itemgetter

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
    rows = rows.select(
        *_OUTAGE,
        LINE,
        "curtailed_mw",
        pl.col("pmax_mw").fill_null(pl.col("pmax_mw").max().over("resource_id")),
        # The ISO's times have no zone. In the hour that comes twice, the longer span is taken.
        effective_from=pl.coalesce("from_utc", _instant(_BEGINS, "earliest")),
        ends_at=pl.coalesce("until_utc", _instant(_ENDS, "latest")),
        is_withdrawn=_BEGINS == _ENDS,
    )
    is_incomplete = pl.any_horizontal(pl.exclude("ends_at", "is_withdrawn").is_null())
    lacks = "without a RESOURCE ID, start, CURTAILMENT MW or RESOURCE PMAX MW"
    advice = f"every row is {lacks}. Load the report with all its columns."
    refuse(rows, places, [(is_incomplete & is_incomplete.all(), lambda _: advice)])
    rows = places.skip(rows, is_incomplete, lacks)
    rows = places.skip(rows, _ENDS < _BEGINS, "whose curtailment ends before it starts")
    # The report lists a stage that was withdrawn with no length.
    rows = rows.filter(_ENDS.ne_missing(_BEGINS), pl.col("is_withdrawn").ne_missing(True))
    stages: dict[str, list[Row]] = defaultdict(list)
    for outage in _one_for_each_stage(rows, places).sort(_BEGINS).partition_by(_OUTAGE):
        stages[outage["resource_id"][0]] += _in_turn(outage.to_dicts())
    in_order = itemgetter("effective_from", "outage_id")
    outages = [row for own in stages.values() for row in _with_overlaps(sorted(own, key=in_order))]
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
    rows = (
        rows.filter(_ENDS.is_not_null() | _ENDS.is_null().all().over(*stage, "curtailed_mw"))
        .sort(_ENDS.is_not_null(), LINE)
        .unique([*stage, "curtailed_mw", "ends_at"], keep="last", maintain_order=True)
    )
    is_revised = ~pl.struct(stage).is_last_distinct()
    return places.skip(rows, is_revised, "that another row revises, for the same outage and start")


def _in_turn(stages: list[Row]) -> Iterator[Row]:
    """End each stage of one outage at the next. One whose own end is later resumes after it."""
    unfinished: list[Row] = []
    starts = [stage["effective_from"] for stage in stages]
    for stage, (moment, until) in zip(stages, pairwise([*starts, _NEVER]), strict=True):
        unfinished.append(stage)
        while unfinished and moment < until:
            latest = unfinished[-1]
            end = latest["ends_at"] or until
            if end <= until:
                unfinished.pop()
            if (end := min(end, until)) > moment:
                yield latest | {"effective_from": moment, "ends_at": None if end == _NEVER else end}
                moment = end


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
            ("from_utc", INSTANT, "curtailment_start_time_utc"),
            ("until_utc", INSTANT, "curtailment_end_time_utc"),
            ("curtailed_mw", pl.Float64(), "CURTAILMENT MW"),
            ("pmax_mw", pl.Float64(), "RESOURCE PMAX MW"),
        )
    ),
    convert=_convert,
)
