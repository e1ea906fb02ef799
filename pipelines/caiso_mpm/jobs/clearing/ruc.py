"""Read what RUC needs, and run it after the day-ahead market's result."""

import polars as pl

from caiso_mpm.definitions.bids import Bids
from caiso_mpm.definitions.capacity_contracts import CONTRACTED, with_contracts
from caiso_mpm.engine.context import Context
from caiso_mpm.exact import to_float
from caiso_mpm.jobs.bidding.published import read_clean_bids
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.ruc.commitment import RUC_TABLES, RucInputs, residual_commitment
from caiso_mpm.rules.clearing.solver.search import Watch


def read_ruc(context: Context, resources: pl.DataFrame) -> RucInputs | None:
    """Return the inputs of RUC, or None if the day has no forecast."""
    inputs, day = context.inputs, context.day
    if (forecasts := inputs.read("demand_forecasts", day, day)).is_empty():
        return None
    bids = Bids.of_clean(read_clean_bids(context, day, "DAM").rows).by_configuration(resources)
    contracts = with_contracts(resources, inputs.read("capacity_contracts", day, day), resources)
    return RucInputs(
        forecasts,
        bids.capacity.filter(product="ruc"),
        contracts.select("resource_id", contracted_mw=to_float(CONTRACTED)),
    )


def run_ruc(
    context: Context, case: Case, day_ahead: Result | None, watch: Watch
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """Return RUC's tables and exceptions. They are empty in real time, and without a forecast."""
    if day_ahead and (given := read_ruc(context, case.resources)):
        return residual_commitment(case, day_ahead, given, context.parameters, watch)
    return dict.fromkeys(RUC_TABLES, pl.DataFrame()), []
