"""Whole commands. The product is imported within each, so that its start-up is timed too."""

from datetime import date
from pathlib import Path


def run_days(root: Path, first: date, last: date | None = None) -> None:
    """`mpm run`, for both markets."""
    from caiso_mpm import Home

    assert all(each.status == "published" for each in Home(root).run(first, last))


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
