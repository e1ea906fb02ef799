"""The Variable Cost option (39.7.1.1) and the Frequently Mitigated Unit option (39.7.1.4)."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.deb_options import COST_TERMS
from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.resources import (
    CHARGE_AREA,
    IS_GAS_FIRED,
    emission_rate,
    is_cost_only_rmr,
    vom,
)
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.curves import Curves
from caiso_mpm.rules.default_energy_bids.offer import (
    CURVE,
    GAS_PRICE,
    NO_SEGMENTS,
    Offer,
    never_falling,
    offer,
    same_day,
)
from caiso_mpm.rules.price_indices.daily import GAS, GHG

COST = pl.sum_horizontal(f"{term}_usd_per_mwh" for term in COST_TERMS)
"""A segment's variable cost, before the multiplier and any adder."""

_IS_GAS, _IS_OBLIGATED = pl.col("is_gas"), pl.col("has_ghg_obligation")
_GAS_PRICE, _GHG_PRICE = pl.col("gas_price_usd_per_mmbtu"), pl.col("ghg_price_usd_per_tonne")


@dataclass(frozen=True)
class CostPrices:
    """The day's `gas` prices by region, `ghg` price (at most one row) and `grid_charges`.

    For several days at once, the first two and the resources each have a `trading_day`.
    """

    gas: pl.DataFrame
    ghg: pl.DataFrame
    grid_charges: pl.DataFrame


def with_prices(resources: pl.DataFrame, prices: CostPrices) -> pl.DataFrame:
    """Give each resource `is_gas`, its gas and allowance price and its area's charges."""
    day = same_day(prices.gas, resources)
    gas = prices.gas.select(*day, "fuel_region", gas_price_usd_per_mmbtu=exact(GAS))
    ghg = prices.ghg.select(*day, ghg_price_usd_per_tonne=exact(GHG))
    charges = prices.grid_charges.select(
        "area",
        volumetric_charge=exact("market_services_usd_per_mwh")
        + exact("system_operations_usd_per_mwh"),
        segment_fee=exact("bid_segment_fee_usd"),
    )
    units = (
        resources.with_columns(is_gas=IS_GAS_FIRED, area=CHARGE_AREA)
        .join(gas, on=[*day, "fuel_region"], how="left")
        .join(charges, on="area", how="left")
    )
    if day:
        return units.join(ghg, on=day, how="left")
    return units.join(ghg.select(pl.all().first()), how="cross")


MISSING_PRICES: list[tuple[pl.Expr, str | pl.Expr]] = [
    (_IS_GAS & pl.col("fuel_region").is_null(), "it burns gas but has no fuel_region"),
    (
        _IS_GAS & _GAS_PRICE.is_null(),
        pl.format(
            "fuel region {} has no gas price (load posted_gas_prices, or fuel_regions and "
            "gas_quotes from enough vendors)",
            "fuel_region",
        ),
    ),
    (
        _IS_GAS & _IS_OBLIGATED & _GHG_PRICE.is_null(),
        "there is no allowance price (load posted_ghg_prices or ghg_quotes)",
    ),
    (pl.col("segment_fee").is_null(), pl.format("grid_charges has no row for area {}", "area")),
]
"""Why a row of `with_prices` cannot be costed."""


@reused
def variable_cost(
    resources: pl.DataFrame, curves: Curves, prices: CostPrices, parameters: Parameters
) -> Offer:
    """Price each segment at its incremental cost, times the multiplier."""
    unit_vom = vom(resources, parameters)
    if not parameters.flag("variable_cost.other_fuels_get_vom"):
        unit_vom = pl.when(_IS_GAS).then(unit_vom).otherwise(exact("vom_usd_per_mwh").fill_null(0))
    units = with_prices(resources, prices).with_columns(vom_usd_per_mwh=unit_vom)
    reason = first_reason(
        (pl.col("reason").is_not_null(), pl.col("reason")),
        *MISSING_PRICES,
        (
            ~_IS_GAS & _IS_OBLIGATED & pl.col("ghg_cost_usd_per_mwh").is_null(),
            "it has a GHG obligation and burns no gas, but has no ghg_cost_usd_per_mwh",
        ),
        (
            pl.col("vom_usd_per_mwh").is_null(),
            pl.format("{} has no default VOM, and it has no vom_usd_per_mwh", "technology"),
        ),
    )
    lacks = first_reason(
        (pl.col("reason").is_not_null(), "operating_points"),
        (_IS_GAS & _GAS_PRICE.is_null(), GAS_PRICE),
    )
    units = units.join(curves.invalid, on="resource_id", how="left").with_columns(
        reason, lacks=lacks
    )
    segments = curves.segments.join(units.filter(pl.col("reason").is_null()), on="resource_id")
    priced = offer("variable_cost", _terms(segments, parameters), units.drop_nulls("reason"))
    return Offer(never_falling(priced.segments), priced.unavailable)


