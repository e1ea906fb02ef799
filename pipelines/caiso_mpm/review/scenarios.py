"""Compute periods under other parameters or inputs, outside the home."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS, HeldRun, View, evaluate
from caiso_mpm.engine.job import Job
from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Overrides, Parameters, Used, definitions
from caiso_mpm.store.disk import has_hash
from caiso_mpm.store.entries import Span
from caiso_mpm.store.runs import Run

_HELD_BYTES = 100 << 20
"""How much of a scenario's tables stays in memory. The rest go to its folder."""


@contextmanager
def scratch() -> Iterator[Path]:
    """Lend a private folder, so that the home may be read-only."""
    with TemporaryDirectory(prefix="mpm-") as folder:
        yield Path(folder)


def overlaid(overrides: Overrides, changes: Overrides) -> Overrides:
    """Return the overrides with each change in force from its first day on."""
    return overrides | {
        name: {day: value for day, value in overrides.get(name, {}).items() if day < min(dated)}
        | dated
        for name, dated in changes.items()
        if dated
    }


def parameters_of(run: Run) -> list[Used]:
    """Return the values on which a run's rows rest."""
    used = run.confirmed_parameters or run.manifest().parameters
    return [each for each in used if each.name in definitions()]


@dataclass
class _Redone:
    """One table of a period that was computed again, beside the run that it replaces."""

    span: Span
    run: Run
    previous: Run | None

    @cached_property
    def has_moved(self) -> bool:
        table, previous = self.span.table, self.previous
        if previous is None or not _holds(previous, table):
            return True
        return not self.run.read(table).drop("run_id").equals(previous.read(table).drop("run_id"))


def _holds(run: Run, table: str) -> bool:
    try:
        file = run.manifest().outputs[table]
    except (HomeError, KeyError):
        return False
    return isinstance(run, HeldRun) or has_hash(run.path(table), file.sha256)


@dataclass
class Scenario:
    """A view that differs from the one behind some known runs, in its overrides or in `moved`."""

    view: View
    folder: Path
    moved: list[Span] = field(default_factory=list)
    _redone: dict[str, list[_Redone]] = field(default_factory=dict)
    _room: int = _HELD_BYTES

    def outcome(self, job: Job, period: Period, known: Run | None) -> Run | None:
        """Return a period's run, computed only if something that `known` read differs.

        Ask in dependency order. There is no run where the job lacks its inputs.
        """
        if known:
            self.view.catalogue.put(known)
            if not self._touches(known):
                return known
        if job.lacks(Inputs(self.view.snapshot), period):
            return None
        run = evaluate(job, period, self.view, self.folder, "what-if", room=self._room)
        if isinstance(run, HeldRun):
            self._room -= sum(int(rows.estimated_size()) for rows in run.rows.values())
        previous = self.view.catalogue.get(job.name, period)
        for table in (*job.tables, EXCEPTIONS):
            redone = _Redone(Span.of(table, period), run, previous)
            self._redone.setdefault(table, []).append(redone)
        self.view.catalogue.put(run)
        return run

    def _touches(self, run: Run) -> bool:
        for used in parameters_of(run):
            ours = Parameters(used.day, self.view.overrides).lookup(used.name)
            if (ours.value, ours.is_unverified) != (used.value, used.is_unverified):
                return True
        reads = run.basis.reads
        return any(span.overlaps(read) for span in self.moved for read in reads) or any(
            each.span.overlaps(read) and each.has_moved
            for read in reads
            for each in self._redone.get(read.table, ())
        )
