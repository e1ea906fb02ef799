"""Post an alert to the URL in `MPM_ALERT_WEBHOOK`. The URL is a secret, and no message holds it."""

import os
from collections.abc import Mapping

VARIABLE = "MPM_ALERT_WEBHOOK"

_TIMEOUT_SECONDS = 10


def has_webhook() -> bool:
    """Tell whether anyone is to be alerted."""
    return bool(os.environ.get(VARIABLE, "").strip())


def post(body: Mapping[str, object]) -> str | None:
    """Post once, if there is a webhook. Return a sentence on the failure, if it failed."""
    if not has_webhook():
        return None
    # Airflow imports this module each time that it parses the DAG files.
    import requests

    from caiso_mpm.sources.web.tokens import Token

    try:
        request = requests.Request("POST", os.environ[VARIABLE].strip()).prepare()
        with (
            Token(request.path_url.lstrip("/")).kept_from_logs(),
            requests.post(
                os.environ[VARIABLE].strip(),
                json=dict(body),
                timeout=_TIMEOUT_SECONDS,
                allow_redirects=False,
                stream=True,
            ) as reply,
        ):
            status = reply.status_code
    except (OSError, ValueError) as error:
        # The error's own text holds the URL.
        return f"The alert was not sent: {type(error).__name__}. Check {VARIABLE}."
    if status >= 300:
        return f"The webhook refused the alert with HTTP {status}. Check {VARIABLE}."
    return None
