"""Read the gas and allowance prices and the grid charges of a day."""

from collections.abc import Callable, Collection
from datetime import date, timedelta
from itertools import pairwise, product

import polars as pl

from caiso_mpm import market_time
from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.price_jumps import price_jumps, series_of, with_previous
from caiso_mpm.engine.context import Context
from caiso_mpm.market_time import DAY, days_between, month_start
from caiso_mpm.parameters import Parameters, change_days
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.price_indices.daily import (
    KNOWN,
    gas_prices_by_day,
    ghg_prices_by_day,
    stale_prices,
)


def cost_prices(context: Context, day: date, calculation_day: date) -> CostPrices:
    """Return the prices for a trading day, as exact decimals."""
    inputs, parameters = context.inputs, context.parameters.on(day)

    # The whole month is priced at once, for the other days of a backfill to reuse. A day's price
    # rests on no later row, so each read is recorded only as far as this day could see.
    month = days_between(month_start(calculation_day), month_start(calculation_day, 1) - DAY)

    def read(table: str, last: date, first: date | None = None) -> pl.DataFrame:
        rows = inputs.read(table, None, None)
        inputs.matters_from(first, through=last)
        return rows

    def posted(kind: str) -> pl.DataFrame:
        last = calculation_day + DAY * parameters.integer(f"{kind}_index.posted_lead_days")
        return read(f"posted_{kind}_prices", last, first=last)

    regions, posted_gas = inputs.in_effect("fuel_regions", day), posted("gas")
    quotes = read("gas_quotes", calculation_day)
    gas = _known_on(
        gas_prices_by_day(regions, quotes, posted_gas, month, parameters), calculation_day
    )
    published = dict(zip(gas["fuel_region"], gas["published_on"], strict=True))
    if (with_hub := set(regions["fuel_region"])) <= published.keys():
        inputs.matters_from(min((published[each] for each in with_hub), default=calculation_day))

    posted_ghg, quotes = posted("ghg"), read("ghg_quotes", calculation_day)
    ghg = _known_on(ghg_prices_by_day(quotes, posted_ghg, month, parameters), calculation_day)
    if ghg.height:
        inputs.matters_from(ghg["published_on"][0])
    return CostPrices(gas, ghg, inputs.in_effect("grid_charges", day))


def daily_gas_prices(
    context: Context, first: date, last: date, market: str = "RTM"
) -> pl.DataFrame:
    """Return each fuel region's price on each `trading_day` of a range."""
    regions = context.inputs.read("fuel_regions", first, last)

    def on(
        quotes: pl.DataFrame, posted: pl.DataFrame, known: list[date], parameters: Parameters
    ) -> pl.DataFrame:
        of_day = in_effect("fuel_regions", regions, parameters.day)
        return gas_prices_by_day(of_day, quotes, posted, known, parameters)

    return _daily(
        context, "gas", first, last, market, on, set(regions["effective_from"].drop_nulls())
    )


def daily_ghg_prices(
    context: Context, first: date, last: date, market: str = "RTM"
) -> pl.DataFrame:
    """Return the allowance price of each `trading_day` of a range that has one."""
    return _daily(context, "ghg", first, last, market, ghg_prices_by_day)


def price_warnings(context: Context, prices: CostPrices) -> list[pl.DataFrame]:
    """Warn of each price that is stale, or that rests on a quote which jumped."""
    when = context.calculation_day, context.parameters
    gas, ghg = _with_subjects(prices)
    found = [
        stale_prices(gas, "subject", "gas", *when),
        stale_prices(ghg, "subject", "allowance", *when),
    ]
    for kind, used in (("gas", gas), ("ghg", ghg)):
        lead = DAY * context.parameters.integer(f"{kind}_index.posted_lead_days")
        posted, quoted = _by_source(used, lead)
        found += jump_warnings(context, f"posted_{kind}_prices", posted, when[0] + lead)
        found += jump_warnings(context, f"{kind}_quotes", quoted, when[0])
    return found


