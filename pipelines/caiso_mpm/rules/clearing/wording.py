"""Say in dollars what mitigation was worth."""

import polars as pl

STATUSES = {"proven": "proven", "estimate": "an estimate"}


def worth_of_mitigation(totals: pl.DataFrame) -> str:
    """Sum up one market run's `clearing_totals` in a sentence."""
    row = totals.filter(bid_set="mitigated").row(0, named=True)
    run, paid = row["market_run"], _usd(row["demand_payment_usd"])
    if row.get("saving_usd") is None:
        return (
            f"Demand paid {paid} in {run}. An earlier release cleared it, so run the clearing job "
            "again for the saving and the mark-up."
        )
    saved, above = row["saving_usd"], row["mark_up_usd"]
    effect = f"saved demand {_usd(saved)}" if saved >= 0 else f"cost demand {_usd(-saved)}"
    return (
        f"Mitigation {effect} ({STATUSES[row['saving_status']]}) in {run} from "
        f"{row['hours_covered']}: it paid {paid}, {_usd(abs(above))} "
        f"{'more' if above >= 0 else 'less'} than with competitive bids "
        f"({STATUSES[row['mark_up_status']]})."
    )


def _usd(amount: float) -> str:
    return f"{'-' * (amount < 0)}${abs(amount):,.0f}"
