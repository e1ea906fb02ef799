"""The storage option: a battery's Default Energy Bid, from one day's day-ahead prices.

The option was added to 39.7.1 in 2021, after the latest text that these rules follow. Public
summaries confirm its three parts: energy cost, variable cost and opportunity cost. All else is
assumed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from math import ceil
from typing import Any

import polars as pl

from caiso_mpm.exact import EXACT, exact, fraction, to_decimal
from caiso_mpm.market_time import PACIFIC, interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import NODE_PRICES, STORAGE_COMPONENTS, Offer, offer

_ENERGY, _VARIABLE, _OPPORTUNITY = STORAGE_COMPONENTS
_SEGMENTS: dict[str, pl.DataType] = {
    "resource_id": pl.String(),
    "from_mw": pl.Float64(),
    "to_mw": pl.Float64(),
    **dict.fromkeys(STORAGE_COMPONENTS, EXACT),
    "storage_prices": pl.String(),
}
_UNAVAILABLE = dict.fromkeys(("resource_id", "reason", "lacks"), pl.String)


@dataclass(frozen=True)
class DayPrices:
    """One PNode's day-ahead LMPs of one day by the start of the hour, and their `table`."""

    table: str
    day: date
    by_hour: dict[datetime, float]

    def __str__(self) -> str:
        return f"{self.table} of {self.day}"


NodePrices = dict[tuple[date, str], DayPrices]
"""The prices behind the bids of each trading day and PNode."""


@dataclass(frozen=True)
class Block:
    """Consecutive hours, with the price of each."""

    start: datetime
    prices: Sequence[Fraction]

    @property
    def mean(self) -> Fraction:
        """The mean price."""
        return sum(self.prices, Fraction()) / len(self.prices)


def charging_mw(battery: dict[str, Any]) -> float:
    """Return how fast it charges. A hybrid that draws nothing from the grid uses its own plant."""
    return float(-battery["pmin_mw"] if battery["pmin_mw"] < 0 else battery["pmax_mw"])


def cheapest_block(battery: dict[str, Any], prices: DayPrices) -> Block:
    """Return the cheapest hours in which the battery could charge from empty to full."""
    drawn = fraction(battery["energy_mwh"]) / fraction(battery["round_trip_efficiency"])
    return min(_blocks(prices, drawn / fraction(charging_mw(battery))), key=lambda each: each.mean)


def dearest_block(battery: dict[str, Any], prices: DayPrices) -> Block:
    """Return the dearest hours in which it could discharge from full, the earliest on a tie."""
    hours = fraction(battery["energy_mwh"]) / fraction(battery["pmax_mw"])
    return max(_blocks(prices, hours), key=lambda each: each.mean)


def has_opportunity_cost(market: str, parameters: Parameters) -> bool:
    """Tell whether a market's bids include the opportunity cost."""
    return market == "RTM" or parameters.flag("storage.dam_has_opportunity_cost")


def storage_option(
    batteries: pl.DataFrame, prices: NodePrices, market: str, parameters: Parameters
) -> Offer:
    """Price the charging and the discharging range at the larger of cost and opportunity cost.

    `batteries` is `resources` beside `storage_resources` and the `trading_day`.
    """
    segments, unavailable = [], []
    for battery in batteries.iter_rows(named=True):
        resource_id = battery["resource_id"]
        at_node = prices.get((battery["trading_day"], battery["pnode"]))
        if why := _why_unavailable(battery, at_node, parameters):
            unavailable.append((resource_id, *why))
            continue
        assert at_node is not None
        charging_price = max(cheapest_block(battery, at_node).mean, Fraction())
        energy = to_decimal(charging_price / fraction(battery["round_trip_efficiency"]))
        opportunity = None
        if has_opportunity_cost(market, parameters):
            opportunity = to_decimal(min(dearest_block(battery, at_node).prices))
        ranges = (
            (battery["pmin_mw"], 0.0, 0),
            (
                max(battery["pmin_mw"], 0.0),
                battery["pmax_mw"],
                battery["variable_cost_usd_per_mwh"],
            ),
        )
        segments += [
            (resource_id, low, high, energy, to_decimal(fraction(cost)), opportunity, str(at_node))
            for low, high, cost in ranges
            if high > low
        ]
    return offer(
        "storage",
        _with_terms(pl.DataFrame(segments, _SEGMENTS, orient="row"), parameters),
        pl.DataFrame(unavailable, _UNAVAILABLE, orient="row"),
    )


def _with_terms(segments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Show what sets each price as its terms. The energy that a battery buys is its fuel."""
    cost, opportunity = pl.col(_ENERGY) + pl.col(_VARIABLE), pl.col(_OPPORTUNITY)
    at_opportunity = pl.when((opportunity > cost).fill_null(False))
    margin = exact(parameters.number("storage.multiplier") - 1)
    return segments.with_columns(
        fuel_usd_per_mwh=at_opportunity.then(exact(0)).otherwise(_ENERGY),
        vom_usd_per_mwh=at_opportunity.then(exact(0)).otherwise(_VARIABLE),
        opportunity_cost_usd_per_mwh=at_opportunity.then(opportunity).otherwise(exact(0)),
        margin_usd_per_mwh=margin * pl.max_horizontal(cost, opportunity),
    )


def _blocks(prices: DayPrices, hours: Fraction) -> list[Block]:
    """List every run of so many hours, rounded up and no longer than the day, earliest first."""
    starts = sorted(prices.by_hour)
    values = [fraction(prices.by_hour[start]) for start in starts]
    length = min(ceil(hours), len(starts))
    return [Block(starts[n], values[n : n + length]) for n in range(len(starts) - length + 1)]


def _why_unavailable(
    battery: dict[str, Any], prices: DayPrices | None, parameters: Parameters
) -> tuple[str, str | None] | None:
    """Return the reason, and the input that it lacks."""
    if not parameters.flag("storage.is_available"):
        return "the option did not yet exist on this day", None
    if battery["energy_mwh"] is None or prices is None:
        return "storage_resources has no row for it in effect on this day", "storage_resources"
    if battery["pmin_mw"] >= 0 and battery["technology"] != "hybrid":
        return (
            f"its pmin_mw is {battery['pmin_mw']:g}, so it has no charging range (set pmin_mw to "
            "the most that it can charge, as a negative number)"
        ), None
    if battery["pmax_mw"] <= max(battery["pmin_mw"], 0):
        return f"its pmax_mw is {battery['pmax_mw']:g}, so it has no discharging range", None
    starts = interval_starts(prices.day, prices.day).to_list()
    missing = [start for start in starts if start not in prices.by_hour]
    if not missing:
        return None
    lacking = f"{prices.table} has no day-ahead price at {battery['pnode']}"
    if len(missing) == len(starts):
        return f"{lacking} on {prices.day} (load that day's {len(starts)} hours)", NODE_PRICES
    return (
        f"{lacking} for {len(missing)} of the {len(starts)} hours of {prices.day}, first for the "
        f"hour starting {missing[0].astimezone(PACIFIC):%H:%M %Z} (load the missing hours)"
    ), NODE_PRICES
