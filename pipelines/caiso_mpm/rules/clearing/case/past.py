"""The state in which the intervals before left each resource."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.case.fleet import Fleet
from caiso_mpm.rules.clearing.case.tables import Case, grid
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats


@dataclass(frozen=True)
class Past:
    """Arrays by resource. Unless it `is_known`, any first state is allowed and no start is paid."""

    is_known: bool
    was_on: Flags
    output_mw: Floats
    hours_in_state: Floats
    """How long it has been on or off; infinite if that goes back as far as is known."""
    stored_mwh: Floats


def past(case: Case, fleet: Fleet, first: datetime) -> Past:
    """Go on from the cleared intervals that lead up to the first one without a break."""
    length = timedelta(minutes=RUN_MINUTES[case.run])
    cleared = case.earlier["interval_start"].unique().sort(descending=True)
    starts = cleared[: sum(start == first - length * n for n, start in enumerate(cleared, 1))]
    stored = np.where(np.isinf(fleet.energy_mwh), 0, fleet.energy_mwh) * case.settings.storage_share
    count = len(fleet.ids)
    if starts.is_empty():
        return Past(False, np.zeros(count, bool), np.zeros(count), np.full(count, np.inf), stored)
    was_on = grid(case.earlier, "is_on", 0, fleet.ids, starts) > 0
    differs = was_on != was_on[:, :1]
    hours = np.where(differs.any(axis=1), differs.argmax(axis=1) * length.seconds / 3600, np.inf)
    output = grid(case.earlier, "dispatch_mw", 0, fleet.ids, starts[:1])[:, 0]
    return Past(True, was_on[:, 0], output, hours, stored)
