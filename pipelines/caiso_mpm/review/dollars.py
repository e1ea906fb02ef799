"""Say in dollars what a change does to the cleared market, on the demand that both sides serve."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing.wording import STATUSES
from caiso_mpm.rules.clearing.worth import hours_covered
from caiso_mpm.store.runs import Run

_PLACE = ["market_run", "bid_set", "interval_start", "pnode"]


@dataclass(frozen=True)
class _Move:
    """One day's change for a set of bids. `hours` is None if whole payments were compared."""

    market_run: str
    bid_set: str
    payment_usd: float
    cost_usd: float
    served_mwh: float
    is_proven: bool
    hours: str | None


def changes_in_dollars(pairs: Iterable[tuple[Run | None, Run | None]]) -> list[str]:
    """Return a sentence for each market run and set of bids whose payment, cost or MWh moved."""
    moves = defaultdict(list)
    for before, after in pairs:
        if before and after and before != after and before.job == "clearing":
            for move in _moves(before, after):
                moves[move.market_run, move.bid_set != "mitigated", move.bid_set].append(move)
    return [_sentence(moves[key]) for key in sorted(moves)]


def _moves(before: Run, after: Run) -> Iterator[_Move]:
    totals = before.read("clearing_totals").join(
        after.read("clearing_totals"), ["market_run", "bid_set"], suffix="_after"
    )
    shared = _on_equal_quantities(before, after)
    for row in totals.rows(named=True):
        payment, cost, mwh = (
            row[f"{name}_after"] - row[name]
            for name in ("demand_payment_usd", "bid_cost_usd", "served_mwh")
        )
        hours, own = None, {name: row[name] for name in ("market_run", "bid_set")}
        if shared is not None and (rows := shared.filter(**own)).height:
            length = timedelta(minutes=RUN_MINUTES[row["market_run"]])
            payment = float(rows["usd_per_hour"].sum()) * (length / timedelta(hours=1))
            hours = hours_covered(rows["interval_start"].unique().to_list(), length)
        if round(payment, 2) or round(cost, 2) or round(mwh, 3):
            is_proven = row["gap"] == row["gap_after"] == 0
            yield _Move(row["market_run"], row["bid_set"], payment, cost, mwh, is_proven, hours)


def _on_equal_quantities(before: Run, after: Run) -> pl.DataFrame | None:
    """Price each LMP's move at the lesser demand. Runs of earlier releases do not hold demand."""
    if any("cleared_demand" not in run.manifest().outputs for run in (before, after)):
        return None
    one, other = (
        run.read("cleared_lmps")
        .join(run.read("cleared_demand"), _PLACE, "left")
        .select(*_PLACE, lmp="lmp_usd_per_mwh", mw=pl.col("served_mw").fill_null(0))
        for run in (before, after)
    )
    return one.join(other, _PLACE, suffix="_after").with_columns(
        usd_per_hour=(pl.col("lmp_after") - pl.col("lmp")) * pl.min_horizontal("mw", "mw_after")
    )


def _sentence(days: list[_Move]) -> str:
    paid = _against(sum(each.payment_usd for each in days))
    cost = _against(sum(each.cost_usd for each in days))
    mwh = round(sum(each.served_mwh for each in days), 3)
    hours = sorted({each.hours or "whole payments, not equal quantities" for each in days})
    if any(round(each.served_mwh, 3) for each in days) and all(each.hours for each in days):
        paid += " for the MWh that both sides serve"
    if mwh:
        paid += f", {abs(mwh):,.10g} MWh {'more' if mwh > 0 else 'less'} is served"
    status = STATUSES["proven" if all(each.is_proven for each in days) else "estimate"]
    return (
        f"With the {days[0].bid_set} bids in {days[0].market_run}, demand pays {paid}, and the "
        f"bids taken cost {cost} ({'; '.join([status, *hours])})."
    )


def _against(change: float) -> str:
    if round(change, 2) == 0:
        return "the same"
    return f"${abs(change):,.2f} {'more' if change > 0 else 'less'}"
