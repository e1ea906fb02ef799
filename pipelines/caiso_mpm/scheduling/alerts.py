"""Tell a webhook that a task has failed for good.

A task posts its own alert as it fails. One that is killed cannot, so when a DAG run has failed,
Airflow's DAG processor posts for each failed task that has not.
"""

import logging

from airflow.sdk import Context

from caiso_mpm.operations.webhook import has_webhook, post

_XCOM_KEY = "alerted"
"""Airflow clears a task's XComs at each try, so this one always speaks of the last."""

_log = logging.getLogger(__name__)
_posted_here: set[tuple[str, str | None, str]] = set()


def alert(context: Context) -> None:
    """Post which task failed. Its error stays in the log, as it may quote confidential costs."""
    failed = context["ti"]
    # Only the task's own process has the exception, and only it may write an XCom.
    if _post(failed.dag_id, failed.task_id, failed.run_id) and "exception" in context:
        failed.xcom_push(_XCOM_KEY, True)


def alert_for_killed_tasks(context: Context) -> None:
    """Post for each failed task of a DAG run that has posted no alert itself."""
    if not has_webhook():
        return
    dag_id, run_id = context["dag"].dag_id, context["run_id"]
    try:
        silent = _silent_failures(context)
    except Exception:
        _log.warning("Airflow did not say which tasks failed, so the alert names the last one.")
        last = context["ti"].task_id if "ti" in context else None
        silent = [] if (dag_id, last, run_id) in _posted_here else [last]
    for task_id in silent:
        _post(dag_id, task_id, run_id)


def _silent_failures(context: Context) -> list[str | None]:
    """Return the failed tasks that have not alerted, or `None` if the run failed without one."""
    dag, run_id, last = context["dag"], context["run_id"], context["ti"]
    states = last.get_task_states(dag.dag_id, run_ids=[run_id])[run_id]
    failed = [name for name, state in states.items() if state == "failed"]
    silent: list[str | None] = []
    for name in failed:
        # Airflow names the fourth instance of a mapped task `chunk_3`.
        task_id, index = (name, "-1") if name in dag.task_ids else name.rsplit("_", 1)
        if not last.xcom_pull(task_id, key=_XCOM_KEY, map_indexes=int(index)):
            silent.append(task_id)
    return silent if failed else [None]


def _post(dag_id: str, task_id: str | None, run_id: str) -> bool:
    """Post one alert, and tell whether the webhook took it."""
    if not has_webhook():
        return False
    text = f"caiso-mpm: {task_id or 'a task'} failed in {dag_id}, run {run_id}. See its log."
    body = {"text": text, "dag_id": dag_id, "task_id": task_id, "run_id": run_id}
    if failure := post(body):
        _log.warning("%s", failure)
        return False
    _posted_here.add((dag_id, task_id, run_id))
    return True
