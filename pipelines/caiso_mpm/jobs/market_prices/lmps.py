"""Read LMPs without the rows of zeros that stand for no price."""

from collections.abc import Collection
from datetime import date

import polars as pl

from caiso_mpm.definitions.hourly import hourly_means
from caiso_mpm.engine.context import Inputs
from caiso_mpm.rules.market_prices.absent_prices import PRICE_KEY, absent_prices, areas_of_nodes


def node_areas(inputs: Inputs, day: date) -> pl.DataFrame:
    """Return the balancing area of each PNode for which one is known on a day."""
    return areas_of_nodes(inputs.in_effect("pnode_areas", day), inputs.in_effect("resources", day))


def real_prices(inputs: Inputs, first: date, last: date, runs: Collection[str]) -> pl.LazyFrame:
    """Return the `lmps` of some days and market runs that are prices."""
    lmps = inputs.scan("lmps", first, last, runs)
    absent = absent_prices(lmps, node_areas(inputs, last))
    return lmps.join(absent.lazy(), on=PRICE_KEY, how="anti") if absent.height else lmps


def hourly_prices(inputs: Inputs, day: date, run: str, pnodes: pl.Series) -> pl.DataFrame:
    """Return some PNodes' mean LMP in each hour for which one market run has every interval."""
    is_wanted = pl.col("pnode").is_in(pnodes.unique().implode())
    lmps = real_prices(inputs, day, day, [run]).filter(is_wanted, market_run=run)
    return hourly_means(lmps.collect(), "pnode", "lmp_usd_per_mwh")
