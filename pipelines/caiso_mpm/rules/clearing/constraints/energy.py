"""Each resource's output along its energy bid (27.4.1, 30.5).

    output = level * on + segments above the level - segments below it
    segment <= its width * on

The level is the bottom of the bid or the Self-Schedule, and energy up to it has no price. For a
resource that can also charge or pump it is 0, so that standing idle costs nothing and charging
counts like a demand bid.
"""

from dataclasses import dataclass

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.solver.algebra import Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme


@dataclass(frozen=True)
class Output:
    """MW by resource and interval. `net` is `given` less `drawn`."""

    given: Linear
    drawn: Linear
    net: Linear


def output(model: Programme, horizon: Horizon, curves: Curves, on: Linear) -> Output:
    """Add a variable for each segment that is within the resource's range, at its bid price."""
    offers = horizon.offers
    level = np.clip(0, offers.bottom_mw, offers.top_mw)

    def segments(low: Floats, high: Floats, prices: Floats) -> Linear:
        widths = np.minimum(curves.to_mw, high[..., None]) - np.maximum(
            curves.from_mw, low[..., None]
        )
        taken = model.variables(widths > 0, widths)
        if on.varies.any():
            model.at_most(taken, on[:, :, None] * widths, taken.varies & on.varies[..., None])
        model.pay((taken * prices).sum(2))
        return taken.sum(2)

    above = segments(level, offers.top_mw, curves.usd_per_mwh)
    below = segments(offers.bottom_mw, level, -curves.usd_per_mwh)
    return Output(
        given=on * level.clip(0) + above,
        drawn=on * (-level).clip(0) + below,
        net=on * level + above - below,
    )
