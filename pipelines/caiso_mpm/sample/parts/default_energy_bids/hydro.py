"""Two reservoirs on the Hydro Default Energy Bid, one with rights to a dearer hub."""

from calendar import SATURDAY

import polars as pl

from caiso_mpm.market_time import DAY, days_between, month_start
from caiso_mpm.sample.market import SampleMarket, Show

AFTER = ("default_energy_bids.fleet",)

_RESERVOIRS = (("NORTH_HYDRO2", "NP15", 3), ("VALLEY_HYDRO2", "NP15", 1))
_HUBS = {"NP15": 74.0, "Palo Verde": 150.0}
# Product, months until delivery, and the price as a share of the hub's day-ahead one.
_PRODUCTS = (
    ("day_ahead", None, 1.0),
    ("balance_of_month", None, 1.06),
    ("month", 1, 1.2),
    ("month", 2, 1.1),
    ("month", 3, 0.85),
)


def add(market: SampleMarket) -> None:
    """Add `hydro_resources`, `power_quotes` and `transmission_rights`."""
    columns = ["resource_id", "default_hub", "storage_horizon_months"]
    reservoirs = pl.DataFrame(_RESERVOIRS, columns, orient="row")
    market.add("hydro_resources", reservoirs)
    units = market.tables["resources"].join(reservoirs, on="resource_id", how="semi")
    market.add("resources", units.with_columns(deb_ranking=pl.lit("hydro>variable_cost")))

    random = market.random("power quotes")
    quotes = [
        {
            "published_on": day,
            "hub": hub,
            "product": product,
            "delivery_month": ahead and f"{month_start(day, ahead):%Y-%m}",
            "price_usd_per_mwh": round(level * share * random.lognormal(0, 0.02), 2),
        }
        for day in days_between(market.day - DAY * 14, market.day)
        if day.weekday() < SATURDAY
        for hub, level in _HUBS.items()
        for product, ahead, share in _PRODUCTS
    ]
    market.add("power_quotes", pl.DataFrame(quotes))
    rights = units.filter(resource_id=_RESERVOIRS[0][0]).select(
        "resource_id",
        month=pl.lit(f"{market.day:%Y-%m}"),
        hub=pl.lit("Palo Verde"),
        rights_mw=(pl.col("pmax_mw") * 0.4).round(),
    )
    market.add("transmission_rights", rights)


def highlights(show: Show) -> list[str]:
    """Give the reservoirs' bids."""
    bids = show("default_energy_bids").filter(market="DAM", time_of_use="on_peak", option="hydro")
    prices = bids["resource_id", "price_usd_per_mwh"].rows()
    return [f"Hydro Default Energy Bids: {', '.join(f'{unit} ${usd}' for unit, usd in prices)}."]
