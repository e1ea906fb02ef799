"""How much of a resource is under a Resource Adequacy contract or a CPM designation."""

import polars as pl

from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.exact import exact

RA, CPM = exact("ra_mw"), exact("cpm_mw")
CONTRACTED = RA + CPM
UNCONTRACTED = (exact("pmax_mw") - CONTRACTED).clip(0)
"""The capacity that is neither RA nor CPM capacity. It reaches to PMax, whatever the NQC is."""


def with_contracts(
    rows: pl.DataFrame, contracts: pl.DataFrame, resources: pl.DataFrame
) -> pl.DataFrame:
    """Add one month's `ra_mw`, `cpm_mw` and `has_must_offer`. No row means no contract."""
    terms = for_configurations(contracts, resources).select(
        "resource_id", "ra_mw", "cpm_mw", "has_must_offer"
    )
    return rows.join(terms, on="resource_id", how="left").with_columns(
        pl.col("ra_mw", "cpm_mw").fill_null(0), pl.col("has_must_offer").fill_null(False)
    )
