"""What a MWh costs a unit itself: the terms of its bid, without any multiplier or Bid Adder."""

from collections.abc import Mapping

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.exact import exact, ratio
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.curves import Curves
from caiso_mpm.rules.default_energy_bids.offer import Offer
from caiso_mpm.rules.default_energy_bids.variable_cost import COST

OWN_COST, OWN_GAS = "own_cost", "gas_price_usd_per_mmbtu"
_SOURCES = ("storage", "variable_cost", "hydro")


def own_costs(
    offers: Mapping[str, Offer], ranked: pl.DataFrame, curves: Curves, parameters: Parameters
) -> pl.DataFrame:
    """Return each resource's `OWN_COST` by segment, from the first of `_SOURCES` that it ranks.

    `offers` has the Variable Cost option at the unit's own gas price. A gas unit's cost is
    `other_cost` and the MMBtu that it `burns` (or `burns_if_paid`, at a price below 0).
    """
    hydro = OPTIONS["hydro"]
    unmultiplied = (
        ratio(pl.col(column), exact(parameters.number(f"hydro.{name}_multiplier")))
        for name, column in zip(hydro.components, hydro.component_columns, strict=True)
    )
    cost = (
        pl.when(option="hydro")
        .then(pl.max_horizontal(unmultiplied))
        .otherwise(COST + pl.col("opportunity_cost_usd_per_mwh"))
    )
    preferred = ranked.filter(pl.col("ranked_by") != "ranking.last_resort", time_of_use="on_peak")
    unranked = pl.col("option").replace_strict(_SOURCES, range(len(_SOURCES))) + len(OPTIONS)
    place = pl.col("rank").fill_null(unranked)
    burnt = curves.segments.select(
        "resource_id",
        "from_mw",
        burns=pl.col("highest_rate") / 1000,
        burns_if_paid=pl.col("lowest_rate") / 1000,
    )
    return (
        pl.concat(offers[name].segments for name in _SOURCES if name in offers)
        .filter(time_of_use="on_peak")
        .join(
            preferred.select("resource_id", "rank", option="ranked"),
            ["resource_id", "option"],
            "left",
        )
        .filter(place == place.min().over("resource_id"))
        .join(burnt, ["resource_id", "from_mw"], "left")
        .select(
            "resource_id",
            "option",
            "from_mw",
            "to_mw",
            cost.alias(OWN_COST),
            pl.when(option="variable_cost").then(OWN_GAS),
            "burns",
            "burns_if_paid",
            other_cost=cost - pl.col("fuel_usd_per_mwh"),
        )
    )
