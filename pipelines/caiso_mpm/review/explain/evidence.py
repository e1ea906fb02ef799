"""Read the inputs and parameters that a published run used, for its explanation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import View
from caiso_mpm.engine.job import job_of
from caiso_mpm.jobs.mitigation.own_clearing import SWITCH
from caiso_mpm.jobs.mitigation.sources import PreMarketResults, pre_market_results
from caiso_mpm.review.explain.tree import Row, Step
from caiso_mpm.store.home import Store
from caiso_mpm.store.origins import load_of_value
from caiso_mpm.store.runs import Run
from caiso_mpm.store.snapshot import Snapshot


@dataclass(frozen=True)
class _Given(Step):
    """A value of an input row, until `Evidence.credited` has found the file that gave it."""

    cell: tuple[str, Row, str] = field(kw_only=True, compare=False)


class Evidence:
    """A run with its own inputs, parameters and upstream runs, whatever has changed since."""

    def __init__(self, store: Store, run: Run, snapshots: dict[int, Snapshot]) -> None:
        """Runs that saw the same inputs share a snapshot, whose tables are slow to open."""
        self._store, self.run, self._snapshots = store, run, snapshots
        view = View.of_run(store, run)
        # A run that did not ask counted our own clearing, as release 0.2.0 always did.
        if SWITCH not in {each.name for each in run.manifest().parameters}:
            view.overrides[SWITCH] = {date.min: True}
        self.view = replace(
            view, snapshot=snapshots.setdefault(view.snapshot.position, view.snapshot)
        )
        self.context = self.view.context(run.period)
        self.inputs, self.parameters = self.context.inputs, self.context.parameters
        self.day = run.period.first

    @cached_property
    def pre_market(self) -> PreMarketResults:
        """The pre-market results that a mitigation run replayed. Its own are cleared again."""
        return pre_market_results(self.context)

    def upstream(self, table: str) -> "Evidence | None":
        """Return the evidence of the run from which this one read another job's table."""
        market = self.run.period.market
        runs = self.view.catalogue.between(job_of(table).name, self.day, self.day, market)
        return Evidence(self._store, runs[0], self._snapshots) if runs else None

    def in_effect(self, table: str, **key: Any) -> pl.DataFrame:
        """Return the rows of a dated input that applied to one id."""
        return matching(table, self.inputs.in_effect(table, self.day), **key)

    def stated(self, table: str, **key: Any) -> pl.DataFrame:
        """Return the rows that held for one resource, which may be those of its plant."""
        return matching(table, self.inputs.stated(table, self.day), **key)

    def parameter(self, name: str) -> Step:
        """Return a parameter as the run read it."""
        used = self.parameters.lookup(name)
        detail = "known to have changed since" if used.is_unverified else ""
        return Step("parameter", name, used.value, used.unit, detail, used.section, used.status)

    def parameters_named(self, *names: str) -> list[Step]:
        """Return several parameters."""
        return [self.parameter(name) for name in names]

    def credited(self, step: Step) -> Step:
        """Credit each value that a correction only kept to the earlier file that gave it."""
        values = {each.name: getattr(step, each.name) for each in fields(Step)}
        if isinstance(step, _Given) and step.load_ids:
            replaced = self._store.root / "replaced"
            values["load_ids"] = [load_of_value(self.view.snapshot, replaced, *step.cell)]
        return replace(Step(**values), steps=[self.credited(each) for each in step.steps])


def matching(table: str, rows: pl.DataFrame, **key: Any) -> pl.DataFrame:
    """Keep the rows with these values, in any spelling that the contract takes as the same."""
    return rows.filter(has_values(table, **key))


def has_values(table: str, **key: Any) -> pl.Expr:
    """Tell whether a row has these values, as its contract compares them."""
    columns = contract(table).columns
    return pl.all_horizontal(
        True,
        *(
            columns[name].identity
            == pl.DataFrame({name: [value]}).select(columns[name].identity).item()
            for name, value in key.items()
        ),
    )


def given(table: str, row: Row, column: str, name: str = "", detail: str = "") -> Step:
    """Return one value of an input row."""
    unit = contract(table).columns[column].unit
    loads = [row["load_id"]] if row["load_id"] else []
    cell = table, row, column
    return _Given("input", name or column, row[column], unit, detail, load_ids=loads, cell=cell)


def loads_of(*tables: pl.DataFrame | pl.LazyFrame) -> list[str]:
    """Return the loads from which input rows came."""
    ids = (rows.lazy().select(pl.col("load_id").unique()).collect()["load_id"] for rows in tables)
    return sorted({each for column in ids for each in column.drop_nulls()})


def runs_named(runs: Sequence[Run]) -> str:
    """Name one run by its id, and several by their periods."""
    if len(runs) == 1:
        return f"{runs[0].period}, run {runs[0].run_id}"
    periods = sorted(str(run.period) for run in runs)
    return f"{len(runs):,} runs, {periods[0]} to {periods[-1]}"


def loads_below(steps: Iterable[Step]) -> set[str]:
    """Return every load that some steps name."""
    return {each for step in steps for each in (*step.load_ids, *loads_below(step.steps))}
