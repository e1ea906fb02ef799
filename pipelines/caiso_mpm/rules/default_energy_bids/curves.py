"""From average heat rates and costs to incremental ones (39.7.1.1.1)."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.exceptions import (
    compared_texts,
    exceptions_for,
    first_reason,
    number_text,
)
from caiso_mpm.definitions.heat_rates import implausible_heat_rates
from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.exact import exact, settled
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused

# Points closer than this are one level typed twice, and dividing by their gap overflows a price.
_SAME_LEVEL_MW = 1e-4
FUEL_FREE = ("solar", "wind")
"""These need no curve. A hybrid is taken for one of them only so that it has a DEB at all."""


@dataclass(frozen=True)
class Curves:
    """The `segments` of each valid curve, and a `reason` for each resource without one.

    `rate` is in Btu/kWh for a gas unit and $/MWh for any other; `raw_rate` is before the limit,
    which holds below `limit_mw`, and `is_limited` tells whether that lowered it. Fuel never falls
    from left to right, so it is priced at the `highest_rate` so far, or at a negative gas price at
    the `lowest_rate`. Those belong to the segments that start at `highest_mw` and `lowest_mw`.
    """

    segments: pl.DataFrame
    invalid: pl.DataFrame


@reused
def incremental_curves(
    resources: pl.DataFrame,
    points: pl.DataFrame,
    parameters: Parameters,
    fuel_free: tuple[str, ...] = (*FUEL_FREE, "hybrid"),
) -> Curves:
    """Turn each resource's operating points into segments with an incremental rate."""
    units = resources.select("resource_id", "pmin_mw", "pmax_mw", is_gas=IS_GAS_FIRED)
    points = pl.concat([points, _fuel_free_points(resources, points, fuel_free)], how="diagonal")
    average = pl.when("is_gas").then("heat_rate_btu_per_kwh").otherwise("average_cost_usd_per_mwh")
    points = units.join(points, on="resource_id", how="left").with_columns(average=average)
    invalid = _invalid(points, parameters)
    segments = (
        points.join(invalid, on="resource_id", how="anti")
        .sort("resource_id", "mw")
        .select(
            "resource_id",
            "pmax_mw",
            from_mw=pl.col("mw").shift(),
            to_mw="mw",
            from_average=exact("average").shift(),
            to_average=exact("average"),
            is_segment=pl.col("resource_id") == pl.col("resource_id").shift(),
        )
        .filter("is_segment")
    )
    start, end = exact("from_mw"), exact("to_mw")
    raw = (end * pl.col("to_average") - start * pl.col("from_average")) / (end - start)
    judged = start if parameters.word("variable_cost.limit_judged_at") == "start" else end
    level = exact("pmax_mw") * exact(parameters.number("variable_cost.limit_below_share"))
    limited = pl.min_horizontal("raw_rate", pl.max_horizontal("from_average", "to_average"))
    segments = (
        segments.with_columns(raw_rate=raw, limit_mw=level)
        .with_columns(rate=pl.when(judged < level).then(limited).otherwise("raw_rate"))
        .with_columns(is_limited=settled(pl.col("rate")) < settled(pl.col("raw_rate")))
        .with_columns(
            *_so_far("highest", pl.col("rate").cum_max()),
            *_so_far("lowest", pl.col("rate").cum_min()),
        )
    )
    return Curves(segments.drop("pmax_mw", "is_segment"), invalid)


def _so_far(name: str, rate: pl.Expr) -> list[pl.Expr]:
    """Return a running rate, and where the nearest segment that has it starts."""
    start = pl.when(pl.col("rate") == rate).then("from_mw").forward_fill()
    return [
        rate.over("resource_id").alias(f"{name}_rate"),
        start.over("resource_id").alias(f"{name}_mw"),
    ]


@reused
def falling_inputs(curves: Curves) -> pl.DataFrame:
    """Warn of curves on which more output takes less fuel. Real ones do, so they are priced."""
    message = pl.format(
        "Its operating points imply that total fuel falls from {} MW. "
        "The curve is priced as it stands: check those points.",
        "where",
    )
    where = pl.format("{} to {}", number_text("from_mw"), number_text("to_mw"))
    falling = (
        curves.segments.filter(settled(pl.col("raw_rate")) < 0)
        .group_by("resource_id")
        .agg(where=where.sort_by("from_mw").str.join(" and "))
    )
    return exceptions_for(falling, "resource_id", "falling_heat_input", "warning", message)


@reused
def heat_rate_warnings(
    resources: pl.DataFrame, points: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Warn of each gas unit whose heat rates no such plant has. It is priced all the same."""
    burning = points.join(resources.filter(IS_GAS_FIRED), on="resource_id", how="semi")
    found = implausible_heat_rates(burning, resources, parameters)
    return exceptions_for(
        found, "resource_id", "implausible_heat_rate", "warning", pl.col("message")
    )


def _fuel_free_points(
    resources: pl.DataFrame, points: pl.DataFrame, technologies: tuple[str, ...]
) -> pl.DataFrame:
    """Give a plant of these technologies without a curve one segment at no fuel cost."""
    return (
        resources.filter(pl.col("technology").is_in(technologies), ~IS_GAS_FIRED)
        .filter(pl.col("pmax_mw") - pl.col("pmin_mw") >= _SAME_LEVEL_MW)
        .join(points, on="resource_id", how="anti")
        .unpivot(["pmin_mw", "pmax_mw"], index="resource_id", value_name="mw")
        .select("resource_id", "mw", average_cost_usd_per_mwh=0.0)
    )


def _invalid(points: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    most = parameters.integer("variable_cost.max_points")
    count, low, high = pl.col("count"), pl.col("low"), pl.col("high")
    levels = pl.col("mw").sort()
    needed = (
        pl.when("is_gas")
        .then(pl.lit("heat_rate_btu_per_kwh, which a gas unit needs"))
        .otherwise(pl.lit("average_cost_usd_per_mwh, which a unit that burns no gas needs"))
    )
    reason = first_reason(
        (count == 0, "no operating_points are loaded for it"),
        (
            ~count.is_between(2, most),
            pl.format(f"a curve has 2 to {most} operating_points, and it has {{}}", count),
        ),
        (
            (low != pl.col("pmin_mw")) | (high != pl.col("pmax_mw")),
            pl.format(
                "its operating_points run from {} to {} MW, not from PMin {} to PMax {}",
                *compared_texts("low", "high", "pmin_mw", "pmax_mw"),
            ),
        ),
        (
            pl.col("repeated").is_not_null(),
            pl.format("two of its operating_points are at {} MW", number_text("repeated")),
        ),
        (pl.col("has_gap"), pl.format("one of its operating_points lacks {}", needed)),
    )
    return (
        points.group_by("resource_id", "pmin_mw", "pmax_mw", "is_gas")
        .agg(
            count=pl.col("mw").count(),
            low=pl.col("mw").min(),
            high=pl.col("mw").max(),
            repeated=levels.filter(levels.diff() < _SAME_LEVEL_MW).first(),
            has_gap=pl.col("average").has_nulls(),
        )
        .select("resource_id", reason)
        .drop_nulls("reason")
    )
