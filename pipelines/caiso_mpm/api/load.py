"""The methods of `Home` for `demo`, `init`, `load` and `unload`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from caiso_mpm.api.base import PathLike
from caiso_mpm.api.deliver import Deliver
from caiso_mpm.errors import UsageError
from caiso_mpm.intake.loading import LoadResult, find_sources, load_files, raise_if_refused
from caiso_mpm.intake.remembered import remember_layouts, with_layouts
from caiso_mpm.operations.delivery.sending import try_to_deliver
from caiso_mpm.operations.new_home import make_home
from caiso_mpm.sample.demo import Demo, demo
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.store import entries
from caiso_mpm.store.disk import plain_disk_errors
from caiso_mpm.store.loads import unload


class Load(Deliver):
    def demo(self) -> Demo:
        """Make this a home with a made-up market in it, and publish one day of everything."""
        with plain_disk_errors(self.path):
            done = demo(self.path, self._progress)
        with self._open() as store:
            self._conclude(store, done.runs, done)
        return done

    def init(self, role: str | None = None) -> Self:
        """Make the home, with commented settings and templates. Nothing is overwritten.

        A `role` of generator, monitor or study chooses the jobs, delivered tables and templates.
        """
        with plain_disk_errors(self.path):
            make_home(self.path, role)
        return self

    def load(
        self,
        *paths: PathLike,
        table: str | None = None,
        map: Mapping[str, str] | None = None,
        fill: Mapping[str, str] | None = None,
        force: bool = False,
        replace: bool = False,
        dry_run: bool = False,
        sheet: str | None = None,
        remember: bool = False,
    ) -> list[LoadResult]:
        """Check and store files, folders, zips and workbooks.

        `replace` makes the files the whole of their tables. `dry_run` stores nothing. `sheet`
        reads one sheet of a workbook. `remember` saves the sheet, table, map and fill in
        `mpm.toml`, for later files of the same name that are loaded without any.
        """
        if remember and not (sheet or table or map or fill):
            raise UsageError(
                "There is nothing to remember. Give --sheet, --table, --map or --fill."
            )
        with self._open() as store:
            options = ReadOptions(table, dict(map or {}), dict(fill or {}))
            sources = find_sources([Path(each) for each in paths], options.for_sheet(sheet))
            if not (remember or table or map or fill):
                sources = with_layouts(store.root, sources, sheet)
            results = load_files(
                store,
                sources,
                self._progress,
                force=force,
                as_whole_tables=replace,
                dry_run=dry_run,
            )
            if remember and not dry_run:
                results = remember_layouts(store, sources, results)
            if not dry_run:
                try_to_deliver(store, self._progress)
        raise_if_refused(results)
        return results

    def unload(self, load_id: PathLike) -> str:
        """Take back a load, or the latest load of a named file. Return the file's name."""
        return self._unload(load_id).name

    def _unload(self, load_id: PathLike) -> entries.Load:
        with self._open() as store:
            return unload(store, os.fspath(load_id))
