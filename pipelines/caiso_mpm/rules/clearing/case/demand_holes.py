"""Warn of the demand that seems to be missing, since the market is cleared without it."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import polars as pl

from caiso_mpm.definitions.exceptions import exception, exceptions_for, instant_text
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.tables import Case

_START = pl.col("interval_start")
_LISTED = 3


def holes(case: Case, starts: pl.Series) -> list[pl.DataFrame]:
    """Name each PNode that lacks a row in an interval, and the intervals that have no row."""
    return [_missing_rows(case, starts), *_missing_intervals(case, starts)]


def _missing_rows(case: Case, starts: pl.Series) -> pl.DataFrame:
    rows, key = case.lap_demand, ["pnode", "interval_start"]
    short = (
        rows.group_by("pnode", "lap")
        .agg(pl.len(), has_demand=(pl.col("demand_mw") != 0).any())
        .filter("has_demand", pl.col("len") < len(starts))
    )
    missing = (
        short.join(starts.to_frame(), how="cross")
        .join(rows, [*key, "lap"], "anti")
        .group_by("pnode", "lap")
        .agg(_START.min(), pl.len())
    )
    message = pl.format(
        f"lap_demand has no {case.run} row for this PNode of {{}} in {{}} of the {len(starts)} "
        "intervals, first at {}, so it is cleared with no demand there. Load the missing rows, "
        "with 0 if it takes nothing then.",
        *("lap", "len", instant_text("interval_start")),
    )
    return exceptions_for(missing, "pnode", "missing_demand", "warning", message)


def _missing_intervals(case: Case, starts: pl.Series) -> list[pl.DataFrame]:
    """Demand is expected in each hour that has bids, and between its own first and last rows."""
    length, hour = timedelta(minutes=RUN_MINUTES[case.run]), timedelta(hours=1)
    hours = set(case.bids.energy_hours()["interval_start"].unique())
    if starts[-1] + length - starts[0] < hour:
        # A study of a few intervals need not fill the hour that their bids cover.
        hours -= set(starts.dt.truncate("1h"))
    expected = {each + length * step for each in hours for step in range(hour // length)}
    expected |= {starts[0] + length * step for step in range((starts[-1] - starts[0]) // length)}
    missing = expected - set(starts)
    if not missing:
        return []
    message = (
        f"lap_demand has no {case.run} row {spans(missing, length)}, so {len(missing)} of the "
        "day's intervals went uncleared and are in no total. Load the missing rows."
    )
    return [exception("lap_demand", "missing_demand", "warning", message)]


def spans(starts: Iterable[datetime], length: timedelta) -> str:
    """Name the first few unbroken runs of some intervals."""
    starts = set(starts)
    firsts = sorted(each for each in starts if each - length not in starts)
    ends = sorted(each + length for each in starts if each + length not in starts)
    named = [
        f"from {first:%Y-%m-%dT%H:%MZ} to {end:%Y-%m-%dT%H:%MZ}"
        for first, end in zip(firsts, ends, strict=True)
    ]
    more = f" and in {len(named) - _LISTED} more spans" if len(named) > _LISTED else ""
    return ", ".join(named[:_LISTED]) + more