@reused
def with_opportunity_cost(cost: Offer, adders: pl.DataFrame) -> Offer:
    """Add the Variable Energy Opportunity Cost, outside the multiplier (39.7.1.1.3).

    `adders` is from `adders_in_force`. As with any term, a missing one closes the option.
    """
    if adders.is_empty():
        return cost
    energy = adders.filter(limit_type="energy").select("resource_id", "adder_usd", reason="note")
    segments = cost.segments.join(energy, on="resource_id", how="left")
    lacking = segments.drop_nulls("reason").select(*CURVE, "reason").unique()
    priced = segments.filter(pl.col("reason").is_null()).with_columns(
        opportunity_cost_usd_per_mwh=pl.col("adder_usd").fill_null(0)
    )
    unavailable = pl.concat([cost.unavailable, lacking], how="diagonal")
    return Offer(priced.select(cost.segments.columns), unavailable)


def frequently_mitigated(resources: pl.DataFrame, cost: Offer, adders: pl.DataFrame) -> Offer:
    """Add the month's published Bid Adder to an eligible unit's Variable Cost bid."""
    if not adders["is_eligible"].any():
        cost = Offer(NO_SEGMENTS, cost.unavailable)  # Then the day's prices do not matter.
    return _with_bid_adders(resources, cost, adders)


@reused
def _with_bid_adders(resources: pl.DataFrame, cost: Offer, adders: pl.DataFrame) -> Offer:
    adders = resources.select("resource_id").join(adders, on="resource_id", how="left")
    eligible = adders.filter("is_eligible").select("resource_id", adder=exact("adder_usd_per_mwh"))
    segments = cost.segments.join(eligible, on="resource_id").with_columns(
        option=pl.lit("frequently_mitigated"), bid_adder_usd_per_mwh="adder"
    )
    reason = pl.format("not eligible for a Bid Adder ({})", "reason").fill_null(
        "the month's published bid_adders have no row for it"
    )
    is_unknown = pl.col("is_provisional").fill_null(True)
    refused = adders.join(eligible, on="resource_id", how="anti").with_columns(
        reason=reason, lacks=pl.when(is_unknown).then(pl.lit("metered_hours"))
    )
    found = offer("frequently_mitigated", segments, refused)
    uncosted = cost.unavailable.join(eligible, on="resource_id", how="semi")
    return Offer(found.segments, pl.concat([found.unavailable, uncosted]))


def _terms(segments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    rate = pl.col("rate")
    mmbtu_per_mwh = rate / 1000
    burnt = pl.when(_GAS_PRICE < 0).then("lowest_rate").otherwise("highest_rate") / 1000
    fuel = pl.when(_IS_GAS).then(burnt * _GAS_PRICE).otherwise("highest_rate")
    ghg = (
        pl.when(~_IS_OBLIGATED)
        .then(exact(0))
        .when(_IS_GAS)
        .then(mmbtu_per_mwh * emission_rate(parameters) * _GHG_PRICE)
        .otherwise(exact("ghg_cost_usd_per_mwh"))
    )
    width = exact("to_mw") - exact("from_mw")
    multiplier = (
        pl.when(is_cost_only_rmr(parameters))
        .then(exact(parameters.number("rmr.multiplier")))
        .otherwise(exact(parameters.number("variable_cost.multiplier")))
    )
    return (
        segments.sort("resource_id", "from_mw")
        .select(
            "resource_id",
            "from_mw",
            "to_mw",
            "vom_usd_per_mwh",
            fuel.alias("fuel_usd_per_mwh"),
            pl.when(_IS_GAS).then(_GAS_PRICE),
            pl.when(_IS_GAS & _IS_OBLIGATED).then(_GHG_PRICE),
            incremental_heat_rate_btu_per_kwh=pl.when(_IS_GAS).then(rate),
            ghg_usd_per_mwh=ghg,
            gmc_usd_per_mwh=pl.col("volumetric_charge") + pl.col("segment_fee") / width,
            multiplier=multiplier,
        )
        .with_columns(margin_usd_per_mwh=COST * (pl.col("multiplier") - 1))
    )
