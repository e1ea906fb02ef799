"""The Operational Ramp Rate that the market uses for each resource (30.7.7)."""

import polars as pl

from caiso_mpm.definitions.bids import HOUR, bidders
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.ramp_rates import ramp_breaches

_STEP = ["resource_id", "from_mw", "to_mw", "ramp_mw_per_min"]
_RATE = pl.col("ramp_mw_per_min")


def ramp_rates_used(
    bids: list[pl.DataFrame],
    registered: pl.DataFrame,
    resources: pl.DataFrame,
    parameters: Parameters,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return each resource's steps for a day, and warn of each invalid bid that is passed over.

    `bids` has those of each market that may apply, and the first valid one holds all day
    (30.7.7(e)). A resource with none has the highest rates of the Master File (30.7.7(c)).
    """
    found, warnings = [], []
    for rows in (each for each in bids if each.height):
        invalid = ramp_breaches(rows, registered, bidders(resources), parameters).filter(
            effect="invalid"
        )
        start = pl.col("interval_start")
        first = rows.join(invalid, HOUR, "anti").filter(start == start.min().over("resource_id"))
        found.append(for_configurations(_adjusted(first.select(_STEP), parameters), resources))
        message = pl.format(
            "Its ramp rate bid was left out of the hours in which it is invalid. {} Correct the "
            "bid in ramp_rate_bids.",
            "message",
        )
        named = invalid.sort(*HOUR, "rule").unique("resource_id", keep="first")
        warnings.append(exceptions_for(named, "resource_id", "invalid_bid", "warning", message))
    used = registered.select(*_STEP[:-1], ramp_mw_per_min="max_ramp_mw_per_min")
    for steps in reversed(found):
        used = pl.concat([steps, used.join(steps, "resource_id", "anti")])
    return used.sort(_STEP), warnings


def _adjusted(steps: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Keep each rate within ten times, or a tenth, of the one before it (30.7.7(h))."""
    ratio, left = (
        float(parameters.number("bid_limit.ramp_ratio")),
        _RATE.shift().over("resource_id"),
    )
    return steps.sort(_STEP).with_columns(_RATE.clip(left / ratio, left * ratio))
