"""Keep the files of each published table readable as one table, from release to release.

A published file is a copy of its run's file. When a table gains a column, the files under `runs/`
stay as they are, and the copies are written again with that column empty.
"""

import os
import shutil
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.store.disk import has_hash, put_in_place, scan_parquet, write_parquet


def lacks_columns(path: Path, table: str) -> bool:
    """Tell whether a file was written before its table gained a column."""
    try:
        return bool(contract(table).columns.keys() - pl.read_parquet_schema(path).keys())
    except (FileNotFoundError, pl.exceptions.ComputeError):
        return False  # `mpm verify` reports a missing or damaged file.


def put_copy(source: Path, target: Path, table: str, scratch: Path) -> None:
    """Replace a published file atomically with a run's rows, in today's columns."""
    if lacks_columns(source, table):
        write_parquet(_with_all_columns(source, table), scratch)
    else:
        shutil.copyfile(source, scratch)
    put_in_place(scratch, target)


def bring_along(folder: Path, table: str, scratch: Path) -> None:
    """Give a table's older published files its new columns.

    They are rewritten in order, so the last file alone shows whether any work is left, even after
    an interruption. All are staged first, so that they differ for as short a time as possible.
    """
    # Plain names, since each publication of a backfill lists all those before it.
    listed = os.listdir(folder) if folder.is_dir() else []  # noqa: PTH208
    names = [name for name in listed if name.endswith(".parquet")]
    if not (names and lacks_columns(folder / max(names), table)):
        return
    older = [folder / name for name in sorted(names) if lacks_columns(folder / name, table)]
    scratch.mkdir(exist_ok=True)
    for path in older:
        write_parquet(_with_all_columns(path, table), scratch / path.name)
    for path in older:
        put_in_place(scratch / path.name, path)
    shutil.rmtree(scratch)


def is_true_copy(copy: Path, source: Path, sha256: str, table: str) -> bool:
    """Tell whether a published file holds the rows of a run's file, which has a known hash."""
    if has_hash(copy, sha256):
        return True
    if not (has_hash(source, sha256) and lacks_columns(source, table)):
        return False
    try:
        return _with_all_columns(copy, table).equals(_with_all_columns(source, table))
    except (OSError, pl.exceptions.PolarsError):
        return False


def _with_all_columns(path: Path, table: str) -> pl.DataFrame:
    return scan_parquet([path], contract(table).schema).collect()
