"""Read the gas and allowance prices and the grid charges of a day."""

from collections.abc import Callable
from datetime import date

import polars as pl

from caiso_mpm import market_time
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.engine.context import Context
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.price_indices.daily import gas_prices, ghg_price, stale_prices


def cost_prices(context: Context, day: date, calculation_day: date) -> CostPrices:
    """Return the prices for a trading day, as exact decimals."""
    inputs, parameters = context.inputs, context.parameters.on(day)

    def posted(kind: str) -> pl.DataFrame:
        last = calculation_day + DAY * parameters.integer(f"{kind}_index.posted_lead_days")
        rows = inputs.read(f"posted_{kind}_prices", None, last)
        inputs.matters_from(last)
        return rows

    regions, posted_gas = inputs.in_effect("fuel_regions", day), posted("gas")
    quotes = inputs.read("gas_quotes", None, calculation_day)
    gas = gas_prices(regions, quotes, posted_gas, calculation_day, parameters)
    with_hub = regions.select("fuel_region").join(gas, on="fuel_region", how="left")["published_on"]
    if not with_hub.has_nulls():
        inputs.matters_from(min(with_hub, default=calculation_day))

    posted_ghg = posted("ghg")
    ghg = ghg_price(
        inputs.read("ghg_quotes", None, calculation_day), posted_ghg, calculation_day, parameters
    )
    if ghg.height:
        inputs.matters_from(ghg["published_on"][0])
    return CostPrices(gas, ghg, inputs.in_effect("grid_charges", day))


def daily_gas_prices(
    context: Context, first: date, last: date, market: str = "RTM"
) -> pl.DataFrame:
    """Return each fuel region's price on each `trading_day` of a range."""
    regions = context.inputs.read("fuel_regions", first, last)

    def on(day: date, known: date, quotes: pl.DataFrame, posted: pl.DataFrame) -> pl.DataFrame:
        of_day = in_effect("fuel_regions", regions, day)
        return gas_prices(of_day, quotes, posted, known, context.parameters.on(day))

    return _daily(context, "gas", first, last, market, on)


def daily_ghg_prices(
    context: Context, first: date, last: date, market: str = "RTM"
) -> pl.DataFrame:
    """Return the allowance price of each `trading_day` of a range that has one."""

    def on(day: date, known: date, quotes: pl.DataFrame, posted: pl.DataFrame) -> pl.DataFrame:
        return ghg_price(quotes, posted, known, context.parameters.on(day))

    return _daily(context, "ghg", first, last, market, on)


def price_warnings(context: Context, prices: CostPrices) -> list[pl.DataFrame]:
    """Warn of stale prices."""
    when = context.calculation_day, context.parameters
    ghg = prices.ghg.with_columns(subject=pl.lit("ghg_price_indices"))
    return [
        stale_prices(prices.gas, "fuel_region", "gas", *when),
        stale_prices(ghg, "subject", "allowance", *when),
    ]


def _daily(
    context: Context,
    kind: str,
    first: date,
    last: date,
    market: str,
    price_on: Callable[[date, date, pl.DataFrame, pl.DataFrame], pl.DataFrame],
) -> pl.DataFrame:
    lead = context.parameters.on(last).integer(f"{kind}_index.posted_lead_days")
    lag = last - market_time.calculation_day(last, market)
    quotes = context.inputs.read(f"{kind}_quotes", None, last - lag)
    posted = context.inputs.read(f"posted_{kind}_prices", None, last - lag + DAY * lead)
    return pl.concat(
        (
            price_on(day, day - lag, quotes, posted).with_columns(trading_day=day)
            for day in days_between(first, last)
        ),
        how="diagonal",
    )
