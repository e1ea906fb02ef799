"""The Airflow DAG that publishes a range of days, in chunks that any worker may take."""

import os
from datetime import timedelta

from airflow.sdk import DAG, Param, chain, task

from caiso_mpm.scheduling import tasks
from caiso_mpm.scheduling.outline import outlines
from caiso_mpm.scheduling.wiring import (
    DAG_ARGS,
    DEFAULT_ARGS,
    deliver_and_announce,
    fail_with_any_task,
)

# Chunks beyond this wait in the scheduler. In a worker's queue they would stand before the night's
# tasks, and Airflow would fail them for waiting too long.
AT_ONCE = max(1, int(os.environ.get("MPM_BACKFILL_TASKS") or 1))
YIELDING = {"priority_weight": 0, "weight_rule": "absolute"}

with DAG(
    "mpm_backfill",
    description="Publish a range of days from the inputs that the home holds",
    schedule=None,
    params={
        "first_day": Param(type="string", format="date", title="First trading day"),
        "last_day": Param(type="string", format="date", title="Last trading day"),
        "job": Param("reference_levels", enum=[*(e.name for e in outlines()), "all"], title="Job"),
        "market": Param("both", enum=["both", "DAM", "RTM"], title="Market"),
        "days_per_task": Param(14, type="integer", minimum=1, title="Days for each task"),
    },
    default_args=DEFAULT_ARGS | YIELDING | {"execution_timeout": timedelta(hours=3)},
    max_active_tasks=AT_ONCE,
    **DAG_ARGS,
) as dag:
    chunks = task(tasks.split_range)()
    # One pass in order does what a lost chunk left, and any day that read another chunk's.
    whole_range = task(task_id="whole_range")(tasks.backfill)()
    chain(
        task(tasks.begin)(),
        chunks,
        task(task_id="chunk", trigger_rule="all_success")(tasks.backfill).expand(days=chunks),
        whole_range,
    )
    deliver_and_announce(dag, whole_range)
    fail_with_any_task(dag)
