"""What each resource offers in each interval, once Self-Schedules and outages are allowed for."""

from dataclasses import dataclass, fields, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.ranges import Ranges, ranges
from caiso_mpm.rules.clearing.case.self_schedules import cuttable, protected
from caiso_mpm.rules.clearing.case.standing import (
    awards_without_bids,
    hourly_schedules,
    schedules_without_bids,
    standing_awards,
    standing_commitment,
)
from caiso_mpm.rules.clearing.case.tables import PRODUCTS, Case, by_interval, grid, ranked
from caiso_mpm.rules.clearing.case.time_grid import Steps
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
    jump_mw: Floats
    """The output that a start may jump to, or a stop from. Only RUC has a bottom below it."""
    unbid_mw: Floats
    """The output below the bottom that no minimum load cost or Self-Schedule covers."""
    cuttable_mw: Floats
    """How much of a Self-Schedule may be cut. It is negative for one to charge."""
    protected_mw: Floats
    """The last MW of that cut, which transmission rights protect. It is never negative."""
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
    standing_mw: Floats
    """The awards of earlier market runs, by resource, interval and product."""
    hourly_mw: Floats
    """The schedule that HASP has set for an import, or NaN."""

    @property
    def lowest_mw(self) -> Floats:
        """The bottom, once any Self-Schedule is cut as far as it may be."""
        return np.asarray(self.bottom_mw - self.cuttable_mw.clip(0))

    @property
    def highest_mw(self) -> Floats:
        """The top, once any Self-Schedule to charge is cut as far as it may be."""
        return np.asarray(self.top_mw - self.cuttable_mw.clip(max=0))

    def limited_to(self, can_run: Flags, must_run: Flags) -> "Offers":
        """Return the offers that are left where fewer resources can run, and more must."""
        ranges = (
            *("bottom_mw", "top_mw", "jump_mw", "unbid_mw"),
            *("reserve_bottom_mw", "reserve_top_mw"),
        )
        left = {name: getattr(self, name) * can_run for name in ranges}
        return replace(self, can_run=can_run, must_run=must_run, **left)

    def __getitem__(self, steps: Steps) -> "Offers":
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

    def spliced(self, other: "Curves", is_theirs: Flags) -> "Curves":
        """Return these bids, but another set's in some intervals."""
        if not is_theirs.any():
            return self
        count = max(each.to_mw.shape[2] for each in (self, other))
        ours, theirs = (
            [
                np.pad(each, [(0, 0), (0, 0), (0, count - each.shape[2])])
                for each in vars(of).values()
            ]
            for of in (self, other)
        )
        return Curves(*np.where(is_theirs[:, None], theirs, ours))

    def __getitem__(self, steps: Steps) -> "Curves":
        return Curves(*(getattr(self, each.name)[:, steps] for each in fields(self)))


def submitted_segments(case: Case, starts: pl.Series) -> pl.DataFrame:
    """Return the energy bids of each interval. A gap in a curve takes the price above it."""
    segments = case.energy_bids.sort(*CURVE, "from_mw").with_columns(
        from_mw=pl.col("to_mw").shift().over(CURVE).fill_null(pl.col("from_mw"))
    )
    return by_interval(segments.select(SEGMENT), starts)