def jump_warnings(
    context: Context, table: str, used: pl.DataFrame, last: date
) -> list[pl.DataFrame]:
    """Warn of each used price that jumped, about the `subject` of its row in `used`.

    `used` has `published_on`, and some or all of the columns that name a series. With all of them
    it means that series' latest price through the day, and otherwise every price of the day.
    """
    if used.is_empty():
        return []
    inputs, series = context.inputs, series_of(table)
    # A jump rests on earlier prices alone, so the whole table's jumps serve every day.
    rows, jumps = _jumps(table, inputs.read(table, None, None), context.parameters)
    if jumps.height and (jumps := jumps.filter(pl.col("day") <= last)).height:
        names = [name for name in series if name in used]
        key = [pl.lit(0).alias("_all"), *contract(table).identity(names)]
        wanted = used.select(*key, "subject", day="published_on").unique()
        if names == series:
            days = rows.filter(pl.col("day") <= last).select(*key, held="day")
            wanted = (
                wanted.join(days, on=["_all", *names])
                .filter(pl.col("held") <= pl.col("day"))
                .group_by("_all", *names, "subject")
                .agg(day=pl.col("held").max())
            )
        jumps = jumps.with_columns(key).join(wanted, on=["_all", *names, "day"])
    # Only a correction that can end a warning needs to make the run stale.
    inputs.matters_from(min(jumps["previous_day"], default=last), through=last)
    if jumps.is_empty():
        return []
    return [exceptions_for(jumps, "subject", "price_jump", "warning", pl.col("message"))]


@reused
def _known_on(prices: pl.DataFrame, calculation_day: date) -> pl.DataFrame:
    return prices.filter(pl.col(KNOWN) == calculation_day).drop(KNOWN)


@reused
def _with_subjects(prices: CostPrices) -> tuple[pl.DataFrame, pl.DataFrame]:
    gas = prices.gas.with_columns(subject="fuel_region")
    return gas, prices.ghg.with_columns(subject=pl.lit("ghg_price_indices"))


@reused
def _by_source(used: pl.DataFrame, lead: timedelta) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the posted prices under their trading day, and the others for each vendor."""
    posted = used.filter(source="posted").with_columns(pl.col("published_on") + lead)
    quoted = used.filter(source="vendors").with_columns(vendor=pl.col("vendors").str.split(", "))
    return posted, quoted.explode("vendor")


@reused
def _jumps(
    table: str, prices: pl.DataFrame, parameters: Parameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    rows = with_previous(table, prices, parameters)
    return rows, price_jumps(table, rows, parameters)


def _daily(
    context: Context,
    kind: str,
    first: date,
    last: date,
    market: str,
    prices_on: Callable[[pl.DataFrame, pl.DataFrame, list[date], Parameters], pl.DataFrame],
    changes: Collection[date] = (),
) -> pl.DataFrame:
    """Price all days at once that have the same parameters, between the `changes` of an input."""
    overrides = context.parameters.overrides
    lead = context.parameters.on(last).integer(f"{kind}_index.posted_lead_days")
    lag = last - market_time.calculation_day(last, market)
    quotes = context.inputs.read(f"{kind}_quotes", None, last - lag)
    posted = context.inputs.read(f"posted_{kind}_prices", None, last - lag + DAY * lead)
    starts = sorted(day for day in {*changes, *change_days(overrides)} if first < day <= last)
    found = []
    for start, after in pairwise([first, *starts, last + DAY]):
        days, parameters = days_between(start, after - DAY), Parameters(start, overrides)
        found.append(prices_on(quotes, posted, [day - lag for day in days], parameters))
        # The run records each day's values, so that an override of any one makes it stale.
        for day, used in product(days, parameters.used.values()):
            context.parameters.on(day).lookup(used.name)
    rows = pl.concat(found, how="diagonal").sort(KNOWN)
    return rows.with_columns(trading_day=pl.col(KNOWN) + lag).drop(KNOWN)
