"""One market run as arrays, and the part of it that is optimised at once."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import without_parents
from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.case.demand import Demand, Regions, demand, regions
from caiso_mpm.rules.clearing.case.demand_holes import holes
from caiso_mpm.rules.clearing.case.fleet import Fleet, fleet
from caiso_mpm.rules.clearing.case.network import Network, connected, without_resistance
from caiso_mpm.rules.clearing.case.offers import Offers, offers, submitted_segments
from caiso_mpm.rules.clearing.case.reach import Reach, reach
from caiso_mpm.rules.clearing.case.runs import Run, run_of
from caiso_mpm.rules.clearing.case.start_of_day import first_state, in_time
from caiso_mpm.rules.clearing.case.state import State
from caiso_mpm.rules.clearing.case.tables import Case, Settings
from caiso_mpm.rules.clearing.case.time_grid import Steps, TimeGrid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats


@dataclass(frozen=True)
class Notice:
    """The changes that a real-time run still has time for, by resource and interval."""

    may_start: Flags
    may_stop: Flags


@dataclass(frozen=True)
class Horizon:
    """The intervals that are optimised together, with all their data but the energy bids."""

    run: Run
    grid: TimeGrid
    settings: Settings
    network: Network
    fleet: Fleet
    offers: Offers
    demand: Demand
    regions: Regions
    past: State
    later: Offers
    """The offers of the rest of the day."""
    reach: Reach
    notice: Notice | None = None

    @property
    def lead_hours(self) -> Floats:
        """The time from the start of the interval before to that of each interval."""
        return _lead_hours(self.grid, self.past)

    def part(self, steps: Steps) -> "Horizon":
        """Return the data of some of the intervals."""
        return replace(
            self,
            grid=self.grid[steps],
            offers=self.offers[steps],
            demand=self.demand[steps],
            regions=self.regions[steps],
            reach=self.reach[steps],
        )

    def window(self, steps: slice, state: State) -> "Horizon":
        """Return some of the day's intervals, going on from a state."""
        part = self.part(steps)
        offers = part.offers
        if state.hourly_mw:
            offers = replace(offers, hourly_mw=offers.hourly_mw.copy())
            for (unit, hour), mw in state.hourly_mw.items():
                offers.hourly_mw[unit, part.grid.clock_hours == hour] = mw
        return replace(part, offers=offers, past=state, later=self.offers[steps.stop :])


@dataclass(frozen=True)
class Market:
    """A market run that is ready to clear, with its bids as submitted for each interval."""

    run: str
    starts: pl.Series
    day: Horizon
    segments: pl.DataFrame
    exceptions: list[pl.DataFrame]


def market(case: Case, like: Market | None = None) -> Market:
    """Check a case against its network, and lay it out. The intervals are those with demand.

    It shares the factored network of another market run of the same day, if it is `like` one.
    """
    starts = case.lap_demand["interval_start"].unique().sort()
    bidders = pl.concat(
        rows.select("resource_id")
        for rows in (case.energy_bids, case.self_schedules, case.capacity_bids)
    )
    resources = without_parents(case.resources).join(bidders, on="resource_id", how="semi")
    loaded = case.lap_demand.filter(pl.col("demand_mw") != 0)
    branches, islands = connected(case.branches, pl.concat([resources["pnode"], loaded["pnode"]]))
    if like and like.day.network.branch_ids.equals(branches["branch_id"].sort()):
        network = like.day.network
    else:
        network = Network(branches, case.branch_groups, case.contingencies)
    is_placed = pl.col("pnode").is_in(network.pnodes.implode())
    off_network = pl.format(
        "It bids at the PNode {}, which no branch reaches, so the market is cleared without it. "
        "Correct its pnode in resources, or load its branch.",
        "pnode",
    )
    if resources.filter(is_placed).is_empty():
        raise RunError(
            "None of the resources that bid has a row in resources whose pnode is on the network. "
            "Give their PNodes the names that branches uses."
        )
    units, of_fleet = fleet(case, resources.filter(is_placed), network.pnodes)
    segments = submitted_segments(case, starts).filter(
        pl.col("resource_id").is_in(units.ids.implode())
    )
    offered, of_offers = offers(case, units, starts)
    served, of_demand = demand(case, network.pnodes, starts)
    reserves, of_regions = regions(case, network.pnodes, starts)
    run, before = run_of(case), first_state(case, units, starts[0])
    times = TimeGrid.of(starts, run.minutes)
    offered = in_time(case, units, offered, before, starts[0], times)
    day = Horizon(
        *(run, times, case.settings, network, units, offered, served, reserves, before),
        later=offered[len(times) :],
        reach=reach(units, offered, _lead_hours(times, before)),
    )
    exceptions = [
        *islands,
        *network.exceptions,
        *(without_resistance(branches) if case.settings.has_losses else []),
        exceptions_for(
            resources.filter(~is_placed), "resource_id", "not_on_network", "error", off_network
        ),
        *(*of_fleet, *of_offers, *of_demand, *holes(case, starts), *of_regions),
    ]
    return Market(case.run, starts, day, segments, exceptions)


def _lead_hours(times: TimeGrid, before: State) -> Floats:
    return np.diff(times.hours, prepend=-before.hours_ago)
