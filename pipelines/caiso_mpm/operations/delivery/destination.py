"""List, read and write the files of a bucket or folder, and never for longer than is allowed."""

import math
import os
import subprocess
import sys
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from caiso_mpm.operations.delivery import courier
from caiso_mpm.operations.delivery.clouds import client_for
from caiso_mpm.operations.delivery.settings import DeliverySettings
from caiso_mpm.sources.web.deadline import Deadline, OutOfTimeError

_SLOWEST_BYTES_PER_SECOND = 50_000


class Destination:
    """Names are relative to the URL. Use it in a `with` statement, and leave that at an error.

    Every method raises `OSError` when the destination fails, and `OutOfTimeError` at the deadline.
    """

    def __init__(self, settings: DeliverySettings, home: Path, deadline: Deadline) -> None:
        parts, variables = urlsplit(settings.url), dict[str, str]()
        self._deadline, self.is_folder = deadline, parts.scheme == "file"
        # The client of S3 notices a silent server itself.
        self._patience = math.inf if parts.scheme == "s3" else settings.timeout_seconds
        self._opening: tuple[Any, ...]
        if self.is_folder:
            self._opening = ("folder", unquote(settings.url.removeprefix("file://")), home)
        else:
            client, arguments, variables = client_for(settings)
            root = parts.netloc.rpartition("@")[2] + unquote(parts.path).rstrip("/")
            self._opening = ("bucket", root, client, arguments)
        self._connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", courier.__name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**os.environ, **variables, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )

    def __enter__(self) -> Self:
        try:
            self._ask(math.inf, *self._opening)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._connection.close()
        with suppress(subprocess.TimeoutExpired):  # A lost share can hold even a killed process.
            self._process.wait(5)

    def recognise(self, mark: str, was_used: bool) -> str:
        """Refuse a folder other than the one that had `mark`, and return the mark that it has."""
        return str(self._ask(self._patience, "recognise", mark, was_used))

    def sizes(self, folder: str = "") -> dict[str, int]:
        """Return the size of each file in a folder and the folders within it."""
        if not folder:  # The whole list may take long, so a short one shows first that it answers.
            self.sizes(f"{courier.MANIFESTS}/none")
        return dict(self._ask(self._patience if folder else math.inf, "sizes", folder))

    def size(self, name: str) -> int | None:
        """Return the size of one file, or None if it is not there."""
        size: int | None = self._ask(self._patience, "size", name)
        return size

    def read(self, name: str) -> bytes:
        """Return the content of a small file."""
        return bytes(self._ask(self._patience, "read", name))

    def write(self, name: str, content: bytes) -> None:
        """Replace a file, so that a reader sees either the old one or the whole new one."""
        seconds = self._patience + len(content) // _SLOWEST_BYTES_PER_SECOND
        self._ask(seconds, "write", name, content)

    def delete(self, name: str) -> None:
        """Delete a file, if it is there."""
        self._ask(self._patience, "delete", name)

    def _ask(self, seconds: float, *request: Any) -> Any:
        try:
            self._connection.send(request)
            if not self._connection.poll(min(seconds, self._deadline.left)):
                if not self._deadline.left:
                    raise OutOfTimeError
                raise TimeoutError(f"It did not answer within {seconds:g} seconds")
            answer = self._connection.recv()
        except (EOFError, ConnectionError):
            raise OSError("The process that sends the files ended unexpectedly") from None
        if isinstance(answer, OSError):
            raise answer
        return answer
