"""Ancillary Services, bought together with energy (27.1.2).

    output + upward awards <= top of the bid * on
    output - Regulation Down >= bottom of the bid * on
    the awards of each direction <= ten minutes of ramp
    in each region, awards of a service and of all better ones >= their requirements together

A service's price in a region is the sum of the shadow prices of every requirement that it helps
to meet, there and in each region that contains it (27.1.2.1). That includes the energy forgone
(27.1.2.2). A requirement that cannot be met is relaxed, and priced at the bid cap (27.1.2.3).
"""

import numpy as np

from caiso_mpm.rules.clearing.case.market import Horizon
from caiso_mpm.rules.clearing.solver.algebra import Floats, Linear
from caiso_mpm.rules.clearing.solver.programme import Programme, columns_of

UPWARD, DOWNWARD = slice(3), 3
"""Where the services of each direction stand in `PRODUCTS`."""

# Whether the service of each column counts towards the requirement of each row.
_COUNTS = np.array([[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 0, 1]], np.float64)
# A shortfall of a better service also covers a lesser one. These cents on its penalty break the
# tie, so that the service which is named as short is the one that lacks the MW.
_PRECEDENCE_USD = np.array([0.02, 0.01, 0, 0])


class Reserves:
    """`awards` are by resource, interval and product, and `shortfall` by region instead."""

    def __init__(self, model: Programme, horizon: Horizon, on: Linear, output: Linear) -> None:
        fleet, offers, regions = horizon.fleet, horizon.offers, horizon.regions
        self._model, self._is_within = model, regions.is_within
        minimum = np.nan_to_num(regions.minimum_mw)
        is_required = minimum > 0
        self.shortfall = model.relaxation(is_required, horizon.settings.reserve, minimum)
        model.cost[columns_of(self.shortfall)] += _PRECEDENCE_USD[np.nonzero(is_required)[-1]]
        self.awards = Linear.of(np.zeros(offers.reserve_mw.shape[:3]))
        self._rows = np.full(minimum.shape, -1)
        if not is_required.any():
            return

        is_inside = regions.has_node[:, fleet.nodes]
        is_wanted = np.einsum("gr,gtp->rtp", is_inside, is_required @ _COUNTS) > 0
        is_offered = (offers.reserve_mw > 0) & (is_wanted & offers.can_run[..., None])[..., None]
        steps = model.variables(is_offered, offers.reserve_mw)
        model.pay((steps * offers.reserve_usd_per_mw).sum(3).sum(2))
        self.awards = steps.sum(3)

        up, down = self.awards[:, :, UPWARD].sum(2), self.awards[:, :, DOWNWARD]
        model.at_most(output + up, on * offers.top_mw, up.varies)
        model.at_most(on * offers.bottom_mw + down, output, down.varies)
        ramp = fleet.ramp_mw_per_min[:, None] * horizon.settings.reserve_minutes
        offered = (offers.reserve_mw * is_offered).sum(axis=3)
        for awards, most in (
            (up, offered[..., UPWARD].sum(axis=2)),
            (down, offered[..., DOWNWARD]),
        ):
            is_limited = awards.varies & (on.varies | (ramp < most))
            model.at_most(awards, on * np.minimum(ramp, most), is_limited)

        for region, members in enumerate(is_inside):
            held = self.awards[members].sum(0) + self.shortfall[region] - minimum[region]
            spare = (held[:, None, :] * _COUNTS).sum(2)
            self._rows[region] = model.at_most(spare * -1, 0, is_required[region])

    def prices(self) -> Floats:
        """Return the price of each service, by region, interval and product."""
        own = -self._model.dual(self._rows) @ _COUNTS
        return np.asarray(np.einsum("gh,htp->gtp", self._is_within, own))
