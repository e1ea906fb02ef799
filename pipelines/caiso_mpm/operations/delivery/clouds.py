"""The arguments and the environment with which a client of S3 or Cloud Storage starts.

Left to themselves, the clients ask other hosts for a region and for credentials. Here they speak
to the destination alone, unless the settings have `find_credentials`.
"""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from requests.utils import get_environ_proxies, select_proxy

from caiso_mpm.errors import DeliveryError
from caiso_mpm.operations.delivery.settings import DeliverySettings

_OR_FIND = "To use a profile or the machine's role, set find_credentials = true under [delivery]"

Client = tuple[str, dict[str, Any], dict[str, str]]
"""The name of a class in `pyarrow.fs`, its arguments, and the variables to set for it."""


def client_for(settings: DeliverySettings) -> Client:
    """Describe the client of an `s3://` or `gs://` destination."""
    parts = urlsplit(settings.url)
    return (_s3 if parts.scheme == "s3" else _gcs)(settings, dict(parse_qsl(parts.query)))


def _s3(settings: DeliverySettings, options: dict[str, str]) -> Client:
    variable = os.environ.get
    arguments: dict[str, Any] = {
        "endpoint_override": variable("AWS_ENDPOINT_URL_S3")
        or variable("AWS_ENDPOINT_URL")
        or None,
        "region": variable("AWS_REGION") or variable("AWS_DEFAULT_REGION") or "us-east-1",
        "connect_timeout": settings.timeout_seconds,
        "request_timeout": settings.timeout_seconds,
        "allow_delayed_open": True,  # A small file then takes one request instead of three.
        "background_writes": False,
        **options,
        "allow_bucket_creation": options.get("allow_bucket_creation", "").lower() in ("true", "1"),
    }
    amazon = f"{urlsplit(settings.url).hostname}.s3.{arguments['region']}.amazonaws.com"
    if proxy := _proxy(arguments["endpoint_override"] or amazon, options):
        parts = urlsplit(proxy)
        arguments["proxy_options"] = {
            "scheme": parts.scheme,
            "host": parts.hostname,
            "port": parts.port or (443 if parts.scheme == "https" else 80),
            "username": unquote(parts.username or ""),
            "password": unquote(parts.password or ""),
        }
    if settings.find_credentials:
        return "S3FileSystem", arguments, {}
    key, secret = variable("AWS_ACCESS_KEY_ID"), variable("AWS_SECRET_ACCESS_KEY")
    if not (key and secret):
        raise DeliveryError(f"Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. {_OR_FIND}")
    keys = {"access_key": key, "secret_key": secret, "session_token": variable("AWS_SESSION_TOKEN")}
    return "S3FileSystem", arguments | keys, {"AWS_EC2_METADATA_DISABLED": "true"}


def _gcs(settings: DeliverySettings, options: dict[str, str]) -> Client:
    is_anonymous = urlsplit(settings.url).username == "anonymous"
    has_key = Path(os.environ.get("GOOGLE_APPLICATION_CREDENTIALS", "")).is_file()
    if not (is_anonymous or has_key or settings.find_credentials):
        raise DeliveryError(
            f"Set GOOGLE_APPLICATION_CREDENTIALS to a service account's key file. {_OR_FIND}"
        )
    # It has to give up before we do, if its own account of a failure is to be heard.
    limit = timedelta(seconds=max(1, settings.timeout_seconds // 2))
    # This client finds its proxy itself, but not under the name HTTP_PROXY in capitals.
    proxy = _proxy(options.get("endpoint_override", "storage.googleapis.com"), options)
    return (
        "GcsFileSystem",
        {"anonymous": is_anonymous, "retry_time_limit": limit, **options},
        {"http_proxy": proxy} if proxy and options.get("scheme") == "http" else {},
    )


def _proxy(endpoint: str, options: dict[str, str]) -> str | None:
    """Return the proxy that the environment names for an endpoint, by the rules of fetching."""
    url = endpoint if "://" in endpoint else f"{options.get('scheme', 'https')}://{endpoint}"
    proxy = select_proxy(url, get_environ_proxies(url))
    return f"http://{proxy}" if proxy and "://" not in proxy else proxy
