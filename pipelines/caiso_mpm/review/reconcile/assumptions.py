"""Compute a published run again under the other reading of an assumed rule."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import job_named
from caiso_mpm.parameters import Used, definitions
from caiso_mpm.parameters.catalogue import Value
from caiso_mpm.reuse import Memory
from caiso_mpm.review.scenarios import overlaid, parameters_of
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run
from caiso_mpm.store.snapshot import Snapshot

_NEAR_DAYS = 366
"""How far off the assumed date of a change may be."""


@dataclass(frozen=True)
class Reading:
    """Another value of a parameter that is our own reading of the tariff."""

    name: str
    value: Value

    def __str__(self) -> str:
        text = self.value if isinstance(self.value, str) else json.dumps(self.value)
        return f"the other reading of an assumed rule: {self.name}={text}"


@dataclass(frozen=True)
class Shared:
    """What one reading leaves for the next, which has the same inputs and changes one parameter."""

    memory: Memory = field(default_factory=Memory)
    snapshots: dict[int, Snapshot] = field(default_factory=dict)


def other_readings(store: Store, run: Run) -> list[Reading]:
    """Return the alternatives to the assumptions of a run and of those upstream of it."""
    found = [Reading(used.name, value) for used in parameters_of(run) for value in _others(used)]
    found += [
        each
        for above in _upstream(View.of_run(store, run), run)
        for each in other_readings(store, above)
    ]
    return list({str(each): each for each in found}.values())


def under(store: Store, run: Run, reading: Reading, folder: Path, shared: Shared) -> Run:
    """Return what a run would have been, on its own inputs. It is itself if nothing reads that."""
    view = View.of_run(store, run)
    is_touched = any(used.name == reading.name for used in parameters_of(run))
    for above in _upstream(view, run):
        changed = under(store, above, reading, folder, shared)
        view.catalogue.put(changed)
        is_touched |= changed is not above
    if not is_touched:
        return run
    overrides = overlaid(view.overrides, {reading.name: {date.min: reading.value}})
    snapshot = shared.snapshots.setdefault(view.snapshot.position, view.snapshot)
    view = replace(view, snapshot=snapshot, overrides=overrides, memory=shared.memory)
    return evaluate(job_named(run.job), run.period, view, folder, "reconcile")


def _upstream(view: View, run: Run) -> list[Run]:
    period = run.period
    return [
        above
        for job in job_named(run.job).upstream
        for above in view.catalogue.between(job, period.first, period.first, period.market)
    ]


def _others(used: Used) -> Iterator[Value]:
    """A switch, a choice and a dated change have another side. A bare number has none."""
    definition = definitions()[used.name]
    is_near_a_guess = any(
        change.status == "assumed" and abs((day - used.day).days) <= _NEAR_DAYS
        for day, change in definition.changes.items()
    )
    if used.status == "override" or not (used.status == "assumed" or is_near_a_guess):
        return
    values = [definition.value, *(change.value for change in definition.changes.values())]
    if isinstance(used.value, bool):
        values = [True, False]
    elif isinstance(used.value, str) and definition.choices:
        values = list(definition.choices)
    yield from (value for value in values if value != used.value)
