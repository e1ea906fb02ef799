"""The state in which a day begins, and the starts that come too soon after the day-ahead market."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from caiso_mpm.definitions.plants import placed_in_configuration
from caiso_mpm.market_time import DAY, PACIFIC, RUN_MINUTES, day_start
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.offers import Offers
from caiso_mpm.rules.clearing.case.start_up_times import StartUpTimes
from caiso_mpm.rules.clearing.case.state import State, past
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.case.time_grid import TimeGrid

_HOUR = timedelta(hours=1)


def first_state(case: Case, fleet: Fleet, first: datetime) -> State:
    """Take each plant's state from `initial_states`, or else from the day before."""
    state = past(case, fleet, first)
    if case.initial_states.height:
        state = _as_stated(case, fleet, state, (first - _midnight(first)) / _HOUR)
    # Being on at 0 MW costs these nothing, so they would use a free first state to avoid a start.
    is_off = fleet.is_constrained_output & fleet.is_committed & (case.run == "DAM")
    return replace(state, is_known=state.is_known | is_off)


def in_time(
    case: Case, fleet: Fleet, offers: Offers, state: State, first: datetime, times: TimeGrid
) -> Offers:
    """Keep a plant that begins the day off from starting before the day-ahead market can order it.

    A Self-Schedule needs no order, so it frees the plant from its own hour on.
    """
    is_off = state.is_known & (fleet.most_in_plant(state.was_on) == 0)
    if case.run != "DAM" or not is_off.any():
        return offers
    day_before = first.astimezone(PACIFIC).date() - DAY
    ordered = datetime.combine(day_before, datetime.min.time(), PACIFIC)
    ordered += timedelta(hours=case.settings.results_hour)
    notice = 60 * (times.hours + (first.timestamp() - ordered.timestamp()) / 3600)
    down = 60 * (times.hours - fleet.most_in_plant(-state.hours_in_state)[:, None])
    is_scheduled = fleet.most_in_plant(offers.is_self_scheduled) > 0
    is_ready = is_scheduled | ~(StartUpTimes.of(case, fleet.ids).after(down) > notice)
    may_run = np.logical_or.accumulate(is_ready, axis=1) | ~is_off[:, None]
    return offers.limited_to(offers.can_run & may_run, offers.must_run & may_run)


def _as_stated(case: Case, fleet: Fleet, state: State, since_midnight: float) -> State:
    output, ids = pl.col("output_mw"), fleet.ids
    rows = placed_in_configuration(
        case.initial_states, case.resources, output.fill_null(0), ["trading_day"]
    )
    is_on, hours, mw = (
        grid(rows, name, absent, ids)
        for name, absent in (("is_on", -1), ("hours_in_state", np.inf), ("output_mw", np.nan))
    )
    is_stated = fleet.most_in_plant(is_on) >= 0
    # In a plant that is off, a configuration without a row has been off as long as the plant.
    hours = np.where(
        (is_on < 0) & (fleet.most_in_plant(is_on) < 1), -fleet.most_in_plant(-hours), hours
    )
    hours_ago = since_midnight + RUN_MINUTES[case.run] / 60
    # What the day before left is no guide to a ramp if it is older than the stated outputs.
    older = np.where(state.was_on & (state.hours_ago > hours_ago + 1e-9), np.nan, state.output_mw)
    return replace(
        state,
        is_known=state.is_known | is_stated,
        hours_ago=hours_ago,
        was_on=np.where(is_stated, is_on > 0, state.was_on),
        output_mw=np.where(is_stated, np.where(is_on > 0, mw, 0), older),
        hours_in_state=np.where(is_stated, hours + since_midnight, state.hours_in_state),
    )


def _midnight(instant: datetime) -> datetime:
    return day_start(instant.astimezone(PACIFIC).date())
