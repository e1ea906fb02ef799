"""Writes that either happen whole or not at all, and plain words for the ways a disk refuses."""

import errno
import hashlib
import io
import os
import secrets
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl
from deltalake.exceptions import DeltaError

from caiso_mpm.errors import HomeError

DISK_ERRORS = (OSError, DeltaError, pl.exceptions.ComputeError)
"""What Python, Delta Lake and polars raise when a disk refuses or a file is damaged."""

_CHUNK = 4 << 20
_MENDS = {
    errno.ENOSPC: "The disk is full. Free some space",
    errno.EDQUOT: "The disk quota is used up. Free some space",
    errno.EFBIG: "A file grew past the size that this system allows. Raise the limit",
    errno.EROFS: "The home is read-only. Mount it for writing",
    errno.EACCES: "Permission is denied. Use an account that may write to the home",
    errno.EPERM: "Permission is denied. Use an account that may write to the home",
}


def token() -> str:
    """Return a name that no other process will choose."""
    return secrets.token_hex(4)


def sha256(path: Path) -> str:
    """Return a file's content hash."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_hash(path: Path, expected: str) -> bool:
    """Tell whether a file is there and as it was written."""
    return path.is_file() and sha256(path) == expected


def copy_and_hash(source: Path, target: Path) -> str:
    """Copy a file and return the hash of what was copied."""
    digest = hashlib.sha256()
    with source.open("rb") as reader, target.open("wb") as writer, ThreadPoolExecutor(1) as other:
        while chunk := reader.read(_CHUNK):
            hashed = other.submit(digest.update, chunk)
            writer.write(chunk)
            hashed.result()
    return digest.hexdigest()


def scan_parquet(paths: list[Path], schema: pl.Schema) -> pl.LazyFrame:
    """Return the rows of some files. A column added to a contract since is empty."""
    if not paths:
        return pl.LazyFrame(schema=schema)
    return pl.scan_parquet(
        paths, schema=schema, missing_columns="insert", hive_partitioning=False, glob=False
    )


def write_parquet(rows: pl.DataFrame, path: Path, **options: Any) -> None:
    """Write a file. Left to itself, polars can report a full disk as a damaged file."""
    content = io.BytesIO()
    rows.write_parquet(content, **options)
    path.write_bytes(content.getbuffer())


def flush(path: Path) -> None:
    """Wait until a file or folder is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def put_in_place(staged: Path, target: Path) -> None:
    """Move a finished file or folder to where readers look, in one step."""
    for each in (*staged.rglob("*"), staged):
        flush(each)
    target.parent.mkdir(parents=True, exist_ok=True)
    staged.replace(target)
    flush(target.parent)


def replace_with_copy(source: Path, target: Path, scratch: Path) -> None:
    """Replace `target` atomically. The copy is made in `scratch`, out of any reader's glob."""
    shutil.copyfile(source, scratch)
    put_in_place(scratch, target)


def disk_refusal(error: Exception, home: Path) -> str | None:
    """Return the cause and the mend, if an error means that the disk is full or read-only."""
    for number, mend in _MENDS.items():
        # polars and Delta Lake pass the system's error on as text.
        if getattr(error, "errno", None) == number or os.strerror(number) in str(error):
            return f"Cannot use {getattr(error, 'filename', None) or home}. {mend}"
    return None


@contextmanager
def plain_disk_errors(home: Path) -> Iterator[None]:
    """Turn a full, read-only or damaged disk into a `HomeError`."""
    try:
        yield
    except DISK_ERRORS as error:
        if refusal := disk_refusal(error, home):
            raise HomeError(f"{refusal} and repeat the command. Nothing stored is lost.") from error
        if isinstance(error, pl.exceptions.ComputeError) and "parquet" not in str(error).lower():
            raise
        raise HomeError(
            f"A file in {home} is missing or damaged: {str(error).splitlines()[0]}. "
            "Run `mpm verify --repair` to rebuild it."
        ) from error
