"""Read the prices and costs of the months over which Use-Limited Resources are scheduled."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import polars as pl

from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.engine.context import Context
from caiso_mpm.exact import fraction, to_float
from caiso_mpm.jobs.market_prices.lmps import real_prices
from caiso_mpm.jobs.price_indices import daily_gas_prices, daily_ghg_prices
from caiso_mpm.market_time import DAY, calculation_day, days_between, interval_starts, month_start
from caiso_mpm.names import loose
from caiso_mpm.rules.commitment_costs.proxy import MasterFile
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.opportunity_costs.economics import MonthCosts, month_costs
from caiso_mpm.rules.opportunity_costs.forecast import LMP, Level, forecast, hourly_means
from caiso_mpm.rules.opportunity_costs.limits import YEAR
from caiso_mpm.rules.opportunity_costs.plant import Floats, UnsolvedError
from caiso_mpm.rules.price_indices.daily import GAS, GHG
from caiso_mpm.rules.price_indices.futures import latest_futures

_OWN = "own"


@dataclass(frozen=True)
class MonthPrices:
    """A month's hourly prices, the PNode whose history they are from, and the gaps in it."""

    lmps: Floats
    source: str
    gaps: int = 0


class Forecast:
    """Each month is read once for all resources, and only if one of them needs it."""

    def __init__(self, context: Context, master: MasterFile) -> None:
        self._context, self._inputs, self._master = context, context.inputs, master
        self._known = calculation_day(context.day, "DAM")
        self._costs = cache(self._read_costs)
        self._own, self._history = cache(self._read_own), cache(self._read_history)
        self._daily = cache(self._read_daily)

    def prices(self, unit: dict[str, Any], month: date) -> MonthPrices:
        """Return the user's forecast for a unit's PNode if there is one, else the tariff's."""
        own, hours = self._own(month).filter(pnode=unit["pnode"]), _hours(month)
        if own.is_empty():
            return self._calculated(unit, month)
        if own.height < hours:
            raise UnsolvedError(
                f"price_forecasts has {own.height} of the {hours} hours of {month:%Y-%m} at "
                f"{unit['pnode']}. Load the others"
            )
        return MonthPrices(own.sort("interval_start")[LMP].to_numpy(), _OWN)

    def costs(self, units: pl.DataFrame, month: date) -> MonthCosts:
        """Return a month's costs, once it is sure that some units have their gas price."""
        for region in units.filter(IS_GAS_FIRED)["fuel_region"].drop_nulls():
            self._future_gas(region, month)
        return self._costs(month)

    def _future_gas(self, region: str, month: date) -> Fraction:
        return _mean(
            self._futures.filter(fuel_region=region, delivery_month=f"{month:%Y-%m}")[GAS],
            f"fuel region {region} has no gas price for {month:%Y-%m}. Load its fuel_regions row, "
            f"and gas_futures of Henry Hub and of its hub from {self._oldest} to {self._known}",
        )

    def _read_costs(self, month: date) -> MonthCosts:
        gas = self._futures.filter(delivery_month=f"{month:%Y-%m}")
        charges = self._inputs.in_effect("grid_charges", self._context.day)
        prices = CostPrices(gas, self._ghg, charges)
        return month_costs(self._master, prices, self._context.parameters)

    def _calculated(self, unit: dict[str, Any], month: date) -> MonthPrices:
        sources, region = self._sources.filter(resource_id=unit["resource_id"]), unit["fuel_region"]
        if sources.is_empty() or region is None:
            raise UnsolvedError(
                f"there is no price forecast for {month:%Y-%m}. Give it a forecast_sources row and "
                f"a fuel_region, or load price_forecasts at {unit['pnode']}"
            )
        hub, comparable = sources["power_hub", "comparable_pnode"].row(0)
        pnode, before = unit["pnode"], month_start(self._context.day, -YEAR - 1)
        if comparable and self._history(before).filter(pnode=pnode).is_empty():
            pnode = comparable
        then = month_start(month, -YEAR)
        daily = self._daily_prices(region, then)
        past = Level(self._past_power(hub, then), _mean(daily["gas"]), _mean(daily["ghg"]))
        ghg = _mean(self._ghg[GHG])
        future = Level(self._future_power(hub, month), self._future_gas(region, month), ghg)
        history, parameters = self._history(then).filter(pnode=pnode), self._context.parameters
        hours = forecast(month, history, daily, past, future, parameters)
        gaps = int(hours["is_gap"].sum())
        tolerated = parameters.number("opportunity_cost.max_gap_share") * hours.height
        if gaps > tolerated or hours[LMP].has_nulls():
            raise UnsolvedError(
                f"lmps lack FMM prices at {pnode} for {gaps} hours of {then:%Y-%m}. Load them, "
                "or name a comparable_pnode in forecast_sources"
            )
        return MonthPrices(hours[LMP].to_numpy(), pnode, gaps)

    def _past_power(self, hub: str, month: date) -> Fraction:
        # A day-ahead price is published the day before its delivery.
        quotes = self._inputs.read("power_quotes", month - DAY, self._last_past(month) - DAY)
        return _mean(
            quotes.filter(loose("hub") == loose(pl.lit(hub)), product="day_ahead")[
                "price_usd_per_mwh"
            ],
            f"power_quotes has no day_ahead price at {hub} in {month:%Y-%m}. Load that month's",
        )

    def _future_power(self, hub: str, month: date) -> Fraction:
        quotes = self._inputs.read("power_quotes", self._oldest, self._known).filter(
            loose("hub") == loose(pl.lit(hub)), product="month", delivery_month=f"{month:%Y-%m}"
        )
        return _mean(
            quotes.top_k(1, by="published_on")["price_usd_per_mwh"],
            f"power_quotes has no month price at {hub} for {month:%Y-%m}. Load one from "
            f"{self._oldest} to {self._known}",
        )

    def _daily_prices(self, region: str, month: date) -> pl.DataFrame:
        gas, ghg = self._daily(month)
        days = pl.DataFrame({"trading_day": days_between(month, self._last_past(month))})
        daily = days.join(gas.filter(fuel_region=region), on="trading_day", how="left").join(
            ghg, on="trading_day", how="left"
        )
        for kind in ("gas", "ghg"):
            if lacking := daily.filter(pl.col(kind).is_null())["trading_day"].to_list():
                raise UnsolvedError(
                    f"there is no {kind} price for {min(lacking)} in fuel region {region}. Load "
                    f"{kind}_quotes or posted_{kind}_prices from before that day on"
                )
        return daily

    def _read_daily(self, month: date) -> tuple[pl.DataFrame, pl.DataFrame]:
        days = self._context, month, self._last_past(month)
        return (
            daily_gas_prices(*days).select("trading_day", "fuel_region", gas=to_float(pl.col(GAS))),
            daily_ghg_prices(*days).select("trading_day", ghg=to_float(pl.col(GHG))),
        )

    def _read_history(self, month: date) -> pl.DataFrame:
        pnodes = {*self._master.resources["pnode"], *self._sources["comparable_pnode"].drop_nulls()}
        lmps = real_prices(self._inputs, month, self._last_past(month), ["FMM"])
        return hourly_means(lmps.filter(pl.col("pnode").is_in(pnodes)))

    def _read_own(self, month: date) -> pl.DataFrame:
        return self._inputs.read("price_forecasts", month, month_start(month, 1) - DAY)

    def _last_past(self, month: date) -> date:
        return min(month_start(month, 1), self._known) - DAY

    @cached_property
    def _oldest(self) -> date:
        age = self._context.parameters.integer("opportunity_cost.max_quote_age_days")
        return self._known - DAY * age

    @cached_property
    def _sources(self) -> pl.DataFrame:
        return self._inputs.stated("forecast_sources", self._context.day)

    @cached_property
    def _futures(self) -> pl.DataFrame:
        regions = self._inputs.in_effect("fuel_regions", self._context.day)
        return latest_futures(self._inputs.read("gas_futures", self._oldest, self._known), regions)

    @cached_property
    def _ghg(self) -> pl.DataFrame:
        return daily_ghg_prices(self._context, self._known + DAY, self._known + DAY)


def _hours(month: date) -> int:
    return len(interval_starts(month, month_start(month, 1) - DAY))


def _mean(prices: pl.Series, otherwise: str = "a price is missing") -> Fraction:
    if prices.is_empty():
        raise UnsolvedError(otherwise)
    return sum(map(fraction, prices), Fraction()) / len(prices)
