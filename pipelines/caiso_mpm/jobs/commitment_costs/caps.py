"""The monthly caps on registered start-up and minimum load costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.price_indices import daily_ghg_prices, jump_warnings
from caiso_mpm.market_time import DAY, Period, days_between, month_start
from caiso_mpm.rules.commitment_costs.caps import (
    cap_exceptions,
    carried_prices,
    registered_cost_caps,
)
from caiso_mpm.rules.commitment_costs.proxy import COST
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.price_indices.daily import GHG
from caiso_mpm.rules.price_indices.futures import projected_gas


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


def compute(context: Context) -> Outcome:
    """Cap each resource as of its first day in the month, at the month before's prices."""
    inputs, month, last = context.inputs, context.day, context.period.last
    starts = inputs.read("resources", month, last)["effective_from"].drop_nulls()
    found = month_caps(context, month, [month, *starts.filter(starts.is_between(month, last))])
    caps, carried = found.rows, [each for each in found.carried if each.height]
    last_gas, last_ghg = (last_averaged(context, month, kind) for kind in ("gas", "ghg"))

    def reaches(table: str, last: date) -> bool:
        return bool(inputs.days(table, last, last) or inputs.days(table, last, month - DAY))

    short = {}
    if caps["delivery_month"].eq(str(context.period)).any() and not reaches(
        "gas_futures", last_gas
    ):
        short["gas_futures"] = last_gas
    if caps["ghg_price_usd_per_tonne"].count() and not (
        reaches("ghg_quotes", last_ghg) or reaches("posted_ghg_prices", last_ghg + DAY)
    ):
        short["ghg_quotes"] = last_ghg
    warnings = [
        exception(
            table,
            "provisional",
            "warning",
            f"The prices in {table} do not reach {last}, the last day that is averaged. The "
            "caps are provisional, and will be computed again when more prices are loaded.",
        )
        for table, last in short.items()
    ]
    averaged = pl.DataFrame({"published_on": days_between(month_start(month, -1), last_gas)})
    averaged = averaged.with_columns(subject=pl.lit("gas_futures"))
    warnings += jump_warnings(context, "gas_futures", averaged, last_gas)
    is_provisional = bool(short or carried) or caps["reason"].count() > 0
    published = caps.drop_nulls("cap_usd").with_columns(is_provisional=is_provisional)
    exceptions = [*cap_exceptions(caps), *carried, *warnings]
    return Outcome({"registered_cost_caps": published}, exceptions, is_provisional)


def after_the_twenty_first(period: Period) -> date:
    """When a month's caps are due (39.6.1.6.1)."""
    return month_start(period.first, -1).replace(day=22)


JOB = Job(
    name="registered_cost_caps",
    description="The most that may be registered as a start-up or minimum load cost in a month",
    cadence="month",
    tables=("registered_cost_caps",),
    compute=compute,
    due_on=after_the_twenty_first,
    requires=("resources", ("gas_futures", "registered_costs")),
)
