"""What the market must serve in each interval: demand, demand bids and reserve requirements."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, number_text
from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing.case.tables import PRODUCTS, Case, by_interval, grid, ranked
from caiso_mpm.rules.clearing.case.time_grid import Steps
from caiso_mpm.rules.clearing.case.virtual_bids import VirtualBids, virtual_bids
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

_MW = pl.col("demand_mw")


@dataclass(frozen=True)
class Demand:
    """Arrays whose second axis is the interval."""

    fixed_mw: Floats
    """By PNode."""
    reference: Floats
    """Each PNode's weight in the distributed Reference Bus (27.1.1.1)."""
    spread: Floats
    """For each Load Aggregation Point that has demand bids, the share of each PNode (27.5.5)."""
    bid_mw: Floats
    """For each of those points, the segments of all its demand bids."""
    bid_usd_per_mwh: Floats
    virtual: VirtualBids

    def __getitem__(self, steps: Steps) -> "Demand":
        arrays = {name: each[:, steps] for name, each in vars(self).items() if name != "virtual"}
        return Demand(**arrays, virtual=self.virtual[steps])


@dataclass(frozen=True)
class Regions:
    """The Ancillary Service Regions."""

    names: pl.Series
    has_node: Flags
    """By region and PNode."""
    is_within: Flags
    """Whether the first region lies within the second. Each lies within itself."""
    minimum_mw: Floats
    """By region, interval and product."""

    def __getitem__(self, steps: Steps) -> "Regions":
        return replace(self, minimum_mw=self.minimum_mw[:, steps])


def demand(case: Case, pnodes: pl.Series, starts: pl.Series) -> tuple[Demand, list[pl.DataFrame]]:
    """Place the demand on the network, and report any that has no place there."""
    is_placed = pl.col("pnode").is_in(pnodes.implode())
    placed = case.lap_demand.filter(is_placed)
    if placed.is_empty():
        raise RunError(
            f"None of the PNodes in lap_demand, such as {case.lap_demand['pnode'].sort()[0]}, is "
            "on the network. Give them the names that branches uses."
        )
    # Summing as an array keeps the result independent of the order of the rows.
    shared, places = ranked(placed, ["pnode", "interval_start"], "lap")
    fixed = grid(shared, "demand_mw", 0, pnodes, starts, places).sum(axis=2)

    width, is_priced = (
        pl.col("to_mw") - pl.col("from_mw"),
        pl.col("price_usd_per_mwh").is_not_null(),
    )
    bids = by_interval(case.demand_bids, starts).with_columns(
        pl.col("price_usd_per_mwh").fill_null(0),
        width_mw=width * is_priced,
        scheduled_mw=width * ~is_priced,
    )
    key = ["lap", "interval_start"]
    bids, unspread = (bids.join(placed, on=key, how=how) for how in ("semi", "anti"))
    laps = bids["lap"].unique().sort()
    segments, ranks = ranked(bids, key, "scheduling_coordinator", "from_mw", "to_mw")
    spread = shares(grid(placed, "demand_mw", np.nan, laps, starts, pnodes))
    # A Self-Schedule is served whatever the price, like the fixed demand (30.5.3).
    scheduled = grid(segments, "scheduled_mw", 0, laps, starts, ranks).sum(axis=2)
    fixed = fixed + np.einsum("ls,lsp->ps", scheduled, spread)
    virtual, of_virtual = virtual_bids(case.virtual_bids, pnodes, starts)
    found = Demand(
        fixed,
        shares(fixed.T).T,
        spread,
        grid(segments, "width_mw", 0, laps, starts, ranks),
        grid(segments, "price_usd_per_mwh", 0, laps, starts, ranks),
        virtual,
    )
    off_network = pl.format(
        "lap_demand has up to {} MW at this PNode, but no branch reaches it, so the market is "
        "cleared without that demand. Correct the PNode, or load its branch.",
        number_text("demand_mw"),
    )
    no_demand = (
        "demand_bids has bids for this Load Aggregation Point in an interval in which lap_demand "
        "gives it no PNode on the network, so those bids are left out. Load its lap_demand."
    )
    lost = case.lap_demand.filter(~is_placed, _MW != 0).group_by("pnode").agg(_MW.abs().max())
    return found, [
        exceptions_for(lost, "pnode", "not_on_network", "error", off_network),
        exceptions_for(unspread, "lap", "no_lap_demand", "error", no_demand),
        *of_virtual,
    ]


def shares(mw: Floats) -> Floats:
    """Weigh the last axis by demand, or equally where it adds up to none. NaN is not listed."""
    is_listed, mw = ~np.isnan(mw), np.nan_to_num(mw)
    weights = np.where(mw.sum(axis=-1, keepdims=True) >= 1e-3, mw, is_listed)
    totals = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(totals == 0, 1, totals))


def regions(case: Case, pnodes: pl.Series, starts: pl.Series) -> tuple[Regions, list[pl.DataFrame]]:
    """Find which regions contain which, and report each requirement whose region is unknown."""
    listed = case.ancillary_regions.with_columns(is_listed=1)
    names = listed["region"].unique().sort()
    members = grid(listed, "is_listed", 0, names, listed["pnode"].unique())
    axes = names, starts, pl.Series("product", PRODUCTS)
    found = Regions(
        names,
        grid(listed, "is_listed", 0, names, pnodes) > 0,
        members @ (1 - members).T == 0,
        grid(case.ancillary_requirements, "minimum_mw", np.nan, *axes),
    )
    unknown = case.ancillary_requirements.join(listed, on="region", how="anti")
    message = (
        "ancillary_requirements names this region, but ancillary_regions gives it no PNodes on "
        "this day, so nothing is bought for it. Load its PNodes, or correct the name."
    )
    return found, [exceptions_for(unknown, "region", "unknown_region", "error", message)]
