"""Which published runs rest on something that has changed since, and what."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from caiso_mpm.engine.evaluation import package_version
from caiso_mpm.engine.job import job_named
from caiso_mpm.engine.spans import Spans
from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Overrides, Parameters, definitions, digest
from caiso_mpm.store.entries import InputsChanged, Load, Published, Read, Span, Withdrawn
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

MOST_REASONS = 10
"""How many changes to one read are named. The rest are counted."""


@dataclass(frozen=True)
class _Change:
    """A span changed by a log entry. `unloaded` names the load that the entry took back."""

    span: Span
    entry: InputsChanged | Published | Withdrawn
    unloaded: str = ""

    def causes_for(self, read: Read) -> list[str]:
        entry, what = self.entry, _described(self.span)
        if not isinstance(entry, InputsChanged):
            return [f"{self.span.table} of {entry.period} was {entry.kind} since"]
        if self.unloaded:
            return [f"{what} changed when {self.unloaded} was taken back"]
        if entry.rebuilt:
            return [f"{what} had to be rebuilt from raw/"]
        causes, more = self._by_load.overlapping(read, MOST_REASONS)
        if more:
            causes.append(f"{what} changed by {more:,} more files")
        return causes or [f"{what} changed"]

    @cached_property
    def _by_load(self) -> Spans[str]:
        """The part of the span that each file changed."""
        causes = Spans[str]()
        for load in self.entry.loads if isinstance(self.entry, InputsChanged) else ():
            for own in _changed_by(load, self.span):
                if own.overlaps(self.span):
                    causes.add(own, f"{_described(own)} changed by {load.name} ({load.load_id})")
        return causes


class Staleness:
    """Compares what runs read with what the log has recorded since. It opens no table."""

    def __init__(self, store: Store, overrides: Overrides) -> None:
        self._store, self._overrides, self._digest = store, overrides, digest(overrides)
        self._position = 0
        self._changes: dict[str, Spans[_Change]] = defaultdict(Spans)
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
        changes, more = self._changes[read.table].overlapping(read, MOST_REASONS, read.position)
        yield from (cause for each in changes for cause in each.causes_for(read))
        if more:
            yield f"{read.table} has had {more:,} more changes"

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
                taken = entry.unloaded
                unloaded = f"{self._names[taken]} ({taken})" if taken else ""
                for span in (span for commit in entry.commits for span in commit.changes):
                    self._changes[span.table].add(span, _Change(span, entry, unloaded), position)
            elif isinstance(entry, Published | Withdrawn):
                period = Period.parse(entry.period)
                for table in entry.changed if isinstance(entry, Published) else entry.tables:
                    span = Span.of(table, period)
                    self._changes[table].add(span, _Change(span, entry), position)
        self._position = len(entries)


def _changed_by(load: Load, span: Span) -> list[Span]:
    """Return what a load changed. If that is not recorded, it is its commit's whole span."""
    if load.changes is not None:
        return load.changes
    return [span] if span.table in load.tables else []


def _described(span: Span) -> str:
    name = f"{span.scope} {span.table}" if span.scope else span.table
    if span.first and span.first == span.last:
        return f"{name} of {span.first}"
    start = f" from {span.first}" if span.first else ""
    return f"{name}{start}{f' to {span.last}' if span.last else ''}"
