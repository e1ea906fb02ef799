"""Read what each Default Energy Bid option needs, and choose among them."""

from collections.abc import Callable

import polars as pl

from caiso_mpm.definitions.deb_options import TRIES_STORAGE, ranks
from caiso_mpm.definitions.plants import PLANT
from caiso_mpm.engine.context import Context
from caiso_mpm.errors import NothingInEffectError
from caiso_mpm.jobs.default_energy_bids.lmp_history import HISTORY_RUNS, lmp_quartiles, lmp_window
from caiso_mpm.jobs.default_energy_bids.storage import batteries, storage_lmp_day, storage_prices
from caiso_mpm.jobs.opportunity_costs.adders import opportunity_adders
from caiso_mpm.jobs.price_indices import jump_warnings
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.agreed import agreed
from caiso_mpm.rules.default_energy_bids.cap import cap_warnings, capped
from caiso_mpm.rules.default_energy_bids.choice import Choice, choose, published_bids, ranking
from caiso_mpm.rules.default_energy_bids.curves import (
    Curves,
    falling_inputs,
    heat_rate_warnings,
    incremental_curves,
)
from caiso_mpm.rules.default_energy_bids.fallbacks import fallback_warnings, hybrids_without_battery
from caiso_mpm.rules.default_energy_bids.hydro import (
    Hydro,
    hydro_components,
    hydro_option,
    latest_quotes,
    quote_warnings,
)
from caiso_mpm.rules.default_energy_bids.part_hours import decided_by_part_hours
from caiso_mpm.rules.default_energy_bids.rmr import missing_rmr_proxy, with_rmr_proxy
from caiso_mpm.rules.default_energy_bids.storage import storage_option
from caiso_mpm.rules.default_energy_bids.unpriced import OWN_TABLES, KnownNames, unpriced_exceptions
from caiso_mpm.rules.default_energy_bids.variable_cost import (
    CostPrices,
    frequently_mitigated,
    variable_cost,
    with_opportunity_cost,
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
    inputs, day, parameters = context.inputs, context.day, context.parameters
    points = inputs.stated("operating_points", day)
    curves = incremental_curves(resources, points, parameters)
    opportunity, pending = opportunity_adders(context, resources)
    cost = with_opportunity_cost(variable_cost(resources, curves, prices, parameters), opportunity)
    adders = context.outputs.read("bid_adders", "bid_adders", day)
    bids = inputs.in_effect("agreed_bids", day)
    offers = {
        "variable_cost": cost,
        "frequently_mitigated": frequently_mitigated(resources, cost, adders),
        "negotiated": agreed("negotiated", resources, bids, context.market),
        "temporary": agreed("temporary", resources, bids, context.market),
    }
    exceptions = [
        falling_inputs(curves),
        heat_rate_warnings(resources, points, parameters),
        pending,
    ]
    reservoirs, stores, hybrids, rmr = _special_kinds(resources)
    if reservoirs.height:
        found = hydro(context, reservoirs, prices.gas)
        offers["hydro"] = hydro_option(found.components)
        exceptions += quote_warnings(found, context.calculation_day, parameters)
        quoted = found.quotes.select("hub", "published_on", subject="hub")
        exceptions += jump_warnings(context, "power_quotes", quoted, context.calculation_day)
    if stores.height:
        units = batteries(context, stores)
        hourly = storage_prices(context, units)
        offers["storage"] = storage_option(units, hourly, context.market, parameters)

    def quartiles_of(resource_ids: list[str]) -> pl.DataFrame:
        quartiles, warnings = read_quartiles(context, _named(resources, resource_ids), curves)
        exceptions.extend(warnings)
        return quartiles

    ranked = ranking(resources, points, day, parameters)
    choice = choose(ranked, offers, quartiles_of, context.market, parameters)
    exceptions.append(fallback_warnings(choice.tried, points))
    if hybrids.height:
        exceptions.append(hybrids_without_battery(choice, resources, points))
    if rmr.height and not parameters.flag("rmr.is_cost_only"):
        proxy = agreed("rmr_proxy", rmr, bids, context.market)
        choice = with_rmr_proxy(choice, rmr, proxy)
        exceptions.append(missing_rmr_proxy(proxy))
    if (chosen := choice.segments.filter(option="storage")).height:
        warnings = decided_by_part_hours(
            units.join(chosen, on="resource_id", how="semi"),
            lambda sized: storage_option(sized, hourly, context.market, parameters),
            parameters,
        )
        exceptions.append(warnings)
    return choice, exceptions


def hydro(context: Context, resources: pl.DataFrame, gas: pl.DataFrame) -> Hydro:
    """Return the quotes, hub weights and components of some resources."""
    inputs, day, last = context.inputs, context.day, context.calculation_day
    reservoirs = inputs.stated("hydro_resources", day)
    rights = inputs.stated("transmission_rights", day)
    latest = latest_quotes(inputs.read("power_quotes", None, last), day, last)
    found = hydro_components(resources, reservoirs, rights, latest, gas, context.parameters)
    if not (published := found.quotes["published_on"]).has_nulls():
        inputs.matters_from(min(published, default=last))
    return found


@reused
def _named(resources: pl.DataFrame, resource_ids: list[str]) -> pl.DataFrame:
    return resources.filter(pl.col("resource_id").is_in(resource_ids))


@reused
def _plants_of(resources: pl.DataFrame, resource_ids: list[str]) -> pl.DataFrame:
    """Keep some resources, with the other configurations of their plants."""
    return resources.filter(pl.col("resource_id").is_in(resource_ids).any().over(PLANT))


@reused
def _special_kinds(resources: pl.DataFrame) -> list[pl.DataFrame]:
    """Return those that rank the hydro option, those that try storage, hybrids and RMR units."""
    kinds = ranks("hydro"), TRIES_STORAGE, pl.col("technology") == "hybrid", pl.col("is_rmr")
    return [resources.filter(kind) for kind in kinds]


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
