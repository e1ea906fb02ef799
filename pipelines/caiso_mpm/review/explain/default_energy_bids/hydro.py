"""Explain the Hydro Default Energy Bid (39.7.1.7): its three components and their quotes."""

import polars as pl

from caiso_mpm.jobs.default_energy_bids.offering import Offering
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of, matching
from caiso_mpm.review.explain.price_indices import gas_prices
from caiso_mpm.review.explain.tree import Row, Step, number
from caiso_mpm.rules.default_energy_bids.offer import HYDRO_COMPONENTS

_PRICE = "price_usd_per_mwh"
_NAMES = ("gas floor", "short-term", "long-term")


def largest_component(row: Row) -> str:
    """Say how a segment's hydro term came about."""
    each = (f"{name} {number(row[c], 4)}" for name, c in zip(_NAMES, HYDRO_COMPONENTS, strict=True))
    return f"= the largest of {', '.join(each)}"


def hydro_basis(evidence: Evidence, resource: pl.DataFrame, row: Row) -> list[Step]:
    """Work out each component of a published segment, then its gas price."""
    gas = evidence.run.read("gas_price_indices").filter(fuel_region=resource["fuel_region"][0])
    found = Offering(evidence.context, resource).hydro(gas)
    floor, short, long = (
        evidence.parameter(f"hydro.{name}_multiplier")
        for name in ("gas_floor", "short_term", "long_term")
    )
    heat_rate = evidence.parameter("hydro.gas_turbine_heat_rate")
    near = found.quotes.filter("is_default", pl.col("months_ahead") <= 1).sort("months_ahead")
    hubs = found.hubs.rows(named=True)
    weighted = (f"{number(e['weight'])} x {number(e[_PRICE])}" for e in hubs if e["weight"])
    details = (
        f"= {number(floor.value)} x {number(heat_rate.value / 1000)} MMBtu/MWh x "
        f"{number(row['gas_price_usd_per_mmbtu'])} $/MMBtu",
        f"= {number(short.value)} x the highest of {', '.join(map(number, near[_PRICE]))}",
        f"= {number(long.value)} x ({' + '.join(weighted)})",
    )
    reservoir = evidence.stated("hydro_resources", resource_id=row["resource_id"]).row(
        0, named=True
    )
    horizon = given("hydro_resources", reservoir, "storage_horizon_months")
    below = (
        [floor, heat_rate],
        [short, *(_quote(evidence, each) for each in near.rows(named=True))],
        [long, horizon, *(_hub(evidence, each) for each in hubs)],
    )
    components = [
        Step("figure", name, row[column], "$/MWh", detail, steps=steps)
        for name, column, detail, steps in zip(
            _NAMES, HYDRO_COMPONENTS, details, below, strict=True
        )
    ]
    return [
        Step("note", "Hydro components", section="39.7.1.7.1", steps=components),
        *gas_prices(evidence, gas),
    ]


def _quote(evidence: Evidence, quote: Row) -> Step:
    day = quote["published_on"]
    rows = matching(
        "power_quotes", evidence.inputs.read("power_quotes", day, day), hub=quote["hub"]
    )
    name = pl.when(pl.col("product") == "month").then("delivery_month").otherwise("product")
    loads = loads_of(rows.filter(name == quote["quoted_as"]))
    title = f"{quote['hub']}, {quote['quoted_as']}"
    return Step("input", title, float(quote[_PRICE]), "$/MWh", f"published {day}", load_ids=loads)


def _hub(evidence: Evidence, hub: Row) -> Step:
    rights = evidence.stated("transmission_rights", resource_id=hub["resource_id"], hub=hub["hub"])
    detail, loads = "what is left stays at the default hub", []
    if not hub["is_default"]:
        detail, loads = f"of rights for {number(hub['rights_mw'])} MW", loads_of(rights)
    name, quote = f"capacity at {hub['hub']}", _quote(evidence, hub)
    return Step("figure", name, float(hub["taken_mw"]), "MW", detail, load_ids=loads, steps=[quote])
