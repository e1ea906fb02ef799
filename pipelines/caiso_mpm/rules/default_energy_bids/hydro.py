"""The Hydro Default Energy Bid (39.7.1.7)."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, first_reason
from caiso_mpm.exact import exact, ratio
from caiso_mpm.market_time import month_start
from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import (
    GAS_PRICE,
    HYDRO_COMPONENTS,
    Offer,
    offer,
    same_day,
)
from caiso_mpm.rules.price_indices.daily import GAS, stale_prices

_PRICE, _PUBLISHED = pl.col("price_usd_per_mwh"), pl.col("published_on")
_AHEAD, _IS_DEFAULT = pl.col("months_ahead"), pl.col("is_default")
_HUB = ["resource_id", "hub"]
_LACKING = pl.col("quote").filter(_PRICE.is_null()).sort_by(_AHEAD.filter(_PRICE.is_null()))


@dataclass(frozen=True)
class Hydro:
    """Each stage of the calculation, in exact decimals.

    `quotes` has every `quote` wanted of a resource's hubs, with its price if there is one. `hubs`
    has each hub's highest, and the `weight` that it gets. `components` has the three components
    of each resource, or the `reason` why the option is closed to it.
    """

    quotes: pl.DataFrame
    hubs: pl.DataFrame
    components: pl.DataFrame


def latest_quotes(quotes: pl.DataFrame, day: date, calculation_day: date) -> pl.DataFrame:
    """Return each hub's latest price of each `quote`: a product, or a month of delivery.

    A quote belongs to the month that it was quoted for. Until the trading day's month has a
    balance-of-month quote, its monthly quote stands for that. With neither, the latest balance of
    an earlier month is used (39.7.1.7.2(a)), and is marked `is_of_earlier_month`.
    """
    product, month = pl.col("product"), pl.col("month")
    is_month, is_current = product == "month", month == f"{day:%Y-%m}"
    quoted_as = pl.when(is_month).then(month).otherwise(product)
    return (
        quotes.with_columns(month=pl.coalesce("delivery_month", _PUBLISHED.dt.strftime("%Y-%m")))
        .filter(calculation_day >= _PUBLISHED, is_current | (is_month == (month > f"{day:%Y-%m}")))
        .with_columns(is_of_earlier_month=(product == "balance_of_month") & ~is_current)
        .sort(~pl.col("is_of_earlier_month"), ~is_month, _PUBLISHED, "delivery_month")
        .select(
            _PUBLISHED,
            exact(_PRICE),
            "is_of_earlier_month",
            hub_key=loose("hub"),
            quoted_as=quoted_as,
            quote=pl.when(is_month & is_current)
            .then(pl.lit("balance_of_month"))
            .otherwise(quoted_as),
        )
        .unique(["hub_key", "quote"], keep="last")
    )


def hydro_components(
    resources: pl.DataFrame,
    reservoirs: pl.DataFrame,
    rights: pl.DataFrame,
    latest: pl.DataFrame,
    gas: pl.DataFrame,
    parameters: Parameters,
) -> Hydro:
    """Work out the gas floor and the short-term and long-term/geographic components."""

    def times(name: str, value: pl.Expr) -> pl.Expr:
        return exact(parameters.number(f"hydro.{name}_multiplier")) * value

    units = resources.join(reservoirs, on="resource_id", how="left")
    day = same_day(gas, resources)
    quotes = _wanted_quotes(units, rights, parameters.day, day).join(
        latest, on=[*day, "hub_key", "quote"], how="left"
    )
    hubs = _weighted_hubs(quotes)
    near = (
        quotes.filter(_IS_DEFAULT, _AHEAD <= 1)
        .group_by("resource_id")
        .agg(near=_PRICE.max(), lacking=_LACKING.str.join(", "))
    )
    far = hubs.group_by("resource_id").agg(far=(pl.col("weight") * _PRICE).sum())
    gas_price = pl.col("gas_price_usd_per_mmbtu")
    heat_rate = exact(parameters.number("hydro.gas_turbine_heat_rate"))
    reason = first_reason(
        (pl.lit(not parameters.flag("hydro.is_available")), "it did not yet exist on that day"),
        (pl.col("technology") != "hydro", "it is open only to technology hydro"),
        (pl.col("default_hub").is_null(), "hydro_resources has no row for it"),
        (
            pl.col("pmax_mw") <= pl.col("pmin_mw").clip(0),
            "it has no capacity above PMin",
        ),
        (pl.col("fuel_region").is_null(), "it has no fuel_region for the gas floor"),
        (gas_price.is_null(), pl.format("fuel region {} has no gas price", "fuel_region")),
        (
            pl.col("lacking") != "",
            pl.format("power_quotes has no price at {} for {}", "default_hub", "lacking"),
        ),
    )
    lacks = first_reason(
        (pl.col("default_hub").is_null(), "hydro_resources"), (gas_price.is_null(), GAS_PRICE)
    )
    components = (
        units.join(
            gas.select(*day, "fuel_region", exact(GAS).alias("gas_price_usd_per_mmbtu")),
            on=[*day, "fuel_region"],
            how="left",
        )
        .join(near, on="resource_id", how="left")
        .join(far, on="resource_id", how="left")
        .select(
            "resource_id",
            reason,
            gas_price,
            lacks=lacks,
            from_mw="pmin_mw",
            to_mw="pmax_mw",
            hydro_gas_floor_usd_per_mwh=times("gas_floor", heat_rate / 1000 * gas_price),
            hydro_short_term_usd_per_mwh=times("short_term", pl.col("near")),
            hydro_long_term_usd_per_mwh=times("long_term", pl.col("far")),
        )
    )
    return Hydro(quotes, hubs, components)


def hydro_option(components: pl.DataFrame) -> Offer:
    """Bid the largest component, as one price from PMin to PMax."""
    segments = components.filter(pl.col("reason").is_null()).with_columns(
        hydro_usd_per_mwh=pl.max_horizontal(HYDRO_COMPONENTS)
    )
    return offer("hydro", segments, components.drop_nulls("reason"))


def quote_warnings(
    hydro: Hydro, calculation_day: date, parameters: Parameters
) -> list[pl.DataFrame]:
    """Warn of the absent and the stale prices behind the bids that were calculated."""
    priced = hydro.components.filter(pl.col("reason").is_null())
    quotes = hydro.quotes.join(priced, on="resource_id", how="semi")
    gaps = quotes.filter(_PRICE.is_null()).group_by(_HUB).agg(lacking=_LACKING.str.join(", "))
    message = pl.format(
        "Its long-term hydro component leaves out {} at {}, which may make it too low. "
        "Load those power_quotes.",
        "lacking",
        "hub",
    )
    borrowed = pl.format(
        "It has no balance_of_month or month quote for the trading day's month, so the balance of "
        "an earlier month, published on {}, stands in. Load this month's power_quotes.",
        _PUBLISHED,
    )
    earlier = quotes.filter("is_of_earlier_month")
    oldest = quotes.group_by("hub").agg(_PUBLISHED.min())
    return [
        exceptions_for(gaps, "resource_id", "missing_power_quote", "warning", message),
        exceptions_for(earlier, "hub", "quote_of_earlier_month", "warning", borrowed),
        stale_prices(oldest, "hub", "oldest power", calculation_day, parameters),
    ]


def _wanted_quotes(
    units: pl.DataFrame, rights: pl.DataFrame, day: date, kept: list[str]
) -> pl.DataFrame:
    units = units.drop_nulls("default_hub").select(
        *kept, "resource_id", "default_hub", "storage_horizon_months", capacity_mw=exact("pmax_mw")
    )
    others = units.join(rights.filter(pl.col("rights_mw") > 0), on="resource_id").filter(
        loose("hub") != loose("default_hub")
    )
    hubs = pl.concat(
        [
            units.with_columns(hub="default_hub", is_default=True),
            others.select(*units.columns, "hub", exact("rights_mw"), is_default=False),
        ],
        how="diagonal",
    )
    months = range(1, max(units["storage_horizon_months"], default=0) + 1)
    names = ["day_ahead", "balance_of_month", *(f"{month_start(day, n):%Y-%m}" for n in months)]
    wanted = pl.DataFrame({"quote": names, "months_ahead": [-1, 0, *months]})
    return (
        hubs.join(wanted, how="cross")
        .filter(pl.col("storage_horizon_months") >= _AHEAD)
        .with_columns(hub_key=loose("hub"))
    )


def _weighted_hubs(quotes: pl.DataFrame) -> pl.DataFrame:
    """Fill the hubs dearer than the default, dearest first, and leave the rest at the default."""
    capacity, rights, taken = pl.col("capacity_mw"), pl.col("usable_mw"), pl.col("taken_mw")
    is_dearer = _PRICE.filter(_IS_DEFAULT).first().over("resource_id") < _PRICE
    left = capacity - (rights.cum_sum().over("resource_id") - rights)
    rest = capacity - taken.sum().over("resource_id")
    return (
        quotes.drop_nulls("price_usd_per_mwh")
        .sort(_PRICE, "hub_key", _AHEAD, descending=[True, False, False])
        .unique(_HUB, keep="first", maintain_order=True)
        .with_columns(usable_mw=pl.when(is_dearer).then("rights_mw").otherwise(exact(0)))
        .with_columns(taken_mw=pl.max_horizontal(pl.min_horizontal(rights, left), exact(0)))
        .with_columns(taken_mw=pl.when(_IS_DEFAULT).then(rest).otherwise(taken))
        .select(
            *_HUB,
            _IS_DEFAULT,
            "quote",
            "quoted_as",
            _PRICE,
            _PUBLISHED,
            "rights_mw",
            taken,
            weight=ratio(taken, capacity),
        )
    )
