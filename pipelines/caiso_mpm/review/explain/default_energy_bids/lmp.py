"""Explain the LMP option (39.7.1.2): its window, and each segment's feasibility test."""

from dataclasses import replace
from math import ceil

import polars as pl

from caiso_mpm.definitions.plants import sole_configurations
from caiso_mpm.jobs.default_energy_bids.lmp_history import HISTORY_RUNS, lmp_window
from caiso_mpm.market_time import TIMES_OF_USE
from caiso_mpm.review.explain.evidence import Evidence, loads_of
from caiso_mpm.review.explain.tree import Row, Step, percent, spare
from caiso_mpm.rules.default_energy_bids.lmp import least_parameter


def lowest_quartile(evidence: Evidence, row: Row) -> str:
    """Say how a segment's LMP term came about."""
    share, count = evidence.parameters.number("lmp_option.lowest_share"), row["lmp_observations"]
    lowest = f"{ceil(count * share):,} lowest of {count:,} LMPs ({percent(share)})"
    return f"the {lowest}, weighted by MW in the segment"


def feasibility(evidence: Evidence, row: Row) -> Step:
    """Say how near a segment was to the observations that it needs."""
    needed, found = _needed(evidence, row["time_of_use"]), row["lmp_observations"]
    return Step("threshold", "dispatched intervals", found, detail=spare(found, needed.value))


def lmp_history(evidence: Evidence, resource: pl.DataFrame) -> Step:
    """Name the prices and dispatch that the option looked at."""
    window, unit = lmp_window(evidence.context), resource.row(0, named=True)
    step = Step("note", "LMP option", section="39.7.1.2")
    if window is None:
        return replace(step, detail="the home had no LMPs that were final by then")
    sole = sole_configurations(evidence.in_effect("resources")).filter(
        resource_id=unit["resource_id"]
    )
    is_own = pl.col("resource_id").is_in([unit["resource_id"], *sole["parent_resource_id"]])
    for run in HISTORY_RUNS[evidence.context.market]:
        dispatch = evidence.inputs.scan("dispatch", *window, [run])
        if dispatched := loads_of(dispatch.filter(is_own)):
            break
    lmps = evidence.inputs.scan("lmps", *window, [run]).filter(pnode=unit["pnode"])
    names = ("window_days", "final_after_days", "lowest_share")
    steps = [
        Step("input", f"{run} LMPs at {unit['pnode']}", load_ids=loads_of(lmps)),
        Step("input", f"{run} dispatch", load_ids=dispatched),
        *evidence.parameters_named(*(f"lmp_option.{name}" for name in names)),
        *(_needed(evidence, hours) for hours in TIMES_OF_USE),
        *evidence.parameters_named("on_peak.first_hour_ending", "on_peak.last_hour_ending"),
    ]
    return replace(step, detail=f"from {window[0]} to {window[1]}", steps=steps)


def _needed(evidence: Evidence, hours: str) -> Step:
    return evidence.parameter(least_parameter(evidence.context.market, hours))
