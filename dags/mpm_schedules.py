"""The scheduled Airflow DAGs: the steps of `mpm nightly`, with a task for each source and job."""

from datetime import timedelta
from typing import Any

from airflow.sdk import DAG, CronTriggerTimetable, Param, chain, task

from caiso_mpm.intake.fetching import BY_URGENCY
from caiso_mpm.scheduling import tasks
from caiso_mpm.scheduling.assets import asset_of
from caiso_mpm.scheduling.outline import JobOutline, outlines
from caiso_mpm.scheduling.wiring import (
    DAG_ARGS,
    DEFAULT_ARGS,
    deliver_and_announce,
    fail_with_any_task,
)


def fetching(source: str | None = None) -> Any:
    """Return the task that fetches what the bids need of one source, or else all the rest."""
    name = f"fetch_{source or 'rest'}"
    return task(task_id=name, execution_timeout=timedelta(hours=2))(tasks.fetch)(source)


def scheduled(
    dag_id: str, description: str, cron: str, jobs: list[JobOutline], sources: tuple[str, ...] = ()
) -> DAG:
    """Load the inbox, fetch, publish and take stock."""
    evening = Param(
        None,
        type=["null", "string"],
        format="date",
        title="Evening",
        description="Leave it empty for the run's own day in Pacific time.",
    )
    with DAG(
        dag_id,
        description=description,
        # With a start_date, Airflow would run a DAG as soon as it is first unpaused.
        schedule=CronTriggerTimetable(
            cron, timezone="America/Los_Angeles", run_immediately=timedelta(hours=1)
        ),
        catchup=False,  # The next night makes up for missed ones.
        max_active_tasks=4,
        params={"on": evening},
        default_args=DEFAULT_ARGS,
        **DAG_ARGS,
    ) as dag:
        # The sources take turns, as they share one rate limit.
        inputs = [task(tasks.load_inbox)()] + [fetching(each) for each in sources]
        chain(task(tasks.begin)(), *inputs)
        runs: dict[str, Any] = {
            job.name: task(
                task_id=job.name,
                doc_md=job.description,
                outlets=[asset_of(table) for table in job.tables],
            )(tasks.publish)(job.name)
            for job in jobs
        }
        for job in jobs:
            chain([inputs[-1], *(runs[up] for up in job.upstream if up in runs)], runs[job.name])
        if sources:
            # Nothing that the bids do not need starts before they are published.
            bids = next(job for job in jobs if job.name == "reference_levels")
            later = [runs[job.name] for job in jobs if job.name not in (bids.name, *bids.upstream)]
            chain(runs[bids.name], fetching(), later)
        if any(job.cadence == "day" for job in jobs):
            chain(list(runs.values()), task(tasks.write_reports)())
        task(tasks.take_stock)(list(runs.values()))
        deliver_and_announce(dag, list(runs.values()))
        fail_with_any_task(dag)
    return dag


# Every job is in the night, because a month's inputs may arrive on any day.
nightly = scheduled("mpm_nightly", "The whole night's work", "0 19 * * *", outlines(), BY_URGENCY)
monthly = scheduled("mpm_monthly", "The monthly jobs", "0 12 1 * *", outlines("month"))
quarterly = scheduled(
    "mpm_quarterly", "The quarterly jobs, a month ahead", "0 11 1 3,6,9,12 *", outlines("quarter")
)
