"""The incremental net EIM transfer limit of the 2019 draft of 29.39(e), which FERC rejected."""

import polars as pl

from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.exact import exact
from caiso_mpm.names import loose


def transfer_limits(
    transfers: pl.DataFrame, subjects: pl.DataFrame, resources: pl.DataFrame
) -> pl.DataFrame:
    """Limit the net export of each electing, import-constrained area in which a bid is subject."""
    area = loose("baa").alias("area")
    areas = resources.filter(IS_IN_EIM).select("resource_id", area)
    triggered = subjects.join(areas, on="resource_id")
    spare_ramp = (exact("flex_up_award_mw") - exact("flex_up_requirement_mw")).clip(0)
    transfer = exact(pl.max_horizontal("net_transfer_mw", "base_transfer_mw"))
    return (
        transfers.filter("has_elected", "is_import_constrained")
        .with_columns(area)
        .join(triggered, on=["market_run", "interval_start", "area"], how="semi")
        .with_columns(
            spare_ramp_mw=spare_ramp, transfer_mw=transfer, limit_mw=spare_ramp + transfer
        )
    )
