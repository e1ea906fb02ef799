"""Which limits make a resource a Use-Limited Resource on a day (30.4.1.1.6.1.1)."""

import polars as pl

from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.plants import for_configurations, with_parents, with_plant
from caiso_mpm.parameters import Parameters

_VARIABLE_ENERGY = ("solar", "wind")


def judged_limits(
    limits: pl.DataFrame, resources: pl.DataFrame, exemptions: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return the limits in effect with their `plant`, and a `reason` on each that does not qualify.

    `exemptions` has the `bid_exemptions` in effect, which say what kind of resource a plant is.
    """

    def is_listed_as(kind: str) -> pl.Expr:
        listed = with_plant(exemptions.filter(exemption=kind), resources)
        return pl.col("plant").is_in(listed["plant"].implode())

    holders = with_parents(resources).select("resource_id", "scheduling_coordinator", "technology")
    contracts_qualify = parameters.flag("opportunity_cost.contracts_qualify")
    reason = first_reason(
        (
            pl.col("technology").is_null(),
            "no resource in effect has this id, or has it as its parent_resource_id",
        ),
        (
            pl.col("technology").is_in(_VARIABLE_ENERGY) | is_listed_as("variable_energy"),
            "a Variable Energy Resource is not use-limited (30.4.1.1.6.1.1)",
        ),
        (
            is_listed_as("reliability_demand_response"),
            "a Reliability Demand Response Resource is not use-limited (30.4.1.1.6.1.1)",
        ),
        (
            (pl.col("cause") == "contractual") & (not contracts_qualify),
            "a contractual limit no longer qualifies (30.4.1.1.6.1.1)",
        ),
    )
    held = with_plant(limits, resources).join(holders, on="resource_id", how="left")
    return held.with_columns(reason)


def use_limited(
    limits: pl.DataFrame, resources: pl.DataFrame, exemptions: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return the `resource_id` of each Use-Limited Resource and of each of its configurations."""
    judged = judged_limits(limits, resources, exemptions, parameters)
    qualifying = judged.filter(pl.col("reason").is_null())
    return for_configurations(qualifying.select("resource_id"), resources).unique()
