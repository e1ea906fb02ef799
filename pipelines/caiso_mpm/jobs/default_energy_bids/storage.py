"""Read the batteries that try the storage option, and the day-ahead prices that it needs."""

from datetime import date

import polars as pl

from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.default_energy_bids.storage import DayPrices, NodePrices


def batteries(context: Context, resources: pl.DataFrame) -> pl.DataFrame:
    """Return some resources with the `trading_day`, and with their `storage_resources` if any."""
    sizes = context.inputs.stated("storage_resources", context.day).drop("effective_from")
    units = resources.join(sizes, on="resource_id", how="left", suffix="_of_size")
    return units.with_columns(trading_day=context.day)


def storage_lmp_day(context: Context) -> date:
    """Return the day whose day-ahead `lmps` are read: those posted on the calculation day."""
    return context.calculation_day + DAY


def storage_prices(context: Context, units: pl.DataFrame) -> NodePrices:
    """Return the prices for rows of `batteries`, which may be of several trading days.

    Day-ahead bids prefer the trading day's own pre-market run.
    """
    wanted = set(units.drop_nulls("energy_mwh")["trading_day", "pnode"].rows())
    if not wanted or not context.parameters.flag("storage.is_available"):
        return {}
    inputs, first, last = context.inputs, min(wanted)[0], max(wanted)[0]
    found = {}
    if context.market == "DAM":
        own = {key: DayPrices("mpm_lmps", key[0], {}) for key in wanted}
        _fill(own, inputs.scan("mpm_lmps", first, last, ["DAM"]))
        found = {key: prices for key, prices in own.items() if prices.by_hour}
    lag = context.day - storage_lmp_day(context)
    if posted := {key: DayPrices("lmps", key[0] - lag, {}) for key in wanted - set(found)}:
        _fill(posted, real_prices(inputs, first - lag, last - lag, ["DAM"]))
    return found | posted


def _fill(empty: NodePrices, rows: pl.LazyFrame) -> None:
    places = {(prices.day, pnode): prices.by_hour for (_, pnode), prices in empty.items()}
    wanted = rows.filter(pl.col("pnode").is_in({pnode for _, pnode in places}), market_run="DAM")
    prices = wanted.select("trading_day", "pnode", "interval_start", "lmp_usd_per_mwh").collect()
    for day, pnode, start, price in prices.iter_rows():
        places.get((day, pnode), {})[start] = price
