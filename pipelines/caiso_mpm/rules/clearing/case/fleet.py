"""What holds for each resource all day: where it is, how it moves, and what committing it costs."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import polars as pl

from caiso_mpm.definitions.bids import IS_IMPORT, SCHEDULED
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import PLANT, for_configurations
from caiso_mpm.rules.clearing.case.ramp_curves import RampCurve, ramp_curves
from caiso_mpm.rules.clearing.case.runs import run_of
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints
from caiso_mpm.rules.mitigation.sums import positions

COST_KEY = ["resource_id", "component", "step", "from_resource_id"]
_STEPS = pl.Series("step", [1, 2, 3])


@dataclass(frozen=True)
class Moves:
    """The transitions that multi-stage plants can make between their configurations."""

    sources: Ints
    targets: Ints
    cost_usd: Floats


@dataclass(frozen=True)
class Fleet:
    """Arrays by resource. A ramp rate, energy or down time that does not apply is infinite."""

    ids: pl.Series
    nodes: Ints
    plants: Ints
    pmin_mw: Floats
    pmax_mw: Floats
    ramp_mw_per_min: Floats
    """The fastest rate, for a resource that is in `ramp_curves`."""
    ramp_curves: dict[int, RampCurve]
    is_constrained_output: Flags
    is_committed: Flags
    """Whether being on or off is a decision. Any other resource is on whenever it bids."""
    is_hourly: Flags
    """Whether it is an import to which HASP gives one schedule for the hour."""
    is_block_loaded: Flags
    """Whether it is a Constrained Output Generator that real time runs at PMax or 0 (27.7.5)."""
    can_start: Flags
    start_up_minutes: Floats
    """The time that its slowest start takes; infinite if that is not known."""
    min_up_hours: Floats
    min_down_hours: Floats
    minimum_load_usd: Floats
    paid_mw: Floats
    """The output that the minimum load cost pays for: PMin, or nothing if it has no such cost."""
    start_usd: Floats
    """The cost of a start in each of three steps of down time, none cheaper than the one before."""
    start_after_hours: Floats
    """The down time from which each step applies."""
    shut_down_usd: Floats
    moves: Moves
    energy_mwh: Floats
    first_mwh: Floats
    """The energy with which a battery begins and ends the day."""
    efficiency: Floats

    @property
    def is_multi_stage(self) -> Flags:
        """Whether a resource is one of several configurations of a plant."""
        return np.asarray(np.bincount(self.plants)[self.plants] > 1)

    def has_other_costs(self, other: "Fleet") -> Flags:
        """Tell, for each resource, whether committing it costs something else in another fleet."""
        differs: Flags = (self.start_usd != other.start_usd).any(axis=1)
        differs |= self.minimum_load_usd != other.minimum_load_usd
        differs |= self.shut_down_usd != other.shut_down_usd
        differs[self.moves.targets[self.moves.cost_usd != other.moves.cost_usd]] = True
        return differs

    def most_in_plant(self, values: Floats | Flags) -> Floats:
        """Give each configuration the highest value among those of its plant, in each interval."""
        most = values.astype(np.float64)
        for plant in np.unique(self.plants[self.is_multi_stage]):
            most[self.plants == plant] = most[self.plants == plant].max(axis=0)
        return most


def costs_used(case: Case) -> pl.DataFrame:
    """Return each commitment cost as it was bid, or else as it is in force (30.4)."""
    bids = case.commitment_bids.select(*COST_KEY, cost_usd="bid_usd")
    in_force = case.commitment_costs.select(*COST_KEY, pl.col("cost_usd").cast(pl.Float64))
    step = pl.col("down_time_minutes").rank("ordinal").over("resource_id").cast(pl.Int64)
    times = pl.concat(
        [
            case.start_up_steps.select("resource_id", "down_time_minutes", step=step),
            case.commitment_costs.filter(component="start_up").select(
                "resource_id", "down_time_minutes", "step"
            ),
        ]
    )
    return (
        pl.concat([for_configurations(bids, case.resources, ["component"]), in_force])
        .unique(COST_KEY, keep="first")
        .join(times.unique(["resource_id", "step"], keep="first"), ["resource_id", "step"], "left")
    )


def fleet(
    case: Case, resources: pl.DataFrame, pnodes: pl.Series
) -> tuple[Fleet, list[pl.DataFrame]]:
    """Describe the resources that bid, and warn of the costs and limits that they lack."""
    resources = resources.sort("resource_id").with_columns(PLANT)
    ids, costs = resources["resource_id"], costs_used(case)
    levels = case.bids.levels()
    raised = levels.filter(pl.col("bottom_mw") > 0, SCHEDULED.fill_null(0) <= 0)
    starts_above_zero = ids.is_in(raised["resource_id"].implode()).to_numpy()
    # A Constrained Output Generator is flexible on its Calculated Energy Bid, which starts at 0
    # (27.7.3, 27.7.5). One for which the Clean Bids have none is committed like any other unit.
    is_flexible = resources["is_constrained_output"].to_numpy() & ~starts_above_zero
    is_timed = (pl.col("step") == 1) | pl.col("down_time_minutes").is_not_null()
    starts = costs.filter(component="start_up").join(resources, "resource_id", "semi")
    start_usd = grid(starts.filter(is_timed), "cost_usd", np.nan, ids, _STEPS)
    after = grid(starts, "down_time_minutes", np.inf, ids, _STEPS) / 60
    after[:, 0] = 0
    minimum_load = grid(costs.filter(component="minimum_load"), "cost_usd", np.nan, ids)
    has_cost = ~np.isnan(minimum_load)
    start_usd = np.maximum.accumulate(np.nan_to_num(start_usd), axis=1)

    shut_down = grid(costs.filter(component="shut_down"), "cost_usd", 0, ids)
    was_committed = case.day_ahead.filter("is_committed")["resource_id"]
    is_committed = ~is_flexible & (
        starts_above_zero
        | (start_usd[:, -1] > 0)
        | (minimum_load > 0)
        | (shut_down > 0)
        | resources["plant"].is_duplicated().to_numpy()
        | ids.is_in(was_committed.implode()).to_numpy()
    )
    is_hourly = resources.select(IS_IMPORT.fill_null(False)).to_series().to_numpy() & case.has_rtuc
    is_block_loaded = is_flexible & case.has_rtuc
    is_committed |= is_block_loaded | is_flexible & (start_usd[:, -1] > 0) & (case.run == "DAM")
    ramp, curves = ramp_curves(case, ids, is_flexible | is_hourly)
    energy = grid(case.storage_resources, "energy_mwh", np.inf, ids)
    full, stated = (
        np.nan_to_num(energy, posinf=0),
        grid(case.initial_states, "stored_mwh", np.nan, ids),
    )

    def hours(column: str) -> Floats:
        step = run_of(case).commitment_minutes
        steps: Floats = np.ceil(grid(case.commitment_terms, column, 0, ids) / step).clip(1)
        return steps * step / 60

    pmin_mw = np.where(is_flexible, resources["lowest_mw"], resources["pmin_mw"])
    described = Fleet(
        ids=ids,
        nodes=positions(resources["pnode"], pnodes),
        plants=positions(resources["plant"], resources["plant"].unique().sort()),
        pmin_mw=pmin_mw,
        pmax_mw=resources["pmax_mw"].to_numpy(),
        ramp_mw_per_min=ramp,
        ramp_curves=curves,
        is_constrained_output=is_flexible,
        is_committed=is_committed,
        is_hourly=is_hourly,
        is_block_loaded=is_block_loaded,
        can_start=grid(case.commitment_terms, "can_start", 1, ids) > 0,
        start_up_minutes=grid(_slowest_starts(case), "start_up_minutes", np.inf, ids),
        min_up_hours=hours("min_up_minutes"),
        min_down_hours=hours("min_down_minutes"),
        minimum_load_usd=np.nan_to_num(minimum_load) * (is_committed & ~is_flexible),
        paid_mw=pmin_mw * has_cost,
        start_usd=start_usd * is_committed[:, None],
        start_after_hours=after,
        shut_down_usd=shut_down,
        moves=_moves(case, resources, costs, start_usd[:, 0]),
        energy_mwh=energy,
        first_mwh=np.where(
            np.isnan(stated), full * case.settings.storage_share, stated.clip(0, full)
        ),
        efficiency=grid(case.storage_resources, "round_trip_efficiency", 1, ids),
    )
    uncosted = resources.filter(starts_above_zero & ~has_cost & (pmin_mw > 0))
    unlimited = resources.filter(np.isinf(described.energy_mwh), technology="storage")
    overfull = resources.filter(stated > energy)
    return described, _warnings(uncosted, starts.filter(~is_timed), unlimited, overfull)


def _slowest_starts(case: Case) -> pl.DataFrame:
    minutes = pl.coalesce("start_up_minutes_right", "start_up_minutes")
    steps = case.resources.join(case.start_up_steps, "resource_id", "left")
    return steps.group_by("resource_id").agg(start_up_minutes=minutes.max())


def _moves(case: Case, resources: pl.DataFrame, costs: pl.DataFrame, start_usd: Floats) -> Moves:
    """A plant without rows in `transitions` can make any move.

    A move without a cost of its own costs what it adds to the cost of a start.
    """
    pair = "from_resource_id", "resource_id"
    stated = {
        (source, target): cost
        for source, target, cost in costs.filter(component="transition")[*pair, "cost_usd"].rows()
    }
    listed = set(case.transitions[pair].rows())
    place = {name: number for number, name in enumerate(resources["resource_id"])}
    plants = resources.filter(pl.col("plant").is_duplicated()).group_by("plant").agg("resource_id")
    moves = []
    for names in plants.sort("plant")["resource_id"]:
        possible = list(permutations(sorted(names), 2))
        is_free = not any(name in move for name in names for move in listed)
        for move in possible:
            if is_free or move in listed or move in stated:
                source, target = (place[name] for name in move)
                added = max(start_usd[target] - start_usd[source], 0)
                moves.append((source, target, stated.get(move, added)))
    sources, targets, cost = np.array(moves, np.float64).reshape(-1, 3).T
    return Moves(sources.astype(np.int64), targets.astype(np.int64), cost)


def _warnings(
    uncosted: pl.DataFrame, untimed: pl.DataFrame, unlimited: pl.DataFrame, overfull: pl.DataFrame
) -> list[pl.DataFrame]:
    no_cost = (
        "Its PMin is above 0 MW, but it has no minimum load cost, so the energy up to PMin is "
        "costed at the first price of its bid. Load the cost into commitment_bids, or the data "
        "from which commitment_costs works it out."
    )
    no_time = pl.format(
        "It has a cost for start-up step {}, but start_up_steps gives no down time for that step, "
        "so the cost is not used. Load the step.",
        "step",
    )
    no_energy = (
        "It is a battery without a row in storage_resources, so it is cleared as if its energy had "
        "no limit. Load its energy_mwh and round_trip_efficiency."
    )
    too_full = (
        "Its stored_mwh in initial_states is more than its energy_mwh in storage_resources, so it "
        "begins the day full. Correct one of them."
    )
    return [
        exceptions_for(overfull, "resource_id", "invalid_initial_state", "warning", too_full),
        exceptions_for(uncosted, "resource_id", "no_minimum_load_cost", "warning", no_cost),
        exceptions_for(untimed, "resource_id", "no_down_time", "warning", no_time),
        exceptions_for(unlimited, "resource_id", "no_storage_limits", "warning", no_energy),
    ]
