"""Trace a published figure down to its terms, parameters and source files.

Results are read from the run's tables, or asked of the rules on the run's inputs. Nothing here
works one out: the arithmetic is only written down. A subject's module lists the tables that it
explains in `EXPLAINERS`.
"""

from collections.abc import Mapping
from datetime import datetime
from itertools import product

from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import EXCEPTIONS, package_version
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.engine.tables import published_runs, resource_ids
from caiso_mpm.errors import UsageError
from caiso_mpm.market_time import Period
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.explain.any_table import any_table
from caiso_mpm.review.explain.evidence import Evidence, loads_below
from caiso_mpm.review.explain.mitigation.intervals import INTERVAL
from caiso_mpm.review.explain.selection import (
    chosen_rows,
    exceptions_about,
    not_found,
    typed_key,
    written,
)
from caiso_mpm.review.explain.tree import Explanation, Explanations, SourceFile, Step
from caiso_mpm.review.subjects import entry_for
from caiso_mpm.store.entries import InputsChanged, Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run
from caiso_mpm.store.settings import overrides_at
from caiso_mpm.store.snapshot import Snapshot


def explain(
    store: Store,
    table: str,
    period: Period,
    where: Mapping[str, object],
    market: str | None,
    as_of: datetime | None,
) -> list[Explanation]:
    """Explain the chosen rows of each run that holds a table for a period."""
    if table == EXCEPTIONS:
        raise UsageError("Each exception states its own cause. `mpm show exceptions` prints them.")
    runs = published_runs(store.catalogue(store.position_at(as_of)), table, period, market, as_of)
    if len({run.period.first for run in runs}) > 1:
        cadence = runs[0].period.cadence
        raise UsageError(f"{table} is published by {cadence}. Name one, as {runs[0].period.label}.")
    key = typed_key(table, where, runs)
    # A plant's id stands for each of its configurations.
    ids = resource_ids(store.snapshot(store.position_at(as_of)), key.get("resource_id"))
    keys = [key | {"resource_id": each} for each in ids] or [key]
    found = Explanations()
    snapshots: dict[int, Snapshot] = {}
    for one, run in product(keys, runs):
        subject = written({name: one[name] for name in one if name not in INTERVAL})
        rows, exceptions = chosen_rows(run, table, one), exceptions_about(run, table, one)
        if rows.height or exceptions:
            evidence = Evidence(store, run, snapshots)
            own = entry_for(table, __name__, "EXPLAINERS")
            explainer = own or (lambda evidence, rows: any_table(evidence, table, rows))
            steps = [*map(evidence.credited, explainer(evidence, rows))] if rows.height else []
            notes = [*_cautions(store, run, as_of), *caveats(table, rows)]
            found.append(_explanation(store, run, table, subject, notes, steps + exceptions))
    if not found:
        raise not_found(store, table, key, runs)
    return found


def _cautions(store: Store, run: Run, as_of: datetime | None) -> list[str]:
    notes = ["Provisional: it was computed before its data was complete."] * run.is_provisional
    if as_of is None and (reasons := Staleness(store, overrides_at(store)).reasons(run)):
        notes.append(f"This is the published figure, and it may be stale: {reasons[0]}.")
    if (version := run.manifest().basis.version) != package_version():
        notes.append(f"Release {version} computed it, and {package_version()} writes the steps.")
    return notes


def _explanation(
    store: Store, run: Run, table: str, subject: str, notes: list[str], steps: list[Step]
) -> Explanation:
    entries, used = store.log.entries, loads_below(steps)
    return Explanation(
        table=table,
        period=str(run.period),
        subject=subject,
        section=contract(table).section,
        run_id=run.run_id,
        published_at=next(
            each.at for each in entries if isinstance(each, Published) and each.run_id == run.run_id
        ),
        notes=notes,
        steps=steps,
        sources=[
            SourceFile(load.load_id, load.name, load.sha256, entry.at)
            for entry in entries
            if isinstance(entry, InputsChanged)
            for load in entry.loads
            if load.load_id in used
        ],
    )
