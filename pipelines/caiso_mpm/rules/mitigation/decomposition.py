"""Split each LMP's congestion by the verdicts of one market run (31.2.3, 29.39(c))."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from caiso_mpm.rules.mitigation.network import SHADOW_PRICE, Network
from caiso_mpm.rules.mitigation.sums import (
    SUM,
    VALUE_PLACES,
    Integers,
    decimals,
    exact_sums,
    positions,
    scaled,
)

COMPETITIVE = "competitive_congestion_usd_per_mwh"
NON_COMPETITIVE = "non_competitive_congestion_usd_per_mwh"
COMPETITIVE_LMP = "competitive_lmp_usd_per_mwh"

# The matrix product; for integers this is several times faster than matmul.
_PRODUCT = partial(np.einsum, "pc,cn->pn")


@dataclass(frozen=True)
class Congestion:
    """Both parts of congestion by interval and PNode. Any other interval or PNode has none."""

    starts: pl.Series
    pnodes: pl.Series
    sums: Integers

    def at(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add both parts, as exact decimals, to rows with `interval_start` and `pnode`."""
        cells = positions(rows["interval_start"], self.starts) * (len(self.pnodes) + 1)
        cells += positions(rows["pnode"], self.pnodes)
        return rows.with_columns(
            decimals(part.reshape(-1, 2).take(cells, axis=0)).alias(name)
            for name, part in zip((COMPETITIVE, NON_COMPETITIVE), self.sums, strict=True)
        )


def congestion(assessed: pl.DataFrame, network: Network) -> Congestion:
    """Sum -shift factor x shadow price over the competitive constraints, and over the others."""
    rows = assessed.drop_nulls("factor_set").sort("interval_start")
    starts = rows["interval_start"].unique(maintain_order=True)
    is_competitive, sets = rows["is_competitive"].to_numpy(), rows["factor_set"].to_numpy()
    prices = scaled(rows[SHADOW_PRICE], VALUE_PLACES) * np.stack([is_competitive, ~is_competitive])
    sums = np.zeros((2, len(starts) + 1, len(network.pnodes) + 1, 2), np.int64)
    bounds = [*rows["interval_start"].search_sorted(starts, "left"), rows.height]
    for step, own in enumerate(map(slice, bounds, bounds[1:])):
        sums[:, step] = exact_sums(_PRODUCT, -prices[:, own], network.matrix[sets[own]])
    return Congestion(starts, network.pnodes, sums)


def competitive_lmps(lmps: pl.DataFrame, parts: Congestion) -> pl.DataFrame:
    """Take the non-competitive congestion out of each LMP."""
    lmp = pl.col("lmp_usd_per_mwh").cast(pl.Decimal(38, VALUE_PLACES)).cast(SUM)
    return parts.at(lmps).with_columns((lmp - pl.col(NON_COMPETITIVE)).alias(COMPETITIVE_LMP))
