"""Explain the saving and the mark-up by what demand paid with each set of bids."""

import polars as pl

from caiso_mpm.review.explain.any_table import any_table
from caiso_mpm.review.explain.evidence import Evidence
from caiso_mpm.review.explain.tree import Row, Step, number


def clearing_totals(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each saving and mark-up by what the two sets of bids paid, and how sure they are."""
    totals = {
        (row["market_run"], row["bid_set"]): row
        for row in evidence.run.read("clearing_totals").rows(named=True)
    }
    steps = [
        _compared(
            evidence, name, row, *(totals[row["market_run"], each] for each in (dearer, cheaper))
        )
        for row in rows.rows(named=True)
        for name, dearer, cheaper in (
            ("saving", "submitted", "mitigated"),
            ("mark_up", row["bid_set"], "competitive"),
        )
        if row.get(f"{name}_usd") is not None
    ]
    return [*steps, *any_table(evidence, "clearing_totals", rows)]


def _compared(evidence: Evidence, name: str, row: Row, dearer: Row, cheaper: Row) -> Step:
    terms = [
        Step(
            "term",
            f"paid with the {each['bid_set']} bids",
            sign * each["demand_payment_usd"],
            "$",
            f"for {number(each['served_mwh'])} MWh, at a gap of {number(100 * each['gap'])}%",
        )
        for sign, each in ((1, dearer), (-1, cheaper))
    ]
    usd = row[f"{name}_usd"]
    if rest := round(usd - sum(each.value for each in terms), 2):
        label = "rounding" if abs(rest) <= 0.01 else "left out: demand that only one set serves"
        terms.append(Step("term", label, rest, "$"))
    if row[f"{name}_status"] == "proven":
        detail = f"proven, from {row['hours_covered']}"
    else:
        detail = (
            f"an estimate, from {row['hours_covered']}: a cheaper commitment may exist, and its "
            "prices could differ by far more than the gap"
        )
        terms += evidence.parameters_named("clearing.gap", "clearing.exact_choices")
    label = f"{row['market_run']} {name.replace('_', '-')} with the {row['bid_set']} bids"
    return Step("figure", label, usd, "$", detail, steps=terms)
