"""Which resources are updated first, in case the time runs out (30.4.1.1.6.2.1)."""

import math
from datetime import date

import polars as pl

from caiso_mpm.exact import fraction
from caiso_mpm.market_time import month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.opportunity_costs.limits import USAGE, allowance, windows
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError


def in_order_of_pace(
    limits: pl.DataFrame, usage: pl.DataFrame, month: date, parameters: Parameters
) -> list[pl.DataFrame]:
    """Return each resource's limits, beginning with the one that is using up a limit fastest."""
    before = month_start(month, -1)

    def turn(own: pl.DataFrame) -> tuple[float, str]:
        name = own["resource_id"][0]
        used = usage.filter(resource_id=name)
        paces = (_pace(limit, used, before, parameters) for limit in own.iter_slices(1))
        return -max(paces), name

    return sorted(limits.partition_by("resource_id"), key=turn)


def _pace(limit: pl.DataFrame, usage: pl.DataFrame, month: date, parameters: Parameters) -> float:
    """Divide a month's use by what its calculation allowed, spread evenly over the limit's months.

    Above 1, the limit is reached sooner than that indicated. Without its usage, it goes last.
    """
    used = usage.filter(month=f"{month:%Y-%m}")[USAGE[limit["limit_type"].item()]].sum()
    if not used:
        return 0
    try:
        spans = windows(limit, usage, month, parameters)
    except UnsolvedError:
        return 0
    even = min(allowance(each, month, parameters).amount / each.end for each in spans)
    return float(fraction(used) / even) if even else math.inf
