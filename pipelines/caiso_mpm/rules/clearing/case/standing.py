"""What earlier market runs have settled, and a real-time run must keep."""

import numpy as np
import polars as pl

from caiso_mpm.definitions.bids import HOUR
from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.tables import PRODUCTS, Case, by_interval, grid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats


def standing_commitment(
    case: Case, fleet: Fleet, starts: pl.Series, can_run: Flags
) -> tuple[Flags, Flags]:
    """Return where each resource was left on, and the intervals that no earlier run cleared."""
    hourly = by_interval(case.day_ahead, starts)
    state = grid(hourly, "is_on", np.nan, fleet.ids, starts)
    # Day-ahead, a Constrained Output Generator may be listed as on merely because it bids.
    is_idle = np.logical_and(
        *(grid(hourly, name, 0, fleet.ids, starts) == 0 for name in ("dispatch_mw", "is_committed"))
    )
    state[fleet.is_block_loaded[:, None] & is_idle & (state > 0)] = 0
    later = grid(
        by_interval(case.fifteen_minute, starts, "FMM"), "is_on", np.nan, fleet.ids, starts
    )
    has_later = ~np.isnan(later).all(axis=0)
    state = np.where(has_later, later, state)
    is_on = state > 0
    if case.run == "RTD":
        periods = [starts.dt.truncate(f"{RUN_MINUTES[run]}m").to_numpy() for run in ("FMM", "DAM")]
        is_on = _until_outages(is_on, can_run, np.where(has_later, *periods))
    return is_on, np.asarray(np.isnan(state).all(axis=0))


def _until_outages(is_on: Flags, can_run: Flags, periods: np.ndarray) -> Flags:
    """Keep a running resource on until its outage, for which an earlier run took a whole period."""
    is_on = is_on.copy()
    for step in range(1, len(periods)):
        is_lost_later = ~can_run[:, step:][:, periods[step:] == periods[step]].all(axis=1)
        is_on[:, step] |= is_on[:, step - 1] & can_run[:, step] & is_lost_later
    return is_on


def standing_awards(case: Case, fleet: Fleet, starts: pl.Series) -> Floats:
    """Return the awards so far, by resource, interval and product. They stand only with RTUC."""
    axes = fleet.ids, starts, pl.Series("product", PRODUCTS)
    day_ahead, fifteen_minute = (
        grid(_awards(case, starts, run), "award_mw", 0, *axes) for run in ("DAM", "FMM")
    )
    return day_ahead + fifteen_minute


def awards_without_bids(case: Case, fleet: Fleet, starts: pl.Series) -> pl.DataFrame:
    """Warn of each resource that has a day-ahead award, but is no part of the real-time market."""
    lost = _awards(case, starts, "DAM").join(fleet.ids.to_frame(), "resource_id", "anti")
    message = pl.format(
        "It has a day-ahead Ancillary Service award at {} but no real-time bid, so the award does "
        "not count towards real time's requirements. Load its RTM bids.",
        instant_text("interval_start"),
    )
    first = lost.group_by("resource_id").agg(pl.col("interval_start").min())
    return exceptions_for(first, "resource_id", "award_not_held", "warning", message)


def schedules_without_bids(case: Case, starts: pl.Series) -> pl.DataFrame:
    """Warn of each resource that the day-ahead market or RUC counted on, but that does not bid."""
    is_counted_on = pl.col("is_on") & (pl.col("is_committed") | (pl.col("dispatch_mw") != 0))
    counted = case.day_ahead.filter(is_counted_on, pl.lit(case.run == "FMM"))
    lost = by_interval(counted.join(case.bids.levels(), HOUR, "anti"), starts)
    message = pl.format(
        "The day-ahead market or RUC has it running at {}, but it has no real-time energy bid or "
        "Self-Schedule then, so it is off in real time and buys back any schedule. Load its RTM "
        "bids.",
        instant_text("interval_start"),
    )
    first = lost.group_by("resource_id").agg(pl.col("interval_start").min())
    return exceptions_for(first, "resource_id", "schedule_not_held", "warning", message)


def hourly_schedules(case: Case, fleet: Fleet, starts: pl.Series) -> Floats:
    """Return the MW that FMM published for each import, and NaN for any other resource."""
    rows = by_interval(case.fifteen_minute, starts, "FMM")
    mw = grid(rows, "dispatch_mw", np.nan, fleet.ids, starts)
    return np.where(fleet.is_hourly[:, None], mw, np.nan)


def _awards(case: Case, starts: pl.Series, run: str) -> pl.DataFrame:
    rows = case.standing_awards.filter(pl.lit(case.has_rtuc), market_run=run)
    return by_interval(rows, starts, run)
