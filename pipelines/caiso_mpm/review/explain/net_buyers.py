"""Explain why a portfolio is a net buyer or a net seller (39.7.2.2(a)(vi))."""

from dataclasses import replace

import polars as pl

from caiso_mpm.review.explain.evidence import Evidence, loads_of
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.net_buyers import with_portfolio

_COORDINATOR = "scheduling_coordinator"


def net_buyers(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each portfolio's flag (39.7.2.2(a)(vi))."""
    return [_net_buyer(evidence, row) for row in rows.rows(named=True)]


def _net_buyer(evidence: Evidence, row: Row) -> Step:
    verdict = "net buyer" if row["is_net_buyer"] else "net seller"
    figure = Step("figure", row["portfolio"], verdict, detail=row["reason"])
    first, last = row["window_start"], row["window_end"]
    if first is None:
        return figure
    groups = evidence.in_effect("portfolios")
    totals = with_portfolio(evidence.inputs.read("metered_totals", first, last), groups)
    totals = totals.filter(portfolio=row["portfolio"]).sort(_COORDINATOR, "trading_day")

    def sums(rows: pl.DataFrame) -> str:
        demand, supply = (float(rows[name].sum()) for name in ("measured_demand_mwh", "supply_mwh"))
        return f"demand {number(demand, 3)} - supply {number(supply, 3)}"

    days, average = (last - first).days + 1, row["average_daily_net_mwh"]
    members = [
        Step(
            "input",
            str(name),
            detail=f"{sums(own)} MWh, on {counted(own.height, 'day')}",
            load_ids=loads_of(own, groups.filter(pl.col(_COORDINATOR) == name)),
        )
        for (name,), own in totals.group_by(_COORDINATOR, maintain_order=True)
    ]
    gap = f"{number(abs(average) * days, 3)} MWh"
    flip = f"{gap} more supply" if row["is_net_buyer"] else f"anything over {gap} more demand"
    steps = [
        Step(
            "figure",
            "average daily net",
            average,
            "MWh",
            f"= ({sums(totals)}) / {days} days",
            steps=members,
        ),
        Step("threshold", "a net buyer is above 0", detail=f"{flip} in the window would flip it"),
        Step(
            "note",
            f"window: {first} to {last}",
            steps=[evidence.parameter("net_buyer.window_months")],
        ),
    ]
    return replace(figure, steps=steps)


EXPLAINERS = {"net_buyer_flags": net_buyers}
