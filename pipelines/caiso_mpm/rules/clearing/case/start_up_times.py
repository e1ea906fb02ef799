"""How long a start takes, by how long the resource has been down (30.7.8)."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from caiso_mpm.rules.clearing.case.tables import Case, grid, ranked
from caiso_mpm.rules.clearing.solver.algebra import Floats


@dataclass(frozen=True)
class StartUpTimes:
    """Minutes by resource and step. A step without a time of its own has that in `resources`."""

    minutes: Floats
    from_down_time: Floats

    @classmethod
    def of(cls, case: Case, ids: pl.Series) -> "StartUpTimes":
        """Read the times of some resources."""
        steps, ranks = ranked(case.start_up_steps, ["resource_id"], "down_time_minutes")
        own = grid(case.resources, "start_up_minutes", np.nan, ids)[:, None]
        stated = grid(steps, "start_up_minutes", np.nan, ids, ranks)
        after = grid(steps, "down_time_minutes", np.nan, ids, ranks)
        return cls(
            np.hstack([own, np.where(np.isnan(stated), own, stated)]),
            np.hstack([np.zeros_like(own), after]),
        )

    def after(self, down_minutes: Floats) -> Floats:
        """Return the time of a start after each down time, or NaN if that is not known."""
        reached = (down_minutes[..., None] >= self.from_down_time[:, None]).sum(axis=2) - 1
        return np.take_along_axis(self.minutes, reached, axis=1)
