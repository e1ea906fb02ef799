"""What the scheduling coordinators submitted to one market for one day."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters

HOUR = ["resource_id", "interval_start"]
MILEAGE = ("mileage_up", "mileage_down")


@dataclass(frozen=True)
class Submitted:
    """One market's rows of `energy_bids`, `self_schedules` and `capacity_bids`."""

    energy: pl.DataFrame
    self_schedules: pl.DataFrame
    capacity: pl.DataFrame

    def energy_hours(self) -> pl.DataFrame:
        """Return each resource and hour that has a Bid: a curve or a Self-Schedule (30.2)."""
        return pl.concat([self.energy.select(HOUR), self.self_schedules.select(HOUR)]).unique()


def is_constrained_output(parameters: Parameters) -> pl.Expr:
    """Tell whether a resource's PMin elects it a Constrained Output Generator (27.7.1)."""
    width = exact(parameters.number("constrained_output.range"))
    return exact("pmax_mw") - exact("pmin_mw") == width
