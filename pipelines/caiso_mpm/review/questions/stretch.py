"""Price many days in one pass: a stretch of days on which only prices change.

The rules work on a frame of resources, and most of their time is a fixed cost for each call. So
each unit is repeated for each day, under an id that begins with the day, and they are called once.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property

import polars as pl

from caiso_mpm.definitions.deb_options import TRIES_STORAGE, ranks
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.exact import exact
from caiso_mpm.jobs.commitment_costs.in_force import election_caps
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.default_energy_bids.lmp_history import daily_histories
from caiso_mpm.jobs.default_energy_bids.offering import Offering
from caiso_mpm.jobs.default_energy_bids.storage import batteries
from caiso_mpm.jobs.price_indices import daily_gas_prices, daily_ghg_prices
from caiso_mpm.market_time import calculation_day
from caiso_mpm.rules.commitment_costs.in_force import costs_in_force, proxies
from caiso_mpm.rules.commitment_costs.proxy import MasterFile
from caiso_mpm.rules.commitment_costs.shut_down import IS_LOAD_COST
from caiso_mpm.rules.default_energy_bids.cap import capped
from caiso_mpm.rules.default_energy_bids.choice import Choice, published_bids
from caiso_mpm.rules.default_energy_bids.hydro import latest_quotes
from caiso_mpm.rules.default_energy_bids.lmp import History, lowest_quartiles, segment_bounds
from caiso_mpm.rules.default_energy_bids.offer import Offer
from caiso_mpm.rules.default_energy_bids.variable_cost import (
    CostPrices,
)
from caiso_mpm.rules.price_indices.daily import GAS
from caiso_mpm.rules.questions.own_cost import own_costs

_ID = pl.col("resource_id")
_DAY_LENGTH = len("2024-07-01")
_DAY = _ID.str.head(_DAY_LENGTH).str.to_date("%Y-%m-%d").alias("trading_day")
_WITH_DAY = pl.concat_str("trading_day", _ID).alias("resource_id")


def gathered(rows: pl.DataFrame) -> pl.DataFrame:
    """Split the ids of a stretch into the `trading_day` and the resource's own id."""
    return rows.with_columns(_DAY, _ID.str.slice(_DAY_LENGTH))


