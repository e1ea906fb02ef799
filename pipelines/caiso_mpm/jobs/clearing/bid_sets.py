"""The `clearing` job, which clears the submitted, the mitigated and the competitive bids."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.clearing.case import cleared_runs, earlier_steps
from caiso_mpm.jobs.clearing.pre_market import PreMarket, pre_market_run
from caiso_mpm.jobs.clearing.revenues import revenues_of
from caiso_mpm.jobs.clearing.ruc import run_ruc
from caiso_mpm.jobs.clearing.watching import watching
from caiso_mpm.jobs.mitigation.sources import runs_to_clear
from caiso_mpm.market_time import Period
from caiso_mpm.rules.clearing import bid_sets, results
from caiso_mpm.rules.clearing.case.market import market as laid_out
from caiso_mpm.rules.clearing.case.tables import CASES
from caiso_mpm.rules.clearing.comparison import clear_together
from caiso_mpm.rules.clearing.optimisation import Result
from caiso_mpm.rules.clearing.real_time.day import clear_real_time
from caiso_mpm.rules.clearing.ruc.commitment import RUC_TABLES
from caiso_mpm.rules.clearing.worth import worth_by_run

_TABLES = (
    *("cleared_schedules", "cleared_demand", "cleared_lmps", "cleared_constraints"),
    *("cleared_virtual_bids", "ancillary_awards", "ancillary_prices", "clearing_totals"),
)
_ALL_TABLES = (*_TABLES, "cleared_revenues", *RUC_TABLES)

Sets = dict[str, dict[str, Result]]
"""For each set of bids, the result of each market run."""


class _Bids:
    """The mitigated and the competitive bids of any market run, from the submitted ones."""

    def __init__(self, context: Context, resources: pl.DataFrame) -> None:
        outputs, day, market = context.outputs, context.day, context.market
        self._cuts = outputs.read("mitigation", "mitigated_bids", day, market)
        self._debs = outputs.read("reference_levels", "default_energy_bids", day, market)
        self._resources, self._parameters = resources, context.parameters
        self.exceptions: list[pl.DataFrame] = []

    def mitigated(self, run: str, segments: pl.DataFrame) -> pl.DataFrame:
        return bid_sets.mitigated(segments, self._cuts.filter(market_run=run))

    def competitive(self, run: str, segments: pl.DataFrame) -> pl.DataFrame:
        held, lacking = bid_sets.competitive(
            segments, self._debs, self._resources, self._parameters
        )
        self.exceptions.append(lacking)
        return held


def compute(context: Context) -> Outcome:
    """Clear one market of a day three times. RUC follows the day-ahead market's result."""
    market = context.market
    if (first := pre_market_run(context)) is None:
        runs, names = cleared_runs(context), " or ".join(CASES[market])
        lacking = f"valid {market} energy bid" if runs else f"{names} row in lap_demand"
        run = (runs or CASES[market])[-1]
        message = f"The day has no {lacking}, so {run} was not cleared. Load the missing rows."
        error = exception(run, "nothing_to_clear", "error", message)
        return Outcome(dict.fromkeys(_ALL_TABLES, pl.DataFrame()), [error], is_provisional=True)

    case = next(iter(first.cases.values()))
    bids = _Bids(context, case.resources)
    with watching(context) as watch:
        sets = (_day_ahead if market == "DAM" else _real_time)(first, bids, watch)
        ruc, of_ruc = run_ruc(context, case, sets["mitigated"].get("DAM"), partial(watch, "RUC"))
    found = [(name, each) for name, runs in sets.items() for each in runs.values()]
    parts = [(name, results.tables(*each)) for name, each in found]
    tables = {
        table: pl.concat(rows[table].with_columns(bid_set=pl.lit(name)) for name, rows in parts)
        for table in _TABLES
    }
    tables["clearing_totals"] = tables["clearing_totals"].join(
        worth_by_run(sets), ["market_run", "bid_set"], maintain_order="left"
    )
    tables |= ruc | {"cleared_revenues": revenues_of(context, sets, case.resources)}
    relaxed = [rows for name, each in found for rows in results.relaxations(*each, name)]
    improved = _improved(first, sets["submitted"]) if runs_to_clear(context) else []
    return Outcome(tables, [*first.exceptions, *bids.exceptions, *relaxed, *improved, *of_ruc])


def _day_ahead(first: PreMarket, bids: _Bids, watch: Callable[[str, float], None]) -> Sets:
    submitted, pre_market = first.results["DAM"]
    case = bid_sets.at_cost(first.cases["DAM"])
    benchmark = submitted if case is first.cases["DAM"] else laid_out(case, submitted)
    markets = {
        "submitted": submitted,
        "mitigated": replace(submitted, segments=bids.mitigated("DAM", submitted.segments)),
        "competitive": replace(benchmark, segments=bids.competitive("DAM", benchmark.segments)),
    }
    cleared = clear_together(markets, pre_market, watch)
    return {name: {"DAM": Result(markets[name], each)} for name, each in cleared.items()}


def _real_time(first: PreMarket, bids: _Bids, watch: Callable[[str, float], None]) -> Sets:
    """Each set of bids has real-time runs of its own, so RTD keeps to the RTUC of the same set."""
    assert first.real_time is not None
    at_cost = {run: bid_sets.at_cost(case) for run, case in first.cases.items()}
    found = {"submitted": first.real_time}
    for name, cases, rebid in (
        ("mitigated", first.cases, bids.mitigated),
        ("competitive", at_cost, bids.competitive),
    ):
        found[name] = clear_real_time(cases, rebid, [*found.values()], partial(watch, name))
    return {name: each.results for name, each in found.items()}


def _improved(first: PreMarket, submitted: dict[str, Result]) -> list[pl.DataFrame]:
    message = (
        "Comparing the sets of bids found a cheaper commitment for the submitted ones than the "
        "pre-market run had. The submitted results are those of the cheaper one, and mitigation "
        "still rests on the pre-market run. Lower clearing.gap to bring the two together."
    )
    notice = exception("DAM", "pre_market_improved", "warning", message)
    is_same = all(each.cleared is first.results[run].cleared for run, each in submitted.items())
    return [] if is_same else [notice]


def _steps(context: Context) -> list[tuple[str, Period]]:
    return [*earlier_steps(context), ("mitigation", context.period)]


JOB = Job(
    name="clearing",
    description="Schedules and prices with the submitted, the mitigated and the competitive bids",
    cadence="day",
    has_markets=True,
    tables=_ALL_TABLES,
    compute=compute,
    due_on=once_finished,
    upstream=("reference_levels", "commitment_costs", "clean_bids", "mitigation"),
    steps=_steps,
    requires=("branches", "resources", "lap_demand", ("energy_bids", "self_schedules")),
)
