"""A lossless DC network with one bus for each zone, and its least-cost dispatch."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PEAK_LOAD_MW = {"NORTH": 2100, "VALLEY": 2000, "SOUTH": 2100, "COAST": 3000}
BUSES = list(PEAK_LOAD_MW)
LIMITS_MW = {"PATH26_BG": 1000.0, "COAST_IMPORT": 1150.0}
# From, to and reactance. The coast hangs on one line, which makes it a load pocket.
_LINES = {
    "PATH15_BG": ("NORTH", "VALLEY", 1.0),
    "PATH26_BG": ("VALLEY", "SOUTH", 1.0),
    "NORTH_SOUTH_LINE": ("NORTH", "SOUTH", 3.0),
    "COAST_IMPORT": ("SOUTH", "COAST", 1.0),
}


def shift_factors() -> Floats:
    """Return the flow on each limited line for a MW injected at each bus and taken by all load."""
    ends = np.array([[(bus == a) - (bus == b) for bus in BUSES] for a, b, _ in _LINES.values()])
    flows = ends / np.array([[reactance] for *_, reactance in _LINES.values()])
    factors = flows @ np.linalg.pinv(ends.T @ flows)
    load = np.array(list(PEAK_LOAD_MW.values()))
    factors -= (factors @ load / load.sum())[:, None]
    return np.asarray(factors[[list(_LINES).index(name) for name in LIMITS_MW]].round(5))


@dataclass(frozen=True)
class Cleared:
    """The MW of each block, the shadow price of each limited line and the LMP of each block."""

    mw: Floats
    shadow_prices: Floats
    lmps: Floats


class Clearing:
    """Dispatches blocks of energy at given buses, one interval after another."""

    def __init__(self, buses: list[str]) -> None:
        self._factors = shift_factors()[:, [BUSES.index(bus) for bus in buses]]
        self._blocks = np.arange(len(buses), dtype=np.int32)
        self._model = highspy.Highs()
        self._model.silent()
        self._model.addVars(len(buses), np.zeros(len(buses)), np.zeros(len(buses)))
        self._model.addRow(0, 0, len(buses), self._blocks, np.ones(len(buses)))
        # Load is the reference bus, so it puts no flow on a line.
        for limit, factors in zip(LIMITS_MW.values(), self._factors, strict=True):
            self._model.addRow(-highspy.kHighsInf, limit, len(buses), self._blocks, factors)

    def clear(self, load_mw: float, prices: Floats, low_mw: Floats, high_mw: Floats) -> Cleared:
        """Serve the load at least cost within the lines' limits."""
        model, count = self._model, len(self._blocks)
        model.changeColsCost(count, self._blocks, prices)
        model.changeColsBounds(count, self._blocks, low_mw, high_mw)
        model.changeRowBounds(0, load_mw, load_mw)
        model.run()
        assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solution = model.getSolution()
        duals = np.array(solution.row_dual).round(5)
        lmps = duals[0] + duals[1:] @ self._factors
        return Cleared(np.array(solution.col_value), -duals[1:], lmps.round(5))
