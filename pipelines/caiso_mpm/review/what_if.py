"""Work out what other parameters or inputs would change, without touching the home."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from caiso_mpm.engine.evaluation import View
from caiso_mpm.engine.job import jobs
from caiso_mpm.engine.runner import Task
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.engine.tables import resource_ids
from caiso_mpm.errors import InputError, RunError
from caiso_mpm.intake.loading import LoadResult, Source, receive
from caiso_mpm.market_time import FIRST_DAY, today
from caiso_mpm.parameters import Overrides, parse_overrides
from caiso_mpm.progress import Progress
from caiso_mpm.review.changes import Changes, changes_between
from caiso_mpm.review.scenarios import Scenario, overlaid, parameters_of, scratch
from caiso_mpm.review.scope import Scope
from caiso_mpm.store.entries import Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import Arrival, stage_loads
from caiso_mpm.store.runs import Run
from caiso_mpm.store.settings import overrides_at
from caiso_mpm.store.snapshot import Snapshot

_LISTED_PERIODS = 4
_TASKS_A_TURN = 64
"""The two sides take turns, so that the second finds what the first worked out still in memory."""

Runs = list[Run | None]


def parse_changes(values: Mapping[str, object]) -> Overrides:
    """Read `--set`. Text is read as it would be in `parameters.yaml`."""
    changes: Overrides = {}
    for name, value in values.items():
        text = value if isinstance(value, str) else json.dumps(value, default=float)
        try:
            changes |= parse_overrides(f"{json.dumps(name)}: {text}", "--set")
        except InputError as error:
            raise InputError(str(error).replace("--set, line 1:", "--set:")) from None
    return changes


def due_tasks(first: date, last: date, market: str | None) -> list[Task]:
    """Return every period with a day in a range that can be computed by now."""
    if first < FIRST_DAY:
        raise RunError(f"The rules follow tariff texts from {FIRST_DAY} on. Choose a later day.")
    tasks = [
        (job, period)
        for job in jobs().values()
        for period in job.periods(first, last, market)
        if job.due_on(period) <= today()
    ]
    if not any(period.cadence == "day" and period.first == last for _, period in tasks):
        raise RunError(f"The calculation day of {last} is still to come. Choose an earlier day.")
    return tasks


def what_if(
    store: Store,
    tasks: Sequence[Task],
    changes: Overrides,
    sources: Sequence[Source],
    table: str | None,
    resource: str | None,
    progress: Progress,
) -> Changes:
    """Compute each period from today's inputs, without and with the changes, and compare."""
    snapshot, overrides = store.snapshot(), overrides_at(store)
    staleness = Staleness(store, overrides)
    asked = {(job.name, period) for job, period in tasks}
    with scratch() as folder:
        laid_over, spans, notes = _with_files(snapshot, sources, folder)
        as_is = View(snapshot, store.catalogue(), overrides)
        changed = replace(as_is, snapshot=laid_over, overrides=overlaid(overrides, changes))
        ids = resource_ids(laid_over, resource)
        scope = Scope(tasks, as_is, laid_over, table, ids)

        def attempt() -> tuple[Runs, Runs, Runs] | None:
            """Return each task's published run and both sides, unless the scope had to widen."""
            one, other = (
                Scenario(replace(view, catalogue=store.catalogue(), units=scope.units), folder, at)
                for view, at in ((as_is, []), (changed, spans))
            )
            work, total = scope.tasks, len(scope.tasks)
            published = [store.current_run(job.name, period) for job, period in work]
            current = [run if run and staleness.is_current(run) else None for run in published]
            before: Runs = []
            after: Runs = []
            for start in range(0, total, _TASKS_A_TURN):
                for scenario, known, runs, label in (
                    (one, current, before, "without the change"),
                    (other, before, after, "with the change"),
                ):
                    for place in range(start, min(start + _TASKS_A_TURN, total)):
                        progress("Computing", (len(before) + len(after)) // 2, total)
                        runs.append(_outcome(scenario, work[place], known[place], label))
                        if scope.widens_for(runs[-1]):
                            return None
                    scenario.view.cache.clear()
            progress("Computing", total, total)
            return published, before, after

        while (found := attempt()) is None:
            as_is.cache.clear()
        published, before, after = found
        pairs = [
            (one, other)
            for (job, period), one, other in zip(scope.tasks, before, after, strict=True)
            if (job.name, period) in asked and (one or other)
        ]
        if not pairs and not scope.is_narrow:
            raise RunError("The home has no inputs for those days. Load them with `mpm load`.")
        read = {used.name for run in after if run for used in parameters_of(run)}
        where = "behind these rows" if scope.is_narrow else "in these periods"
        notes += [f"Nothing {where} reads {name}." for name in changes if name not in read]
        notes += _baseline_notes(published, before, after)
        return changes_between(pairs, table, ids, notes)


def _outcome(scenario: Scenario, task: Task, known: Run | None, label: str) -> Run | None:
    job, period = task
    try:
        return scenario.outcome(job, period, known)
    except RunError as error:
        raise RunError(f"{job.name} {period}, {label}: {error}") from None


def _with_files(
    snapshot: Snapshot, sources: Sequence[Source], folder: Path
) -> tuple[Snapshot, list[Span], list[str]]:
    """Return the inputs with these files laid over them, where they differ, and any warnings."""
    if not sources:
        return snapshot, [], []
    arrivals: list[Arrival] = []
    notes: list[str] = []
    for source in sources:
        options = replace(source.options, stored=frozenset(snapshot.versions))
        received = receive(replace(source, options=options), folder)
        if not isinstance(received, LoadResult):
            arrivals.append(received)
            notes += received.notes
        elif received.status == "refused":
            raise InputError("\n".join(received.notes))
        else:
            notes.append(f"{source.name}: {received.notes[0]}.")
    staged = stage_loads(snapshot, arrivals, folder)
    if staged.refused:
        raise InputError("\n".join(staged.refused.values()))
    spans = [span for commit in staged.entry.commits for span in commit.changes]
    if arrivals and not spans:
        notes.append("The home already holds every value of those files.")
    return snapshot.with_staged(staged.entry, folder), spans, notes


def _baseline_notes(published: Runs, before: Runs, after: Runs) -> list[str]:
    """Say where the change bears on a period whose `before` is not a published figure."""
    afresh: dict[str, list[str]] = {}
    for held, run, changed in zip(published, before, after, strict=True):
        if run and run not in (held, changed):
            why = "Stale" if held else "Not published"
            afresh.setdefault(why, []).append(f"{run.job} {run.period}")
    return [
        f"{why}, so both sides are computed from today's inputs: "
        + ", ".join(names[:_LISTED_PERIODS])
        + (f" and {len(names) - _LISTED_PERIODS} more." if names[_LISTED_PERIODS:] else ".")
        for why, names in afresh.items()
    ]
