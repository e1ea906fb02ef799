"""Find a published interval's inputs.

A day has hundreds of intervals, so each market run is summed up and its worst one worked in full.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.jobs.mitigation.pre_market import market_day
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.review.explain.evidence import Evidence, has_values, loads_of
from caiso_mpm.review.explain.tree import Row, Step, clock
from caiso_mpm.rules.mitigation.network import SHADOW_PRICE
from caiso_mpm.rules.mitigation.replay import MarketDay

INTERVAL = ("market_run", "interval_start")


def replayed_day(evidence: Evidence) -> MarketDay:
    """Return what the run replayed."""
    return market_day(evidence.context, evidence.pre_market)[0]


def by_run(evidence: Evidence, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Yield the rows of each market run that has any."""
    parts = (rows.filter(market_run=run) for run in MARKET_RUNS[evidence.context.market])
    return (part for part in parts if part.height)


def with_summary(step: Step, rows: pl.DataFrame, what: str, summary: str) -> Step:
    """Say, where there are several intervals, why this one stands for them."""
    if (count := rows["interval_start"].n_unique()) == 1:
        return step
    note = Step(
        "note", f"{what} in {count} intervals", detail=f"{summary}, and --interval picks another"
    )
    return replace(step, steps=[note, *step.steps])


def title(row: Row) -> str:
    """Name a row's market run and interval."""
    return f"{row['market_run']} {clock(row['interval_start'])}"


def in_interval(evidence: Evidence, table: str, row: Row, **key: object) -> pl.DataFrame:
    """Return an interval table's rows for the market run and interval of a published row."""
    rows = evidence.pre_market.scan(table, [row["market_run"]])
    return rows.filter(has_values(table, **key), interval_start=row["interval_start"]).collect()


def shadow_price(evidence: Evidence, row: Row) -> Step:
    """Return the shadow price of a published assessment."""
    causes = in_interval(evidence, "shadow_prices", row, constraint_id=row["constraint_id"])
    detail = f"summed over {causes.height} causes" if causes.height > 1 else ""
    return Step(
        "input", "shadow price", row[SHADOW_PRICE], "$/MWh", detail, load_ids=loads_of(causes)
    )


def shift_factors(evidence: Evidence, day: MarketDay, row: Row) -> pl.DataFrame:
    """Return the stored shift factors that applied to a published assessment."""
    binding = day.network.binding.filter(**{n: row[n] for n in (*INTERVAL, "constraint_id")})
    used = day.network.factors.join(binding.select("factor_set"), on="factor_set").drop(
        "factor_set"
    )
    stored = evidence.pre_market.scan("shift_factors").filter(
        has_values("shift_factors", constraint_id=row["constraint_id"]),
        pl.col("market_run").fill_null(row["market_run"]) == row["market_run"],
    )
    found = stored.join(used.lazy(), on=used.columns, how="semi").collect()
    return found.sort("market_run", nulls_last=True).unique("pnode", keep="first")


def clean_bids(evidence: Evidence, name: str, **key: list[object]) -> Step:
    """Return the run that held some Clean Bids, with the loads of the bids behind them."""
    day, market = evidence.day, evidence.context.market
    submitted = (
        evidence.inputs.scan(table, day, day).filter(
            *(pl.col(column).is_in(values) for column, values in key.items()), market=market
        )
        for table in ("energy_bids", "self_schedules")
    )
    cleaned = evidence.upstream("clean_bids")
    detail = f"as in clean_bids, run {cleaned.run.run_id}" if cleaned else ""
    return Step("input", name, detail=detail, load_ids=loads_of(*submitted))
