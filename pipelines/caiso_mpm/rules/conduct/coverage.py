"""Name the resources and constraints that a conduct screen passed over for want of an input."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.definitions.hourly import RESOURCE_HOUR
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.definitions.unchecked import passed_over
from caiso_mpm.rules.commitment_costs.shut_down import IS_LOAD_COST

_ID = "resource_id"


def unscreened_bids(
    resources: pl.DataFrame, bids: pl.DataFrame, hours: pl.DataFrame, debs: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    """Warn of the gaps in the screens of energy bids. `hours` is from `resource_hours`."""
    effect = "their bids and output were not screened"
    yield from passed_over(bids.join(resources, on=_ID, how="anti")[_ID], "resources", effect)
    unpriced = resources.join(debs, on=_ID, how="anti")
    yield from passed_over(unpriced[_ID], "default_energy_bids", effect)
    known = bids.join(resources, on=_ID, how="semi")
    without_lmp = [
        known.join(hours, on=RESOURCE_HOUR, how="anti")[_ID],
        resources.join(hours, on=_ID, how="anti")[_ID],
    ]
    yield from passed_over(pl.concat(without_lmp), "lmps", f"{effect} in those hours")
    idle = hours.filter(pl.col("top_mw").is_not_null(), pl.col("plant_dispatch_mw").is_null())
    effect = "their bids of those hours were not screened against what ran (give 0 MW if idle)"
    yield from passed_over(idle[_ID], "dispatch", effect)


def unmetered(hours: pl.DataFrame, metered: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn of the dispatched hours that have no meter read."""
    meters = for_configurations(metered.select(RESOURCE_HOUR), hours, ["interval_start"])
    lacking = hours.filter(pl.col("dispatch_mw") > 0).join(meters, on=RESOURCE_HOUR, how="anti")
    effect = "those hours were not screened for output_shortfall"
    return passed_over(lacking[_ID], "metered_hours", effect)


def unmodelled(congestion: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn of the binding constraints that have no shift factors."""
    lacking = congestion.filter(pl.col("pnode").is_null())["constraint_id"]
    return passed_over(lacking, "shift_factors", "conduct on those constraints was not screened")


def uncosted(bids: pl.DataFrame, costs: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn of the commitment bids that have no proxy cost to be held against."""
    key = [_ID, "component", "step", "from_resource_id"]
    lacking = bids.filter(~IS_LOAD_COST, pl.col("bid_usd").is_not_null()).join(
        costs.drop_nulls("proxy_usd"), on=key, how="anti", nulls_equal=True
    )
    return passed_over(lacking[_ID], "commitment_costs", "their commitment bids were not screened")
