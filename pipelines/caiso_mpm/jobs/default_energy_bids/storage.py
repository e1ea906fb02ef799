"""Read the batteries that rank the storage option, and the day-ahead prices that it needs."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.deb_options import ranks
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.default_energy_bids.storage import DayPrices


def batteries(context: Context) -> pl.DataFrame:
    """Return the resources that rank the storage option, with their `storage_resources` if any."""
    resources = context.inputs.in_effect("resources", context.day).filter(ranks("storage"))
    if resources.is_empty():
        return resources
    sizes = context.inputs.stated("storage_resources", context.day).drop("effective_from")
    return resources.join(sizes, on="resource_id", how="left", suffix="_of_size")


def storage_lmp_day(context: Context) -> date:
    """Return the day whose day-ahead `lmps` are read: those posted on the calculation day."""
    return context.calculation_day + DAY


def storage_pnodes(context: Context) -> list[str]:
    """Return the PNodes at which the option needs every hour of `storage_lmp_day`."""
    units = batteries(context)
    if units.is_empty() or not context.parameters.flag("storage.is_available"):
        return []
    return sorted(set(units.drop_nulls("energy_mwh")["pnode"]))


def storage_prices(context: Context) -> dict[str, DayPrices]:
    """Return each PNode's prices. Day-ahead bids prefer the trading day's own pre-market run."""
    inputs, day, pnodes = context.inputs, context.day, storage_pnodes(context)
    found = {}
    if pnodes and context.market == "DAM":
        rows = inputs.scan("mpm_lmps", day, day, ["DAM"])
        own = _by_pnode("mpm_lmps", day, rows, pnodes)
        found = {pnode: prices for pnode, prices in own.items() if prices.by_hour}
    if rest := [pnode for pnode in pnodes if pnode not in found]:
        posted = storage_lmp_day(context)
        found |= _by_pnode("lmps", posted, real_prices(inputs, posted, posted, ["DAM"]), rest)
    return found


def _by_pnode(table: str, day: date, rows: pl.LazyFrame, pnodes: list[str]) -> dict[str, DayPrices]:
    found = {pnode: DayPrices(table, day, {}) for pnode in pnodes}
    wanted = rows.filter(pl.col("pnode").is_in(pnodes), market_run="DAM")
    prices = wanted.select("pnode", "interval_start", "lmp_usd_per_mwh").collect()
    for pnode, start, price in prices.iter_rows():
        found[pnode].by_hour[start] = price
    return found
