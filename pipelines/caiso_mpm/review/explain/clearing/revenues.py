"""Work out a resource's shortfall from its bid cost and its revenues."""

import polars as pl

from caiso_mpm.review.explain.any_table import any_table
from caiso_mpm.review.explain.evidence import Evidence
from caiso_mpm.review.explain.tree import Row, Step, number

_BEFORE = {"FMM": "the day-ahead schedule", "RTD": "FMM, or else from the day-ahead schedule"}


def cleared_revenues(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each market run and set of bids, and say what the run read."""
    read = [
        each for each in any_table(evidence, "cleared_revenues", rows[:1]) if each.kind == "note"
    ]
    return [*map(_shortfall, rows.rows(named=True)), *read]


def _shortfall(row: Row) -> Step:
    energy = f"for {number(row['energy_mwh'])} MWh, at the LMPs of its PNode"
    terms = [
        Step("term", "bid cost", row["bid_cost_usd"], "$"),
        Step("term", "less energy revenue", -row["energy_revenue_usd"], "$", energy),
        Step("term", "less Ancillary Service revenue", -row["ancillary_revenue_usd"], "$"),
    ]
    if margin := round(row["shortfall_usd"] - sum(each.value for each in terms), 2):
        terms.append(Step("term", "revenue beyond its bid cost, which it keeps", margin, "$"))
    before = _BEFORE.get(row["market_run"])
    detail = f"on the difference from {before}" if before else ""
    name = f"{row['market_run']} shortfall with the {row['bid_set']} bids"
    return Step("figure", name, row["shortfall_usd"], "$", detail, steps=terms)
