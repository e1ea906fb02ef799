"""The Shut-Down Cost and the Pumping Cost of a Participating Load or a pump (30.7.9, 30.5.2.3)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import exact, to_cents

IS_LOAD_COST = pl.col("component").is_in(["shut_down", "pumping"])
CAN_SHUT_DOWN = pl.col("technology").is_in(["participating_load", "hydro", "storage"])
"""A Pumped-Storage Hydro Unit is listed as hydro or as storage."""


def shut_down_costs(
    registered: pl.DataFrame, resources: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Put each of these registered costs in force, and warn of those that cannot apply.

    The tariff gives them no proxy formula, and the caps of 39.6.1.6 do not reach them.
    """
    loads = resources.filter(CAN_SHUT_DOWN)
    cost = to_cents(exact("cost_usd"))
    costs = registered.join(loads, "resource_id", "semi").select(
        "resource_id",
        "component",
        "step",
        cost_usd=cost,
        registered_usd=cost,
        basis=pl.lit("registered"),
    )
    message = pl.format(
        "It has a {} cost in registered_costs, which only a Participating Load or a "
        "Pumped-Storage Hydro Unit may have. Remove the cost, or correct its row in resources.",
        "component",
    )
    others = registered.join(loads, "resource_id", "anti")
    return costs, exceptions_for(others, "resource_id", "shut_down_not_allowed", "warning", message)
