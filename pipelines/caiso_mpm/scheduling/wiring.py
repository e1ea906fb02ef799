"""The settings and the last tasks that all the DAGs share."""

from datetime import timedelta
from typing import Any

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import DAG, AssetAlias, chain, task

from caiso_mpm.scheduling import tasks
from caiso_mpm.scheduling.alerts import alert, alert_for_killed_tasks
from caiso_mpm.scheduling.assets import note_announced

DEFAULT_ARGS = {
    "retries": 2,
    "retry_delay": timedelta(minutes=2),
    "execution_timeout": timedelta(hours=1),
    "on_failure_callback": alert,
    "on_success_callback": note_announced,
    # A failed download or a refused file must not hold back the bids.
    "trigger_rule": "all_done",
}
DAG_ARGS: dict[str, Any] = {
    "max_active_runs": 1,
    "on_failure_callback": alert_for_killed_tasks,
    "tags": ["caiso-mpm"],
}


def deliver_and_announce(dag: DAG, publishers: Any) -> None:
    """After the tasks that publish, deliver and announce whatever they have left.

    Which tables those are is known only then, so their Assets fire through an alias.
    """
    announce = task(outlets=[AssetAlias(dag.dag_id)])(tasks.announce)
    chain(publishers, task(tasks.deliver)(), announce())


def fail_with_any_task(dag: DAG) -> None:
    """Add a last task that fails the run if any other failed.

    Airflow judges a run by its last tasks, and ours run whatever became of the earlier ones.
    """
    earlier = dag.tasks
    EmptyOperator(task_id="all_went_well", trigger_rule="none_failed").set_upstream(earlier)
