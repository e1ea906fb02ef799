"""The daily prices of Load Aggregation Points and Trading Hubs."""

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import MARKET_RUNS, days_between
from caiso_mpm.rules.market_prices.aggregate_prices import (
    hub_prices,
    hub_weights,
    lap_prices,
    nodal_output,
    prior_season,
)

_HOURS = "metered_hours"


def compute(context: Context) -> Outcome:
    """Price every interval of one market's runs."""
    inputs, day, runs = context.inputs, context.day, MARKET_RUNS[context.market]
    lmps = real_prices(inputs, day, day, runs).collect()
    laps, errors = lap_prices(inputs.read("lap_demand", day, day, runs), lmps)
    hubs = inputs.in_effect("trading_hubs", day)
    if hubs.is_empty():
        return Outcome({"aggregate_prices": laps, "hub_weights": pl.DataFrame()}, errors)

    first, last = prior_season(day, context.parameters)
    hours, resources = inputs.scan(_HOURS, first, last), inputs.read("resources", first, day)
    resources = resources.filter(pl.col("effective_from").fill_null(day) <= day)
    weights = hub_weights(hubs, nodal_output(hours, resources, last, context.parameters))
    prices, hub_errors = hub_prices(hubs, weights, lmps, context.parameters)
    tables = {"aggregate_prices": pl.concat([laps, prices]), "hub_weights": weights}
    errors += hub_errors
    if absent := sorted(set(days_between(first, last)) - set(inputs.days(_HOURS, first, last))):
        message = (
            f"Hub weights rest on {first} to {last}, and {len(absent)} of those days have no "
            f"{_HOURS}, from {absent[0]}. Load them, then run `mpm restate`."
        )
        errors.append(exception(_HOURS, "provisional", "warning", message))
    return Outcome(tables, errors, is_provisional=bool(absent))


JOB = Job(
    name="aggregate_prices",
    description="Prices of Load Aggregation Points and Trading Hubs",
    cadence="day",
    has_markets=True,
    tables=("aggregate_prices", "hub_weights"),
    compute=compute,
    due_on=once_finished,
    requires=("lmps", ("lap_demand", "trading_hubs")),
)
