"""Explain a default path designation from the tests in its window (39.7.3)."""

from math import ceil

import polars as pl

from caiso_mpm.jobs.designations import window_tests
from caiso_mpm.review.explain.evidence import Evidence, has_values, loads_of, runs_named
from caiso_mpm.review.explain.tree import Row, Step, counted, percent, spare
from caiso_mpm.rules.designations import TESTED_RUN

_REPLAY = "mitigation"
_DAY = pl.col("trading_day")
_LISTED_PARTS = 12


def designations(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each constraint's default designation (39.7.3)."""
    tests, _ = window_tests(evidence.context)
    return [_designation(evidence, row, tests) for row in rows.rows(named=True)]


def _designation(evidence: Evidence, row: Row, tests: pl.DataFrame) -> Step:
    binding, passed = row["binding_hours"], row["competitive_hours"]
    hours = evidence.parameter("designation.min_binding_hours")
    share = evidence.parameters.number("designation.min_competitive_share")
    steps = [
        _tested_days(evidence, row, tests),
        Step(
            "threshold",
            "binding hours",
            binding,
            None,
            spare(binding, hours.value),
            steps=[hours, *_test_sources(evidence, row, tests)],
        ),
    ]
    if binding:
        nearness = spare(passed, ceil(binding * share))
        steps.append(
            Step(
                "threshold",
                "competitive hours",
                passed,
                detail=f"which is {percent(passed, binding)}: {nearness} for {percent(share)}",
                steps=[evidence.parameter("designation.min_competitive_share")],
            )
        )
    if row["path"]:
        marked = evidence.inputs.read("constraints", None, None).drop_nulls("path")
        marked = marked.filter(has_values("constraints", constraint_id=row["constraint_id"]))
        named = [] if marked.height else [evidence.parameter(f"designation.{row['path']}_id")]
        name = f"it is part of {row['path'].replace('path_', 'Path ')}"
        detail = "competitive unless the tests say otherwise"
        steps.append(Step("note", name, detail=detail, load_ids=loads_of(marked), steps=named))
    else:
        detail = "non-competitive unless the tests say otherwise"
        steps.append(Step("note", "it is neither Path 15 nor Path 26", detail=detail))
    verdict = "competitive" if row["is_competitive"] else "non-competitive"
    return Step("figure", row["constraint_id"], verdict, detail=row["reason"], steps=steps)


def _tested_days(evidence: Evidence, row: Row, tests: pl.DataFrame) -> Step:
    run, days = TESTED_RUN[evidence.context.market], row["days_with_data"]
    window = evidence.parameter("designation.window_days")
    steps = [window]
    if days < window.value:
        steps.append(evidence.parameter("designation.needs_full_window"))
    detail = spare(days, window.value)
    if days:
        first, last = tests.select(first=_DAY.min(), last=_DAY.max()).row(0)
        detail = f"from {first} to {last}, {detail}"
    return Step("threshold", f"days with {run} tests", days, None, detail, steps=steps)


def _test_sources(evidence: Evidence, row: Row, tests: pl.DataFrame) -> list[Step]:
    """Name the files of a constraint's loaded tests, and the runs of its replayed ones."""
    own = tests.filter(has_values("path_tests", constraint_id=row["constraint_id"]))
    loaded, replayed = own.filter(is_replayed=False), own.filter(is_replayed=True)
    steps = []
    if loaded.height:
        steps.append(Step("input", "loaded tests", loaded.height, load_ids=loads_of(loaded)))
    if replayed.height:
        tally = replayed.group_by(_DAY).agg(pl.len(), pl.col("is_competitive").sum()).sort(_DAY)
        days = []
        for day, count, passed in tally.rows():
            runs = evidence.view.catalogue.between(_REPLAY, day, day, evidence.context.market)
            detail = f"{passed:,} competitive, {runs_named(runs)}"
            days.append(Step("input", str(day), count, detail=detail))
        detail = f"in {counted(row['replayed_hours'], 'binding hour')}"
        steps.append(replayed_step("tests", replayed.height, detail, "path_assessments", days))
    return steps


def replayed_step(what: str, count: int, detail: str, table: str, parts: list[Step]) -> Step:
    return Step(
        "input",
        f"{what} replayed by the {_REPLAY} job",
        count,
        detail=f"{detail}; see {table}",
        steps=parts,
        is_brief=len(parts) > _LISTED_PARTS,
    )


EXPLAINERS = {"default_path_designations": designations}
