"""Negotiated opportunity costs, for limits that the calculator cannot model (30.4.1.1.6.1.2)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import exact
from caiso_mpm.reuse import reused
from caiso_mpm.rules.opportunity_costs.adders import KEY

_IS_NEGOTIATED = pl.col("negotiated_usd").is_not_null()
_REASON = pl.col("reason")


@reused
def with_negotiated(limits: pl.DataFrame, negotiated: pl.DataFrame) -> pl.DataFrame:
    """Add each negotiated adder as a qualifying limit, so that one test of eligibility holds."""
    return pl.concat([limits, negotiated.select(*KEY, negotiated_usd="adder_usd")], how="diagonal")


@reused
def to_calculate(claims: pl.DataFrame) -> pl.DataFrame:
    """Return the use limits alone, with a `reason` also on those whose adder is negotiated."""
    replaced = pl.when(_IS_NEGOTIATED.any().over(KEY)).then(
        pl.lit("its opportunity cost is negotiated (30.4.1.1.6.1.2)")
    )
    return (
        claims.with_columns(reason=pl.coalesce(_REASON, replaced))
        .filter(~_IS_NEGOTIATED)
        .drop("negotiated_usd")
    )


@reused
def negotiated_adders(claims: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the negotiated adders that apply, and a warning for each that does not."""
    rows = claims.filter(_IS_NEGOTIATED)
    message = pl.format(
        "Its negotiated opportunity cost on {} is not used, because {}.", "limit_type", _REASON
    )
    return (
        rows.filter(_REASON.is_null()).select(
            *KEY, adder_usd=exact("negotiated_usd"), holder="resource_id"
        ),
        exceptions_for(
            rows.drop_nulls("reason"), "resource_id", "unused_opportunity_cost", "warning", message
        ),
    )
