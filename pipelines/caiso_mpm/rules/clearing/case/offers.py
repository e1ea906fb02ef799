"""What each resource offers in each interval, once Self-Schedules and outages are allowed for."""

from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.self_schedules import cuttable
from caiso_mpm.rules.clearing.case.tables import PRODUCTS, Case, by_interval, grid, ranked
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

CURVE = ["resource_id", "interval_start"]
SEGMENT = [*CURVE, "from_mw", "to_mw", "price_usd_per_mwh"]
NON_SPINNING = PRODUCTS.index("non_spinning_reserve")


@dataclass(frozen=True)
class Offers:
    """Arrays by resource and interval. A resource that cannot run has a bottom and top of 0."""

    can_run: Flags
    must_run: Flags
    is_self_scheduled: Flags
    """Where several configurations of a plant are, the market chooses which of them runs."""
    bottom_mw: Floats
    top_mw: Floats
    unbid_mw: Floats
    """The output between PMin and the bottom that is not self-scheduled."""
    cuttable_mw: Floats
    """How much of a Self-Schedule may be cut. It is negative for one to charge."""
    available_mw: Floats
    """The top of the bid after outages, whether or not real time may start the resource."""
    reserve_mw: Floats
    """The steps of each Ancillary Service bid, by resource, interval, product and step."""
    reserve_usd_per_mw: Floats
    has_curve: Flags
    reserve_bottom_mw: Floats
    reserve_top_mw: Floats
    """Awards fit between these two: the ends of the bid, or with no curve, PMin and PMax."""
    offline_mw: Floats
    """The Non-Spinning Reserve that it can hold while its plant is off."""

    @property
    def lowest_mw(self) -> Floats:
        """The bottom, once any Self-Schedule is cut as far as it may be."""
        return self.bottom_mw - self.cuttable_mw.clip(0)

    @property
    def highest_mw(self) -> Floats:
        """The top, once any Self-Schedule to charge is cut as far as it may be."""
        return self.top_mw - self.cuttable_mw.clip(max=0)

    def __getitem__(self, steps: slice) -> "Offers":
        return Offers(*(getattr(self, each.name)[:, steps] for each in fields(self)))


@dataclass(frozen=True)
class Curves:
    """One set of energy bids, by resource, interval and segment."""

    from_mw: Floats
    to_mw: Floats
    usd_per_mwh: Floats

    @classmethod
    def of(cls, segments: pl.DataFrame, ids: pl.Series, starts: pl.Series) -> "Curves":
        """Lay out bids that are given for each interval."""
        rows, ranks = ranked(segments, CURVE, "from_mw")
        return cls(*(grid(rows, name, 0, ids, starts, ranks) for name in SEGMENT[2:]))

    def __getitem__(self, steps: slice) -> "Curves":
        return Curves(*(getattr(self, each.name)[:, steps] for each in fields(self)))


def submitted_segments(case: Case, starts: pl.Series) -> pl.DataFrame:
    """Return the energy bids of each interval. A gap in a curve takes the price above it."""
    segments = case.energy_bids.sort(*CURVE, "from_mw").with_columns(
        from_mw=pl.col("to_mw").shift().over(CURVE).fill_null(pl.col("from_mw"))
    )
    return by_interval(segments.select(SEGMENT), starts)


