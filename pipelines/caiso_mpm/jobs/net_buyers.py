"""The quarterly job that decides which portfolios are net buyers."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, in_month_before
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.net_buyers import net_buyer_flags, window_start

_TOTALS = "metered_totals"


def compute(context: Context) -> Outcome:
    """Judge each portfolio on the latest months that had ended when the flags were due."""
    inputs = context.inputs
    cutoff = in_month_before(context.period) - DAY
    totals, first, last, days = contract(_TOTALS).empty(), None, None, 0
    gap = f"There are no {_TOTALS} through {cutoff}, so every portfolio is a net seller."
    if latest := inputs.latest_days(_TOTALS, 1, cutoff):
        last = latest[0]
        first = window_start(last, context.parameters)
        totals, days = inputs.read(_TOTALS, first, last), (last - first).days + 1
        is_whole = inputs.latest_days(_TOTALS, 1, first)
        gap = (
            ""
            if is_whole
            else f"The {_TOTALS} start after {first}, the first day that is averaged."
        )
    flags = net_buyer_flags(
        inputs.in_effect("resources", context.day),
        inputs.in_effect("portfolios", context.day),
        totals,
        days,
    ).with_columns(window_start=pl.lit(first), window_end=pl.lit(last), is_provisional=bool(gap))
    mend = f"{gap} The quarter is provisional: it is computed again when more are loaded."
    warnings = [exception(_TOTALS, "provisional", "warning", mend)] if gap else []
    return Outcome({"net_buyer_flags": flags}, warnings, is_provisional=bool(gap))


JOB = Job(
    name="net_buyers",
    description="Which portfolios are net buyers in a quarter",
    cadence="quarter",
    tables=("net_buyer_flags",),
    compute=compute,
    due_on=in_month_before,
    requires=(("resources", "portfolios", _TOTALS),),
)
