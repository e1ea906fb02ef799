"""The `clearing` job, which clears the submitted, the mitigated and the competitive bids."""

from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.clearing.case import earlier_steps, has_case
from caiso_mpm.jobs.clearing.pre_market import PreMarket, pre_market_run
from caiso_mpm.jobs.clearing.watching import watching
from caiso_mpm.jobs.mitigation.sources import runs_to_clear
from caiso_mpm.market_time import Period
from caiso_mpm.rules.clearing import bid_sets, results
from caiso_mpm.rules.clearing.case.market import market as laid_out
from caiso_mpm.rules.clearing.case.tables import CLEARED_RUNS
from caiso_mpm.rules.clearing.comparison import clear_together
from caiso_mpm.rules.clearing.optimisation import Cleared
from caiso_mpm.rules.clearing.worth import worth

_TABLES = (
    *("cleared_schedules", "cleared_demand", "cleared_lmps", "cleared_constraints"),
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
    case = bid_sets.at_cost(first.case)
    benchmark = first.market if case is first.case else laid_out(case)
    held, lacking_debs = bid_sets.competitive(
        benchmark.segments, debs, case.resources, context.parameters
    )
    markets = {
        "submitted": first.market,
        "mitigated": replace(first.market, segments=bid_sets.mitigated(submitted, cuts)),
        "competitive": replace(benchmark, segments=held),
    }
    with watching(context) as watch:
        cleared = clear_together(markets, first.cleared, watch)
    parts = {name: results.tables(markets[name], each) for name, each in cleared.items()}
    tables = {
        table: pl.concat(
            rows[table].with_columns(bid_set=pl.lit(name)) for name, rows in parts.items()
        )
        for table in _TABLES
    }
    tables["clearing_totals"] = tables["clearing_totals"].join(
        worth(first.market, cleared), "bid_set", maintain_order="left"
    )
    relaxed = [
        rows
        for name, each in cleared.items()
        for rows in results.relaxations(markets[name], each, name)
    ]
    improved = _improved(first, cleared["submitted"]) if runs_to_clear(context) else []
    return Outcome(tables, [*first.exceptions, lacking_debs, *relaxed, *improved])


def _improved(first: PreMarket, submitted: Cleared) -> list[pl.DataFrame]:
    message = (
        "Comparing the sets of bids found a cheaper commitment for the submitted ones than the "
        "pre-market run had. The submitted results are those of the cheaper one, and mitigation "
        "still rests on the pre-market run. Lower clearing.gap to bring the two together."
    )
    notice = exception(first.market.run, "pre_market_improved", "warning", message)
    return [] if submitted is first.cleared else [notice]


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
