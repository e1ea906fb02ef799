"""Work out what mitigation saved demand, and the mark-up over competitive bids."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from caiso_mpm.market_time import DAY, PACIFIC, day_start
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.optimisation import Cleared, Result
from caiso_mpm.rules.clearing.results import lmps


def worth_by_run(sets: dict[str, dict[str, Result]]) -> pl.DataFrame:
    """Return the figures of each market run, given the results of each set of bids.

    Every run prices the whole of its demand, so the figures of two runs are never to be added.
    """
    markets = {run: each.market for run, each in sets["submitted"].items()}
    cleared = {run: {name: runs[run].cleared for name, runs in sets.items()} for run in markets}
    return pl.concat(
        worth(market, cleared[run], cleared.get("FMM")).with_columns(market_run=pl.lit(run))
        for run, market in markets.items()
    )


def worth(
    market: Market, cleared: dict[str, Cleared], committed_by: dict[str, Cleared] | None = None
) -> pl.DataFrame:
    """Return the columns of `clearing_totals` that compare one set of bids with another.

    Two sets are compared on the demand that both serve, so that demand which clears only at the
    lower price does not count as a cost. A figure is proven if both commitments are the cheapest,
    including those of the run that this one is `committed_by`.
    """

    def is_proven(results: dict[str, Cleared], *names: str) -> bool:
        one, other = (results[name] for name in names)
        return one is other or one.gap == other.gap == 0

    def compared(name: str, *sets: str) -> dict[str, object]:
        dearer, cheaper = (cleared[each] for each in sets)
        served_mw = np.minimum(dearer.figures.served_mw, cheaper.figures.served_mw)
        usd = ((lmps(dearer) - lmps(cheaper)) * served_mw).sum() * market.day.grid.length_hours
        is_sure = all(is_proven(each, *sets) for each in (cleared, committed_by or cleared))
        status = "proven" if is_sure else "estimate"
        return {f"{name}_usd": round(usd, 2) + 0.0, f"{name}_status": status}

    rows = {
        "submitted": compared("mark_up", "submitted", "competitive"),
        "mitigated": compared("mark_up", "mitigated", "competitive")
        | compared("saving", "submitted", "mitigated"),
        "competitive": {},
    }
    found = pl.DataFrame([{"bid_set": name} | row for name, row in rows.items()])
    hours = hours_covered(market.starts.to_list(), timedelta(hours=market.day.grid.length_hours))
    return found.with_columns(hours_covered=pl.lit(hours))


def hours_covered(starts: list[datetime], length: timedelta) -> str:
    """Write each unbroken run of intervals in Pacific time, with its zone if an hour repeats."""
    ends = {start + length for start in starts}
    edges = [edge.astimezone(PACIFIC) for edge in sorted(set(starts) ^ ends)]
    day = edges[0].date()
    is_long_day = day_start(day + DAY) - day_start(day) > DAY
    times = [
        "24:00" if edge.date() > day else f"{edge:%H:%M}" + f" {edge:%Z}" * is_long_day
        for edge in edges
    ]
    return ", ".join(
        f"{start} to {end}" for start, end in zip(times[::2], times[1::2], strict=True)
    )
