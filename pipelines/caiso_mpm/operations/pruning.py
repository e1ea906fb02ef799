"""Delete the runs, input versions and reports that nothing current or recent rests on."""

import re
import shutil
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from caiso_mpm.errors import HomeError, UsageError
from caiso_mpm.market_time import DAY, PACIFIC, Period, now
from caiso_mpm.store.delta import Partition
from caiso_mpm.store.entries import InputsChanged, Pruned, Published, Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Manifest, Run

_MOST_DAYS = 36_500
_NAMING_COORDINATORS = ("resources", "portfolios", "metered_totals")
"""A report or an export looks in these for whose figures are whose, whatever its runs read."""
_PAGE = re.compile(r"(?:.+_)?(\d{4}-\d\d-\d\d)\.html")


@dataclass(frozen=True)
class Pruning:
    """What was deleted, or in a dry run would be, by path within the home, and its size."""

    runs: list[str]
    inputs: list[str]
    reports: list[str]
    freed_bytes: int


def prune(store: Store, keep_days: int, dry_run: bool) -> Pruning:
    """Keep all that was current at any time in the last days, and all that it rests on.

    `raw/`, `replaced/` and the log stay whole, so any load can still be taken back or rebuilt.
    """
    if not 0 <= keep_days <= _MOST_DAYS:
        raise UsageError(f"--keep-days is {keep_days}. Give a number from 0 to {_MOST_DAYS:,}.")
    if dry_run:
        return _plan(store, now() - timedelta(keep_days))
    with store.locked():
        if store.clear_staging():
            raise HomeError(
                "Another command is at work in this home, and may be reading an earlier version. "
                "Nothing was pruned: repeat this command when that one has ended."
            )
        plan = _plan(store, now() - timedelta(keep_days))
        published = {each.run_id for each in store.log.entries if isinstance(each, Published)}
        run_ids = [Path(path).name for path in plan.runs]
        # What the log does not name goes first, which makes room on a full disk for its entry.
        for path in plan.reports:
            (store.root / path).unlink(missing_ok=True)
        for run_id in set(run_ids) - published:
            shutil.rmtree(store.root / "runs" / run_id)
        runs = [run_id for run_id in run_ids if run_id in published]
        if runs or plan.inputs:
            store.commit([Pruned(now(), runs, [e.removeprefix("inputs/") for e in plan.inputs])])
    return plan


def _plan(store: Store, cutoff: datetime) -> Pruning:
    root, position = store.root, store.position_at(cutoff)
    kept = _kept_runs(store, position)
    runs = [f"runs/{each}" for each in _other_runs(store, cutoff) if each not in kept]
    inputs = [f"inputs/{path}" for path in _unused_inputs(store, position, list(kept.values()))]
    reports = [f"reports/{page.name}" for page in _old_pages(root / "reports", cutoff)]
    files = [root / path for path in (*inputs, *reports)]
    files += (file for path in runs for file in (root / path).rglob("*"))
    size = sum(file.stat().st_size for file in files if file.is_file())
    return Pruning(sorted(runs), sorted(inputs), sorted(reports), size)


def _kept_runs(store: Store, position: int) -> dict[str, Manifest]:
    """Return the runs that have been current since a position, and all that they read."""
    entries = store.log.entries
    later = (store.catalogue_of([e]) for e in entries[position:] if isinstance(e, Published))
    current = [run for catalogue in (store.catalogue(position), *later) for run in catalogue]
    return _with_upstream(store, current)


def _with_upstream(store: Store, waiting: list[Run]) -> dict[str, Manifest]:
    kept: dict[str, Manifest] = {}
    gone = store.pruned().runs
    while waiting:
        run = waiting.pop()
        if run.run_id not in kept and run.run_id not in gone:
            manifest = kept[run.run_id] = run.manifest()
            for each in manifest.upstream:
                folder, period = store.root / "runs" / each.run_id, Period.parse(each.period)
                waiting.append(Run(each.run_id, each.job, period, folder, False, manifest.basis))
    return kept


def _other_runs(store: Store, cutoff: datetime) -> set[str]:
    """Return every published run, and the old ones that failed or lost to a newer run."""
    published = {each.run_id for each in store.log.entries if isinstance(each, Published)}
    manifests = (store.root / "runs").glob("*/manifest.json")
    old = {each.parent.name for each in manifests if each.stat().st_mtime < cutoff.timestamp()}
    return (published | old) - store.pruned().runs.keys()


def _unused_inputs(store: Store, position: int, kept: list[Manifest]) -> Iterator[str]:
    """Yield the files that were replaced before a position, and that no kept run can read."""
    kept.sort(key=lambda each: each.basis.inputs_at)
    saw = [each.basis.inputs_at for each in kept]
    added: dict[str, int] = {}
    for number, entry in enumerate(store.log.entries[:position]):
        for commit in entry.commits if isinstance(entry, InputsChanged) else ():
            for file in commit.added:
                added.setdefault(f"{commit.table}/{file.path}", number)
            for within in commit.removed:
                path = f"{commit.table}/{within}"
                readers = kept[bisect_right(saw, added[path]) : bisect_right(saw, number)]
                is_used = any(_may_read(run, commit.table, Partition.of(within)) for run in readers)
                if not is_used and path not in store.pruned().inputs:
                    yield path


def _may_read(run: Manifest, table: str, part: Partition) -> bool:
    """An explanation or a report may look beyond what the run read.

    So a run keeps all of each small table that it read, and of every interval table also the days
    around its own.
    """
    if part.trading_day is None:
        return table in run.inputs or table in _NAMING_COORDINATORS
    period, span = Period.parse(run.period), Span(table, part.trading_day, part.trading_day)
    around = Span(table, period.first - DAY, period.last + DAY)
    return any(span.overlaps(each) for each in (around, *run.basis.reads))


def _old_pages(folder: Path, cutoff: datetime) -> Iterator[Path]:
    """Yield the pages that were written before a moment, and are about days before it."""
    for page in folder.glob("*.html"):
        about = _PAGE.fullmatch(page.name)
        is_past = about and about[1] < f"{cutoff.astimezone(PACIFIC):%Y-%m-%d}"
        if is_past and page.stat().st_mtime < cutoff.timestamp():
            yield page
