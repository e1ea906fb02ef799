"""Take back a published period whose inputs are gone."""

from dataclasses import replace

from caiso_mpm.engine.evaluation import View
from caiso_mpm.engine.job import Job
from caiso_mpm.errors import NothingInEffectError, RunError
from caiso_mpm.market_time import Period, now
from caiso_mpm.store.entries import Published, Withdrawn
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run


def missing_inputs(job: Job, period: Period, view: View) -> str | None:
    """Say what a period lacks, if there is nothing to compute it from.

    A period that fails for any other reason has inputs, and they should be corrected.
    """
    if lacking := job.lacks(view.context(period).inputs, period):
        return f"the home has no {' and no '.join(lacking)} for it"
    return _nothing_in_effect(job, period, replace(view, checkpoints=None))


def _nothing_in_effect(job: Job, period: Period, view: View) -> str | None:
    context = view.context(period)
    for upstream, each in () if job.survives_upstream else job.upstream_tasks(context):
        is_needed = each.last >= period.first and not upstream.lacks(context.inputs, each)
        is_missing = is_needed and view.catalogue.get(upstream.name, each) is None
        if is_missing and (why := _nothing_in_effect(upstream, each, view)):
            return why
    try:
        job.compute(context)
    except NothingInEffectError as error:
        cause = str(error).partition(". ")[0]
        return cause[0].lower() + cause[1:]
    except RunError:
        pass
    return None


def withdraw(store: Store, run: Run, reason: str) -> None:
    """Remove a run's files from `published/`. Its own folder stays, for `--as-of`."""
    with store.locked():
        current, period = store.current_run(run.job, run.period), str(run.period)
        if current is None or current.run_id != run.run_id:
            raise RunError(
                f"{run.job} {period} was not withdrawn, since another command has just changed "
                "it. Repeat this one."
            )
        tables = {
            table
            for entry in store.log.entries
            if isinstance(entry, Published) and (entry.period, entry.job) == (period, run.job)
            for table in entry.tables
        }
        store.commit([Withdrawn(now(), run.run_id, run.job, period, reason, sorted(tables))])
