"""The supply bids that scheduling coordinators submitted to one market for one day."""

from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.definitions.hourly import RESOURCE_HOUR
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters

HOUR = RESOURCE_HOUR
BID = [*HOUR, "product"]
MILEAGE = ("mileage_up", "mileage_down")
REGULATION = ("regulation_up", "regulation_down")
RESERVES = ("spinning_reserve", "non_spinning_reserve")
UPWARD = ("regulation_up", *RESERVES)

PRODUCT, SCHEDULED = pl.col("product"), pl.col("self_scheduled_mw")
IS_IMPORT = pl.col("technology") == "import"
REACH = pl.max_horizontal("top_mw", SCHEDULED)
"""The highest output that a row of `Submitted.levels` offers."""


@dataclass(frozen=True)
class Submitted:
    """One market's rows of `energy_bids`, `self_schedules` and `capacity_bids`."""

    energy: pl.DataFrame
    self_schedules: pl.DataFrame
    capacity: pl.DataFrame

    def energy_hours(self) -> pl.DataFrame:
        """Return each resource and hour that has a Bid: a curve or a Self-Schedule (30.2)."""
        return pl.concat([self.energy.select(HOUR), self.self_schedules.select(HOUR)]).unique()

    def listed(self) -> pl.DataFrame:
        """Return each resource, hour and product that has a bid."""
        energy = self.energy_hours().with_columns(product=pl.lit("energy"))
        return pl.concat([energy, self.capacity.select(BID).unique()])

    def levels(self) -> pl.DataFrame:
        """Return those hours with the ends of the curve and the Self-Schedule."""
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

    def after(self, breaches: pl.DataFrame) -> "Submitted":
        """Leave out the invalid bids, and extend the Self-Schedules that stop short (30.7.3.1)."""
        invalid = breaches.filter(effect="invalid")
        energy = invalid.filter(product="energy")
        gaps = breaches.filter(rule="gap_above_self_schedule").select(*HOUR, "found")
        schedules = (
            self.self_schedules.join(energy, HOUR, "anti")
            .join(gaps, HOUR, "left")
            .with_columns(self_scheduled_mw=pl.coalesce("found", SCHEDULED))
        )
        return Submitted(
            self.energy.join(energy, HOUR, "anti"),
            schedules.drop("found"),
            self.capacity.join(invalid, BID, "anti"),
        )

    def with_self_schedules(self, more: pl.DataFrame) -> "Submitted":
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
