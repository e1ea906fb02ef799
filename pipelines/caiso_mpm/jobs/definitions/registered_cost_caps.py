"""The monthly caps on registered start-up and minimum load costs."""

from datetime import date

import polars as pl

from caiso_mpm.jobs.context import Context
from caiso_mpm.jobs.job import Job, Outcome
from caiso_mpm.jobs.steps.commitment import master_file
from caiso_mpm.jobs.steps.prices import daily_ghg_prices
from caiso_mpm.market_time import DAY, Period, month_start
from caiso_mpm.rules.commitment_costs.caps import cap_exceptions, registered_cost_caps
from caiso_mpm.rules.energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.exceptions import exception
from caiso_mpm.rules.gas_futures import mean_futures
from caiso_mpm.rules.price_indices import GHG


def compute(context: Context) -> Outcome:
    """Cap each resource in effect on the month's first day, at the month before's prices."""
    inputs, month, parameters = context.inputs, context.day, context.parameters
    first = month_start(month, -1)
    last_gas = first.replace(day=parameters.integer("registered_cost.gas_days"))
    last_ghg = first.replace(day=parameters.integer("registered_cost.ghg_days"))
    futures = inputs.read("gas_futures", first, last_gas).filter(delivery_month=str(context.period))
    # The price calculated on a day is the next day's real-time price.
    daily = daily_ghg_prices(context, first + DAY, last_ghg + DAY)
    daily = daily.filter(pl.col("published_on").max() >= first)
    projected = CostPrices(
        mean_futures(futures, inputs.in_effect("fuel_regions", month)),
        daily.select(pl.col(GHG).sum() / pl.len()) if daily.height else daily,
        inputs.in_effect("grid_charges", month),
    )
    caps = registered_cost_caps(master_file(context), projected, parameters)

    def reaches(table: str, last: date) -> bool:
        return bool(inputs.days(table, last, last) or inputs.days(table, last, month - DAY))

    short = {}
    if futures.height and not reaches("gas_futures", last_gas):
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
            f"{table} do not reach {last}, the last day that is averaged. The caps are "
            "provisional: they are computed again when more are loaded.",
        )
        for table, last in short.items()
    ]
    is_provisional = bool(short) or caps["reason"].count() > 0
    published = caps.drop_nulls("cap_usd").with_columns(is_provisional=is_provisional)
    exceptions = [*cap_exceptions(caps), *warnings]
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
