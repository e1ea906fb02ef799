"""List, read and write the files of a bucket or folder, through `pyarrow.fs`.

Left to themselves, the cloud clients ask other hosts for a region and for credentials. Here they
speak to the destination alone, unless the settings have `find_credentials`.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

from pyarrow import fs

from caiso_mpm.errors import DeliveryError
from caiso_mpm.operations.delivery.settings import DeliverySettings
from caiso_mpm.store.disk import put_in_place

_NO_METADATA = "AWS_EC2_METADATA_DISABLED"
_OR_FIND = "To use a profile or the machine's role, set find_credentials = true under [delivery]"


class Destination:
    """Names are relative to the URL. Every method raises `OSError` when the destination fails."""

    def __init__(self, settings: DeliverySettings, home: Path) -> None:
        parts = urlsplit(settings.url)
        if parts.scheme == "file":
            self._files, self._root = fs.LocalFileSystem(), _folder(settings.url, home)
        else:
            bucket, options = parts.netloc.rpartition("@")[2], dict(parse_qsl(parts.query))
            self._files = (_s3 if parts.scheme == "s3" else _gcs)(settings, options)
            self._root = bucket + unquote(parts.path).rstrip("/")
            if _may_create_bucket(options):
                self._files.create_dir(bucket)

    def sizes(self, folder: str = "") -> dict[str, int]:
        """Return the size of each file in a folder and the folders within it."""
        where = f"{self._root}/{folder}".rstrip("/")
        found = self._files.get_file_info(
            fs.FileSelector(where, allow_not_found=True, recursive=True)
        )
        return {e.path.removeprefix(f"{self._root}/"): e.size for e in found if e.is_file}

    def read(self, name: str) -> bytes:
        """Return a file's content."""
        with self._files.open_input_stream(f"{self._root}/{name}") as file:
            return bytes(file.read())

    def write(self, name: str, content: bytes) -> None:
        """Replace a file, so that a reader sees either the old one or the whole new one."""
        if not isinstance(self._files, fs.LocalFileSystem):
            self._put(f"{self._root}/{name}", content)  # An object appears when it is complete.
            return
        target = Path(self._root, name)
        target.parent.mkdir(parents=True, exist_ok=True)
        staged = target.with_name(f".{target.name}.part")  # No reader's glob matches it.
        try:
            self._put(str(staged), content)
            put_in_place(staged, target)
        finally:
            staged.unlink(missing_ok=True)

    def _put(self, path: str, content: bytes) -> None:
        with self._files.open_output_stream(path) as file:
            file.write(content)


def _folder(url: str, home: Path) -> str:
    """Make the folder of a `file://` URL. Like a new home, a new one is closed to other users."""
    folder = Path(unquote(url.removeprefix("file://"))).resolve()
    if folder == home or any(folder.is_relative_to(home / e) for e in ("published", "runs")):
        raise DeliveryError("That folder holds the home's own files. Choose another")
    folder.mkdir(0o750, parents=True, exist_ok=True)
    return str(folder)


def _may_create_bucket(options: dict[str, str]) -> bool:
    return options.get("allow_bucket_creation", "").lower() in ("true", "1")


def _s3(settings: DeliverySettings, options: dict[str, str]) -> fs.FileSystem:
    variable = os.environ.get
    endpoint = variable("AWS_ENDPOINT_URL_S3") or variable("AWS_ENDPOINT_URL")
    region = variable("AWS_REGION") or variable("AWS_DEFAULT_REGION") or "us-east-1"
    arguments = {
        "endpoint_override": endpoint or None,
        "region": region,
        "connect_timeout": settings.timeout_seconds,
        "request_timeout": settings.timeout_seconds,
        "allow_delayed_open": True,  # A small file then takes one request instead of three.
        "background_writes": False,
        **options,
        "allow_bucket_creation": _may_create_bucket(options),
    }
    if settings.find_credentials:
        return fs.S3FileSystem(**arguments)
    key, secret = variable("AWS_ACCESS_KEY_ID"), variable("AWS_SECRET_ACCESS_KEY")
    if not (key and secret):
        raise DeliveryError(f"Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. {_OR_FIND}")
    with _without_instance_metadata():
        return fs.S3FileSystem(
            access_key=key,
            secret_key=secret,
            session_token=variable("AWS_SESSION_TOKEN"),
            **arguments,
        )


@contextmanager
def _without_instance_metadata() -> Iterator[None]:
    """The AWS client reads this switch as it starts. Other code in the process keeps its own."""
    before = os.environ.get(_NO_METADATA)
    os.environ[_NO_METADATA] = "true"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_NO_METADATA]
        else:
            os.environ[_NO_METADATA] = before


def _gcs(settings: DeliverySettings, options: dict[str, str]) -> fs.FileSystem:
    is_anonymous = urlsplit(settings.url).username == "anonymous"
    has_key = Path(os.environ.get("GOOGLE_APPLICATION_CREDENTIALS", "")).is_file()
    if not (is_anonymous or has_key or settings.find_credentials):
        raise DeliveryError(
            f"Set GOOGLE_APPLICATION_CREDENTIALS to a service account's key file. {_OR_FIND}"
        )
    # By default, the client would go on retrying for fifteen minutes.
    limit = timedelta(seconds=settings.timeout_seconds)
    return fs.GcsFileSystem(anonymous=is_anonymous, retry_time_limit=limit, **options)
