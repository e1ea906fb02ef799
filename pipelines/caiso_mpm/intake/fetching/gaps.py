"""Say what a source was asked for and did not have, for as long as the home lacks it."""

from calendar import SATURDAY
from collections.abc import Sequence
from datetime import date

import polars as pl

from caiso_mpm.intake.fetching import ledger
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.market_time import holidays
from caiso_mpm.store.snapshot import Snapshot

_SHOWN = 3


def gap_warnings(
    feed: Feed, snapshot: Snapshot, needs: Sequence[Ask], evening: date, has_asked: bool
) -> list[str]:
    """Warn of the cells that came empty or in part, and that nothing else in the home fills."""
    if not needs:
        return []
    cells = pl.concat(ledger.cells(feed, snapshot, need) for need in needs)
    asked = cells.filter(~pl.col("is_whole"))
    if feed.source == "vendors":
        is_late = asked.filter(pl.col("day") == evening, pl.col("rows") == 0).height
        if is_late and evening.weekday() < SATURDAY and evening not in holidays(evening.year):
            return [f"{feed.name} has no quote of {evening} yet. Fetch again once it has."]
        return []
    is_filled = pl.col("is_held") if feed.table == "lmps" else pl.col("held").is_not_null()
    gaps = asked.filter(~is_filled.fill_null(False))
    if feed.table == "path_tests" and cells["held"].count():
        # Among days with tests, one on which nothing bound is ordinary. It is mentioned once.
        gaps = gaps.filter(pl.col("evening") == evening, pl.lit(has_asked))
    if gaps.is_empty():
        return []
    when, still = _some("day", gaps["day"]), "" if has_asked else "still "
    if feed.table == "lmps":
        what = f"OASIS {feed.name} {still}lacks prices at {_some('PNode', gaps['node'])} on {when}"
    elif feed.table == "path_tests":
        what = (
            f"OASIS {still}lists no binding constraint in {feed.market_run} on {when}, "
            "so the window of path tests reaches further back"
        )
    else:
        what = f"OASIS {feed.name} {still}has no price for {when}"
    is_given_up = gaps.select(ledger.is_given_up(feed).all()).item()
    later = "No later night will ask again" if is_given_up else "The next nights ask again"
    return [f"{what}. {later}; `mpm fetch` with --again asks now."]


def _some(noun: str, values: pl.Series) -> str:
    names = [str(each) for each in values.unique().sort()]
    if len(names) <= _SHOWN:
        return ", ".join(names)
    return f"{len(names):,} {noun}s ({names[0]}, ..., {names[-1]})"
