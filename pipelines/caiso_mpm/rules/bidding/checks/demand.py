"""The rules on demand bids (30.5.3.1), and on virtual bids, which are held to the same form."""

import polars as pl

from caiso_mpm.definitions.bids import PRODUCT
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.energy import energy_limits, falling_curve
from caiso_mpm.rules.bidding.checks.rule import (
    FROM,
    PRICE,
    TO,
    Rule,
    as_staircases,
    breaches,
    limit,
    staircase_rules,
)


def demand_curves(demand: pl.DataFrame, virtual: pl.DataFrame) -> pl.DataFrame:
    """Put both kinds in one table. They have no resource, so their id is like SC1/DLAP_PGAE."""
    kinds = (
        demand.with_columns(location="lap", product=pl.lit("demand")),
        virtual.with_columns(location="pnode"),
    )
    return pl.concat(
        each.select(
            "interval_start",
            "scheduling_coordinator",
            "location",
            PRODUCT,
            FROM,
            TO,
            "price_usd_per_mwh",
            resource_id=pl.format("{}/{}", "scheduling_coordinator", "location"),
        )
        for each in kinds
    )


def demand_breaches(curves: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Return each rule that each demand or virtual bid breaks."""
    most, section = limit("demand_segments", parameters)
    sells, left = PRODUCT == "virtual_supply", pl.col("left_price")
    message = "The price rises to ${} from ${} at {} MW, but that of demand may only fall."
    rules = [
        *energy_limits(parameters),
        *staircase_rules(section, most),
        falling_curve(sells),
        Rule("curve_rises", section, ~sells & (left < PRICE), message, (PRICE, left, FROM)),
    ]
    return breaches(as_staircases(curves.rename({"price_usd_per_mwh": "price"})), rules)
