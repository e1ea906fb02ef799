"""Choose each resource's Default Energy Bid for a day, and warn of what is doubtful in it."""

from collections.abc import Callable

import polars as pl

from caiso_mpm.definitions.deb_options import ranks
from caiso_mpm.definitions.plants import PLANT
from caiso_mpm.engine.context import Context
from caiso_mpm.errors import NothingInEffectError
from caiso_mpm.jobs.default_energy_bids.lmp_history import HISTORY_RUNS, lmp_quartiles, lmp_window
from caiso_mpm.jobs.default_energy_bids.offering import Offering
from caiso_mpm.jobs.default_energy_bids.storage import storage_lmp_day
from caiso_mpm.jobs.price_indices import jump_warnings
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.cap import cap_warnings, capped
from caiso_mpm.rules.default_energy_bids.choice import Choice, published_bids
from caiso_mpm.rules.default_energy_bids.curves import (
    Curves,
    falling_inputs,
    heat_rate_warnings,
)
from caiso_mpm.rules.default_energy_bids.fallbacks import fallback_warnings, hybrids_without_battery
from caiso_mpm.rules.default_energy_bids.hydro import (
    quote_warnings,
)
from caiso_mpm.rules.default_energy_bids.part_hours import decided_by_part_hours
from caiso_mpm.rules.default_energy_bids.rmr import missing_rmr_proxy
from caiso_mpm.rules.default_energy_bids.unpriced import OWN_TABLES, KnownNames, unpriced_exceptions
from caiso_mpm.rules.default_energy_bids.variable_cost import (
    CostPrices,
)

Rows = tuple[pl.DataFrame, list[pl.DataFrame]]
ReadQuartiles = Callable[[Context, pl.DataFrame, Curves], Rows]


def energy_bids(
    context: Context, prices: CostPrices, read_quartiles: ReadQuartiles = lmp_quartiles
) -> Rows:
    """Return the day's Default Energy Bids and their exceptions."""
    resources = context.inputs.in_effect("resources", context.day)
    if resources.is_empty():
        raise NothingInEffectError(
            "No resource is in effect on that day. Check effective_from and effective_to."
        )
    if context.units and (asked := _plants_of(resources, list(context.units))).height:
        resources = asked
    choice, exceptions = choice_of(context, resources, prices, read_quartiles)
    bids, cut = _capped_bids(choice.segments, context.parameters)
    exceptions.append(cut)
    if choice.unpriced.height:
        unpriced = resources.join(choice.unpriced, on="resource_id", how="semi")
        known = _known_names(context, unpriced, prices.gas)
        exceptions.append(unpriced_exceptions(choice.unpriced, unpriced, known))
    return bids, exceptions


def choice_of(
    context: Context,
    resources: pl.DataFrame,
    prices: CostPrices,
    read_quartiles: ReadQuartiles = lmp_quartiles,
) -> tuple[Choice, list[pl.DataFrame]]:
    """Offer some resources their options and choose among them. Return any warning as well."""
    offering, parameters = Offering(context, resources), context.parameters
    offers, points = offering.offers(prices), offering.points
    exceptions = [
        falling_inputs(offering.curves),
        heat_rate_warnings(resources, points, parameters),
        offering.opportunity[1],
    ]
    if offering.reservoirs.height:
        found = offering.hydro(prices.gas)
        exceptions += quote_warnings(found, context.calculation_day, parameters)
        quoted = found.quotes.select("hub", "published_on", subject="hub")
        exceptions += jump_warnings(context, "power_quotes", quoted, context.calculation_day)

    def quartiles_of(resource_ids: list[str]) -> pl.DataFrame:
        named = _named(resources, resource_ids)
        quartiles, warnings = read_quartiles(context, named, offering.curves)
        exceptions.extend(warnings)
        return quartiles

    choice = offering.chosen(offers, quartiles_of)
    exceptions.append(fallback_warnings(choice.tried, points))
    if "hybrid" in resources["technology"]:
        exceptions.append(hybrids_without_battery(choice, resources, points))
    if offering.rmr_proxy:
        exceptions.append(missing_rmr_proxy(offering.rmr_proxy))
    if (chosen := choice.segments.filter(option="storage")).height:
        stores = offering.stores.join(chosen, on="resource_id", how="semi")
        exceptions.append(decided_by_part_hours(stores, offering.storage_of, parameters))
    return choice, exceptions


@reused
def _named(resources: pl.DataFrame, resource_ids: list[str]) -> pl.DataFrame:
    return resources.filter(pl.col("resource_id").is_in(resource_ids))


@reused
def _plants_of(resources: pl.DataFrame, resource_ids: list[str]) -> pl.DataFrame:
    """Keep some resources, with the other configurations of their plants."""
    return resources.filter(pl.col("resource_id").is_in(resource_ids).any().over(PLANT))


@reused
def _capped_bids(
    segments: pl.DataFrame, parameters: Parameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the bids as they are published, and a warning for each that the cap cuts."""
    segments = capped(segments, parameters)
    return published_bids(segments), cap_warnings(segments)


def _known_names(context: Context, unpriced: pl.DataFrame, gas: pl.DataFrame) -> KnownNames:
    """Gather the names among which a misspelt id, fuel region or PNode may have its match."""
    inputs = context.inputs
    resources = inputs.read("resources", None, None)
    ids = {*resources["resource_id"], *resources["parent_resource_id"]}
    stray = {
        table: set(inputs.in_effect(table, context.day)["resource_id"]) - ids
        for table in OWN_TABLES
    }
    prices = []
    if unpriced.filter(ranks("storage")).height:
        prices.append((storage_lmp_day(context), HISTORY_RUNS["DAM"]))
    if unpriced.filter(ranks("lmp")).height and (window := lmp_window(context)):
        prices.append((window[1], HISTORY_RUNS[context.market]))
    scans = (inputs.scan("lmps", day, day, runs).select("pnode").unique() for day, runs in prices)
    pnodes = {pnode for scan in scans for pnode in scan.collect()["pnode"]}
    return KnownNames(stray, set(gas["fuel_region"]), pnodes)
