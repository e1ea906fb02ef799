"""One market run as arrays, and the part of it that is optimised at once."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import without_parents
from caiso_mpm.errors import RunError
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.demand import Demand, Regions, demand, regions
from caiso_mpm.rules.clearing.case.demand_holes import holes
from caiso_mpm.rules.clearing.case.fleet import Fleet, fleet
from caiso_mpm.rules.clearing.case.network import Network, connected
from caiso_mpm.rules.clearing.case.offers import Offers, offers, submitted_segments
from caiso_mpm.rules.clearing.case.past import Past, past
from caiso_mpm.rules.clearing.case.reach import Reach, reach
from caiso_mpm.rules.clearing.case.tables import Case, Settings
from caiso_mpm.rules.clearing.solver.algebra import Floats


@dataclass(frozen=True)
class Horizon:
    """The intervals that are optimised together, with all their data but the energy bids."""

    settings: Settings
    network: Network
    fleet: Fleet
    offers: Offers
    demand: Demand
    regions: Regions
    past: Past
    length_hours: float
    hours: Floats
    """When each interval starts, in hours from the first."""
    lead_hours: Floats
    """The time from the start of the interval before to that of each interval."""
    later: Offers
    """The offers of the rest of the day."""
    reach: Reach

    def window(self, first: int, count: int, state: Past) -> "Horizon":
        """Return some of the intervals, going on from a state."""
        steps = slice(first, first + count)
        return replace(
            self,
            offers=self.offers[steps],
            demand=self.demand[steps],
            regions=self.regions[steps],
            past=state,
            hours=self.hours[steps] - self.hours[first],
            lead_hours=self.lead_hours[steps],
            later=self.offers[first + count :],
            reach=self.reach[steps],
        )


@dataclass(frozen=True)
class Market:
    """A market run that is ready to clear, with its bids as submitted for each interval."""

    run: str
    starts: pl.Series
    day: Horizon
    segments: pl.DataFrame
    exceptions: list[pl.DataFrame]


def market(case: Case) -> Market:
    """Check a case against its network, and lay it out. The intervals are those with demand."""
    starts = case.lap_demand["interval_start"].unique().sort()
    bidders = pl.concat(
        rows.select("resource_id")
        for rows in (case.energy_bids, case.self_schedules, case.capacity_bids)
    )
    resources = without_parents(case.resources).join(bidders, on="resource_id", how="semi")
    loaded = case.lap_demand.filter(pl.col("demand_mw") != 0)
    branches, islands = connected(case.branches, pl.concat([resources["pnode"], loaded["pnode"]]))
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
    before = past(case, units, starts[0])
    hours = (starts - starts[0]).dt.total_minutes().to_numpy() / 60
    lead_hours = np.diff(hours, prepend=-before.hours_ago)
    day = Horizon(
        *(case.settings, network, units, offered, served, reserves, before),
        length_hours=RUN_MINUTES[case.run] / 60,
        hours=hours,
        lead_hours=lead_hours,
        later=offered[len(hours) :],
        reach=reach(units, offered, lead_hours),
    )
    exceptions = [
        *islands,
        *network.exceptions,
        exceptions_for(
            resources.filter(~is_placed), "resource_id", "not_on_network", "error", off_network
        ),
        *(*of_fleet, *of_offers, *of_demand, *holes(case, starts), *of_regions),
    ]
    return Market(case.run, starts, day, segments, exceptions)
