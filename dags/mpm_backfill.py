"""The Airflow DAG that publishes a range of days, in chunks that any worker may take."""

from datetime import timedelta
from typing import Any

from airflow.sdk import DAG, Param, chain, task

from caiso_mpm.scheduling import tasks
from caiso_mpm.scheduling.outline import outlines
from caiso_mpm.scheduling.wiring import BACKFILLED, DEFAULT_ARGS, TAGS, fail_with_any_task

with DAG(
    "mpm_backfill",
    description="Publish a range of days from the inputs that the home holds",
    schedule=None,
    max_active_runs=1,
    params={
        "first_day": Param(type="string", format="date", title="First trading day"),
        "last_day": Param(type="string", format="date", title="Last trading day"),
        "job": Param("reference_levels", enum=[job.name for job in outlines()], title="Job"),
        "market": Param("both", enum=["both", "DAM", "RTM"], title="Market"),
        "days_per_task": Param(14, type="integer", minimum=1, title="Days for each task"),
    },
    default_args=DEFAULT_ARGS | {"execution_timeout": timedelta(hours=3)},
    tags=TAGS,
) as dag:
    began_at: Any = task(tasks.begin)()
    chunks = task(tasks.split_range)()
    chain(
        began_at,
        chunks,
        task(task_id="chunk", trigger_rule="all_success")(tasks.backfill).expand(days=chunks),
        # One pass in order does what a lost chunk left, and any day that read another chunk's.
        task(task_id="whole_range")(tasks.backfill)(),
        task(outlets=[BACKFILLED])(tasks.announce)(began_at),
    )
    fail_with_any_task(dag)