def offers(case: Case, fleet: Fleet, starts: pl.Series) -> tuple[Offers, list[pl.DataFrame]]:
    """Work out which resources can and must run, and warn of what cannot be used."""
    reserve_mw, prices = _capacity_steps(case, fleet, starts)
    standing = standing_awards(case, fleet, starts)
    has_reserves = np.asarray(reserve_mw.any(axis=(2, 3)) | standing.any(axis=2))
    bid = ranges(case, fleet, starts, has_reserves)
    can_run, must_run, is_scheduled, is_assumed_on = _commitment(case, fleet, starts, bid)

    ramp = fleet.ramp_mw_per_min[:, None] * case.settings.reserve_minutes
    non_spinning = reserve_mw[:, :, NON_SPINNING].sum(axis=2) + standing[..., NON_SPINNING]
    offline = np.minimum(np.minimum(bid.reserve_top_mw, ramp), non_spinning)
    is_ready = _one_per_plant(fleet, bid.can_start_in_time & ~must_run & (offline > 0), offline)

    bottom, top = np.where(can_run, bid.bottom_mw, 0), np.where(can_run, bid.top_mw, 0)
    scheduled = np.where(is_scheduled, bid.scheduled_mw, 0)
    cuttable_mw = cuttable(fleet, scheduled, bottom, top, RUN_MINUTES[case.run] / 60)
    rights = grid(
        by_interval(case.protected_schedules, starts), "protected_mw", 0, fleet.ids, starts
    )
    found = Offers(
        can_run=can_run,
        must_run=must_run,
        is_self_scheduled=is_scheduled,
        bottom_mw=bottom,
        top_mw=top,
        jump_mw=bottom,
        unbid_mw=(bottom - np.maximum(fleet.paid_mw[:, None], scheduled).clip(0)).clip(0),
        cuttable_mw=cuttable_mw,
        protected_mw=protected(cuttable_mw, bottom, np.minimum(rights, np.abs(scheduled))),
        available_mw=np.where(bid.can_run, bid.top_mw.clip(0), 0),
        reserve_mw=reserve_mw,
        reserve_usd_per_mw=prices,
        has_curve=bid.has_curve,
        reserve_bottom_mw=np.where(can_run, bid.reserve_bottom_mw, 0),
        reserve_top_mw=np.where(can_run, bid.reserve_top_mw, 0),
        offline_mw=np.where(is_ready, offline, 0),
        standing_mw=standing,
        hourly_mw=hourly_schedules(case, fleet, starts),
    )
    runs_in_full = scheduled == bid.wanted_mw
    runs_in_full |= bid.has_plant_schedule & (fleet.most_in_plant(runs_in_full) > 0)
    can_hold = fleet.most_in_plant(can_run | is_ready) > 0
    return found, [
        _warn(fleet, starts, is_assumed_on, "no_day_ahead_commitment"),
        _warn(fleet, starts, bid.has_own_schedule & ~runs_in_full, "self_schedule_unavailable"),
        _warn(fleet, starts, bid.lacks_energy_bid & ~can_hold, "reserve_without_energy_bid"),
        awards_without_bids(case, fleet, starts),
        schedules_without_bids(case, starts),
    ]


def _commitment(
    case: Case, fleet: Fleet, starts: pl.Series, bid: Ranges
) -> tuple[Flags, Flags, Flags, Flags]:
    """Return where each resource can run, must run, is self-scheduled, and is assumed to be on."""
    candidates = bid.can_run & ~np.isnan(bid.wanted_mw)
    is_scheduled = _one_per_plant(fleet, candidates, np.abs(bid.wanted_mw))
    is_scheduled |= candidates & bid.has_plant_schedule
    is_smallest = _one_per_plant(fleet, is_scheduled, -fleet.pmax_mw[:, None])
    needs_no_commitment = bid.can_run & ~fleet.is_committed[:, None]
    if case.run == "DAM":
        has_choice = fleet.most_in_plant(is_scheduled & ~is_smallest) > 0
        must_run = is_scheduled & ~has_choice | needs_no_commitment
        return bid.can_run, must_run, is_scheduled, np.zeros_like(must_run)

    was_on, is_unknown = standing_commitment(case, fleet, starts, bid.can_run)
    is_scheduled = _one_per_plant(fleet, is_scheduled, 2.0 * was_on + is_smallest)
    is_forced = is_scheduled | needs_no_commitment
    kept = bid.can_run & (was_on | is_unknown) | is_forced
    runs = _one_per_plant(fleet, kept, np.where(is_scheduled, np.inf, bid.top_mw))
    is_free = bid.can_run & (fleet.most_in_plant(runs) == 0) & (case.run == "FMM")
    return runs | is_free, runs, is_scheduled, runs & ~is_forced & is_unknown


def _capacity_steps(case: Case, fleet: Fleet, starts: pl.Series) -> tuple[Floats, Floats]:
    """Return the MW and the price of each step of the Ancillary Service bids."""
    bids = by_interval(case.capacity_bids, starts)
    steps, ranks = ranked(bids, [*CURVE, "product"], "price_usd_per_mw", "capacity_mw")
    axes = fleet.ids, starts, pl.Series("product", PRODUCTS), ranks
    return grid(steps, "capacity_mw", 0, *axes), grid(steps, "price_usd_per_mw", 0, *axes)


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
