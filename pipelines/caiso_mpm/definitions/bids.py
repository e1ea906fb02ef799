"""The one model of a supply bid: who may bid, its bid for an hour, and where that begins and ends.

Only the bid checks and the conduct screens judge bids as they were submitted. Every rule that acts
on a bid reads the Clean Bids (30.7.3.3), through `Bids.of_clean`.
"""

from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.definitions.hourly import RESOURCE_HOUR
from caiso_mpm.definitions.plants import (
    PLANT,
    for_configurations,
    placed_in_configuration,
    with_parents,
    with_plant,
    without_parents,
)
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters

HOUR = RESOURCE_HOUR
BID = [*HOUR, "product"]
MILEAGE = ("mileage_up", "mileage_down")
REGULATION = ("regulation_up", "regulation_down")
RESERVES = ("spinning_reserve", "non_spinning_reserve")
UPWARD = ("regulation_up", *RESERVES)
CAPACITY = (*REGULATION, *RESERVES, *MILEAGE, "ruc")

PRODUCT, SCHEDULED = pl.col("product"), pl.col("self_scheduled_mw")
IS_IMPORT = pl.col("technology") == "import"
REACH = pl.max_horizontal("top_mw", SCHEDULED)
"""The highest output that a row of `Bids.levels` offers."""

_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")


def bidders(resources: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each id that may bid: every unit, configuration and multi-stage plant.

    A plant without a row of its own has the range of all its configurations.
    """
    is_plant = pl.col("resource_id") == pl.col("parent_resource_id")
    lowest = pl.col("pmin_mw").min().over(PLANT)
    return with_parents(resources).with_columns(
        pmin_mw=pl.when(is_plant).then(lowest).otherwise("pmin_mw")
    )


@dataclass(frozen=True)
class Bids:
    """One market's bids, as rows of `energy_bids`, `self_schedules` and `capacity_bids`."""

    energy: pl.DataFrame
    self_schedules: pl.DataFrame
    capacity: pl.DataFrame

    @classmethod
    def of_clean(cls, clean_bids: pl.DataFrame) -> "Bids":
        """Return the supply bids among the rows of `clean_bids`, under the ids that bid them."""
        energy = clean_bids.filter(product="energy")
        return cls(
            energy.filter(_PRICE.is_not_null()).select(*HOUR, _FROM, _TO, _PRICE),
            energy.filter(_PRICE.is_null()).select(*HOUR, self_scheduled_mw=_TO),
            clean_bids.filter(PRODUCT.is_in(CAPACITY)).select(
                *BID, capacity_mw=to_float(exact(_TO) - exact(_FROM)), price_usd_per_mw=_PRICE
            ),
        )

    def by_configuration(self, resources: pl.DataFrame) -> "Bids":
        """Restate what is bid under a plant's id as the bids of its configurations (27.8).

        A configuration without a curve of its own for the hour has the part of the plant's curve
        that lies in its range, and likewise the plant's bid for each service. The plant's
        Self-Schedule goes to one configuration, as its dispatch does.
        """
        units = without_parents(resources)
        plants = units.filter(pl.col("resource_id") != PLANT)["parent_resource_id"].implode()
        is_plant = pl.col("resource_id").is_in(plants)
        is_one_of_several = pl.len().over(PLANT) > 1
        ranges = units.filter(is_one_of_several).select("resource_id", "pmin_mw", "pmax_mw")
        inherited = (
            for_configurations(self.energy.filter(is_plant), units)
            .join(self.energy, HOUR, "anti")
            .join(ranges, "resource_id", "left")
            .with_columns(from_mw=_FROM.clip("pmin_mw"), to_mw=_TO.clip(None, "pmax_mw"))
            .filter(_TO > _FROM)
            .select(self.energy.columns)
        )
        return Bids(
            pl.concat([self.energy.filter(~is_plant), inherited]),
            placed_in_configuration(self.self_schedules, units, SCHEDULED, ["interval_start"]),
            for_configurations(self.capacity, units, ["interval_start", "product"]),
        )

    def levels_by_bidder(self, resources: pl.DataFrame) -> pl.DataFrame:
        """Return the `levels` behind each id that may bid. A plant's span its configurations'."""
        own = self.by_configuration(resources).levels()
        of_plants = (
            with_plant(own, resources)
            .filter(pl.col("plant") != pl.col("resource_id"))
            .group_by(pl.col("plant").alias("resource_id"), "interval_start")
            .agg(pl.min("bottom_mw"), pl.max("top_mw", "top_price", "self_scheduled_mw"))
        )
        return pl.concat([own, of_plants])

    def energy_hours(self) -> pl.DataFrame:
        """Return each resource and hour that has a Bid: a curve or a Self-Schedule (30.2)."""
        return pl.concat([self.energy.select(HOUR), self.self_schedules.select(HOUR)]).unique()

    def listed(self) -> pl.DataFrame:
        """Return each resource, hour and product that has a bid."""
        energy = self.energy_hours().with_columns(product=pl.lit("energy"))
        return pl.concat([energy, self.capacity.select(BID).unique()])

    def levels(self) -> pl.DataFrame:
        """Return those hours with the Self-Schedule, and where the curve begins and ends."""
        curves = self.energy.group_by(HOUR).agg(
            bottom_mw=pl.col("from_mw").min(),
            top_mw=pl.col("to_mw").max(),
            top_price=pl.col("price_usd_per_mwh").max(),
        )
        schedules = self.self_schedules.select(*HOUR, SCHEDULED)
        return curves.join(schedules, HOUR, "full", coalesce=True)

    def offered(self) -> pl.DataFrame:
        """Return the `offered_mw` of each capacity product, bid and self-provided together."""
        return self.capacity.group_by(BID).agg(
            pl.col("price_usd_per_mw").max(), offered_mw=exact("capacity_mw").sum()
        )

    def self_provided(self) -> pl.DataFrame:
        """Return each hour's self-provided upward services together, as `provided_mw`."""
        upward = self.capacity.filter(PRODUCT.is_in(UPWARD), pl.col("price_usd_per_mw").is_null())
        return upward.group_by(HOUR).agg(provided_mw=exact("capacity_mw").sum())

    def with_self_schedules(self, more: pl.DataFrame) -> "Bids":
        """Add Self-Schedules for hours that have none."""
        return replace(self, self_schedules=pl.concat([self.self_schedules, more], how="diagonal"))


def is_constrained_output(parameters: Parameters) -> pl.Expr:
    """Tell whether a resource's PMin elects it a Constrained Output Generator (27.7.1)."""
    width = exact(parameters.number("constrained_output.range"))
    return exact("pmax_mw") - exact("pmin_mw") == width


def lowest_output(parameters: Parameters) -> pl.Expr:
    """Return PMin as `lowest_mw`. A Constrained Output Generator is modelled from zero (27.7.3)."""
    lowest = pl.when(is_constrained_output(parameters)).then(0).otherwise("pmin_mw")
    return lowest.alias("lowest_mw")


def upward_range(top: str) -> pl.Expr:
    """Return how much of a product fits below an output. A spinning unit is already at PMin."""
    is_running = PRODUCT.is_in(["regulation_up", "spinning_reserve"])
    lowest = pl.col("lowest_mw")
    return exact(top) - exact(pl.when(is_running).then(lowest).otherwise(lowest.clip(None, 0)))
