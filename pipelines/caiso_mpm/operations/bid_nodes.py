"""Find the PNodes whose price history a night has to fetch before it publishes the bids."""

from collections.abc import Sequence
from contextlib import suppress

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.evaluation import View
from caiso_mpm.errors import RunError
from caiso_mpm.intake.fetching.needs import BidNodes
from caiso_mpm.jobs.default_energy_bids.options import energy_bids
from caiso_mpm.jobs.price_indices import cost_prices
from caiso_mpm.market_time import MARKETS, Period
from caiso_mpm.rules.default_energy_bids.curves import Curves
from caiso_mpm.rules.default_energy_bids.lmp import lowest_quartiles

_COSTS = "opportunity_costs"


def bid_nodes(view: View, periods: Sequence[Period]) -> BidNodes:
    """Return the PNodes that the bids of some trading days will read."""
    reaching: dict[str | None, set[str]] = {market: set() for market in MARKETS}
    forecast: set[str] = set()
    for period in periods:
        context = view.context(period)
        reaching[period.market] |= _reaching_lmp_option(context)
        if not context.outputs.runs(_COSTS, _COSTS, context.day, context.day):
            forecast |= _of_forecasts(context)
    by_market = {market: tuple(sorted(reaching[market])) for market in MARKETS}
    return BidNodes(by_market, tuple(sorted(forecast)))


def _reaching_lmp_option(context: Context) -> set[str]:
    """Price the day without any history, and see whose history is asked for.

    A ranking alone does not tell, since a resource falls to the LMP option when a cost is missing.
    """
    pnodes: set[str] = set()

    def no_history(
        context: Context, resources: pl.DataFrame, curves: Curves
    ) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
        pnodes.update(resources["pnode"])
        return lowest_quartiles([], {}, context.parameters.number("lmp_option.lowest_share")), []

    # The run itself will report such an error.
    with suppress(RunError):
        energy_bids(context, cost_prices(context, context.day, context.calculation_day), no_history)
    return pnodes


def _of_forecasts(context: Context) -> set[str]:
    sources = context.inputs.stated("forecast_sources", context.day)
    is_own = pl.col("resource_id").is_in(sources["resource_id"].implode())
    is_comparable = pl.col("pnode").is_in(sources["comparable_pnode"].implode())
    resources = context.inputs.in_effect("resources", context.day)
    return set(resources.filter(is_own | is_comparable)["pnode"])
