"""Each resource's output along its energy bid (27.4.1, 30.5).

    output = level * on + segments above the level - segments below it - Self-Schedule cut
    segment <= its width * on

The level is the bottom of the bid or the Self-Schedule. The minimum load cost pays for the energy
up to PMin, if there is one, and a Self-Schedule has no price. Any other energy below the level
costs the bid's first price. For a resource that can also charge or pump the level is 0, so that
standing idle costs nothing and charging counts like a demand bid.
"""

from dataclasses import dataclass, replace

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.case.offers import Curves
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Penalty, Programme


@dataclass(frozen=True)
class Output:
    """MW by resource and interval. `net` is `given` less `drawn`."""

    given: Linear
    drawn: Linear
    net: Linear
    generation_cut: Linear
    charging_cut: Linear
    below_floor_usd: Linear
    """What the segments that are bid below the floor would add to the cost if they were at it."""

    @property
    def cut(self) -> Linear:
        """The MW of Self-Schedules that do not run."""
        return self.generation_cut + self.charging_cut


def output(model: Programme, horizon: Horizon, curves: Curves, on: Linear) -> Output:
    """Add a variable for each segment that is within the resource's range, at its bid price."""
    offers, settings = horizon.offers, horizon.settings
    level = np.clip(0, offers.bottom_mw, offers.top_mw)

    def segments(low: Floats, high: Floats, prices: Floats) -> Linear:
        widths = np.minimum(curves.to_mw, high[..., None]) - np.maximum(
            curves.from_mw, low[..., None]
        )
        taken = model.variables(widths > 0, widths)
        if on.varies.any():
            model.at_most(taken, on[:, :, None] * widths, taken.varies & on.varies[..., None])
        model.pay((taken * prices).sum(2))
        return taken

    def cut(where: Flags, most: Floats, penalty: Penalty) -> Linear:
        # One that cannot be cut gets a variable too, or its ramp and energy would go unchecked.
        where, protected = where & offers.is_self_scheduled, np.minimum(offers.protected_mw, most)
        amount = model.relaxation(where, penalty, most - protected)
        if protected.any():
            dearer = replace(penalty, scheduling=penalty.scheduling + settings.protected_schedule)
            amount += model.relaxation(where & (protected > 0), dearer, protected)
        model.at_most(amount, on * most, (most > 0) & on.varies)
        return amount

    above = segments(level, offers.top_mw, curves.usd_per_mwh)
    below = segments(offers.bottom_mw, level, -curves.usd_per_mwh)
    if offers.unbid_mw.any():
        model.pay(on * (offers.unbid_mw * curves.usd_per_mwh[..., 0]))
    generation_cut = cut(level > 0, offers.cuttable_mw.clip(0), settings.self_schedule)
    charging_cut = cut(level < 0, (-offers.cuttable_mw).clip(0), settings.charging_schedule)
    _run_plant_schedules(model, horizon, on)

    given = on * level.clip(0) + above.sum(2) - generation_cut
    drawn = on * (-level).clip(0) + below.sum(2) - charging_cut
    net = on * level + (above.sum(2) - generation_cut) - (below.sum(2) - charging_cut)
    below_floor = above * (settings.floor - curves.usd_per_mwh).clip(0)
    return Output(given, drawn, net, generation_cut, charging_cut, below_floor)


def _run_plant_schedules(model: Programme, horizon: Horizon, on: Linear) -> None:
    """Keep a plant on in one of the configurations that can run its Self-Schedule."""
    is_choice, plants = horizon.offers.is_self_scheduled & on.varies, horizon.fleet.plants
    if is_choice.any():
        model.at_most((on * is_choice).grouped(plants, len(plants)) * -1, -1)
