"""Ancillary Services, bought together with energy (27.1.2).

    output + upward awards <= top of the bid * on
    output - Regulation Down >= bottom of the bid * on
    the awards of each direction <= ten minutes of ramp
    off line, only Non-Spinning Reserve, and only from a unit that starts within ten minutes
        and has been down for its minimum down time
    in each region, awards of a service and of all better ones >= their requirements together

With no energy bid, PMax and PMin stand for its top and bottom (27.1.2.2). Cutting a Self-Schedule
makes no room for the resource's own awards. In real time the awards of earlier runs stand: they
take up room and meet requirements, and are not paid again.

A service's price in a region is the sum of the shadow prices of every requirement that it helps
to meet, there and in each region that contains it (27.1.2.1). That includes the energy forgone
(27.1.2.2). A requirement that cannot be met is relaxed, and priced at the bid cap (27.1.2.3).
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.case.offers import NON_SPINNING
from caiso_mpm.rules.clearing.constraints.energy import Output
from caiso_mpm.rules.clearing.solver.algebra import Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE, Penalty, Programme, columns_of

UPWARD, DOWNWARD = slice(3), 3
"""Where the services of each direction stand in `PRODUCTS`."""

# Whether the service of each column counts towards the requirement of each row.
_COUNTS = np.array([[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 0, 1]], np.float64)
# A shortfall of a better service also covers a lesser one. These cents on its penalty break the
# tie, so that the service which is named as short is the one that lacks the MW.
_PRECEDENCE_USD = np.array([0.02, 0.01, 0, 0])


class Reserves:
    """`awards` are by resource, interval and product, and `shortfall` by region instead."""

    def __init__(self, model: Programme, horizon: Horizon, on: Linear, output: Output) -> None:
        fleet, offers, regions = horizon.fleet, horizon.offers, horizon.regions
        self._model, self._is_within = model, regions.is_within
        minimum = np.nan_to_num(regions.minimum_mw)
        is_required = minimum > 0
        self.shortfall = model.relaxation(is_required, horizon.settings.reserve, minimum)
        model.cost[columns_of(self.shortfall)] += _PRECEDENCE_USD[np.nonzero(is_required)[-1]]
        self.awards = Linear.of(np.zeros(offers.reserve_mw.shape[:3]))
        self.standing = self.awards
        """What is held of the awards of earlier market runs."""
        self.held = self.awards
        """Both together."""
        self._rows = np.full(minimum.shape, -1)
        self._cut, self._offers = output.generation_cut, offers
        self._may_do_both = np.zeros(offers.can_run.shape, bool)
        if not (is_required.any() or offers.standing_mw.any()):
            return

        is_inside = regions.has_node[:, fleet.nodes]
        is_wanted = np.einsum("gr,gtp->rtp", is_inside, is_required @ _COUNTS) > 0
        can_hold = np.repeat(offers.can_run[..., None], len(_COUNTS), axis=2)
        can_hold[..., NON_SPINNING] |= offers.offline_mw > 0
        is_offered = (offers.reserve_mw > 0) & (is_wanted & can_hold)[..., None]
        steps = model.variables(is_offered, offers.reserve_mw)
        model.pay((steps * offers.reserve_usd_per_mw).sum(3).sum(2))
        self.awards = steps.sum(3)
        standing = offers.standing_mw * can_hold
        if standing.any():
            # An award that stands is given up only if the resource has no way to hold it.
            penalty = Penalty(2 * horizon.settings.oversupply.scheduling, 0)
            self.standing = model.relaxation(standing > 0, penalty, standing) * -1 + standing
        self.held = total = self.awards + self.standing

        offered = (offers.reserve_mw * is_offered).sum(3) + standing
        _fit_awards(model, horizon, on, output, total, offered)

        self._may_do_both = offers.has_curve & total[:, :, DOWNWARD].varies

        for region, members in enumerate(is_inside):
            held = total[members].sum(0) + self.shortfall[region] - minimum[region]
            spare = (held[:, None, :] * _COUNTS).sum(2)
            self._rows[region] = model.at_most(spare * -1, 0, is_required[region])

    def screen(self) -> bool:
        """Make a resource choose between Regulation Down and a cut below the bottom of its curve.

        Otherwise a cut that the curve makes up again would pass for room to regulate.
        """
        model, offers = self._model, self._offers
        if not self._may_do_both.any():
            return False
        is_cut = self._may_do_both & (self._cut.value(model.solution) > NEGLIGIBLE)
        if not is_cut.any():
            return False
        new = self._may_do_both & is_cut.any(axis=1, keepdims=True) & (offers.cuttable_mw > 0)
        self._may_do_both &= ~new
        may_cut = model.variables(new, 1, integer=True)
        offered = offers.reserve_mw[:, :, DOWNWARD].sum(axis=2) + offers.standing_mw[..., DOWNWARD]
        model.at_most(self._cut, may_cut * offers.cuttable_mw, new)
        model.at_most(self.held[:, :, DOWNWARD] + may_cut * offered, offered, new)
        return True

    def prices(self) -> Floats:
        """Return the price of each service, by region, interval and product."""
        own = -self._model.dual(self._rows) @ _COUNTS
        return np.asarray(np.einsum("gh,htp->gtp", self._is_within, own))


def _fit_awards(
    model: Programme, horizon: Horizon, on: Linear, output: Output, awards: Linear, offered: Floats
) -> None:
    """Keep each resource's awards within its range and its ramp."""
    fleet, offers = horizon.fleet, horizon.offers
    up, down = awards[:, :, UPWARD].sum(2), awards[:, :, DOWNWARD]
    offline = _offline(model, horizon, on) if offers.offline_mw.any() else Linear.of(0)
    highest = output.net + output.generation_cut
    model.at_most(highest + up, on * offers.reserve_top_mw + offline, up.varies)
    # Only a cut below the bottom of a curve is added back, since that is the bottom of the range.
    is_below = output.generation_cut.varies & offers.has_curve & down.varies
    lowest = output.net - output.charging_cut + output.generation_cut * is_below
    model.at_most(on * offers.reserve_bottom_mw + down, lowest, down.varies)

    ramp = fleet.ramp_mw_per_min[:, None] * horizon.settings.reserve_minutes
    is_quick = offers.offline_mw > 0
    spinning = slice(NON_SPINNING)
    for held, most, off, where in (
        (up, offered[..., UPWARD].sum(axis=2), offline, True),
        (down, offered[..., DOWNWARD], 0, True),
        (awards[:, :, spinning].sum(2), offered[..., spinning].sum(axis=2), 0, is_quick),
    ):
        is_limited = held.varies & (on.varies | (ramp < most)) & where
        if is_limited.any():
            model.at_most(held, on * np.minimum(ramp, most) + off, is_limited)


