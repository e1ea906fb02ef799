"""Which published runs rest on something that has changed since, and what."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from caiso_mpm.engine.evaluation import package_version
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Overrides, Parameters, definitions, digest
from caiso_mpm.store.entries import InputsChanged, Load, Published, Read, Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

_FIRST, _LAST = date(2000, 1, 1).toordinal(), date(2100, 1, 1).toordinal()


@dataclass(frozen=True)
class _Change:
    """A span changed by a log entry. `causes` has the part of it that each file changed."""

    position: int
    span: Span
    causes: list[tuple[Span, str]]

    def causes_for(self, read: Read) -> list[str]:
        if not self.span.overlaps(read):
            return []
        own = [cause for span, cause in self.causes if span.overlaps(read)]
        return own or [f"{_described(self.span)} changed"]


class Staleness:
    """Compares what runs read with what the log has recorded since. It opens no table."""

    def __init__(self, store: Store, overrides: Overrides) -> None:
        self._store, self._overrides, self._digest = store, overrides, digest(overrides)
        self._position = 0
        self._changes: dict[str, list[_Change]] = defaultdict(list)
        # By table and scope, the log position of each day's last change: years of runs are
        # cleared with one look each.
        self._latest: dict[str, dict[str | None, NDArray[np.int32]]] = defaultdict(dict)
        self._names: dict[str, str] = {}

    def reasons(self, run: Run) -> list[str]:
        """Return why a run may no longer be right; nothing if it is current."""
        self._follow()
        found = [why for read in run.basis.reads for why in self._changes_to(read)]
        if run.basis.rules != job_named(run.job).rules:
            found.append(f"the rules changed since caiso-mpm {run.basis.version} computed it")
        if run.basis.parameters_digest != self._digest:
            found += self._parameter_changes(run)
        return list(dict.fromkeys(found))

    def is_current(self, run: Run) -> bool:
        """Tell whether computing a run again, with this release, would change nothing."""
        return run.basis.version == package_version() and not self.reasons(run)

    def _changes_to(self, read: Read) -> Iterator[str]:
        days = _days(read)
        if any(
            latest[days].max(initial=-1) >= read.position
            for scope, latest in self._latest[read.table].items()
            if scope == read.scope or None in (scope, read.scope)
        ):
            changes = self._changes[read.table]
            start = bisect_left(changes, read.position, key=lambda change: change.position)
            yield from (cause for each in changes[start:] for cause in each.causes_for(read))

    def _parameter_changes(self, run: Run) -> Iterator[str]:
        for used in run.confirmed_parameters or run.manifest().parameters:
            if used.name in definitions():
                current = Parameters(used.day, self._overrides).lookup(used.name)
                if current.value != used.value:
                    yield f"{used.name} was {used.value} and is {current.value}"
                elif current.is_unverified != used.is_unverified:
                    yield f"the override of {used.name} was added or removed"

    def _follow(self) -> None:
        entries = self._store.log.entries
        for position in range(self._position, len(entries)):
            entry = entries[position]
            if isinstance(entry, InputsChanged):
                self._names.update((load.load_id, load.name) for load in entry.loads)
                for commit in entry.commits:
                    for span in commit.changes:
                        self._add(position, span, self._causes(entry, span))
            elif isinstance(entry, Published):
                period = Period.parse(entry.period)
                for table in entry.changed:
                    span = Span.of(table, period)
                    self._add(position, span, [(span, f"{table} of {period} was published since")])
        self._position = len(entries)

    def _add(self, position: int, span: Span, causes: list[tuple[Span, str]]) -> None:
        self._changes[span.table].append(_Change(position, span, causes))
        scopes = self._latest[span.table]
        if span.scope not in scopes:
            scopes[span.scope] = np.full(_LAST - _FIRST + 1, -1, np.int32)
        scopes[span.scope][_days(span)] = position

    def _causes(self, entry: InputsChanged, span: Span) -> list[tuple[Span, str]]:
        if entry.unloaded:
            load = f"{self._names[entry.unloaded]} ({entry.unloaded})"
            return [(span, f"{_described(span)} changed when {load} was taken back")]
        if entry.rebuilt:
            return [(span, f"{_described(span)} had to be rebuilt from raw/")]
        return [
            (own, f"{_described(own)} changed by {load.name} ({load.load_id})")
            for load in entry.loads
            for own in _changed_by(load, span)
            if own.overlaps(span)
        ]


def _changed_by(load: Load, span: Span) -> list[Span]:
    """Return what a load changed. If that is not recorded, it is its commit's whole span."""
    if load.changes is not None:
        return load.changes
    return [span] if span.table in load.tables else []


def _days(span: Span) -> slice:
    first, last = (span.first or date.min).toordinal(), (span.last or date.max).toordinal()
    first, last = (min(max(day, _FIRST), _LAST) - _FIRST for day in (first, last))
    return slice(first, last + 1)


def _described(span: Span) -> str:
    name = f"{span.scope} {span.table}" if span.scope else span.table
    if span.first and span.first == span.last:
        return f"{name} of {span.first}"
    start = f" from {span.first}" if span.first else ""
    return f"{name}{start}{f' to {span.last}' if span.last else ''}"
