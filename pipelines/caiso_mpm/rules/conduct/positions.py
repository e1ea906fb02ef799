"""Screens of each affiliate group's CRRs and Virtual Bids (39.9, 39.11.2).

Congestion comes as `hourly_congestion` gives it.
"""

from datetime import date

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.conduct.flags import dollars, flags

_POSITION = ["portfolio", "constraint_key"]
_NODE = ["interval_start", "pnode"]
_COST, _PAYMENT, _VALUE = map(pl.col, ("cost", "payment", "value_usd"))


def crr_payments(
    holdings: pl.DataFrame, congestion: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return what each day-ahead constraint pays each group's CRRs, net, in each hour of a day."""
    mw = exact("crr_mw")
    ends = [
        holdings.select("portfolio", "time_of_use", pnode=node, mw=injection)
        for node, injection in (("source_pnode", mw), ("sink_pnode", -mw))
    ]
    hours = parameters.peak_hours().time_of_use(pl.col("interval_start"))
    return (
        pl.concat(ends)
        .group_by("portfolio", "time_of_use", "pnode")
        .sum()
        .join(congestion.with_columns(hours=hours), on="pnode")
        .filter((pl.col("time_of_use") == pl.col("hours")).fill_null(True))
        .group_by(*_POSITION, "interval_start")
        .agg(pl.col("constraint_id").max(), payment=(pl.col("mw") * _COST).sum())
    )


def crr_concentration(payments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Flag a group that takes most of what a constraint pays to CRRs.

    The evidence leaves out the share itself, from which the others' holdings could be worked out.
    """
    share = parameters.number("conduct.max_crr_share")
    groups = (
        payments.group_by(_POSITION)
        .agg(pl.col("constraint_id").max(), value_usd=_PAYMENT.sum(), flagged_hours=pl.len())
        .filter(_VALUE > 0)
        .filter(_VALUE.sum().over("constraint_key") * exact(share) < _VALUE, _is_large(parameters))
    )
    evidence = pl.format(
        "Its CRRs were paid {} on the constraint, over {}% of all net payments on it.",
        dollars("value_usd"),
        pl.lit(f"{float(share * 100):g}"),
    )
    return flags(groups, "crr_concentration", evidence)


def virtual_results(
    awards: pl.DataFrame, day_ahead: pl.DataFrame, real_time: pl.DataFrame, payments: pl.DataFrame
) -> pl.DataFrame:
    """Return a day's virtual loss on each constraint, in hours when it raised the group's CRRs.

    Virtual supply pays the day-ahead cost of the flow that it causes, and gets back the real-time.
    """
    hour = [*_POSITION, "interval_start"]
    net = awards.select("portfolio", *_NODE, mw=exact("supply_mw") - exact("demand_mw"))
    paid, returned = (
        net.join(congestion, on=_NODE).group_by(hour).agg((pl.col("mw") * _COST).sum().alias(name))
        for name, congestion in (("paid", day_ahead), ("returned", real_time))
    )
    unmodelled = real_time.filter(pl.col("pnode").is_null())
    return (
        payments.filter(_PAYMENT > 0)
        .join(unmodelled, on=["constraint_key", "interval_start"], how="anti")
        .join(paid.filter(pl.col("paid") > 0), on=hour)
        .join(returned, on=hour, how="left")
        .group_by(_POSITION)
        .agg(
            pl.col("constraint_id").max(),
            _PAYMENT.sum(),
            value_usd=(pl.col("paid") - pl.col("returned").fill_null(0)).sum(),
            flagged_hours=pl.len(),
        )
    )


def virtual_losses(results: pl.DataFrame, day: date, parameters: Parameters) -> pl.DataFrame:
    """Flag a group that lost on a constraint on the day, on several days, and over the window."""
    is_loss = _VALUE > 0
    groups = (
        results.group_by(_POSITION)
        .agg(
            pl.col("constraint_id").max(),
            pl.col("payment", "value_usd", "flagged_hours").sum(),
            since=pl.col("trading_day").min(),
            days=pl.len(),
            losing_days=is_loss.sum(),
            lost_today=(is_loss & (pl.col("trading_day") == day)).any(),
        )
        .filter(
            "lost_today",
            pl.col("losing_days") >= parameters.integer("conduct.min_virtual_losing_days"),
            _is_large(parameters),
        )
    )
    evidence = pl.format(
        "Its Virtual Bids loaded the constraint day-ahead on {} days since {} and lost on {} of "
        "them, {} in all, while its CRRs were paid {} on it.",
        "days",
        "since",
        "losing_days",
        dollars("value_usd"),
        dollars("payment"),
    )
    return flags(groups, "virtual_losses", evidence)


def _is_large(parameters: Parameters) -> pl.Expr:
    return exact(parameters.number("conduct.min_constraint_value")) <= _VALUE
