"""Read the projected prices of a month, and work out the caps on registered costs from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.steps.commitment import master_file
from caiso_mpm.jobs.steps.prices import daily_ghg_prices
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.rules.commitment_costs.caps import carried_prices, registered_cost_caps
from caiso_mpm.rules.commitment_costs.proxy import COST
from caiso_mpm.rules.energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.gas_futures import projected_gas
from caiso_mpm.rules.price_indices import GHG


@dataclass(frozen=True)
class Caps:
    """A month's caps, and a warning for each price in them that is from an earlier month."""

    rows: pl.DataFrame
    carried: list[pl.DataFrame]


def last_averaged(context: Context, month: date, kind: str) -> date:
    """Return the last day whose `gas` or `ghg` price enters a month's caps."""
    days = context.parameters.on(month).integer(f"registered_cost.{kind}_days")
    return month_start(month, -1).replace(day=days)


def month_caps(context: Context, month: date, days: Iterable[date]) -> Caps:
    """Cap each cost at a month's prices, by the Master File of the first of `days` that can."""
    inputs, parameters, first = context.inputs, context.parameters.on(month), month_start(month, -1)
    last_gas = last_averaged(context, month, "gas")
    futures = inputs.read("gas_futures", None, last_gas)
    # The price calculated on a day is the next day's real-time price.
    daily = daily_ghg_prices(context, first + DAY, last_averaged(context, month, "ghg") + DAY)
    ghg = daily.select(pl.col(GHG).sum() / pl.len()) if daily.height else daily

    def on(day: date) -> pl.DataFrame:
        gas = projected_gas(futures, inputs.in_effect("fuel_regions", day), last_gas.day)
        prices = CostPrices(gas, ghg, inputs.in_effect("grid_charges", day))
        return registered_cost_caps(master_file(inputs, day), prices, parameters)

    rows = (
        pl.concat(map(on, sorted(set(days))))
        .sort(pl.col("cap_usd").is_null(), maintain_order=True)
        .unique(COST, keep="first")
    )
    return Caps(rows, carried_prices(rows, max(daily["published_on"], default=None), month))
