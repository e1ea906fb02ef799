"""The monthly opportunity costs of Use-Limited Resources.

The night's bids wait for this job, so what goes wrong with one resource is a row, never an error.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import PLANT, without_parents
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, on_calculation_day
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.opportunity_costs.adders import limits_on
from caiso_mpm.jobs.opportunity_costs.forecast import Forecast
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.rules.commitment_costs.proxy import MasterFile
from caiso_mpm.rules.opportunity_costs.economics import plant
from caiso_mpm.rules.opportunity_costs.forgone import Calculator
from caiso_mpm.rules.opportunity_costs.limits import YEAR, allowance, windows
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError
from caiso_mpm.rules.opportunity_costs.results import adder_exceptions, adder_rows, figures

_NAME = "opportunity_costs"

Row = dict[str, Any]


def compute(context: Context) -> Outcome:
    """Value each limit in effect on the month's first day."""
    month, parameters = context.day, context.parameters
    master, limits = master_file(context.inputs, month), limits_on(context, month)
    eligible = limits.filter(pl.col("reason").is_null())
    is_limited = PLANT.is_in(eligible["plant"].implode())
    master = replace(master, resources=master.resources.filter(is_limited))
    forecast = Forecast(context, master)

    calculated: list[Row] = []
    warnings: list[pl.DataFrame] = []
    for (name,), own in eligible.group_by("resource_id"):
        try:
            found = dict(_adders(context, master, forecast, own, warnings))
        except UnsolvedError as error:
            found = dict.fromkeys(own["limit_type"], _missing(error))
        calculated += [
            {"resource_id": name, "limit_type": kind} | row for kind, row in found.items()
        ]

    has_failed = any(row["status"] == "missing" for row in calculated)
    earlier = (
        context.outputs.scan(_NAME, _NAME, None, month - DAY).collect()
        if has_failed
        else contract(_NAME).empty()
    )
    rows = adder_rows(limits, calculated, earlier, parameters)
    return Outcome({_NAME: rows}, [*adder_exceptions(rows), *warnings], is_provisional=has_failed)


def _adders(
    context: Context,
    master: MasterFile,
    forecast: Forecast,
    limits: pl.DataFrame,
    warnings: list[pl.DataFrame],
) -> Iterator[tuple[str, Row]]:
    """Yield each limit type of one resource with its figures."""
    name, month, parameters = limits["resource_id"][0], context.day, context.parameters
    usage = contract("limit_usage").empty()
    if (limits["limit_period"] != "monthly").any():
        usage = context.inputs.read("limit_usage", month_start(month, 1 - YEAR), month - DAY)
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
    calculator = Calculator(
        plant(units, master.commitment_terms, costs, [each.lmps for each in prices]),
        [allowance(each, month, parameters) for each in spans],
        parameters,
    )
    source = {"forecast_pnodes": ", ".join(sorted({each.source for each in prices}))}
    for kind in limits["limit_type"].unique().sort():
        try:
            yield kind, figures(calculator.forgone(kind), kind, spans, month, parameters) | source
        except UnsolvedError as error:
            yield kind, _missing(error)


def _missing(error: UnsolvedError) -> Row:
    return {"status": "missing", "reason": str(error)}


JOB = Job(
    name=_NAME,
    description="The opportunity cost adders of Use-Limited Resources for a month",
    cadence="month",
    tables=(_NAME,),
    compute=compute,
    due_on=on_calculation_day,
    requires=("resources", "use_limits"),
)
