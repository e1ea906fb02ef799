"""The monthly opportunity costs of Use-Limited Resources.

The night's bids wait for this job, so what goes wrong with one resource is a row, never an error.
"""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import PLANT, under_both_ids, without_parents
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import OUT_OF_TIME, Job, Outcome, on_calculation_day
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.opportunity_costs.adders import limits_on
from caiso_mpm.jobs.opportunity_costs.forecast import Forecast
from caiso_mpm.jobs.opportunity_costs.solving import Solver
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.rules.commitment_costs.proxy import MasterFile
from caiso_mpm.rules.opportunity_costs import programme
from caiso_mpm.rules.opportunity_costs.economics import free_transitions, plant
from caiso_mpm.rules.opportunity_costs.forgone import Calculator
from caiso_mpm.rules.opportunity_costs.limits import YEAR, allowance, windows
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError
from caiso_mpm.rules.opportunity_costs.priority import in_order_of_pace
from caiso_mpm.rules.opportunity_costs.results import adder_exceptions, adder_rows, figures

_NAME = "opportunity_costs"

_MOST_THREADS = 4

Row = dict[str, Any]


@dataclass(frozen=True)
class _Problem:
    """One resource with all of its inputs read, so that another thread can solve it."""

    rows: Callable[[], list[Row]]
    needs_highs: bool


def compute(context: Context) -> Outcome:
    """Value each limit in effect on the month's first day."""
    month, parameters = context.day, context.parameters
    master, limits = master_file(context.inputs, month), limits_on(context, month)
    eligible = limits.filter(pl.col("reason").is_null())
    is_limited = PLANT.is_in(eligible["plant"].implode())
    master = replace(master, resources=master.resources.filter(is_limited))
    forecast = Forecast(context, master)
    usage = context.inputs.read("limit_usage", month_start(month, -YEAR), month - DAY)
    usage = under_both_ids(usage, master.resources, ["month"])

    kept_in = context.checkpoints and context.checkpoints / f"{_NAME}-{month:%Y-%m}.jsonl"
    solver = Solver(float(parameters.number("opportunity_cost.budget_seconds")), kept_in)
    calculated: list[Row] = []
    warnings: list[pl.DataFrame] = []
    solving: list[Future[list[Row]]] = []
    # HiGHS runs outside Python's lock, so threads do use all the cores.
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for own in in_order_of_pace(eligible, usage, month, parameters):
            name = own["resource_id"][0]
            try:
                solver.seconds_left()
                problem = _problem(context, master, forecast, solver, own, usage, warnings)
            except UnsolvedError as error:
                calculated += [_missing(name, kind, error) for kind in own["limit_type"].unique()]
                continue
            if problem.needs_highs:
                solving.append(pool.submit(problem.rows))
            else:
                # It takes a moment, and must not lose its turn to those that take minutes.
                calculated += problem.rows()
        calculated += [row for each in solving for row in each.result()]
    finally:
        pool.shutdown(cancel_futures=True)
    if solver.has_run_out:
        message = (
            "The time ran out before every resource was calculated. The next night goes on with "
            f"the others, as does `mpm run {month:%Y-%m} --job {_NAME}`. To allow more time, raise "
            "opportunity_cost.budget_seconds in parameters.yaml."
        )
        warnings.append(exception(_NAME, OUT_OF_TIME, "warning", message))

    has_failed = any(row["status"] == "missing" for row in calculated)
    earlier = (
        context.outputs.scan(_NAME, _NAME, None, month - DAY).collect()
        if has_failed
        else contract(_NAME).empty()
    )
    rows = adder_rows(limits, calculated, earlier, parameters)
    return Outcome({_NAME: rows}, [*adder_exceptions(rows), *warnings], is_provisional=has_failed)


def _problem(
    context: Context,
    master: MasterFile,
    forecast: Forecast,
    solver: Solver,
    limits: pl.DataFrame,
    usage: pl.DataFrame,
    warnings: list[pl.DataFrame],
) -> _Problem:
    """Read the prices and costs of the resource that has these limits."""
    name, month, parameters = limits["resource_id"][0], context.day, context.parameters
    spans = windows(limits, usage.filter(resource_id=name), month, parameters)
    months = [month_start(month, step) for step in range(max(each.end for each in spans))]
    units = without_parents(master.resources).filter(
        (name == PLANT) | (pl.col("resource_id") == name)
    )
    units = units.sort("pmax_mw", "resource_id")
    prices = [forecast.prices(units.row(0, named=True), each) for each in months]
    if gaps := sum(each.gaps for each in prices):
        message = (
            f"{gaps} hours of its price history are absent, and take their month's mean for the "
            "hour of day. Load the FMM lmps of the year before."
        )
        warnings.append(exception(name, "price_history_gap", "warning", message))
    costs = [forecast.costs(units, each) for each in months]
    warnings.append(free_transitions(name, units, costs[0]))
    calculator = Calculator(
        plant(units, master.commitment_terms, costs, [each.lmps for each in prices]),
        [allowance(each, month, parameters) for each in spans],
        parameters,
        solver.optimum,
    )
    source = {"forecast_pnodes": ", ".join(sorted({each.source for each in prices}))}

    def row(kind: str) -> Row:
        try:
            found = figures(calculator.forgone(kind), kind, spans, month, parameters)
        except UnsolvedError as error:
            return _missing(name, kind, error)
        return {"resource_id": name, "limit_type": kind} | found | source

    kinds = limits["limit_type"].unique().sort()
    is_quick = programme.suits(calculator.plant, calculator.allowances)
    return _Problem(lambda: [*map(row, kinds)], needs_highs=not is_quick)


def _missing(name: str, kind: str, error: UnsolvedError) -> Row:
    return {"resource_id": name, "limit_type": kind, "status": "missing", "reason": str(error)}


JOB = Job(
    name=_NAME,
    description="The opportunity cost adders of Use-Limited Resources for a month",
    cadence="month",
    tables=(_NAME,),
    compute=compute,
    due_on=on_calculation_day,
    requires=("resources", "use_limits"),
)
