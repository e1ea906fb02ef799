"""Explain a unit's eligibility for a Bid Adder, and the adder's size (39.8)."""

from dataclasses import replace
from math import floor

import polars as pl

from caiso_mpm.jobs.bid_adders import metered_hours, replayed_months
from caiso_mpm.review.explain.designations import replayed_step
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of, runs_named
from caiso_mpm.review.explain.tree import Row, Step, number, percent, spare


def bid_adders(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each unit's eligibility and adder (39.8)."""
    return [_bid_adder(evidence, row) for row in rows.rows(named=True)]


def _replayed_hours(evidence: Evidence, row: Row) -> Step:
    unit = evidence.in_effect("resources", resource_id=row["resource_id"])
    months = [
        Step(
            "input",
            f"{runs[0].period.first:%Y-%m}",
            hours,
            detail=f"{mitigated:,} mitigated, {runs_named(runs)}",
        )
        for runs, tally in replayed_months(evidence.context, unit)
        for hours, mitigated in tally["replayed_hours", "replayed_mitigated_hours"].rows()
        if hours
    ]
    detail = "where is_mitigated is empty"
    return replayed_step("run hours", row["replayed_hours"], detail, "mitigated_hours", months)


def _bid_adder(evidence: Evidence, row: Row) -> Step:
    unit = evidence.in_effect("resources", resource_id=row["resource_id"]).row(0, named=True)
    contracts = evidence.stated("capacity_contracts", resource_id=row["resource_id"])
    steps = [*_frequency(evidence, row, unit), _contracted(evidence, row, unit, contracts)]
    if unit["is_rmr"]:
        rmr = given("resources", unit, "is_rmr")
        steps.append(replace(rmr, steps=[evidence.parameter("rmr.is_cost_only")]))
    detail = f"not eligible: {row['reason']}"
    if row["is_eligible"]:
        full = evidence.parameter("bid_adder.default")
        if unit["bid_adder_usd_per_mwh"] is not None:
            full = given("resources", unit, "bid_adder_usd_per_mwh", "its own adder")
        detail = f"= {number(full.value)} x (1 - {number(row['contracted_share'])})"
        steps.insert(0, full)
    name = f"Bid Adder for {row['month']}"
    figure = Step("figure", name, row["adder_usd_per_mwh"], "$/MWh", detail, "39.8", steps=steps)
    return replace(figure, load_ids=[unit["load_id"]])


def _frequency(evidence: Evidence, row: Row, unit: Row) -> list[Step]:
    first, last = row["window_start"], row["window_end"]
    hours = metered_hours(evidence.context, evidence.in_effect("resources"), first, last)
    hours = hours.filter(resource_id=row["resource_id"])
    ran, mitigated = row["run_hours"], row["mitigated_hours"]
    basis = evidence.parameters_named("bid_adder.min_run_hours", "bid_adder.window_lag_months")
    if unit["first_bid_on"] and unit["first_bid_on"] > first:
        pro_rata = f"so the hours to exceed are pro-rated to {number(row['required_run_hours'], 2)}"
        basis.append(given("resources", unit, "first_bid_on", "first bid", pro_rata))
    detail = f"from {first} to {last}, {spare(ran, floor(row['required_run_hours']) + 1)}"
    if not (loads := loads_of(hours)):
        detail = f"since no metered_hours of it are loaded from {first} to {last}"
    steps = [Step("threshold", "run hours", ran, None, detail, load_ids=loads, steps=basis)]
    if ran:
        share = evidence.parameters.number("bid_adder.min_mitigated_share")
        nearness = spare(mitigated, floor(ran * share) + 1)
        below = [evidence.parameter("bid_adder.min_mitigated_share")]
        if row["replayed_hours"]:
            below.append(_replayed_hours(evidence, row))
        steps.append(
            Step(
                "threshold",
                "mitigated hours",
                mitigated,
                detail=f"which is {percent(mitigated, ran)}: {nearness} to exceed {percent(share)}",
                steps=below,
            )
        )
    return steps


def _contracted(evidence: Evidence, row: Row, unit: Row, contracts: pl.DataFrame) -> Step:
    share = Step("figure", "contracted share", row["contracted_share"])
    if contracts.is_empty():
        return replace(share, detail="no capacity contract is loaded for the month")
    terms = contracts.row(0, named=True)
    held, steps = f"RA {number(terms['ra_mw'])}", []
    if terms["cpm_mw"]:
        steps.append(evidence.parameter("bid_adder.partial_cpm_reduces"))
        held = f"({held} + CPM {number(terms['cpm_mw'])})" if steps[0].value else held
    if terms["has_must_offer"]:
        steps.append(given("capacity_contracts", terms, "has_must_offer"))
    nqc = unit["pmax_mw"] if unit["nqc_mw"] is None else unit["nqc_mw"]
    detail = f"= {held} / NQC {number(nqc)} MW" if nqc else f"{held} MW, and no NQC"
    return replace(share, detail=detail, load_ids=[terms["load_id"], unit["load_id"]], steps=steps)


EXPLAINERS = {"bid_adders": bid_adders}
