"""The yardstick: polars reads the files and does nothing with them."""

from pathlib import Path

import polars as pl

Files = list[tuple[Path, list[str]]]
"""Each file, with the columns that a run uses."""

COLUMNS = {
    "lmps": ["pnode", "interval_start", "lmp_usd_per_mwh"],
    "dispatch": ["resource_id", "interval_start", "dispatch_mw"],
}


def read_parquet(files: Files) -> int:
    """Read one file after another, keeping none."""
    return sum(pl.read_parquet(path, columns=columns).height for path, columns in files)


def read_csv(path: Path) -> int:
    """Read a whole CSV file."""
    return pl.read_csv(path).height
