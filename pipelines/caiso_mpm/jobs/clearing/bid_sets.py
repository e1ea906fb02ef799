"""The `clearing` job, which clears the submitted, the mitigated and the competitive bids."""

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.clearing.case import earlier_steps, has_case
from caiso_mpm.jobs.clearing.pre_market import pre_market_run
from caiso_mpm.market_time import Period
from caiso_mpm.rules.clearing import bid_sets, results
from caiso_mpm.rules.clearing.case.tables import CLEARED_RUNS

_TABLES = (
    *("cleared_schedules", "cleared_lmps", "cleared_constraints"),
    *("ancillary_awards", "ancillary_prices", "clearing_totals"),
)


def compute(context: Context) -> Outcome:
    """Clear one market of a day three times."""
    outputs, day, market = context.outputs, context.day, context.market
    run = CLEARED_RUNS[market]
    if (first := pre_market_run(context)) is None:
        lacking = f"valid {market} energy bid" if has_case(context) else f"{run} row in lap_demand"
        message = f"The day has no {lacking}, so {run} was not cleared. Load the missing rows."
        error = exception(run, "nothing_to_clear", "error", message)
        return Outcome(dict.fromkeys(_TABLES, pl.DataFrame()), [error], is_provisional=True)

    submitted = first.market.segments
    cuts = outputs.read("mitigation", "mitigated_bids", day, market).filter(market_run=run)
    debs = outputs.read("reference_levels", "default_energy_bids", day, market)
    at_cost, lacking_debs = bid_sets.competitive(
        submitted, debs, first.case.resources, context.parameters
    )
    cleared = bid_sets.clear_in_turn(
        first.market,
        first.cleared,
        {"mitigated": bid_sets.mitigated(submitted, cuts), "competitive": at_cost},
    )
    parts = {name: results.tables(first.market, each) for name, each in cleared.items()}
    tables = {
        table: pl.concat(
            rows[table].with_columns(bid_set=pl.lit(name)) for name, rows in parts.items()
        )
        for table in _TABLES
    }
    relaxed = [
        rows
        for name, each in cleared.items()
        for rows in results.relaxations(first.market, each, name)
    ]
    return Outcome(tables, [*first.exceptions, lacking_debs, *relaxed])


def _steps(context: Context) -> list[tuple[str, Period]]:
    return [*earlier_steps(context), ("mitigation", context.period)]


JOB = Job(
    name="clearing",
    description="Schedules and prices with the submitted, the mitigated and the competitive bids",
    cadence="day",
    has_markets=True,
    tables=_TABLES,
    compute=compute,
    due_on=once_finished,
    upstream=("reference_levels", "commitment_costs", "clean_bids", "mitigation"),
    steps=_steps,
    requires=("branches", "resources", "lap_demand", ("energy_bids", "self_schedules")),
)
