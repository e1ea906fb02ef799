"""Offer some units each Default Energy Bid option, from what it needs of the inputs.

The nightly run prices one day with this, and a generator's questions price many at once, so an
option is offered here and nowhere else. It reads `resources`, and passes other rows to `spread`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from caiso_mpm.definitions.deb_options import TRIES_STORAGE, ranks
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.default_energy_bids.storage import batteries, storage_prices
from caiso_mpm.jobs.opportunity_costs.adders import opportunity_adders
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.agreed import agreed
from caiso_mpm.rules.default_energy_bids.choice import Choice, choose, ranking
from caiso_mpm.rules.default_energy_bids.curves import Curves, incremental_curves
from caiso_mpm.rules.default_energy_bids.hydro import (
    Hydro,
    hydro_components,
    hydro_option,
    latest_quotes,
)
from caiso_mpm.rules.default_energy_bids.offer import Offer
from caiso_mpm.rules.default_energy_bids.rmr import with_rmr_proxy
from caiso_mpm.rules.default_energy_bids.storage import NodePrices, storage_option
from caiso_mpm.rules.default_energy_bids.variable_cost import (
    CostPrices,
    frequently_mitigated,
    variable_cost,
    with_opportunity_cost,
)


@dataclass(frozen=True)
class Offering:
    """The options of some `units`, on the day and in the market of a `context`."""

    context: Context
    units: pl.DataFrame

    def offers(self, prices: CostPrices) -> dict[str, Offer]:
        """Return every option but the LMP option, which is priced only for those who reach it."""
        cost = self.cost(self.resources, prices)
        adders = self.context.outputs.read("bid_adders", "bid_adders", self.context.day)
        return {
            "variable_cost": cost,
            "frequently_mitigated": frequently_mitigated(self.resources, cost, self.spread(adders)),
            **{kind: self._agreed(kind, self.units) for kind in ("negotiated", "temporary")},
            **self.of_stored_energy(prices.gas),
        }

    def of_stored_energy(self, gas: pl.DataFrame) -> dict[str, Offer]:
        """Return the hydro and storage options, each if it is offered to any unit."""
        offers = {}
        if self.reservoirs.height:
            offers["hydro"] = hydro_option(self.hydro(gas).components)
        if self.storage:
            offers["storage"] = self.storage
        return offers

    def chosen(
        self, offers: dict[str, Offer], quartiles: Callable[[list[str]], pl.DataFrame]
    ) -> Choice:
        """Choose among the offers by each unit's ranking, and then put in any RMR proxy bid."""
        context = self.context
        choice = choose(self.ranked, offers, quartiles, context.market, context.parameters)
        if self.rmr_proxy:
            return with_rmr_proxy(choice, self.spread(_kinds(self.units)[2]), self.rmr_proxy)
        return choice

    def spread(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return rows about the units under the ids of `resources`, which here are their own."""
        return rows

    @cached_property
    def resources(self) -> pl.DataFrame:
        """The units as the rules price them."""
        return self.units

    @cached_property
    def points(self) -> pl.DataFrame:
        """The operating points in effect, under the units' own ids."""
        return self.context.inputs.stated("operating_points", self.context.day)

    @cached_property
    def curves(self) -> Curves:
        """The incremental curves of `resources`."""
        curves = incremental_curves(self.units, self.points, self.context.parameters)
        return Curves(self.spread(curves.segments), self.spread(curves.invalid))

    @cached_property
    def ranked(self) -> pl.DataFrame:
        """Each unit's options in the order tried."""
        return self.ranking_of(self.units)

    def ranking_of(self, units: pl.DataFrame) -> pl.DataFrame:
        """Return the options that the units would try, as these rows describe them."""
        return self.spread(ranking(units, self.points, self.context.day, self.context.parameters))

    @cached_property
    def opportunity(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The opportunity costs of `resources`, and a warning of those that are pending."""
        adders, pending = opportunity_adders(self.context, self.units)
        return self.spread(adders), pending

    def cost(self, resources: pl.DataFrame, prices: CostPrices) -> Offer:
        """Return the Variable Cost option at some prices."""
        cost = variable_cost(resources, self.curves, prices, self.context.parameters)
        return with_opportunity_cost(cost, self.opportunity[0])

    @cached_property
    def rmr_proxy(self) -> Offer | None:
        """The proxy bids of the RMR units, while there are such units and the rule holds."""
        rmr = _kinds(self.units)[2]
        if rmr.is_empty() or self.context.parameters.flag("rmr.is_cost_only"):
            return None
        return self._agreed("rmr_proxy", rmr)

    @cached_property
    def reservoirs(self) -> pl.DataFrame:
        """Those of `resources` that are offered the hydro option."""
        return _kinds(self.units)[0]

    def hydro(self, gas: pl.DataFrame) -> Hydro:
        """Return the quotes, hub weights and components of the `reservoirs` at some gas prices."""
        for earlier, found in self._hydro_found:
            if earlier is gas:
                return found
        inputs, day = self.context.inputs, self.context.day
        tables = "hydro_resources", "transmission_rights"
        sizes, rights = (self.spread(inputs.stated(table, day)) for table in tables)
        found = hydro_components(
            self.reservoirs, sizes, rights, self.power_quotes(), gas, self.context.parameters
        )
        if not (published := found.quotes["published_on"]).has_nulls():
            inputs.matters_from(min(published, default=self.context.calculation_day))
        self._hydro_found.append((gas, found))
        return found

    def power_quotes(self) -> pl.DataFrame:
        """Read the latest power prices that were published by the calculation day."""
        day, last = self.context.day, self.context.calculation_day
        return latest_quotes(self.context.inputs.read("power_quotes", None, last), day, last)

    @cached_property
    def stores(self) -> pl.DataFrame:
        """Those of `resources` that are offered the storage option, with their batteries."""
        units = _kinds(self.units)[1]
        return batteries(self.context, units) if units.height else units

    @cached_property
    def storage(self) -> Offer | None:
        """The storage option of the `stores`, if there are any."""
        return self.storage_of(self.stores) if self.stores.height else None

    def storage_of(self, stores: pl.DataFrame) -> Offer:
        """Return the storage option of some `stores`, as these rows describe them."""
        context = self.context
        return storage_option(stores, self._storage_prices, context.market, context.parameters)

    @cached_property
    def _storage_prices(self) -> NodePrices:
        return storage_prices(self.context, self.stores)

    @cached_property
    def _hydro_found(self) -> list[tuple[pl.DataFrame, Hydro]]:
        return []

    @cached_property
    def _agreed_bids(self) -> pl.DataFrame:
        return self.context.inputs.in_effect("agreed_bids", self.context.day)

    def _agreed(self, kind: str, units: pl.DataFrame) -> Offer:
        found = agreed(kind, units, self._agreed_bids, self.context.market)
        return Offer(self.spread(found.segments), self.spread(found.unavailable))


@reused
def _kinds(units: pl.DataFrame) -> list[pl.DataFrame]:
    """Return those that rank the hydro option, those that try storage, and the RMR units."""
    return [units.filter(kind) for kind in (ranks("hydro"), TRIES_STORAGE, pl.col("is_rmr"))]
