"""Work out a resource's shortfall from its bid cost and its revenues."""

import polars as pl

from caiso_mpm.definitions.plants import PLANT
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.review.explain.any_table import any_table
from caiso_mpm.review.explain.evidence import Evidence
from caiso_mpm.review.explain.tree import Row, Step, clock, number

_BEFORE = {"FMM": "the day-ahead schedule", "RTD": "FMM, or else from the day-ahead schedule"}
_COSTS = "its starts, minimum load, energy and any other bids that were taken"
_START, _MW = pl.col("interval_start"), pl.col("dispatch_mw")


def cleared_revenues(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each market run and set of bids, one set hour by hour, and say what the run read."""
    read = [
        each for each in any_table(evidence, "cleared_revenues", rows[:1]) if each.kind == "note"
    ]
    in_full = "mitigated" if "mitigated" in rows["bid_set"] else rows["bid_set"][0]
    steps = [
        _shortfall(row, _hours(evidence, row) if row["bid_set"] == in_full else [])
        for row in rows.rows(named=True)
    ]
    return [*steps, *read]


def _hours(evidence: Evidence, row: Row) -> list[Step]:
    """Work out each hour's energy revenue from the published schedules and prices."""
    run, bid_set = row["market_run"], row["bid_set"]
    units = evidence.in_effect("resources").filter(row["resource_id"] == PLANT)
    schedules = evidence.run.read("cleared_schedules").filter(bid_set=bid_set)
    paid = (
        evidence.run.read("cleared_lmps")
        .filter(market_run=run, bid_set=bid_set)
        .join(units.select("resource_id", "pnode"), "pnode")
        .select("resource_id", "interval_start", "lmp_usd_per_mwh")
    )

    def output(rows: pl.DataFrame, name: str) -> pl.Series:
        """A resource without a row gives nothing, in an interval that the run cleared."""
        rows = rows.filter(market_run=name)
        found = paid.with_columns(_START.dt.truncate(f"{RUN_MINUTES[name]}m")).join(
            rows, ["resource_id", "interval_start"], "left", maintain_order="left"
        )
        is_cleared = _START.is_in(rows["interval_start"].unique().implode())
        return found.select(pl.when(is_cleared).then(_MW.fill_null(0))).to_series()

    earlier = [output(schedules, "FMM")] if run == "RTD" else []
    if run != "DAM":
        ahead = evidence.context.outputs.read("clearing", "cleared_schedules", evidence.day, "DAM")
        earlier.append(output(ahead.filter(bid_set="mitigated"), "DAM"))
    mwh = (output(schedules, run) - pl.coalesce(*earlier, 0.0)) * RUN_MINUTES[run] / 60
    lmp = pl.col("lmp_usd_per_mwh")
    hours = (
        paid.with_columns(mwh=mwh)
        .filter(pl.col("mwh").round(5) != 0)
        .group_by(_START.dt.truncate("1h"))
        .agg(pl.sum("mwh"), usd=(pl.col("mwh") * lmp).sum(), low=lmp.min(), high=lmp.max())
        .sort(_START)
    )
    steps = []
    for start, energy, usd, *ends in hours.rows():
        prices = " to ".join(dict.fromkeys(map(number, ends)))
        detail = f"for {number(energy)} MWh at {prices} $/MWh"
        steps.append(Step("figure", f"hour from {clock(start)}", round(usd, 2), "$", detail))
    return steps


def _shortfall(row: Row, hours: list[Step]) -> Step:
    energy = f"for {number(row['energy_mwh'])} MWh, at the LMPs of its PNode"
    terms = [
        Step("term", "bid cost", row["bid_cost_usd"], "$", _COSTS),
        Step("term", "less energy revenue", -row["energy_revenue_usd"], "$", energy, steps=hours),
        Step("term", "less Ancillary Service revenue", -row["ancillary_revenue_usd"], "$"),
    ]
    if margin := round(row["shortfall_usd"] - sum(each.value for each in terms), 2):
        terms.append(Step("term", "revenue beyond its bid cost, which it keeps", margin, "$"))
    before = _BEFORE.get(row["market_run"])
    detail = f"on the difference from {before}" if before else ""
    name = f"{row['market_run']} shortfall with the {row['bid_set']} bids"
    return Step("figure", name, row["shortfall_usd"], "$", detail, steps=terms)
