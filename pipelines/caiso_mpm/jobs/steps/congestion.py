"""Read which constraints bound on a day."""

from collections.abc import Collection
from datetime import date

from caiso_mpm.jobs.context import Inputs
from caiso_mpm.rules.mitigation.network import Network, network


def day_network(inputs: Inputs, day: date, runs: Collection[str]) -> Network:
    """Return the binding constraints of some market runs, with their shift factors."""
    return network(
        inputs.read("shadow_prices", day, day, runs),
        inputs.read("constraints", None, None),
        inputs.scan("shift_factors", day, day),
    )
