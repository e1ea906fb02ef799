"""The one model of a plant and its configurations (27.8).

A multi-stage plant is the set of resources that share a `parent_resource_id`, and any other
resource is a plant of its own. What is stated under the parent's id holds for each configuration
that has no row of its own. Where quantities are added up, a plant counts once.
"""

from collections.abc import Sequence
from typing import TypeVar

import polars as pl

Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)

PLANT = pl.coalesce("parent_resource_id", "resource_id").alias("plant")
"""The plant to which a row of `resources` belongs."""

_ID = pl.col("resource_id")


def for_configurations(rows: Frame, resources: pl.DataFrame, per: Sequence[str] = ()) -> Frame:
    """Give each configuration its parent's rows, unless it has rows of its own.

    The choice is made separately for each value of the columns in `per`, such as each hour.
    """
    parents = resources.select(_ID, "parent_resource_id").drop_nulls().unique()
    if parents.is_empty():
        return rows
    stated = rows.lazy()
    own = stated.filter(_ID.is_in(parents["resource_id"].implode()))
    inherited = (
        stated.rename({"resource_id": "parent_resource_id"})
        .join(parents.lazy(), on="parent_resource_id")
        .join(own, on=["resource_id", *per], how="anti")
        .select(rows.collect_schema().names())
    )
    only_parents = set(parents["parent_resource_id"]) - set(resources["resource_id"])
    both = pl.concat([stated.filter(~_ID.is_in(only_parents)), inherited])
    return both if isinstance(rows, pl.LazyFrame) else both.collect()


def sole_configurations(resources: pl.DataFrame) -> pl.DataFrame:
    """Keep each configuration that is the only one of its plant, whose id means the same."""
    return without_parents(resources).filter(pl.len().over(PLANT) == 1, _ID != PLANT)


def under_one_id(rows: pl.DataFrame, resources: pl.DataFrame, per: Sequence[str]) -> pl.DataFrame:
    """Put the rows of a plant that has only one configuration under that configuration's id.

    Where both ids have rows for the same values of `per`, both are kept.
    """
    sole = sole_configurations(resources)
    if sole.is_empty():
        return rows
    is_plant = _ID.is_in(sole["parent_resource_id"].implode())
    both = with_plant(rows.filter(_ID.is_in(sole["resource_id"].implode())), sole)
    taken = both.select(*per, resource_id="plant")
    stays, moves = (
        rows.filter(is_plant).join(taken, ["resource_id", *per], how) for how in ("semi", "anti")
    )
    moved = moves.with_columns(_ID.replace(sole["parent_resource_id"], sole["resource_id"]))
    return pl.concat([rows.filter(~is_plant), stays, moved])


def under_both_ids(rows: pl.DataFrame, resources: pl.DataFrame, per: Sequence[str]) -> pl.DataFrame:
    """Repeat the rows of a plant that has only one configuration under whichever id lacks them."""
    sole = sole_configurations(resources)
    ids, plants = sole["resource_id"], sole["parent_resource_id"]
    swapped = rows.with_columns(_ID.replace(pl.concat([ids, plants]), pl.concat([plants, ids])))
    return pl.concat([rows, swapped.join(rows, ["resource_id", *per], "anti")])


def with_plant(rows: Frame, resources: pl.DataFrame) -> Frame:
    """Add the `plant` to rows whose `resource_id` names a unit, a configuration or a parent."""
    known = resources.drop_nulls("parent_resource_id").unique("resource_id", keep="last")
    return rows.with_columns(plant=_ID.replace(known["resource_id"], known["parent_resource_id"]))


def counted_once(rows: Frame, resources: pl.DataFrame, per: Sequence[str]) -> Frame:
    """Drop a configuration's quantities wherever its parent states those of the whole plant."""
    parents = resources["parent_resource_id"].drop_nulls()
    if parents.is_empty():
        return rows
    totals = rows.filter(_ID.is_in(parents.implode())).select(*per, whole=_ID)
    marked = with_plant(rows, resources).with_columns(
        whole=pl.when(pl.col("plant") != _ID).then("plant")
    )
    return marked.join(totals, on=["whole", *per], how="anti").drop("plant", "whole")


def with_parents(resources: pl.DataFrame) -> pl.DataFrame:
    """Add a row for each parent that has none, which is that of its largest configuration."""
    largest = (
        resources.drop_nulls("parent_resource_id")
        .filter(~pl.col("parent_resource_id").is_in(resources["resource_id"].implode()))
        .sort("pmax_mw", "resource_id", maintain_order=True)
        .unique("parent_resource_id", keep="last", maintain_order=True)
    )
    return pl.concat([resources, largest.with_columns(resource_id="parent_resource_id")])


def without_parents(resources: pl.DataFrame) -> pl.DataFrame:
    """Keep the units and configurations: a parent's own row stands for the same capacity again."""
    parents = resources.filter(pl.col("parent_resource_id") != _ID)["parent_resource_id"]
    return resources.filter(~_ID.is_in(parents.implode()))


def placed_in_configuration(
    rows: pl.DataFrame, resources: pl.DataFrame, level: pl.Expr, per: Sequence[str]
) -> pl.DataFrame:
    """Move each level of output that is stated under a parent's id to one configuration.

    That is the smallest configuration that reaches it, else the largest. The parent's row is
    dropped wherever a configuration has a row of its own.
    """
    stages = _stages(resources)
    marked = with_plant(rows, resources)
    is_parent = _ID.is_in(stages["plant"].implode())
    placed = (
        marked.filter(is_parent)
        .join(marked.filter(~is_parent), on=[*per, "plant"], how="anti")
        .drop("resource_id")
        .join(stages, on="plant")
        .sort((level - pl.col("pmax_mw")).clip(0), "pmax_mw", _ID)
        .unique([*per, "plant"], keep="first", maintain_order=True)
    )
    return pl.concat([rows.filter(~is_parent), placed.select(rows.columns)])


def dispatch_by_configuration(dispatch: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Give every configuration a row in each interval in which its plant has one.

    The configurations that are not dispatched are at 0.
    """
    interval, level = ["market_run", "interval_start"], pl.col("dispatch_mw")
    rows = placed_in_configuration(
        dispatch.select(*interval, _ID, level), resources, level, interval
    )
    idle = (
        with_plant(rows, resources)
        .select(*interval, "plant")
        .join(_stages(resources), on="plant")
        .select(*interval, _ID, dispatch_mw=0.0)
    )
    return pl.concat([rows, idle]).unique([*interval, "resource_id"], keep="first")


def _stages(resources: pl.DataFrame) -> pl.DataFrame:
    stages = resources.drop_nulls("parent_resource_id").select(_ID, "pmax_mw", PLANT)
    return stages.filter(pl.col("plant") != _ID)


def named_by(resource_id: str, resources: pl.DataFrame) -> list[str]:
    """Return an id, followed by the ids of its configurations if it is a plant's."""
    own = resources.filter(pl.col("parent_resource_id") == resource_id, resource_id != _ID)
    return [resource_id, *own["resource_id"].unique().sort()]
