"""Take staged runs through the contract gate and commit them, several at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.gate import Check, validate
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.errors import HomeError
from caiso_mpm.market_time import Period, now
from caiso_mpm.store.disk import has_hash, put_in_place, write_parquet
from caiso_mpm.store.entries import Basis, Confirmed, Entry, Published, Read, Span, Withdrawn
from caiso_mpm.store.home import Store
from caiso_mpm.store.published import is_true_copy
from caiso_mpm.store.runs import VALIDATION, Manifest, Run, published_path, scan_runs

Verdict = Literal["published", "unchanged", "superseded", "failed", "again"]


@dataclass
class Staged:
    """A computed run, the published one that it was compared with, and what becomes of it."""

    run: Run
    manifest: Manifest
    previous: Run | None
    changed: list[str]
    verdict: Verdict | None = None
    error: str | None = None
    is_as_of: bool = False

    @classmethod
    def against(cls, run: Run, previous: Run | None) -> "Staged":
        """Compare a run's tables with those of the current run."""
        manifest = run.manifest()
        if previous is None or not _is_intact(previous):
            return cls(run, manifest, previous, list(manifest.outputs))
        changed = [
            table
            for table in manifest.outputs
            if not previous.path(table).exists()
            or not run.read(table).drop("run_id").equals(previous.read(table).drop("run_id"))
        ]
        return cls(run, manifest, previous, changed)

    @property
    def is_new(self) -> bool:
        """Whether publishing it would change anything."""
        was_provisional = self.previous is not None and self.previous.is_provisional
        return bool(self.changed) or was_provisional != self.run.is_provisional

    def is_older_than(self, current: Run) -> bool:
        """Tell whether the current run read newer inputs or parameters.

        The log does not record an edit of the overrides, so a run as of a past time loses a tie.
        """
        if self.is_as_of:
            return not self.run.basis.is_newer_than(current.basis)
        return current.basis.is_newer_than(self.run.basis)


def gate(store: Store, batch: Sequence[Staged]) -> None:
    """Validate each table of all runs at once, since a suite costs the same for one day or ten."""
    fresh = [each for each in batch if each.is_new]
    checks: dict[str, dict[str, list[Check]]] = {each.run.run_id: {} for each in fresh}
    for table in sorted({table for each in fresh for table in each.manifest.outputs}):
        holders = [each for each in fresh if table in each.manifest.outputs]
        rows = scan_runs([each.run for each in holders], table).collect()
        together = validate(contract(table), rows)
        for each in holders:
            own = together
            if together.failures and len(holders) > 1:
                own = validate(contract(table), each.run.read(table))
            checks[each.run.run_id][table] = own.checks
            if own.failures:
                name = f"{table}.failing.parquet"
                write_parquet(own.failing, each.run.folder / name)
                broken = ", ".join(f"{c.name} ({c.failing_rows} rows)" for c in own.failures)
                each.verdict = "failed"
                each.error = (
                    f"{table} failed its contract: {broken}. Nothing of this run was published. "
                    f"The rows are in {store.root / 'runs' / each.run.run_id / name}: "
                    "correct the input behind them and run it again."
                )
    for each in fresh:
        results = VALIDATION.dump_json(checks[each.run.run_id], indent=1)
        (each.run.folder / "validation.json").write_bytes(results)


def commit(store: Store, batch: Sequence[Staged], staleness: Staleness, own: set[str]) -> None:
    """Decide each run's verdict under the lock, and publish those that may be.

    `own` holds the ids of the runs that this command has computed.
    """
    with store.locked():
        catalogue = store.catalogue()
        entries: list[Entry] = []
        lost: set[str] = set()
        for each in batch:
            run, manifest = each.run, each.manifest
            current = catalogue.get(run.job, run.period)
            each.verdict = each.verdict or _verdict(each, current, lost)
            if each.verdict in ("failed", "again"):
                lost.add(run.run_id)
            if each.verdict in ("failed", "published", "superseded"):
                put_in_place(run.folder, store.root / "runs" / run.run_id)
                each.run = replace(run, folder=store.root / "runs" / run.run_id)
            basis = _caught_up(run.basis, store, len(store.log.entries) + len(entries), own)
            if each.verdict == "published":
                entries.append(
                    Published(
                        now(),
                        run.run_id,
                        run.job,
                        manifest.period,
                        manifest.reason,
                        list(manifest.outputs),
                        each.changed,
                        run.is_provisional,
                        basis,
                        store.publisher,
                    )
                )
            elif each.verdict == "unchanged" and current:
                _mend_published_files(store, current)
                upstream_is_new = any(up.run_id in own for up in manifest.upstream)
                is_behind = upstream_is_new or not staleness.is_current(current)
                if is_behind and not each.is_older_than(current):
                    entries.append(
                        Confirmed(
                            now(),
                            current.run_id,
                            run.job,
                            manifest.period,
                            basis,
                            manifest.parameters,
                        )
                    )
        store.commit(entries)


def _verdict(staged: Staged, current: Run | None, lost: set[str]) -> Verdict:
    is_overtaken = (current and current.run_id) != (staged.previous and staged.previous.run_id)
    if any(each.run_id in lost for each in staged.manifest.upstream):
        return "again"
    if current and is_overtaken:
        if not Staged.against(staged.run, current).is_new:
            return "again"  # Another command has just published the same rows.
        if staged.is_older_than(current):
            return "superseded"
        return "published" if staged.is_new and staged.previous is None else "again"
    if not staged.is_new:
        return "unchanged"
    return "superseded" if current and staged.is_older_than(current) else "published"


def _caught_up(basis: Basis, store: Store, position: int, own: set[str]) -> Basis:
    """Date reads of other jobs' tables from `position`, if nobody else published since.

    A run reads the runs staged before it, which only now enter the log.
    """

    def is_undisturbed(read: Read) -> bool:
        return contract(read.table).kind == "outputs" and not any(
            isinstance(entry, Published | Withdrawn)
            and entry.run_id not in own
            and read.table in (entry.changed if isinstance(entry, Published) else entry.tables)
            and read.overlaps(Span.of(read.table, Period.parse(entry.period)))
            for entry in store.log.entries[read.position :]
        )

    reads = [
        replace(read, position=position) if is_undisturbed(read) else read for read in basis.reads
    ]
    return replace(basis, reads=reads)


def _is_intact(run: Run) -> bool:
    try:
        run.validation()
        outputs = run.manifest().outputs
        return all(has_hash(run.path(table), file.sha256) for table, file in outputs.items())
    except HomeError:
        return False


def _mend_published_files(store: Store, run: Run) -> None:
    for table, file in run.manifest().outputs.items():
        path = published_path(store.root, table, run.job, run.period)
        if not is_true_copy(path, run.path(table), file.sha256, table):
            store.put_published(run.run_id, run.job, str(run.period), table)
