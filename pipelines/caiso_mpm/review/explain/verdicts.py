"""Explain the figures that turn on a threshold: designations, net buyers and Bid Adders."""

from dataclasses import replace
from math import ceil, floor

import polars as pl

from caiso_mpm.jobs.steps.bid_adders import metered_hours, replayed_months
from caiso_mpm.jobs.steps.designations import window_tests
from caiso_mpm.review.explain.evidence import Evidence, given, has_values, loads_of, runs_named
from caiso_mpm.review.explain.tree import Row, Step, counted, number, percent, spare
from caiso_mpm.rules.designations import TESTED_RUN
from caiso_mpm.rules.net_buyers import with_portfolio

_COORDINATOR = "scheduling_coordinator"
_REPLAY = "mitigation"
_DAY = pl.col("trading_day")
_LISTED_PARTS = 12


def designations(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each constraint's default designation (39.7.3)."""
    tests, _ = window_tests(evidence.context)
    return [_designation(evidence, row, tests) for row in rows.rows(named=True)]


def net_buyers(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each portfolio's flag (39.7.2.2(a)(vi))."""
    return [_net_buyer(evidence, row) for row in rows.rows(named=True)]


def bid_adders(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each unit's eligibility and adder (39.8)."""
    return [_bid_adder(evidence, row) for row in rows.rows(named=True)]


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
        steps.append(_replayed("tests", replayed.height, detail, "path_assessments", days))
    return steps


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
    return _replayed("run hours", row["replayed_hours"], detail, "mitigated_hours", months)


def _replayed(what: str, count: int, detail: str, table: str, parts: list[Step]) -> Step:
    return Step(
        "input",
        f"{what} replayed by the {_REPLAY} job",
        count,
        detail=f"{detail}; see {table}",
        steps=parts,
        is_brief=len(parts) > _LISTED_PARTS,
    )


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
