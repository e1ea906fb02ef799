"""Which periods and units a question about one table or one resource has to compute."""

from collections import defaultdict
from collections.abc import Sequence

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS, View
from caiso_mpm.engine.job import in_dependency_order, job_of
from caiso_mpm.engine.runner import Task
from caiso_mpm.market_time import today
from caiso_mpm.review.moves import BIDS
from caiso_mpm.store.entries import Span
from caiso_mpm.store.runs import Run
from caiso_mpm.store.snapshot import Snapshot


class Scope:
    """The `tasks` to do, in the order of their work, and the only `units` to price, if any.

    A job may read another's tables without naming it as upstream, as designations read mitigation.
    So the scope starts from what is declared, and widens when a run shows that it read more.
    """

    def __init__(
        self,
        asked: Sequence[Task],
        view: View,
        laid_over: Snapshot,
        table: str | None,
        resource_ids: Sequence[str],
    ) -> None:
        self._needs: dict[str, set[str]] = defaultdict(set)
        self._all = self._with_upstream(asked, view, laid_over)
        self._jobs: set[str] = set()
        self.units = resource_ids
        if table is None or table == EXCEPTIONS:
            self._include(*(job.name for job, _ in self._all))
        else:
            self._include(job_of(table).name)

    @property
    def is_narrow(self) -> bool:
        """Whether anything that the home could compute is left out."""
        return bool(self._all and (self.units or self._left_out))

    def widens_for(self, run: Run | None) -> bool:
        """Take in what a run read and the scope lacks. If there is any, the work starts again."""
        reads = run.basis.reads if run else []
        lacking = {
            job_of(read.table).name
            for read in reads
            if any(span.overlaps(read) for span in self._left_out.get(read.table, ()))
        }
        needs_every_unit = bool(self.units) and any(read.table == BIDS for read in reads)
        if needs_every_unit:
            self.units = ()
        if lacking:
            self._include(*lacking)
        return needs_every_unit or bool(lacking)

    def _include(self, *names: str) -> None:
        waiting = set(names)
        while waiting:
            self._jobs |= waiting
            waiting = {above for name in waiting for above in self._needs[name]} - self._jobs
        if any(job_of(BIDS).name in self._needs[name] for name in self._jobs):
            self.units = ()
        self.tasks = [task for task in self._all if task[0].name in self._jobs]
        self._left_out: dict[str, list[Span]] = {}
        for job, period in self._all:
            for table in () if job.name in self._jobs else job.tables:
                self._left_out.setdefault(table, []).append(Span.of(table, period))

    def _with_upstream(self, asked: Sequence[Task], view: View, laid_over: Snapshot) -> list[Task]:
        """Add the earlier periods that these read, and drop those that neither side can have."""
        found, now = [], today()
        seen, waiting = {(job.name, period) for job, period in asked}, list(asked)
        changed = View(laid_over, view.catalogue, view.overrides)
        while waiting:
            job, period = task = waiting.pop()
            if job.lacks(Inputs(laid_over), period):
                had = laid_over is not view.snapshot and not job.lacks(
                    Inputs(view.snapshot), period
                )
                found += [task] if had or view.catalogue.get(job.name, period) else []
                continue
            found.append(task)
            for above, each in job.upstream_tasks(changed.context(period)):
                if above.name not in job.unread:
                    self._needs[job.name].add(above.name)
                if (above.name, each) not in seen and above.due_on(each) <= now:
                    seen.add((above.name, each))
                    waiting.append((above, each))
        return sorted(found, key=lambda task: in_dependency_order(*task))
