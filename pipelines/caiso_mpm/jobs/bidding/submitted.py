"""Read the bids of a day and market as they were submitted, and who may make them."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import Bids, bidders
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import for_configurations, under_one_id
from caiso_mpm.definitions.use_limits import use_limited
from caiso_mpm.engine.context import Context, Inputs
from caiso_mpm.engine.job import on_calculation_day
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.rules.bidding.obligations import contracted_capacity


def on_market_close(period: Period) -> date:
    """When a trading day's bids are due: the day before for the DAM, else the day (30.5.1(a))."""
    return on_calculation_day(period) + DAY


def of_market(inputs: Inputs, table: str, day: date, market: str) -> pl.DataFrame:
    """Return a table's rows for one day and market. A plant of one configuration has one id."""
    rows = inputs.scan(table, day, day).filter(market=market).collect()
    if "resource_id" not in rows or rows.is_empty():
        return rows
    bid = [name for name in ("interval_start", "product", "component") if name in rows]
    return under_one_id(rows, inputs.in_effect("resources", day), bid)


def submitted_bids(inputs: Inputs, day: date, market: str) -> Bids:
    """Return one market's energy bids, Self-Schedules and capacity bids of a day."""
    tables = "energy_bids", "self_schedules", "capacity_bids"
    return Bids(*(of_market(inputs, table, day, market) for table in tables))


def registered_bidders(inputs: Inputs, day: date) -> pl.DataFrame:
    """Return a row for each id that may bid on a day."""
    return bidders(inputs.in_effect("resources", day))


def never_extended(context: Context) -> pl.DataFrame:
    """Return the use-limited Resource Adequacy resources, whose bids stay as is (30.7.3.1)."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    resources = registered_bidders(inputs, day)
    exempt = for_configurations(inputs.in_effect("bid_exemptions", day), resources)
    listed = exempt.filter(exemption="use_limited")
    limited = use_limited(inputs.in_effect("use_limits", day), resources, exempt, parameters)
    contracts = inputs.read("capacity_contracts", day, day)
    return contracted_capacity(resources, contracts, parameters).join(
        pl.concat([listed.select("resource_id"), limited]), "resource_id", "semi"
    )


def not_in_effect(context: Context, bids: Bids) -> tuple[pl.Series, pl.Series]:
    """Return the bidders that `resources` lacks, and those that it lists only for other days."""
    current = registered_bidders(context.inputs, context.day)["resource_id"]
    named = bids.listed()["resource_id"].unique()
    lacking = named.filter(~named.is_in(current.implode()))
    if lacking.is_empty():
        return lacking, lacking
    ever = bidders(context.inputs.read("resources", None, None))["resource_id"]
    is_listed = lacking.is_in(ever.implode())
    return lacking.filter(~is_listed), lacking.filter(is_listed)


def unknown_bidders(context: Context, bids: Bids) -> list[pl.DataFrame]:
    """Warn once of all bidders without a Master File row: in public bids, that is every one."""
    unknown, _ = not_in_effect(context, bids)
    if unknown.is_empty():
        return []
    message = (
        f"No row is in effect for {unknown.len():,} of the day's bidders, such as "
        f"{unknown.sort()[0]}, so their bids were not checked against PMin and PMax. Load their "
        "rows of resources."
    )
    return [exception("resources", "unknown_bidders", "warning", message)]
