"""Explain a table that has no explainer of its own, from its contract and its run's manifest."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.parameters import definitions
from caiso_mpm.review.changes import PERIOD_COLUMNS
from caiso_mpm.review.explain.evidence import Evidence, has_values, loads_of, runs_named
from caiso_mpm.review.explain.selection import written
from caiso_mpm.review.explain.tree import Row, Step, counted

_SHOWN_ROWS = 12
_SHARED_IDS = ("resource_id", "constraint_id", "pnode", "fuel_region")


def any_table(evidence: Evidence, table: str, rows: pl.DataFrame) -> list[Step]:
    """List each row's figures with their meaning, then what the run read about it."""
    definition = contract(table)
    period = evidence.run.period
    skipped = ["run_id", PERIOD_COLUMNS[period.cadence], *["market"] * bool(period.market)]
    skipped += ["scheduling_coordinator"] * ("resource_id" in definition.key)
    key = [name for name in definition.key if name not in skipped]
    values = [each for each in definition.columns.values() if each.name not in (*key, *skipped)]
    steps = [
        Step(
            "figure",
            written({name: row[name] for name in key if row[name] is not None}) or table,
            steps=[
                Step("figure", each.name, row[each.name], each.unit, each.description)
                for each in values
                if row[each.name] is not None
            ],
            is_brief=number > 0,
        )
        for number, row in enumerate(rows.head(_SHOWN_ROWS).rows(named=True))
    ]
    if rows.height > _SHOWN_ROWS:
        varied = " or ".join(name for name in key if rows[name].n_unique() > 1)
        mend = f"choose among them with --where COLUMN=VALUE, by {varied}"
        steps.append(Step("note", counted(rows.height - _SHOWN_ROWS, "more row"), detail=mend))
    ids = {
        n: rows[n][0] for n in _SHARED_IDS if n in rows and rows[n].n_unique() == 1 and rows[n][0]
    }
    read = [
        Step("note", "Parameters that the run read", steps=list(_parameters(evidence, ids))),
        Step("note", "Inputs that the run read", steps=list(_inputs(evidence, ids))),
        Step("note", "Published figures that the run read", steps=list(_upstream(evidence))),
    ]
    return steps + [each for each in read if each.steps]


def _parameters(evidence: Evidence, ids: Row) -> Iterator[Step]:
    unit = _resource(evidence, ids)
    for name in dict.fromkeys(each.name for each in evidence.run.manifest().parameters):
        is_of_others = unit and name.startswith("vom.") and name != f"vom.{unit['technology']}"
        if name in definitions() and not is_of_others:
            yield evidence.parameter(name)


def _inputs(evidence: Evidence, ids: Row) -> Iterator[Step]:
    """Name the files of each table read, and of its rows about these ids where it has such."""
    unit = _resource(evidence, ids)
    ids = {name: unit[name] for name in _SHARED_IDS if unit.get(name)} | ids
    loads: dict[str, set[str]] = defaultdict(set)
    for read in evidence.run.manifest().basis.reads:
        definition = contract(read.table)
        if definition.kind == "inputs":
            runs = [read.scope] if read.scope else None
            own = {name: value for name, value in ids.items() if name in definition.key}
            rows = evidence.view.snapshot.scan(read.table, read.first, read.last, runs)
            loads[read.table].update(loads_of(rows.filter(has_values(read.table, **own))))
    yield from (Step("input", name, load_ids=sorted(each)) for name, each in loads.items() if each)


def _upstream(evidence: Evidence) -> Iterator[Step]:
    by_job = defaultdict(list)
    for run in evidence.view.catalogue:
        by_job[run.job].append(run)
    return (Step("input", job, detail=runs_named(runs)) for job, runs in by_job.items())


def _resource(evidence: Evidence, ids: Row) -> Row:
    if "resource_id" not in ids:
        return {}
    rows = evidence.in_effect("resources", resource_id=ids["resource_id"])
    return rows.row(0, named=True) if rows.height else {}
