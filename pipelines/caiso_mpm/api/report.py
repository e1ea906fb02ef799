"""The methods of `Home` for `report` and `export`."""

import re
from datetime import date
from hashlib import sha256
from pathlib import Path

from caiso_mpm.api.base import Base, Day, PathLike, as_range
from caiso_mpm.errors import UsageError
from caiso_mpm.review.extract import Extract
from caiso_mpm.store.home import Store


class Report(Base):
    def report(
        self,
        day: Day,
        out: PathLike | None = None,
        *,
        coordinator: str | None = None,
        to: Day | None = None,
        resource: str | None = None,
    ) -> Path:
        """Write a day's page, or one resource's from `day` through `to`, and return its path.

        Without `out`, the page goes in the home's `reports/` and is listed in its `index.html`.
        """
        # Imported here because Altair takes a second, and only the report needs it.
        from caiso_mpm.review.report.nights import REPORTS, write_index
        from caiso_mpm.review.report.page import write_report
        from caiso_mpm.review.report.unit.history import History
        from caiso_mpm.review.report.unit.page import write_unit_report

        if out is None and coordinator is not None:
            raise UsageError(
                "Give --out too. The home's reports/ holds only pages that show every coordinator."
            )
        first, last = as_range(day, to)
        if resource is None and last > first:
            raise UsageError(
                "A report of several days is about one unit. Name it with --resource, "
                "or give a single day."
            )
        name = _page_name(first, last, resource)
        path = _as_path(self.path / REPORTS / name if out is None else out)
        with self._open() as store:
            extract = Extract.of(store, first, coordinator, last)
            if resource is None:
                write_report(extract, path)
            else:
                write_unit_report(History.of(extract, resource), path, self._progress)
            if out is None:
                write_index(store)
        return path

    def _list_reports(self, store: Store) -> None:
        """Write the index again, if there is one, after pages were deleted."""
        from caiso_mpm.review.report.nights import INDEX, REPORTS, write_index

        if (self.path / REPORTS / INDEX).exists():
            write_index(store)

    def export(
        self, day: Day, out: PathLike, *, coordinator: str | None = None, to: Day | None = None
    ) -> Path:
        """Write the tables of a day, or through `to`, to an `.xlsx` file or a folder of CSV."""
        from caiso_mpm.review.export import export

        path, (first, last) = _as_path(out), as_range(day, to)
        with self._open() as store:
            export(Extract.of(store, first, coordinator, last), path, self._progress)
        return path


def _page_name(first: date, last: date, resource: str | None) -> str:
    """An id that would not do as a file's name is simplified, and told apart by its hash."""
    if resource is None:
        return f"{first}.html"
    name = re.sub(r"[^A-Za-z0-9_-]", "_", resource)[:80]
    if name != resource:
        name += f"_{sha256(resource.encode(errors='replace')).hexdigest()[:6]}"
    return f"{name}_{first}_{last}.html"


def _as_path(out: PathLike) -> Path:
    return Path(out).expanduser().absolute()
