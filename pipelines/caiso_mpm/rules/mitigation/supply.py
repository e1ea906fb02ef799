"""Who controls each resource, and how high and how low it could go (39.7.2.2)."""

import polars as pl

from caiso_mpm.definitions.bids import REACH, SCHEDULED, Bids
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import PLANT, placed_in_configuration, with_plant, without_parents
from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.mitigation.sums import VALUE_PLACES
from caiso_mpm.rules.net_buyers import with_portfolio

HOUR = pl.col("interval_start").dt.truncate("1h").alias("hour")
LEVELS = ("dispatch_mw", "high_mw", "low_mw")
_SITE = ("interval_start", "plant", "portfolio", "is_in_eim", "pnode")
_DISPATCH = pl.col("dispatch_mw")


def suppliers(
    resources: pl.DataFrame, portfolios: pl.DataFrame, agreements: pl.DataFrame
) -> pl.DataFrame:
    """Give each internal resource its `plant` and the `portfolio` that controls it.

    A plant has one PNode and one controller: those of its first configuration, unless an
    agreement names the plant or any configuration.
    """

    def controller(column: str) -> pl.Expr:
        agreed = agreements["resource_id"], agreements["scheduling_coordinator"]
        return pl.col(column).replace_strict(*agreed, default=None, return_dtype=pl.String)

    agreed = pl.coalesce(controller("plant"), controller("resource_id"))
    internal = resources.filter(pl.col("technology") != "import").sort("resource_id")
    controlled = internal.with_columns(PLANT).with_columns(
        pl.col("pnode").first().over("plant"),
        is_in_eim=IS_IN_EIM.first().over("plant"),
        scheduling_coordinator=pl.coalesce(
            agreed.drop_nulls().first().over("plant"),
            pl.col("scheduling_coordinator").first().over("plant"),
        ),
    )
    return with_portfolio(controlled, portfolios)


def by_configuration(schedules: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Move one market run's schedules under a plant's id to the configuration that runs.

    Its other configurations are off-line, and count with their own bids.
    """
    units = without_parents(resources).select("resource_id", "parent_resource_id", "pmax_mw")
    stages = units.filter(pl.col("resource_id") != PLANT).select(PLANT, stage="resource_id")
    of_plants = schedules.filter(pl.col("resource_id").is_in(stages["plant"].implode()))
    if of_plants.is_empty():
        return schedules
    itemised = with_plant(
        schedules.filter(pl.col("resource_id").is_in(stages["stage"].implode())), units
    )
    placed = placed_in_configuration(schedules, units, _DISPATCH, ["interval_start"])
    idle = (
        with_plant(of_plants, units)
        .join(itemised, ["plant", "interval_start"], "anti")
        .join(stages, "plant")
        .with_columns(resource_id="stage", dispatch_mw=0.0, previous_dispatch_mw=0.0)
        .join(placed, ["resource_id", "interval_start"], "anti")
    )
    return pl.concat([placed, idle.select(schedules.columns)])


def supply_ranges(
    schedules: pl.DataFrame,
    units: pl.DataFrame,
    bids: Bids,
    run: str,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the dispatch, high and low of each plant in each interval of one market run."""
    # A Self-Schedule without a curve leaves the market nothing to choose.
    offered = (
        bids.levels()
        .drop_nulls("top_mw")
        .select(
            "resource_id",
            hour="interval_start",
            bid_from_mw=pl.max_horizontal("bottom_mw", pl.when(SCHEDULED != 0).then(SCHEDULED)),
            bid_to_mw=REACH,
        )
    )
    high, low = _day_ahead_range() if run == "DAM" else _real_time_range(run, parameters)
    rows = (
        schedules.lazy()
        .with_columns(HOUR, _DISPATCH.clip(0))
        .join(units.lazy(), on="resource_id")
        .join(offered.lazy(), on=["resource_id", "hour"], how="left")
        .with_columns(high_mw=high.clip(0), low_mw=low.clip(0))
        .select(*_SITE, pl.col(LEVELS).round(VALUE_PLACES))
        .collect()
    )
    is_multi_stage = pl.col("plant").is_in(units["parent_resource_id"].drop_nulls().implode())
    plants = (
        rows.filter(is_multi_stage)
        .group_by(_SITE)
        .agg(_DISPATCH.sum().round(VALUE_PLACES), pl.col("high_mw", "low_mw").max())
    )
    return pl.concat([rows.filter(~is_multi_stage), plants])


def virtual_supply(awards: pl.DataFrame, portfolios: pl.DataFrame) -> pl.DataFrame:
    """Return Virtual Supply Awards as day-ahead resources without a bid, and with no `plant`."""
    return with_portfolio(awards, portfolios).select(
        "interval_start",
        pl.lit(None, pl.String).alias("plant"),
        "portfolio",
        pl.lit(False).alias("is_in_eim"),
        "pnode",
        dispatch_mw="supply_mw",
        high_mw="supply_mw",
        low_mw=0.0,
    )


def unknown_resources(rows: pl.DataFrame, resources: pl.DataFrame, table: str) -> pl.DataFrame:
    """Name the resources of `mpm_schedules` or `energy_bids` that the Master File lacks."""
    unknown = rows.select("resource_id").unique().join(resources, on="resource_id", how="anti")
    message = (
        f"It is in {table}, but resources has no row for it on this day, so it is neither counted "
        "in the path test nor mitigated. Load its row, or correct the id."
    )
    return exceptions_for(unknown, "resource_id", "unknown_resource", "error", message)


def _capacity() -> pl.Expr:
    """The top of the bid after derates and reserves; null without a bid."""
    top = pl.col("bid_to_mw").clip(upper_bound=pl.coalesce("available_mw", "pmax_mw"))
    return (top - pl.col("reserved_mw")).clip(0)


def _day_ahead_range() -> tuple[pl.Expr, pl.Expr]:
    """A day ahead, a supplier can withhold everything (39.7.2.2(a))."""
    return _capacity().fill_null(_DISPATCH), pl.lit(0.0)


def _real_time_range(run: str, parameters: Parameters) -> tuple[pl.Expr, pl.Expr]:
    """In real time, a unit can only ramp, or start if it is quick (39.7.2.2(b))."""
    family = run.lower()
    previous = pl.col("previous_dispatch_mw").fill_null(_DISPATCH)
    ramp = pl.col("ramp_mw_per_min") * parameters.integer(f"path_test.{family}_ramp_minutes")
    floor = pl.max_horizontal("pmin_mw", "bid_from_mw") + pl.col("reserved_down_mw")
    # These skip a null, so that no ramp rate means no ramp limit.
    running_high = pl.min_horizontal(_capacity(), previous + ramp)
    running_low = pl.min_horizontal(running_high, pl.max_horizontal(floor, previous - ramp))

    can_start = pl.col("start_up_minutes") <= parameters.integer(
        f"path_test.{family}_start_minutes"
    )
    started = pl.min_horizontal(_capacity(), "pmin_mw")
    unless_bid = pl.when(pl.col("bid_to_mw").is_null()).then(_DISPATCH)
    return (
        unless_bid.when(previous > 0).then(running_high).when(can_start).then(started).otherwise(0),
        unless_bid.when(previous > 0).then(running_low).otherwise(0),
    )
