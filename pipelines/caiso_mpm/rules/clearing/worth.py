"""Say in dollars what mitigation was worth, and what a change does to the cleared market."""

import polars as pl

_PAYMENT, _COST = "demand_payment_usd", "bid_cost_usd"


def worth_of_mitigation(totals: pl.DataFrame) -> str:
    """Sum up one market run's `clearing_totals` in a sentence."""
    paid = dict(totals["bid_set", _PAYMENT].rows())
    saved, above = paid["submitted"] - paid["mitigated"], paid["mitigated"] - paid["competitive"]
    effect = f"saved demand {_usd(saved)}" if saved >= 0 else f"cost demand {_usd(-saved)}"
    return (
        f"Mitigation {effect} in {totals['market_run'][0]}: it paid {_usd(paid['mitigated'])}, "
        f"{_usd(abs(above))} {'more' if above >= 0 else 'less'} than with competitive bids."
    )


def changes_in_dollars(totals: pl.DataFrame) -> list[str]:
    """Return a sentence for each market run and set of bids whose `clearing_totals` moved."""

    def change(column: str) -> pl.Expr:
        return (pl.col(f"{column}_after") - pl.col(f"{column}_before")).sum().alias(column)

    moves = (
        totals.filter(change="moved")
        .group_by("market_run", "bid_set")
        .agg(change(_PAYMENT), change(_COST))
        .sort("market_run", pl.col("bid_set") != "mitigated", "bid_set")
    )
    return [
        f"With the {bid_set} bids in {run}, demand pays {_against(payment)}, and the bids taken "
        f"cost {_against(cost)}."
        for run, bid_set, payment, cost in moves.rows()
    ]


def _against(change: float) -> str:
    if round(change, 2) == 0:
        return "the same"
    return f"${abs(change):,.2f} {'more' if change > 0 else 'less'}"


def _usd(amount: float) -> str:
    return f"{'-' * (amount < 0)}${abs(amount):,.0f}"
