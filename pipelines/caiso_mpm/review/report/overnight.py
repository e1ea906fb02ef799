"""Compare a day's tables with those of the day before, for the report's notes."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from caiso_mpm.market_time import DAY
from caiso_mpm.review.changes import changed_rows
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.report.notices import Notice, notice


def uncompared(extract: Extract) -> list[str]:
    """Return the day's markets that were not published for the day before."""
    earlier = {run.period.market for run in extract.on(extract.day - DAY).runs_of(BIDS)}
    markets = (run.period.market for run in extract.runs_of(BIDS))
    return [market for market in markets if market and market not in earlier]


def comparison(
    title: str, lines: Callable[[pl.DataFrame], pl.DataFrame], about: str
) -> Callable[[Extract, str], Notice | None]:
    """Return the note of a table whose moved rows `lines` sums up. `about` takes the day before."""

    def note(extract: Extract, table: str) -> Notice | None:
        if len(uncompared(extract)) == len(extract.runs_of(BIDS)):
            return None
        sides = extract.on(extract.day - DAY), extract
        one, other = (replace(side.runs_of(table)[0].period, market=None) for side in sides)
        before, after = (side.scan(table).collect() for side in sides)
        moved = changed_rows(table, before, after, (one, other)).filter(change="moved")
        command = f"mpm diff {sides[0].day} {extract.day}"
        return notice(title, "warning", lines(moved), about.format(sides[0].day), command=command)

    return note
