"""What all the DAGs share."""

from datetime import timedelta

from airflow.providers.standard.operators.empty import EmptyOperator
from airflow.sdk import DAG, Asset, AssetAlias

from caiso_mpm.scheduling.alerts import alert

TAGS = ["caiso-mpm"]
BACKFILLED = AssetAlias("mpm_backfill")
"""A backfill's tables are known only once its form is filled in."""

DEFAULT_ARGS = {
    "retries": 2,
    "retry_delay": timedelta(minutes=2),
    "execution_timeout": timedelta(hours=1),
    "on_failure_callback": alert,
    # A failed download or a refused file must not hold back the bids.
    "trigger_rule": "all_done",
}


def asset_of(table: str) -> Asset:
    """Return the Asset on which other DAGs wait for a table."""
    return Asset(f"mpm://published/{table}")


def fail_with_any_task(dag: DAG) -> None:
    """Airflow judges a run by its last tasks, and ours run whatever became of the earlier ones."""
    earlier = dag.tasks
    EmptyOperator(task_id="all_went_well", trigger_rule="none_failed").set_upstream(earlier)
