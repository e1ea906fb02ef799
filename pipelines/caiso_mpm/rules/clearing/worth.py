"""Work out what mitigation saved demand, and the mark-up over competitive bids."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from caiso_mpm.market_time import DAY, PACIFIC, day_start
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.optimisation import Cleared
from caiso_mpm.rules.clearing.results import lmps


def worth(market: Market, cleared: dict[str, Cleared]) -> pl.DataFrame:
    """Return the columns of `clearing_totals` that compare one set of bids with another.

    Two sets are compared on the demand that both serve, so that demand which clears only at the
    lower price does not count as a cost. A figure is proven if both commitments are the cheapest.
    """

    def compared(name: str, dearer: Cleared, cheaper: Cleared) -> dict[str, object]:
        served_mw = np.minimum(dearer.figures.served_mw, cheaper.figures.served_mw)
        usd = ((lmps(dearer) - lmps(cheaper)) * served_mw).sum() * market.day.grid.length_hours
        is_proven = dearer is cheaper or dearer.gap == cheaper.gap == 0
        status = "proven" if is_proven else "estimate"
        return {f"{name}_usd": round(usd, 2) + 0.0, f"{name}_status": status}

    submitted, mitigated = cleared["submitted"], cleared["mitigated"]
    rows = {
        "submitted": compared("mark_up", submitted, cleared["competitive"]),
        "mitigated": compared("mark_up", mitigated, cleared["competitive"])
        | compared("saving", submitted, mitigated),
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
