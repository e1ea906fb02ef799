"""Add the Generated Bids to the loaded ones, since the pre-market run sees both (30.7.3.4)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, instant_text
from caiso_mpm.definitions.hourly import RESOURCE_HOUR
from caiso_mpm.exact import to_float


def with_generated(
    loaded: pl.DataFrame, generated: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the energy bids to replay, and a warning for each invalid one that was replaced.

    A generated segment overlaps a loaded curve only where it takes that curve's place: the curve
    was invalid, or is that of a Constrained Output Generator (27.7.1).
    """
    inserted = generated.filter(product="energy").with_columns(
        to_float(pl.col("price_usd_per_mwh"))
    )
    ends = inserted.select(*RESOURCE_HOUR, "basis", low="from_mw", high="to_mw")
    replaced = loaded.join(ends, RESOURCE_HOUR).filter(
        pl.col("low") < pl.col("to_mw"), pl.col("high") > pl.col("from_mw")
    )
    invalid = (
        replaced.filter(pl.col("basis") != "constrained_output")
        .group_by("resource_id")
        .agg(pl.col("interval_start").min(), hours=pl.col("interval_start").n_unique())
    )
    message = pl.format(
        "Its bid is invalid in {} of the day's hours, first at {}, so the Generated Bid that "
        "replaced it is tested and mitigated instead. The bid_checks job says what is wrong.",
        "hours",
        instant_text("interval_start"),
    )
    kept = loaded.join(replaced, RESOURCE_HOUR, "anti")
    return (
        pl.concat(
            [kept, inserted.select(pl.selectors.by_name(loaded.columns, require_all=False))],
            how="diagonal",
        ),
        exceptions_for(invalid, "resource_id", "bid_replaced", "warning", message),
    )
