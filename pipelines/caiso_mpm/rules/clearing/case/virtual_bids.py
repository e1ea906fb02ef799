"""Virtual bids, which clear like supply and demand at their PNodes, day-ahead only."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.rules.clearing.case.tables import grid, ranked
from caiso_mpm.rules.clearing.case.time_grid import Steps
from caiso_mpm.rules.clearing.solver.algebra import Floats, Ints
from caiso_mpm.rules.mitigation.sums import positions

BIDDER = ["scheduling_coordinator", "pnode", "product"]


@dataclass(frozen=True)
class VirtualBids:
    """Arrays by bidder, which is a coordinator with one product at one PNode."""

    bidders: pl.DataFrame
    nodes: Ints
    signs: Floats
    """1 for supply and -1 for demand."""
    mw: Floats
    """By bidder, interval and segment."""
    usd_per_mwh: Floats

    @classmethod
    def none(cls, steps: int) -> "VirtualBids":
        """Return no bids, for a run of so many intervals."""
        bidders, nothing = pl.DataFrame(schema=dict.fromkeys(BIDDER, pl.String)), (0, steps, 0)
        return cls(bidders, np.zeros(0, np.int64), np.zeros(0), *np.zeros((2, *nothing)))

    def __getitem__(self, steps: Steps) -> "VirtualBids":
        return replace(self, mw=self.mw[:, steps], usd_per_mwh=self.usd_per_mwh[:, steps])


def virtual_bids(
    bids: pl.DataFrame, pnodes: pl.Series, starts: pl.Series
) -> tuple[VirtualBids, list[pl.DataFrame]]:
    """Lay out the bids of the hours that are cleared, and report any that is off the network."""
    if bids.is_empty():
        return VirtualBids.none(len(starts)), []
    bids = bids.filter(pl.col("interval_start").is_in(starts.implode()))
    is_placed = pl.col("pnode").is_in(pnodes.implode())
    bidders = bids.filter(is_placed).select(BIDDER).unique().sort(BIDDER).with_row_index("bidder")
    rows = bids.join(bidders, BIDDER).with_columns(mw=pl.col("to_mw") - pl.col("from_mw"))
    segments, ranks = ranked(rows, ["bidder", "interval_start"], "from_mw")
    axes = bidders["bidder"], starts, ranks
    found = VirtualBids(
        bidders.select(BIDDER),
        positions(bidders["pnode"], pnodes),
        np.where(bidders["product"] == "virtual_supply", 1.0, -1.0),
        grid(segments, "mw", 0, *axes),
        grid(segments, "price_usd_per_mwh", 0, *axes),
    )
    message = (
        "virtual_bids has bids at this PNode, but no branch reaches it, so the market is cleared "
        "without them. Correct the PNode, or load its branch."
    )
    lost = bids.filter(~is_placed).unique("pnode")
    return found, [exceptions_for(lost, "pnode", "not_on_network", "error", message)]