def offers(case: Case, fleet: Fleet, starts: pl.Series) -> tuple[Offers, list[pl.DataFrame]]:
    """Work out the range in which each resource can run, and warn of what cannot be used."""

    def hourly(rows: pl.DataFrame, value: str, absent: float) -> Floats:
        return grid(by_interval(rows, starts), value, absent, fleet.ids, starts)

    levels, pmin, pmax = case.bids.levels(), fleet.pmin_mw[:, None], fleet.pmax_mw[:, None]
    low, high, placed = (
        hourly(levels, name, np.nan) for name in ("bottom_mw", "top_mw", "self_scheduled_mw")
    )
    placed[placed == 0] = np.nan
    # A plant's Self-Schedule can run in any configuration whose bid reaches it (27.8).
    of_plant = _most_in_plant(fleet, hourly(case.plant_schedules, "self_scheduled_mw", 0))
    wanted = np.where((of_plant > 0) & (high >= of_plant), of_plant, placed)
    has_curve, has_schedule = ~np.isnan(low), ~np.isnan(wanted)
    available = grid(case.availability, "available_mw", np.inf, fleet.ids, starts)
    reserve_mw, prices = _capacity_steps(case, fleet, starts)

    # A Self-Schedule to generate is the least that the resource gives, and one to charge the most.
    scheduled = wanted.clip(-available, available)
    bottom = np.where(wanted < 0, np.fmin(low, scheduled), np.fmax(low, scheduled))
    bottom = np.where(low <= wanted, np.minimum(bottom, scheduled), bottom).clip(-available)
    top = np.where(wanted < 0, scheduled, np.minimum(np.fmax(high, scheduled), available))
    # A resource that can be on at 0 MW needs no energy bid to hold reserves (27.1.2.2).
    only_reserves = reserve_mw.any(axis=(2, 3)) & ~has_curve & ~has_schedule
    can_idle = grid(case.resources, "pmin_mw", 0, fleet.ids)[:, None] <= 0
    bottom, top = (np.where(only_reserves & can_idle, 0, each) for each in (bottom, top))
    is_derated_away = (available == 0) | (available < pmin) & (available < wanted)
    can_run = (bottom <= top) & ~is_derated_away
    can_start = fleet.can_start & (fleet.start_up_minutes <= case.settings.reserve_minutes)
    is_ready = can_start[:, None] & (can_run | ~has_curve & (available >= pmin))

    candidates = can_run & has_schedule
    is_scheduled = candidates & (of_plant > 0) | _one_per_plant(fleet, candidates, np.abs(wanted))
    is_sole = _one_per_plant(fleet, is_scheduled, -pmax + np.zeros(wanted.shape))
    has_choice = _most_in_plant(fleet, 1.0 * (is_scheduled & ~is_sole)) > 0
    must_run = is_scheduled & ~has_choice | can_run & ~fleet.is_committed[:, None]
    offered_mw = np.where(can_run, top.clip(0), 0)
    warnings = []
    if case.run != "DAM":
        was_on = hourly(case.day_ahead, "is_on", 0) > 0
        was_cleared = hourly(case.day_ahead.with_columns(is_on=1), "is_on", 0).any(axis=0)
        is_scheduled = _one_per_plant(fleet, is_scheduled, 2.0 * was_on + is_sole)
        must_run |= is_scheduled
        kept = can_run & np.where(was_cleared, was_on, True) | must_run
        unknown = kept & ~must_run & ~was_cleared
        can_run = must_run = _one_per_plant(fleet, kept, np.where(is_scheduled, np.inf, top))
        warnings.append(_warn(fleet, starts, unknown & must_run, "no_day_ahead_commitment"))

    reserve_top = np.minimum(np.fmax(np.where(has_curve, high, pmax), top), available)
    reserve_bottom = np.where(has_curve, bottom, np.fmin(pmin, bottom).clip(-available))
    ramp = fleet.ramp_mw_per_min[:, None] * case.settings.reserve_minutes
    offline = np.minimum(np.minimum(reserve_top, ramp), reserve_mw[:, :, NON_SPINNING].sum(axis=2))
    is_ready = _one_per_plant(fleet, is_ready & ~must_run & (offline > 0), offline)

    runs_in_full = is_scheduled & (scheduled == wanted)
    runs_in_full |= (of_plant > 0) & (_most_in_plant(fleet, 1.0 * runs_in_full) > 0)
    can_hold = _most_in_plant(fleet, 1.0 * (can_run | is_ready)) > 0
    warnings += [
        _warn(fleet, starts, ~np.isnan(placed) & ~runs_in_full, "self_schedule_unavailable"),
        _warn(fleet, starts, only_reserves & ~can_idle & ~can_hold, "reserve_without_energy_bid"),
    ]
    bottom, top = np.where(can_run, bottom, 0), np.where(can_run, top, 0)
    scheduled = np.where(is_scheduled, scheduled, 0)
    found = Offers(
        can_run=can_run,
        must_run=must_run,
        is_self_scheduled=is_scheduled,
        bottom_mw=bottom,
        top_mw=top,
        unbid_mw=(bottom - np.maximum(pmin, scheduled).clip(0)).clip(0),
        cuttable_mw=cuttable(
            fleet, scheduled, bottom, top, RUN_MINUTES[case.run] / 60, case.settings.storage_share
        ),
        available_mw=offered_mw,
        reserve_mw=reserve_mw,
        reserve_usd_per_mw=prices,
        has_curve=has_curve,
        reserve_bottom_mw=np.where(can_run, reserve_bottom, 0),
        reserve_top_mw=np.where(can_run, reserve_top, 0),
        offline_mw=np.where(is_ready, offline, 0),
    )
    return found, warnings


def _capacity_steps(case: Case, fleet: Fleet, starts: pl.Series) -> tuple[Floats, Floats]:
    """Return the MW and the price of each step of the Ancillary Service bids."""
    bids = by_interval(case.capacity_bids, starts)
    steps, ranks = ranked(bids, [*CURVE, "product"], "price_usd_per_mw", "capacity_mw")
    axes = fleet.ids, starts, pl.Series("product", PRODUCTS), ranks
    return grid(steps, "capacity_mw", 0, *axes), grid(steps, "price_usd_per_mw", 0, *axes)


def _most_in_plant(fleet: Fleet, values: Floats) -> Floats:
    """Give each configuration the highest value among those of its plant, in each interval."""
    most = np.full(values.shape, -np.inf)
    np.maximum.at(most, fleet.plants, values)
    return np.asarray(most[fleet.plants])


def _one_per_plant(fleet: Fleet, chosen: Flags, priority: Floats) -> Flags:
    """Of the chosen configurations of a plant in an interval, keep the one of highest priority."""
    chosen = chosen.copy()
    for plant in np.unique(fleet.plants[fleet.is_multi_stage]):
        members = np.flatnonzero(fleet.plants == plant)
        first = np.where(chosen[members], priority[members], -np.inf).argmax(axis=0)
        chosen[members] &= np.arange(len(members))[:, None] == first
    return chosen


_WARNINGS = {
    "no_day_ahead_commitment": (
        "The day-ahead market was not cleared for {}, so this resource is taken to be on because "
        "it bids in real time. Load the day's DAM bids and lap_demand to have it committed."
    ),
    "self_schedule_unavailable": (
        "Its Self-Schedule at {} cannot run in full, because of an outage or because another "
        "configuration of the plant is self-scheduled. Check self_schedules and outages."
    ),
    "reserve_without_energy_bid": (
        "It offers an Ancillary Service at {} but has no energy bid or Self-Schedule to run at its "
        "PMin, so it is off and gets no award. Load its energy bid, or, if it starts fast enough "
        "to hold Non-Spinning Reserve off line, its start_up_minutes."
    ),
}


def _warn(fleet: Fleet, starts: pl.Series, where: Flags, code: str) -> pl.DataFrame:
    """Warn once for each resource, of its first such interval."""
    units = np.flatnonzero(where.any(axis=1))
    rows = pl.DataFrame([fleet.ids[units], starts[where[units].argmax(axis=1)]])
    message = pl.format(_WARNINGS[code], instant_text("interval_start"))
    return exceptions_for(rows, "resource_id", code, "warning", message)
