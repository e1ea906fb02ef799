"""What each resource offers in each interval, once Self-Schedules and outages are allowed for."""

from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.rules.clearing.case.fleet import Fleet, costs_used
from caiso_mpm.rules.clearing.case.tables import PRODUCTS, Case, by_interval, grid, ranked
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

CURVE = ["resource_id", "interval_start"]
SEGMENT = [*CURVE, "from_mw", "to_mw", "price_usd_per_mwh"]


@dataclass(frozen=True)
class Offers:
    """Arrays by resource and interval. A resource that cannot run has a bottom and top of 0."""

    can_run: Flags
    must_run: Flags
    is_self_scheduled: Flags
    bottom_mw: Floats
    top_mw: Floats
    available_mw: Floats
    """The top of the bid after outages, whether or not real time may start the resource."""
    reserve_mw: Floats
    """The steps of each Ancillary Service bid, by resource, interval, product and step."""
    reserve_usd_per_mw: Floats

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
    """Return the energy bids of each interval. A gap in a curve takes the price above it.

    A Constrained Output Generator bids from 0, at its minimum load cost over its PMax (27.7.3).
    """
    minimum_load = costs_used(case).filter(component="minimum_load")
    constrained = (
        case.resources.filter("is_constrained_output")
        .join(minimum_load, on="resource_id", how="left")
        .select(
            "resource_id", "is_constrained_output", average=pl.col("cost_usd") / pl.col("pmax_mw")
        )
    )
    is_block = pl.col("is_constrained_output") & (pl.col("from_mw").min().over(CURVE) > 0)
    bottom = pl.when(is_block).then(0).otherwise("from_mw")
    segments = (
        case.energy_bids.join(constrained, on="resource_id", how="left")
        .sort(*CURVE, "from_mw")
        .with_columns(
            from_mw=pl.col("to_mw").shift().over(CURVE).fill_null(bottom),
            price_usd_per_mwh=pl.coalesce(pl.when(is_block).then("average"), "price_usd_per_mwh"),
        )
    )
    return by_interval(segments.select(SEGMENT), starts)


def offers(
    case: Case, fleet: Fleet, segments: pl.DataFrame, starts: pl.Series
) -> tuple[Offers, list[pl.DataFrame]]:
    """Work out the range in which each resource can run, and warn of what cannot be used."""

    def hourly(rows: pl.DataFrame, value: str, absent: float) -> Floats:
        return grid(by_interval(rows, starts), value, absent, fleet.ids, starts)

    ends = segments.group_by(CURVE).agg(pl.col("from_mw").min(), pl.col("to_mw").max())
    low, high = (grid(ends, name, np.nan, fleet.ids, starts) for name in ("from_mw", "to_mw"))
    wanted = hourly(
        case.self_schedules.filter(pl.col("self_scheduled_mw") != 0), "self_scheduled_mw", np.nan
    )
    available = hourly(case.availability, "available_mw", np.inf)

    scheduled = np.minimum(wanted, available)
    # A Self-Schedule to charge or pump is the most that the resource gives if its bid lies below.
    bottom = np.where((scheduled < 0) & (scheduled >= high), low, np.fmax(low, scheduled))
    top = np.minimum(np.fmax(high, scheduled), available)
    is_derated_away = (available == 0) | (available < fleet.pmin_mw[:, None]) & (available < wanted)
    can_run = (bottom <= top) & ~is_derated_away
    is_scheduled = _one_per_plant(fleet, can_run & ~np.isnan(wanted), np.abs(wanted))
    must_run = is_scheduled | can_run & ~fleet.is_committed[:, None]
    offered_mw = np.where(can_run, top.clip(0), 0)
    warnings = []
    if case.run != "DAM":
        was_on = hourly(case.day_ahead, "is_on", 0) > 0
        was_cleared = hourly(case.day_ahead.with_columns(is_on=1), "is_on", 0).any(axis=0)
        kept = can_run & np.where(was_cleared, was_on, True) | must_run
        unknown = kept & ~must_run & ~was_cleared
        can_run = must_run = _one_per_plant(fleet, kept, np.where(is_scheduled, np.inf, top))
        warnings.append(_warn(fleet, starts, unknown & must_run, "no_day_ahead_commitment"))

    steps, ranks = ranked(
        by_interval(case.capacity_bids, starts),
        [*CURVE, "product"],
        "price_usd_per_mw",
        "capacity_mw",
    )
    axes = fleet.ids, starts, pl.Series("product", PRODUCTS), ranks
    reserve_mw = grid(steps, "capacity_mw", 0, *axes)
    bottom, top = np.where(can_run, bottom, 0), np.where(can_run, top, 0)
    is_cut = ~np.isnan(wanted) & (~is_scheduled | (scheduled < wanted))
    lacks_energy = reserve_mw.any(axis=(2, 3)) & np.isnan(low) & np.isnan(wanted)
    warnings += [
        _warn(fleet, starts, is_cut, "self_schedule_unavailable"),
        _warn(fleet, starts, lacks_energy, "reserve_without_energy_bid"),
    ]
    prices = grid(steps, "price_usd_per_mw", 0, *axes)
    found = Offers(can_run, must_run, is_scheduled, bottom, top, offered_mw, reserve_mw, prices)
    return found, warnings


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
        "It offers an Ancillary Service at {} but has no energy bid or Self-Schedule then, so it "
        "is off and gets no award. Load its energy bid."
    ),
}


def _warn(fleet: Fleet, starts: pl.Series, where: Flags, code: str) -> pl.DataFrame:
    """Warn once for each resource, of its first such interval."""
    units = np.flatnonzero(where.any(axis=1))
    rows = pl.DataFrame([fleet.ids[units], starts[where[units].argmax(axis=1)]])
    message = pl.format(_WARNINGS[code], instant_text("interval_start"))
    return exceptions_for(rows, "resource_id", code, "warning", message)
