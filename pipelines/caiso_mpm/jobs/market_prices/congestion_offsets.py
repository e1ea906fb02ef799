"""The daily Real-Time Congestion Offsets."""

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.hourly import SETTLED_RUNS
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.mitigation.pre_market import day_network
from caiso_mpm.rules.market_prices.congestion_offsets import congestion_offsets, unshared

_TABLE = "congestion_offsets"


def compute(context: Context) -> Outcome:
    """Share out each hour's congestion revenue."""
    inputs, day, runs = context.inputs, context.day, SETTLED_RUNS["RTM"]
    imbalance = inputs.read("imbalance_energy", day, day, runs)
    held = [run for run in runs if inputs.days("shadow_prices", day, day, [run])]
    if lacking := sorted(set(imbalance["market_run"]) - set(held)):
        message = (
            f"There are none of {' or '.join(lacking)} on this day, so it has no offsets. "
            "Load them; if nothing bound, load one row with a price of 0."
        )
        error = exception("shadow_prices", "no_offset", "error", message)
        return Outcome({_TABLE: pl.DataFrame()}, [error], is_provisional=True)
    network, shares = day_network(inputs, day, runs), inputs.in_effect("intertie_shares", day)
    offsets, errors = congestion_offsets(
        network,
        imbalance,
        inputs.read("constraints", None, None),
        shares,
        inputs.read("virtual_bid_adjustments", day, day),
    )
    warnings = unshared(network, inputs.read("intertie_shares", day, day), shares)
    return Outcome({_TABLE: offsets}, [errors, warnings], is_provisional=errors.height > 0)


JOB = Job(
    name=_TABLE,
    description="Each balancing area's Real-Time Congestion Offset",
    cadence="day",
    tables=(_TABLE,),
    compute=compute,
    due_on=once_finished,
    requires=("imbalance_energy",),
)
