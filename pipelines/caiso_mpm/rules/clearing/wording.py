"""Say in dollars what mitigation was worth, and what a change does to the cleared market."""

from typing import Any

import polars as pl

_PAYMENT, _COST, _SERVED = "demand_payment_usd", "bid_cost_usd", "served_mwh"
_STATUSES = {"proven": "proven", "estimate": "an estimate"}


def worth_of_mitigation(totals: pl.DataFrame) -> str:
    """Sum up one market run's `clearing_totals` in a sentence."""
    row = totals.filter(bid_set="mitigated").row(0, named=True)
    run, paid = row["market_run"], _usd(row[_PAYMENT])
    if row.get("saving_usd") is None:
        return (
            f"Demand paid {paid} in {run}. An earlier release cleared it, so run the clearing job "
            "again for the saving and the mark-up."
        )
    saved, above = row["saving_usd"], row["mark_up_usd"]
    effect = f"saved demand {_usd(saved)}" if saved >= 0 else f"cost demand {_usd(-saved)}"
    return (
        f"Mitigation {effect} ({_STATUSES[row['saving_status']]}) in {run} from "
        f"{row['hours_covered']}: it paid {paid}, {_usd(abs(above))} "
        f"{'more' if above >= 0 else 'less'} than with competitive bids "
        f"({_STATUSES[row['mark_up_status']]})."
    )


def changes_in_dollars(totals: pl.DataFrame) -> list[str]:
    """Return a sentence for each market run and set of bids whose `clearing_totals` moved."""

    def change(column: str) -> pl.Expr:
        return (pl.col(f"{column}_after") - pl.col(f"{column}_before")).sum().alias(column)

    moves = (
        totals.filter(change="moved")
        .group_by("market_run", "bid_set")
        .agg(
            *map(change, (_PAYMENT, _COST, _SERVED)),
            gap=pl.max_horizontal("gap_before", "gap_after").max(),
            hours=pl.col("hours_covered_after").drop_nulls().unique().sort(),
        )
        .sort("market_run", pl.col("bid_set") != "mitigated", "bid_set")
    )
    return [_change(row) for row in moves.rows(named=True)]


def _change(row: dict[str, Any]) -> str:
    mwh = round(row[_SERVED], 3)
    quantity = f" for {abs(mwh):,.10g} MWh {'more' if mwh > 0 else 'less'}" if mwh else ""
    basis = [_STATUSES["estimate" if row["gap"] else "proven"], *row["hours"]]
    return (
        f"With the {row['bid_set']} bids in {row['market_run']}, demand pays "
        f"{_against(row[_PAYMENT])}{quantity}, and the bids taken cost {_against(row[_COST])} "
        f"({'; '.join(basis)})."
    )


def _against(change: float) -> str:
    if round(change, 2) == 0:
        return "the same"
    return f"${abs(change):,.2f} {'more' if change > 0 else 'less'}"


def _usd(amount: float) -> str:
    return f"{'-' * (amount < 0)}${abs(amount):,.0f}"
