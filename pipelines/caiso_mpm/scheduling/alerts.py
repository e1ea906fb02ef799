"""Tell a webhook that a task has failed for good."""

import logging
import os

from airflow.sdk import Context

_VARIABLE = "MPM_ALERT_WEBHOOK"
_TIMEOUT_SECONDS = 10

_log = logging.getLogger(__name__)


def alert(context: Context) -> None:
    """Post which task failed. Its error stays in the log, as it may quote confidential costs."""
    if not (url := os.environ.get(_VARIABLE)):
        return
    import requests

    failed = context["ti"]
    names = {"dag_id": failed.dag_id, "task_id": failed.task_id, "run_id": failed.run_id}
    text = "caiso-mpm: {task_id} failed in {dag_id}, run {run_id}. See its log.".format(**names)
    try:
        reply = requests.post(
            url, json={"text": text, **names}, timeout=_TIMEOUT_SECONDS, allow_redirects=False
        )
    except (requests.RequestException, ValueError) as error:
        # The error's own text holds the URL, which is a secret.
        _log.warning("The alert was not sent: %s. Check %s.", type(error).__name__, _VARIABLE)
        return
    if reply.status_code >= 300:
        _log.warning("The alert got HTTP %s. Check %s.", reply.status_code, _VARIABLE)
