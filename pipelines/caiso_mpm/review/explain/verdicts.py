"""Explain the figures that turn on a threshold: designations, net buyers and Bid Adders."""

from dataclasses import replace
from math import ceil, floor

import polars as pl

from caiso_mpm.review.explain.evidence import Evidence, given, has_values, loads_of
from caiso_mpm.review.explain.tree import Row, Step, counted, number, percent, spare
from caiso_mpm.rules.designations import TESTED_RUN
from caiso_mpm.rules.net_buyers import with_portfolio

_COORDINATOR = "scheduling_coordinator"


def designations(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each constraint's default designation (39.7.3)."""
    return [_designation(evidence, row) for row in rows.rows(named=True)]


def net_buyers(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each portfolio's flag (39.7.2.2(a)(vi))."""
    return [_net_buyer(evidence, row) for row in rows.rows(named=True)]


def bid_adders(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each unit's eligibility and adder (39.8)."""
    return [_bid_adder(evidence, row) for row in rows.rows(named=True)]


def _designation(evidence: Evidence, row: Row) -> Step:
    binding, passed = row["binding_hours"], row["competitive_hours"]
    hours = evidence.parameter("designation.min_binding_hours")
    share = evidence.parameters.number("designation.min_competitive_share")
    steps = [
        _tested_days(evidence, row),
        Step(
            "threshold",
            "binding hours",
            binding,
            None,
            spare(binding, hours.value),
            steps=[hours],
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
    steps += _replayed(row, "binding hours have tests")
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


def _replayed(row: Row, what: str) -> list[Step]:
    hours = row.get("replayed_hours")
    return [Step("note", f"{hours:,} {what} from the mitigation job")] if hours else []


def _tested_days(evidence: Evidence, row: Row) -> Step:
    run, days = TESTED_RUN[evidence.context.market], row["days_with_data"]
    window = evidence.parameter("designation.window_days")
    steps = [window]
    if days < window.value:
        steps.append(evidence.parameter("designation.needs_full_window"))
    detail, loads = spare(days, window.value), []
    reads = [each for each in evidence.run.manifest().basis.reads if each.table == "path_tests"]
    if days:
        first, last = reads[-1].first, reads[-1].last
        tests = evidence.inputs.scan("path_tests", first, last, [run])
        loads = loads_of(tests.filter(has_values("path_tests", constraint_id=row["constraint_id"])))
        detail = f"from {first} to {last}, {detail}"
    return Step(
        "threshold", f"days with {run} tests", days, None, detail, load_ids=loads, steps=steps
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
    contracts = evidence.inputs.read("capacity_contracts", evidence.day, evidence.day)
    contracts = contracts.filter(resource_id=row["resource_id"])
    steps = [*_frequency(evidence, row, unit), _contracted(evidence, row, unit, contracts)]
    steps += _replayed(row, "run hours have their verdict")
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
    hours = evidence.inputs.scan("metered_hours", first, last).filter(
        resource_id=row["resource_id"]
    )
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
        steps.append(
            Step(
                "threshold",
                "mitigated hours",
                mitigated,
                detail=f"which is {percent(mitigated, ran)}: {nearness} to exceed {percent(share)}",
                steps=[evidence.parameter("bid_adder.min_mitigated_share")],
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
