"""The methods of `Home` for `report` and `export`."""

from pathlib import Path

from caiso_mpm.api.base import Base, Day, PathLike
from caiso_mpm.errors import UsageError
from caiso_mpm.review.extract import Extract
from caiso_mpm.sources.arguments import as_day


class Report(Base):
    def report(
        self, day: Day, out: PathLike | None = None, *, coordinator: str | None = None
    ) -> Path:
        """Write a day's page, by default as `reports/DAY.html` in the home. Return its path."""
        # Imported here because Altair takes a second, and only the report needs it.
        from caiso_mpm.review.report.page import write_report

        if out is None and coordinator is not None:
            raise UsageError("Give --out too: the home's reports/ is for the whole market's pages.")
        day = as_day(day)
        path = _as_path(self.path / "reports" / f"{day}.html" if out is None else out)
        with self._open() as store:
            write_report(Extract.of(store, day, coordinator), path)
        return path

    def export(self, day: Day, out: PathLike, *, coordinator: str | None = None) -> Path:
        """Write a day's tables to an `.xlsx` file, or to a folder as CSV. Return its path."""
        from caiso_mpm.review.export import export

        path = _as_path(out)
        with self._open() as store:
            export(Extract.of(store, as_day(day), coordinator), path, self._progress)
        return path


def _as_path(out: PathLike) -> Path:
    return Path(out).expanduser().absolute()
