"""Ramp rates that depend on output (30.7.7), as the minutes that it takes to reach each output."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats

_FAR_MW = 1e6


@dataclass(frozen=True)
class RampCurve:
    """One resource's staircase. Its first and last rates also hold beyond its ends."""

    edges_mw: Floats
    """The ends of the steps, of which the first and the last are far beyond any output."""
    mw_per_min: Floats

    def minutes(self, mw: Floats | float) -> Floats:
        """Return the time from 0 MW to each output, which is negative below 0."""
        return np.asarray(np.interp(mw, self.edges_mw, self._minutes_at_edges))

    def moved(self, mw: float, minutes: float) -> float:
        """Return the output after rising for some minutes, or falling if they are negative."""
        return float(np.interp(self.minutes(mw) + minutes, self._minutes_at_edges, self.edges_mw))

    @cached_property
    def _minutes_at_edges(self) -> Floats:
        low, high = self.edges_mw[:-1], self.edges_mw[1:]
        crossed = self.edges_mw[:, None].clip(low, high) - np.clip(0, low, high)
        return np.asarray(crossed @ (1 / self.mw_per_min))


def ramp_curves(
    case: Case, ids: pl.Series, is_unlimited: Flags
) -> tuple[Floats, dict[int, RampCurve]]:
    """Return each resource's fastest rate, and the curve of each one whose rate varies.

    A resource without steps has the one rate in `resources`.
    """
    fastest = np.where(is_unlimited, np.inf, grid(case.resources, "ramp_mw_per_min", np.inf, ids))
    curves = {}
    places = {name: unit for unit, name in enumerate(ids) if not is_unlimited[unit]}
    rate = pl.col("ramp_mw_per_min")
    staircases = (
        case.ramp_steps.sort("resource_id", "from_mw")
        .filter(rate.ne_missing(rate.shift().over("resource_id")))
        .group_by("resource_id", maintain_order=True)
        .agg("from_mw", rate)
    )
    for name, bottoms, rates in staircases.iter_rows():
        if (unit := places.get(name)) is not None:
            fastest[unit] = max(rates)
            if len(rates) > 1:
                edges = np.array([-_FAR_MW, *bottoms[1:], _FAR_MW])
                # A step with a rate of 0 cannot be crossed, and nor can one that takes weeks.
                curves[unit] = RampCurve(edges, np.maximum(rates, 1e-4))
    return fastest, curves
