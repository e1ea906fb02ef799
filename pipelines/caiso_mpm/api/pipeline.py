"""From files to published tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Self

import polars as pl

from caiso_mpm.api.base import Base, Day, Moment, PathLike, as_moment, as_period, as_range
from caiso_mpm.errors import UsageError
from caiso_mpm.jobs.job import job_named
from caiso_mpm.jobs.loading import LoadResult, find_sources, load_files, raise_if_refused
from caiso_mpm.jobs.new_home import make_home
from caiso_mpm.jobs.restatement import Restatement, restate
from caiso_mpm.jobs.runner import RunResult, raise_if_failed, run_tasks
from caiso_mpm.jobs.status import Status, status
from caiso_mpm.jobs.tables import read_table
from caiso_mpm.jobs.verification import Verification, raise_if_damaged, verify
from caiso_mpm.market_time import parse_market
from caiso_mpm.sample.demo import Demo, demo
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.loads import unload


class Pipeline(Base):
    """From files to published tables."""

    def demo(self) -> Demo:
        """Make this a home with a made-up market in it, and publish one day of everything."""
        with plain_disk_errors(self.path):
            return demo(self.path, self._progress)

    def init(self) -> Self:
        """Make the home, with commented settings and templates. Nothing is overwritten."""
        with plain_disk_errors(self.path):
            make_home(self.path)
        return self

    def load(
        self,
        *paths: PathLike,
        table: str | None = None,
        map: Mapping[str, str] | None = None,
        fill: Mapping[str, str] | None = None,
        force: bool = False,
    ) -> list[LoadResult]:
        """Check and store files, folders, zips and workbooks."""
        with self._open() as store:
            options = ReadOptions(table, dict(map or {}), dict(fill or {}))
            sources = find_sources([Path(each) for each in paths], options)
            results = load_files(store, sources, self._progress, force=force)
        raise_if_refused(results)
        return results

    def unload(self, load_id: str) -> str:
        """Take a load back, so that the values it replaced return. Return its file's name."""
        with self._open() as store:
            return unload(store, load_id).name

    def run(
        self,
        day: Day,
        to: Day | None = None,
        *,
        market: str | None = None,
        job: str = "reference_levels",
        strict: bool = False,
        as_of: Moment | None = None,
    ) -> list[RunResult]:
        """Compute and publish. A range skips the periods that are published and current."""
        first, last = as_range(day, to)
        chosen = job_named(job)
        periods = chosen.periods(first, last, parse_market(market) or as_period(day).market)
        with self._open() as store:
            results = run_tasks(
                store,
                [(chosen, period) for period in periods],
                self._progress,
                reason="run" if to is None else "backfill",
                skip_current=to is not None and as_of is None,
                strict=strict,
                as_of=as_moment(as_of),
            )
        raise_if_failed(results)
        return results

    def restate(
        self,
        reason: str | None = None,
        *,
        dry_run: bool = False,
        from_day: Day | None = None,
        to: Day | None = None,
    ) -> Restatement:
        """List the published periods that changes have touched, or republish them."""
        if not dry_run and not (reason and reason.strip()):
            raise UsageError("Give --reason, which the log keeps, or --dry-run to look first.")
        first = as_period(from_day).first if from_day else None
        last = as_range(from_day or to, to)[1] if to else None
        with self._open() as store:
            done = restate(store, None if dry_run else reason, first, last, self._progress)
        raise_if_failed(done.runs, done)
        return done

    def show(
        self,
        table: str,
        day: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        as_of: Moment | None = None,
    ) -> pl.DataFrame:
        """Return an input or output table, for one day, month or quarter, or whole."""
        with self._open() as store:
            period = None if day is None else as_period(day)
            rows = read_table(
                store, table, period, resource, parse_market(market), as_moment(as_of)
            )
            return rows.collect()

    def status(self) -> Status:
        """Return the loads, their gaps, and what is published, provisional or stale."""
        with self._open() as store:
            return status(store)

    def verify(self, *, repair: bool = False) -> Verification:
        """Check every stored and published file. `repair` restores outputs from their copies."""
        with self._open() as store:
            found = verify(store, repair, self._progress)
        raise_if_damaged(found)
        return found