def _offline(model: Programme, horizon: Horizon, on: Linear) -> Linear:
    """Return the MW that each resource can hold while its plant is off and free to start."""
    fleet, past, most = horizon.fleet, horizon.past, horizon.offers.offline_mw
    is_off = on.grouped(fleet.plants, len(fleet.plants))[fleet.plants] * -1 + 1
    # One interval of commitment is also the minimum down time of a resource that has none.
    is_held = (fleet.min_down_hours > horizon.run.commitment_minutes / 60) & most.any(axis=1)
    if not is_held.any():
        return is_off * most
    rested = -fleet.most_in_plant(np.where(past.was_on, 0, -past.hours_in_state))
    is_resting = is_held[:, None] & (
        rested[:, None] + horizon.grid.hours < fleet.min_down_hours[:, None]
    )
    is_ready = model.variables(is_held[:, None] & (most > 0) & ~is_resting, 1)
    units, since = np.flatnonzero(is_held), horizon.grid.hours[:, None] - horizon.grid.hours
    is_recent = (since >= 0) & (
        since - horizon.grid.length_hours < fleet.min_down_hours[units, None, None] - NEGLIGIBLE
    )
    ready = is_ready[units][:, :, None]
    model.at_most(ready, is_off[units][:, None, :], is_recent & ready.varies)
    return (is_ready + is_off * ~is_held[:, None]) * most
