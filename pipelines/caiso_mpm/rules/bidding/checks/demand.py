"""The rules on demand bids (30.5.3.1), and on virtual bids, which are held to the same form."""

import polars as pl

from caiso_mpm.definitions.bids import BID, IS_IMPORT, PRODUCT, SCHEDULED
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.energy import (
    energy_limits,
    falling_curve,
    gap_above_self_schedule,
)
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
from caiso_mpm.rules.commitment_costs.shut_down import CAN_SHUT_DOWN


def demand_curves(
    demand: pl.DataFrame, schedules: pl.DataFrame, virtual: pl.DataFrame
) -> pl.DataFrame:
    """Put all three in one table, in which a Self-Schedule is a segment without a price.

    They have no resource, so their id is like SC1/DLAP_PGAE.
    """
    unpriced = schedules.with_columns(
        from_mw=0.0, to_mw=SCHEDULED, price_usd_per_mwh=pl.lit(None, pl.Float64)
    )
    kinds = (
        *(
            each.with_columns(location="lap", product=pl.lit("demand"))
            for each in (demand, unpriced)
        ),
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
        gap_above_self_schedule(),
        Rule("curve_rises", section, ~sells & (left < PRICE), message, (PRICE, left, FROM)),
    ]
    curves = curves.rename({"price_usd_per_mwh": "price"})
    schedules = curves.filter(PRICE.is_null()).select(*BID, self_scheduled_mw=TO)
    return breaches(as_staircases(curves.drop_nulls("price").join(schedules, BID, "left")), rules)


def misplaced_demand(
    listed: pl.DataFrame, lap_demand: pl.DataFrame, resources: pl.DataFrame, ratings: pl.DataFrame
) -> pl.DataFrame:
    """Return the demand bids at a PNode where none of the exceptions of 30.5.3.2 holds.

    A location that the home knows neither as a PNode nor as a LAP is not judged.
    """
    excepted = resources.filter(
        IS_IMPORT | CAN_SHUT_DOWN | (pl.col("technology") == "demand_response")
    )
    allowed = pl.concat([lap_demand["lap"], excepted["pnode"], ratings["scheduling_point"]])
    pnodes = pl.concat([lap_demand["pnode"], resources["pnode"]])
    location = pl.col("location")
    is_at_pnode = location.is_in(pnodes.implode()) & ~location.is_in(allowed.implode())
    is_load = (PRODUCT == "demand") & pl.col("wheeling_reference").is_null()
    message = (
        "Demand must be bid at a Load Aggregation Point, and this is a PNode. If the bid is an "
        "export, give its Scheduling Point a row in intertie_ratings."
    )
    return breaches(listed, [Rule("not_at_lap", "30.5.3", is_load & is_at_pnode, message)])
