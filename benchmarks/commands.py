"""Whole commands. The product is imported within each, so that its start-up is timed too."""

from contextlib import redirect_stderr, redirect_stdout
from datetime import date
from importlib import import_module
from io import StringIO
from pathlib import Path


def run_days(root: Path, first: date, last: date | None = None) -> None:
    """`mpm run`, for both markets."""
    from caiso_mpm.cli import app

    span = [str(first), "--to", str(last)] if last else [str(first)]
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        app(["run", *span, "--home", str(root)], standalone_mode=False)
    assert any(root.glob(f"published/default_energy_bids/{last or first}_RTM.parquet"))


def import_great_expectations() -> None:
    """The yardstick of a small run."""
    import_module("great_expectations")


def load(root: Path, path: Path) -> int:
    """`mpm load`; return the rows stored."""
    from caiso_mpm import Home

    (result,) = Home(root).init().load(path)
    return sum(table.rows for table in result.tables.values())


def nightly(root: Path, evening: date) -> None:
    """`mpm nightly`."""
    from caiso_mpm import Home

    published = [each for each in Home(root).nightly(evening).runs if each.status == "published"]
    assert sum(each.job == "reference_levels" for each in published) == 2
