"""The program that touches the destination. `Destination` starts it and sends it requests.

It is a process of its own because only a kill stops a cloud client or a share that hangs, and
because pyarrow completes an upload when its stream is dropped, even one that has lost a part.
"""

import os
import secrets
import sys
from multiprocessing.connection import Connection
from pathlib import Path
from threading import Thread
from typing import Any

MANIFESTS = "_manifests"
"""Spark and Hive pass over a folder whose name starts with an underscore."""

_MARK = f"{MANIFESTS}/.destination"
_OTHER_FOLDER = (
    "The folder is not the one that this home has delivered to. If it is on a share, mount the "
    "share. If it was emptied or replaced on purpose, run `mpm deliver --anew`"
)


class _Folder:
    """A folder with a mark in it, by which it is told from the bare mount point of its share."""

    def __init__(self, root: str, home: Path) -> None:
        self._root, self._mark = Path(root).resolve(), ""
        if self._root == home or any(
            self._root.is_relative_to(home / each) for each in ("published", "runs")
        ):
            raise ValueError("That folder holds the home's own files. Choose another")

    def recognise(self, mark: str, was_used: bool) -> str:
        """Return the folder's mark, which must be the one given, if any. An unmarked one gets one.

        Releases up to 0.2.0 left no mark, so a folder that they used is known by its manifests.
        """
        self._mark = mark or self._held_mark()
        if not self._mark:
            if was_used and not (self._root / MANIFESTS).is_dir():
                raise ValueError(_OTHER_FOLDER)
            self._root.mkdir(0o750, parents=True, exist_ok=True)
            self._mark = secrets.token_hex(8)
            self._replace(_MARK, self._mark.encode())
        self._check_mark()
        return self._mark

    def sizes(self, folder: str) -> dict[str, int]:
        found = (path for path in (self._root / folder).rglob("*") if path.is_file())
        return {str(path.relative_to(self._root)): path.stat().st_size for path in found}

    def size(self, name: str) -> int | None:
        return (self._root / name).stat().st_size if (self._root / name).is_file() else None

    def read(self, name: str) -> bytes:
        return (self._root / name).read_bytes()

    def write(self, name: str, content: bytes) -> None:
        self._check_mark()  # A share can also go between two files.
        self._replace(name, content)

    def delete(self, name: str) -> None:
        self._check_mark()
        (self._root / name).unlink(missing_ok=True)

    def _held_mark(self) -> str:
        return self.read(_MARK).decode().strip() if (self._root / _MARK).is_file() else ""

    def _check_mark(self) -> None:
        if self._held_mark() != self._mark:
            raise ValueError(_OTHER_FOLDER)

    def _replace(self, name: str, content: bytes) -> None:
        target = self._root / name
        target.parent.mkdir(parents=True, exist_ok=True)
        staged = target.with_name(f".{target.name}.part")  # No reader's glob matches it.
        try:
            with staged.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file)
            staged.replace(target)
        finally:
            staged.unlink(missing_ok=True)
        # `store.disk` does the same, but would load polars and Delta Lake into this process.
        folder = os.open(target.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)


class _Bucket:
    """A folder in S3 or Cloud Storage."""

    def __init__(self, root: str, client: str, arguments: dict[str, Any]) -> None:
        from pyarrow import fs

        self._files, self._root, self._selector = (
            getattr(fs, client)(**arguments),
            root,
            fs.FileSelector,
        )
        if arguments.get("allow_bucket_creation"):
            self._files.create_dir(root.partition("/")[0])

    def sizes(self, folder: str) -> dict[str, int]:
        where = f"{self._root}/{folder}".rstrip("/")
        found = self._files.get_file_info(
            self._selector(where, allow_not_found=True, recursive=True)
        )
        return {e.path.removeprefix(f"{self._root}/"): e.size for e in found if e.is_file}

    def size(self, name: str) -> int | None:
        found = self._files.get_file_info(f"{self._root}/{name}")
        return int(found.size) if found.is_file else None

    def read(self, name: str) -> bytes:
        with self._files.open_input_stream(f"{self._root}/{name}") as file:
            return bytes(file.read())

    def write(self, name: str, content: bytes) -> None:
        # After an error the stream must be neither closed nor dropped: this process is killed.
        self._upload = self._files.open_output_stream(f"{self._root}/{name}")
        self._upload.write(content)
        self._upload.close()

    def delete(self, name: str) -> None:
        if self._files.get_file_info(f"{self._root}/{name}").is_file:
            self._files.delete_file(f"{self._root}/{name}")


class _Courier:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._place: _Folder | _Bucket | None = None

    def serve(self) -> None:
        """Answer requests, and end with the program that asks, even in the middle of one."""
        try:
            while True:
                Thread(target=self._answer, args=self._connection.recv(), daemon=True).start()
        finally:
            os._exit(0)

    def _answer(self, request: str, *arguments: Any) -> None:
        try:
            if kind := {"folder": _Folder, "bucket": _Bucket}.get(request):
                self._place, answer = kind(*arguments), None
            else:
                answer = getattr(self._place, request)(*arguments)
        except Exception as error:
            answer = OSError(str(error))
        self._connection.send(answer)


if __name__ == "__main__":
    _Courier(Connection(int(sys.argv[1]))).serve()
