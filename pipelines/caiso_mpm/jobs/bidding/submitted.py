"""Read the bids of a run's day and market, and find out which of them stand."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import Bids, bidders
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.definitions.use_limits import use_limited
from caiso_mpm.engine.context import Context, Inputs
from caiso_mpm.engine.job import on_calculation_day
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.rules.bidding.checks.capacity import capacity_breaches
from caiso_mpm.rules.bidding.checks.demand import demand_breaches, demand_curves
from caiso_mpm.rules.bidding.checks.energy import energy_breaches
from caiso_mpm.rules.bidding.checks.submission import (
    listed_bids,
    out_of_service,
    submission_breaches,
    unmatched_wheels,
)
from caiso_mpm.rules.bidding.obligations import contracted_capacity


@dataclass(frozen=True)
class Validated:
    """One market's bids before and after validation, and the rules that they break."""

    submitted: Bids
    standing: Bids
    demand: pl.DataFrame
    """The demand and virtual bids as submitted, from `demand_curves`."""
    breaches: pl.DataFrame


def on_market_close(period: Period) -> date:
    """When a trading day's bids are due: the day before for the DAM, else the day (30.5.1(a))."""
    return on_calculation_day(period) + DAY


def of_market(inputs: Inputs, table: str, day: date, market: str) -> pl.DataFrame:
    """Return a table's rows for one day and market."""
    return inputs.scan(table, day, day).filter(market=market).collect()


def submitted_bids(inputs: Inputs, day: date, market: str) -> Bids:
    """Return one market's energy bids, Self-Schedules and capacity bids of a day."""
    tables = "energy_bids", "self_schedules", "capacity_bids"
    return Bids(*(of_market(inputs, table, day, market) for table in tables))


def registered_bidders(inputs: Inputs, day: date) -> pl.DataFrame:
    """Return a row for each id that may bid on a day."""
    return bidders(inputs.in_effect("resources", day))


def validated(context: Context, market: str) -> Validated:
    """Check the energy bids and each submission, and then the capacity bids that rest on them."""
    inputs, day, parameters = context.inputs, context.day, context.parameters
    bids = submitted_bids(inputs, day, market)
    resources = registered_bidders(inputs, day)
    is_untouched = pl.col("resource_id").is_in(never_extended(context)["resource_id"].implode())
    energy = energy_breaches(bids, resources, parameters)
    demand = demand_curves(
        of_market(inputs, "demand_bids", day, market),
        of_market(inputs, "virtual_bids", day, market),
    )
    listed = listed_bids(bids, demand, resources, of_market(inputs, "bid_details", day, market))
    closed = out_of_service(of_market(inputs, "intertie_ratings", day, market))
    breaches = pl.concat(
        [
            energy.filter(~is_untouched | (pl.col("effect") != "modified")),
            demand_breaches(demand, parameters),
            submission_breaches(listed, bids, closed, day, market, parameters),
        ]
    )
    breaches = pl.concat([breaches, unmatched_wheels(listed, breaches)])
    capacity = capacity_breaches(
        bids,
        bids.after(breaches),
        resources,
        for_configurations(inputs.in_effect("ancillary_certifications", day), resources),
        inputs.read("capacity_contracts", day, day),
        market,
        parameters,
    )
    breaches = pl.concat([breaches, capacity])
    return Validated(bids, bids.after(breaches), demand, breaches)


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


def unknown_bidders(context: Context, bids: Bids) -> list[pl.DataFrame]:
    """Warn once of all bidders without a Master File row: in public bids, that is every one."""
    known = registered_bidders(context.inputs, context.day)["resource_id"]
    named = bids.listed()["resource_id"].unique()
    unknown = named.filter(~named.is_in(known.implode()))
    if unknown.is_empty():
        return []
    message = (
        f"No row is in effect for {unknown.len():,} of the day's bidders, such as "
        f"{unknown.sort()[0]}, so their bids were not checked against PMin and PMax. Load their "
        "rows of resources."
    )
    return [exception("resources", "unknown_bidders", "warning", message)]
