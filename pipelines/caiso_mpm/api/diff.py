"""The methods of `Home` for `diff` and `what-if`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from caiso_mpm.api.base import Base, Day, PathLike, as_period, as_range
from caiso_mpm.contracts import contract
from caiso_mpm.errors import UsageError
from caiso_mpm.intake.loading import find_sources
from caiso_mpm.market_time import parse_market
from caiso_mpm.review.changes import Changes, check_output
from caiso_mpm.review.diff import diff
from caiso_mpm.review.what_if import due_tasks, parse_changes, what_if
from caiso_mpm.sources.files import ReadOptions


class Diff(Base):
    def what_if(
        self,
        day: Day,
        to: Day | None = None,
        *,
        set: Mapping[str, object] | None = None,
        load: PathLike | Sequence[PathLike] = (),
        map: Mapping[str, str] | None = None,
        fill: Mapping[str, str] | None = None,
        table: str | None = None,
        resource: str | None = None,
        market: str | None = None,
    ) -> Changes:
        """Return the rows that other parameters, or files laid over the inputs, would change.

        `table` is the one output to compare, or the input that the files hold.
        """
        paths = [Path(load)] if isinstance(load, str | os.PathLike) else [Path(e) for e in load]
        if not set and not paths:
            raise UsageError("Say what would be different, with --set NAME=VALUE or --load FILE.")
        loaded = table if paths and table and contract(table).kind == "inputs" else None
        if compared := None if loaded else table:
            check_output(compared)
        changes = parse_changes(set or {})
        tasks = due_tasks(*as_range(day, to), parse_market(market) or as_period(day).market)
        sources = find_sources(paths, ReadOptions(loaded, dict(map or {}), dict(fill or {})))
        with self._open() as store:
            return what_if(store, tasks, changes, sources, compared, resource, self._progress)

    def diff(
        self,
        a: Day,
        b: Day,
        *,
        table: str | None = None,
        resource: str | None = None,
        market: str | None = None,
    ) -> Changes:
        """Return what appeared, vanished and moved from `a` to `b`.

        Each is a day, month or quarter; that with `@TIME` or `@first` after it; or a run id.
        """
        if table:
            check_output(table)
        one, other = (e.strip() if isinstance(e, str) else str(as_period(e)) for e in (a, b))
        with self._open() as store:
            return diff(store, one, other, table, resource, parse_market(market))
