"""Sixty resources in four zones, with their curves, owners and agreed bids."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from caiso_mpm.market_time import DAY
from caiso_mpm.sample.market import SampleMarket, Show


class Kind(NamedTuple):
    """A technology: how many, how large, and its heat rate or fuel cost at full load."""

    tag: str
    technology: str
    units: int
    pmax_mw: int
    pmin_share: float
    heat_rate: int | None = None
    cost: float | None = None


ZONES = {"NORTH": "FR_NORTH", "VALLEY": "FR_VALLEY", "SOUTH": "FR_SOUTH", "COAST": "FR_SOUTH"}
"""The fuel region of each zone. A resource's id starts with its zone."""

COORDINATORS = ("SC_ALDER", "SC_BIRCH", "SC_CEDAR", "SC_ELM", "SC_FIR", "SC_HAZEL", "SC_OAK")
_KINDS = (
    Kind("CC", "combined_cycle", 14, 480, 0.4, heat_rate=7100),
    Kind("CT", "combustion_turbine", 18, 95, 0.3, heat_rate=9900),
    Kind("ST", "steam", 4, 320, 0.15, heat_rate=10200),
    Kind("ENG", "reciprocating_engine", 4, 45, 0.2, heat_rate=8500),
    Kind("HYDRO", "hydro", 6, 160, 0.05, cost=6.0),
    Kind("GEO", "geothermal", 3, 80, 0.5, cost=11.0),
    Kind("BIO", "biomass", 2, 35, 0.4, cost=31.0),
    Kind("SOLAR", "solar", 4, 200, 0, cost=0.0),
    Kind("WIND", "wind", 3, 150, 0, cost=0.0),
    Kind("BESS", "storage", 2, 100, -1),
)
_FREQUENTLY_MITIGATED = "frequently_mitigated>variable_cost"
# One resource or two for each path through the rules.
_SPECIAL: dict[str, dict[str, Any]] = {
    "NORTH_CC1": {"deb_ranking": "lmp>variable_cost"},
    "SOUTH_CC1": {"deb_ranking": "lmp>variable_cost"},
    "VALLEY_CT1": {"deb_ranking": "lmp>variable_cost"},
    "VALLEY_CC1": {"deb_ranking": "lmp>variable_cost", "status_changed_on": date(2021, 6, 1)},
    "COAST_CT1": {"deb_ranking": _FREQUENTLY_MITIGATED},
    "COAST_CT2": {"deb_ranking": _FREQUENTLY_MITIGATED},
    "COAST_CT3": {"deb_ranking": _FREQUENTLY_MITIGATED},
    "COAST_ST1": {"is_rmr": True},
    "NORTH_CT2": {"baa": "PACW", "has_ghg_obligation": False},
    "SOUTH_CT2": {"vom_usd_per_mwh": 6.15},
    "NORTH_GEO1": {"deb_ranking": "negotiated>variable_cost"},
    "NORTH_BESS1": {"deb_ranking": "storage>negotiated"},
    "VALLEY_BESS1": {"deb_ranking": "negotiated"},
}
_AGREED = (
    ("NORTH_GEO1", "negotiated", 24.5),
    ("NORTH_BESS1", "negotiated", 118.0),
    ("VALLEY_BESS1", "temporary", 135.0),
)


def add(market: SampleMarket) -> None:
    """Add `resources`, `operating_points`, `agreed_bids`, `portfolios` and `grid_charges`."""
    random = market.random("fleet")
    resources, points = [], []
    for kind in _KINDS:
        for number in range(kind.units):
            resource = _resource(kind, number, random)
            resources.append(resource | _SPECIAL.get(resource["resource_id"], {}))
            points += _points(kind, resource, random)
    market.add("resources", pl.DataFrame(resources, infer_schema_length=None))
    market.add("operating_points", pl.DataFrame(points, infer_schema_length=None))

    agreed = pl.DataFrame(_AGREED, ["resource_id", "kind", "price_usd_per_mwh"], orient="row")
    agreed = agreed.join(market.tables["resources"].drop("effective_from"), on="resource_id")
    since = market.day - DAY * 35
    market.add(
        "agreed_bids", agreed.with_columns(from_mw="pmin_mw", to_mw="pmax_mw", effective_from=since)
    )
    groups = ["CITY_UTILITY", "CITY_UTILITY", "MERCHANT_GROUP", "MERCHANT_GROUP"]
    market.add(
        "portfolios",
        pl.DataFrame({"scheduling_coordinator": COORDINATORS[:4], "portfolio": groups}),
    )
    charges = {
        "area": ["CISO", "EIM"],
        "market_services_usd_per_mwh": [0.1485, 0.0936],
        "system_operations_usd_per_mwh": [0.2043, 0.1022],
        "bid_segment_fee_usd": [0.005, 0.005],
    }
    market.add("grid_charges", pl.DataFrame(charges))


def highlights(show: Show) -> list[str]:
    """Count the resources under each option."""
    bids = show("default_energy_bids").filter(market="DAM", time_of_use="on_peak", segment=1)
    options = bids.group_by("option").len().sort("len", "option", descending=[True, False])
    counts = ", ".join(f"{count} {option}" for option, count in options.rows())
    return [f"{bids.height} resources have a Default Energy Bid: {counts}."]


def _resource(kind: Kind, number: int, random: np.random.Generator) -> dict[str, Any]:
    zone = list(ZONES)[number % len(ZONES)]
    name = f"{zone}_{kind.tag}{number // len(ZONES) + 1}"
    pmax = round(kind.pmax_mw * random.uniform(0.75, 1.25))
    is_quick = kind.tag not in ("CC", "ST", "GEO", "BIO")
    return {
        "resource_id": name,
        "scheduling_coordinator": COORDINATORS[random.integers(len(COORDINATORS))],
        "pnode": f"{name}_NODE",
        "technology": kind.technology,
        "fuel_region": ZONES[zone] if kind.heat_rate or kind.tag == "HYDRO" else None,
        "pmin_mw": round(pmax * kind.pmin_share),
        "pmax_mw": pmax,
        "has_ghg_obligation": kind.heat_rate is not None,
        "ramp_mw_per_min": round(pmax * (0.1 if is_quick else 0.02), 1),
        "start_up_minutes": 10 if is_quick else 180,
    }


def _points(
    kind: Kind, resource: dict[str, Any], random: np.random.Generator
) -> list[dict[str, Any]]:
    """Fuel is a no-load amount plus a slightly rising amount for each MW."""
    levels = np.linspace(
        resource["pmin_mw"], resource["pmax_mw"], 5 if kind.heat_rate else 2
    ).round()
    scale, share = random.uniform(0.94, 1.08), levels / resource["pmax_mw"]
    if kind.heat_rate:
        rates = (kind.heat_rate * scale * (0.12 / share + 0.8 + 0.08 * share)).round()
        column = "heat_rate_btu_per_kwh"
    elif kind.cost is not None:
        rates, column = (
            np.full(len(levels), round(kind.cost * scale, 2)),
            "average_cost_usd_per_mwh",
        )
    else:
        return []
    return [
        {"resource_id": resource["resource_id"], "mw": level, column: rate}
        for level, rate in zip(levels.tolist(), rates.tolist(), strict=True)
    ]