@dataclass(frozen=True)
class Stretch(Offering):
    """Some `units` in one market, on `days` with the same month, parameters and dated rows.

    `context` is that of the first day, and `gas` a price that stands for every unit's own.
    """

    days: list[date]
    gas: float | None

    def spread(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Repeat the units' rows of a frame for each day, under that day's ids."""
        own = rows.drop("trading_day", strict=False).join(self.units, "resource_id", "semi")
        days = pl.DataFrame({"trading_day": self.days})
        return own.join(days, how="cross").with_columns(_WITH_DAY).drop("trading_day")

    @cached_property
    def resources(self) -> pl.DataFrame:
        """Each unit on each `trading_day`."""
        return self.spread(self.units).with_columns(_DAY)

    @cached_property
    def prices(self) -> CostPrices:
        """The gas and allowance prices of each day."""
        context = self.context
        span = context, self.days[0], self.days[-1], context.market
        charges = context.inputs.in_effect("grid_charges", context.day)
        return CostPrices(daily_gas_prices(*span), daily_ghg_prices(*span), charges)

    @cached_property
    def own_gas(self) -> pl.DataFrame:
        """Each unit's gas price on each day, and whether it `is_own` or the index."""
        loaded = self.context.inputs.read("own_gas_prices", self.days[0], self.days[-1])
        own = for_configurations(loaded, self.units, ["trading_day"]).select(_WITH_DAY, own=GAS)
        index = self.prices.gas.select("trading_day", "fuel_region", GAS)
        paid = exact(pl.col("own") if self.gas is None else pl.lit(self.gas, pl.Float64))
        return (
            self.resources.join(own, "resource_id", "left")
            .join(index, ["trading_day", "fuel_region"], "left")
            .with_columns(paid=paid)
            .select(
                _ID,
                "trading_day",
                pl.coalesce("paid", GAS).alias(GAS),
                is_own=pl.col("paid").is_not_null(),
            )
        )

    @cached_property
    def own_offer(self) -> Offer:
        """The Variable Cost option at each unit's own gas price."""
        gas = self.own_gas.drop_nulls(GAS)
        has_price = _ID.is_in(gas["resource_id"].implode())
        # Each unit with a price becomes a fuel region of its own.
        units = self.resources.with_columns(
            fuel_region=pl.when(has_price).then(_ID).otherwise("fuel_region")
        )
        return self.cost(units, replace(self.prices, gas=gas.with_columns(fuel_region=_ID)))

    @cached_property
    def own_costs(self) -> pl.DataFrame:
        """What each MWh costs each unit on each day."""
        offers = {"variable_cost": self.own_offer, **self.of_stored_energy(self.prices.gas)}
        return own_costs(offers, self.ranked, self.curves, self.context.parameters)

    def quartiles(self, ids: list[str]) -> pl.DataFrame:
        """Return the lowest quartiles of the units behind some of the stretch's ids."""
        named = {each[_DAY_LENGTH:] for each in ids}
        if not any(named <= held for held in self._quartiles):
            bounds = segment_bounds(self.resources, self.curves)
            share = self.context.parameters.number("lmp_option.lowest_share")
            found = lowest_quartiles(self._histories(named), bounds, share)
            self._quartiles[frozenset(named)] = found
        return next(rows for held, rows in self._quartiles.items() if named <= held)

    def choice(self, offers: dict[str, Offer]) -> Choice:
        """Choose among some offers as the nightly run does."""
        return self.chosen(offers, self.quartiles)

    def as_bids(self, segments: pl.DataFrame) -> pl.DataFrame:
        """Cap, number and round some segments as they would be published."""
        return published_bids(capped(segments, self.context.parameters))

    def commitment_costs(self, prices: CostPrices) -> pl.DataFrame:
        """Return each start and minimum load as `costs_in_force` gives it."""
        master, registered, caps = self._commitment_data
        costs = proxies(master, prices, self.opportunity[0], self.context.parameters)
        return costs_in_force(costs, registered, caps, self.context.parameters)

    @cached_property
    def _commitment_data(self) -> tuple[MasterFile, pl.DataFrame, pl.DataFrame]:
        context = self.context
        master = master_file(context.inputs, context.day)
        tables = {each.name: self.spread(getattr(master, each.name)) for each in fields(master)}
        tables |= {"resources": self.resources, "transitions": master.transitions.clear()}
        registered = context.inputs.stated("registered_costs", context.day)
        registered = registered.filter(~IS_LOAD_COST)
        caps, _ = election_caps(context, registered)
        return MasterFile(**tables), self.spread(registered), self.spread(caps)

    @cached_property
    def _quartiles(self) -> dict[frozenset[str], pl.DataFrame]:
        return {}

    def _histories(self, named: set[str]) -> Iterator[History]:
        if named:
            units = self.units.filter(_ID.is_in(named))
            for day, each in daily_histories(self.context, units, self.days):
                yield replace(each, resource_id=f"{day}{each.resource_id}")

    @cached_property
    def reservoirs(self) -> pl.DataFrame:
        """Each hydro unit on each day, whatever its ranking."""
        return self.resources.filter((pl.col("technology") == "hydro") | ranks("hydro"))

    def power_quotes(self) -> pl.DataFrame:
        """Return the latest power prices of each `trading_day`."""
        return self._power_quotes

    @cached_property
    def _power_quotes(self) -> pl.DataFrame:
        quotes = self.context.inputs.read("power_quotes", None, self.days[-1])
        return pl.concat(
            latest_quotes(quotes, day, calculation_day(day, self.context.market)).with_columns(
                trading_day=day
            )
            for day in (self.days if quotes.height else self.days[:1])
        )

    @cached_property
    def stores(self) -> pl.DataFrame:
        """Each unit with a battery on each day, whatever its ranking."""
        can_store = pl.col("technology").is_in(["storage", "hybrid"]) | TRIES_STORAGE
        units = batteries(self.context, self.units)
        units = units.filter(can_store | pl.col("energy_mwh").is_not_null())
        return self.spread(units).with_columns(_DAY)
