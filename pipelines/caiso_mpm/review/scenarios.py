"""Compute periods under other parameters or inputs, outside the home."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import Job
from caiso_mpm.engine.publishing import Staged
from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Overrides, Parameters, Used, definitions
from caiso_mpm.store.entries import Span
from caiso_mpm.store.runs import Run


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
class Scenario:
    """A view that differs from the one behind some known runs, in its overrides or in `moved`."""

    view: View
    folder: Path
    moved: list[Span] = field(default_factory=list)

    def outcome(self, job: Job, period: Period, known: Run | None) -> Run | None:
        """Return a period's run, computed only if something that `known` read differs.

        Ask in dependency order. There is no run where the job lacks its inputs.
        """
        run = known
        if run is None or self._touches(run):
            if job.lacks(Inputs(self.view.snapshot), period):
                return None
            run = evaluate(job, period, self.view, self.folder, "what-if")
            previous = known or self.view.catalogue.get(job.name, period)
            self.moved += [
                Span.of(table, period) for table in Staged.against(run, previous).changed
            ]
        self.view.catalogue.put(run)
        return run

    def _touches(self, run: Run) -> bool:
        if any(span.overlaps(read) for span in self.moved for read in run.basis.reads):
            return True
        for used in parameters_of(run):
            ours = Parameters(used.day, self.view.overrides).lookup(used.name)
            if (ours.value, ours.is_unverified) != (used.value, used.is_unverified):
                return True
        return False
