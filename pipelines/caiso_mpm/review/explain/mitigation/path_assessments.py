"""Explain the three-pivotal-supplier test (39.7.2.2)."""

from dataclasses import replace

import polars as pl

from caiso_mpm.review.explain.designations import designations
from caiso_mpm.review.explain.evidence import Evidence, has_values, loads_of
from caiso_mpm.review.explain.mitigation.intervals import (
    by_run,
    clean_bids,
    in_interval,
    replayed_day,
    shadow_price,
    shift_factors,
    title,
    with_summary,
)
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.mitigation.replay import MarketDay, assess_paths

_NAMED_PORTFOLIOS = 8


def path_assessments(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one constraint's test in each market run, where its index was lowest."""
    day, steps = replayed_day(evidence), []
    for own in by_run(evidence, rows):
        row = own.sort("residual_supply_index", "interval_start", nulls_last=True).row(
            0, named=True
        )
        step = _assessment(evidence, day, row)
        summary = f"non-competitive in {(~own['is_competitive']).sum()}; this has the lowest index"
        steps.append(with_summary(step, own, "it bound", summary))
    if not (rows["basis"] == "test").any():
        return steps
    return [*steps, _test_basis(evidence, rows["constraint_id"][0])]


def _assessment(evidence: Evidence, day: MarketDay, row: Row) -> Step:
    verdict = "competitive" if row["is_competitive"] else "non-competitive"
    steps = [shadow_price(evidence, row)]
    if row["basis"] == "default":
        if nightly := evidence.upstream("default_path_designations"):
            is_own = has_values("path_assessments", constraint_id=row["constraint_id"])
            steps += designations(
                nightly, nightly.run.read("default_path_designations").filter(is_own)
            )
        detail = "by default, since it had no shift factors or no schedules to be tested with"
        return Step("figure", title(row), verdict, None, detail, "39.7.3", steps=steps)
    schedules = day.schedules.filter(interval_start=row["interval_start"])
    test = assess_paths(replace(day, schedules=schedules), row["market_run"], evidence.parameters)
    own = test.assessments.filter(
        interval_start=row["interval_start"], constraint_id=row["constraint_id"]
    )
    portfolios = test.portfolios.filter(test=own["test"].item())
    pivotal = portfolios.drop_nulls("pivotal_rank").sort("pivotal_rank")
    fringe = portfolios.filter(pl.col("pivotal_rank").is_null(), pl.col("high_mw") > 0)
    demand, supply = row["demand_mw"], row["fringe_supply_mw"] + row["pivotal_supply_mw"]
    parts = (number(row[name], 3) for name in ("fringe_supply_mw", "pivotal_supply_mw"))
    sums = f"({' + '.join(parts)}) / {number(demand, 3)}"
    gap = f"{number(abs(supply - demand), 3)} MW {'to spare' if row['is_competitive'] else 'short'}"
    loads = loads_of(in_interval(evidence, "mpm_schedules", row), shift_factors(evidence, day, row))
    steps += [
        Step(
            "threshold",
            "residual supply index",
            row["residual_supply_index"],
            None,
            f"= {sums}; 1 passes: {gap}" if demand else "nothing gave counter-flow",
        ),
        Step(
            "figure",
            "demand for counter-flow",
            demand,
            "MW",
            "dispatch x shift factor",
            load_ids=loads,
        ),
        Step(
            "figure",
            "fringe supply",
            row["fringe_supply_mw"],
            "MW",
            "all that the others can give",
            steps=_shares(fringe.sort("high_mw", "portfolio", descending=[True, False]), "high_mw"),
        ),
        Step(
            "figure",
            "pivotal supply",
            row["pivotal_supply_mw"],
            "MW",
            "what the largest cannot withhold",
            steps=_shares(pivotal, "low_mw"),
        ),
    ]
    if row["market_run"] != "DAM":
        names = (f"path_test.{row['market_run'].lower()}_{e}_minutes" for e in ("ramp", "start"))
        steps += evidence.parameters_named(*names)
    return Step("figure", title(row), verdict, section="39.7.2.2", steps=steps)


def _shares(portfolios: pl.DataFrame, level: str) -> list[Step]:
    steps = [
        Step(
            "term",
            row["portfolio"] + " outside CISO" * row["is_eim_part"],
            float(row[level]),
            "MW",
            f"could withhold {number(row['high_mw'] - row['low_mw'], 3)} MW"
            + ", but is a net buyer" * (row["is_net_buyer"] and row["pivotal_rank"] is None),
        )
        for row in portfolios.head(_NAMED_PORTFOLIOS).rows(named=True)
    ]
    if (rest := portfolios.slice(_NAMED_PORTFOLIOS)).height:
        steps.append(Step("term", counted(rest.height, "other"), float(rest[level].sum()), "MW"))
    return steps


def _test_basis(evidence: Evidence, constraint_id: str) -> Step:
    steps = evidence.parameters_named("path_test.pivotal_suppliers", "path_test.min_shift_factor")
    tables = {
        name: evidence.in_effect(name) for name in ("resources", "portfolios", "control_agreements")
    }
    tables["constraints"] = evidence.inputs.read("constraints", None, None).filter(
        has_values("constraints", constraint_id=constraint_id)
    )
    if evidence.context.market == "DAM":
        tables["virtual_awards"] = evidence.pre_market.scan("virtual_awards").collect()
    steps += [
        Step("input", name, load_ids=loads_of(rows)) for name, rows in tables.items() if rows.height
    ]
    steps.append(clean_bids(evidence, "energy_bids"))
    if quarter := evidence.upstream("net_buyer_flags"):
        steps.append(
            Step(
                "input",
                f"net_buyer_flags of {quarter.run.period}",
                detail=f"run {quarter.run.run_id}",
            )
        )
    return Step("note", "What the test rests on", steps=steps)
