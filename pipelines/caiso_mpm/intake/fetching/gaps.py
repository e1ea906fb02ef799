"""Say what a source was asked for and did not have."""

from calendar import SATURDAY
from collections.abc import Sequence
from datetime import date

import polars as pl

from caiso_mpm.intake.fetching import ledger
from caiso_mpm.intake.fetching.feed import CELL, Ask, Feed
from caiso_mpm.market_time import holidays
from caiso_mpm.store.snapshot import Snapshot

_SHOWN = 3


def gap_warnings(
    feed: Feed, snapshot: Snapshot, unanswered: Sequence[pl.DataFrame], evening: date
) -> list[str]:
    """Warn of the unanswered cells that nothing else in the home fills."""
    if not any(each.height for each in unanswered):
        return []
    cells = pl.concat(unanswered)
    if feed.source == "vendors":
        is_late = cells.filter(pl.col("day") == evening, pl.col("rows") == 0).height
        if is_late and evening.weekday() < SATURDAY and evening not in holidays(evening.year):
            return [f"{feed.name} has no quote of {evening} yet. Fetch again once it has."]
        return []
    days, nodes = cells["day"].sort(), tuple(sorted(set(cells["node"]) - {""}))
    held = ledger.held(feed, snapshot, Ask(days[0], days[-1], nodes))
    is_filled = pl.col("is_held").fill_null(False) if nodes else pl.col("held").is_not_null()
    gaps = held.join(cells, on=CELL, how="semi").filter(~is_filled)
    if gaps.is_empty():
        return []
    when = _some("day", gaps["day"])
    if nodes:
        what = f"OASIS {feed.name} lacks prices at {_some('PNode', gaps['node'])} on {when}"
    elif feed.table == "path_tests":
        what = (
            f"OASIS lists no binding constraint in {feed.market_run} on {when}, "
            "so the window of path tests reaches further back"
        )
    else:
        what = f"OASIS {feed.name} has no price for {when}"
    return [f"{what}. The next nights ask again."]


def _some(noun: str, values: pl.Series) -> str:
    names = [str(each) for each in values.unique().sort()]
    if len(names) <= _SHOWN:
        return ", ".join(names)
    return f"{len(names):,} {noun}s ({names[0]}, ..., {names[-1]})"
