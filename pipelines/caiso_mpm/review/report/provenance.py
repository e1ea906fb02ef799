"""Where a day's figures came from, and which checks they passed."""

from dataclasses import dataclass
from datetime import datetime

from caiso_mpm.contracts.gate import Check
from caiso_mpm.engine.job import jobs
from caiso_mpm.parameters import Used
from caiso_mpm.review.extract import Extract
from caiso_mpm.store.entries import Load, Read, Span

_NAMED_FILES = 5


@dataclass(frozen=True)
class Source:
    """An input table that a run read. `files` are the latest of `count` loads that reach it."""

    table: str
    versions: list[int]
    files: list[Load]
    count: int


@dataclass(frozen=True)
class RunLine:
    """One run. `reason` is someone's free text, so a coordinator's page has none."""

    job: str
    period: str
    is_provisional: bool
    run_id: str
    started_at: datetime
    version: str
    reason: str | None


def run_lines(extract: Extract) -> list[RunLine]:
    """Describe each run of the day."""
    return [
        RunLine(
            each.job,
            each.period,
            each.is_provisional,
            each.run_id,
            each.started_at,
            each.basis.version,
            each.reason if extract.coordinator is None else None,
        )
        for each in extract.manifests.values()
    ]


def awaited(extract: Extract) -> list[tuple[str, str]]:
    """Return each job and period that the day lacks, of the jobs that this home publishes."""
    catalogue = extract.store.catalogue()
    in_use = {run.job for run in catalogue}
    return [
        (job.name, period.market or period.label)
        for job in jobs().values()
        if job.name in in_use
        for period in job.periods(extract.day, extract.day)
        if catalogue.get(job.name, period) is None
    ]


def contract_results(extract: Extract) -> dict[str, list[Check]]:
    """Return each table's checks. One has passed if it did in every run that holds the table."""
    results: dict[str, dict[str, Check]] = {table: {} for table in extract.tables}
    for run in extract.runs:
        for table, checks in run.validation().items():
            for check in checks:
                if table in results and results[table].get(check.name, check).is_passed:
                    results[table][check.name] = check
    return {table: list(checks.values()) for table, checks in results.items()}


def parameters_used(extract: Extract) -> list[Used]:
    """Return each value that a run read, once, with overrides and assumptions first."""
    used = {
        (each.name, str(each.value), each.status): each
        for manifest in extract.manifests.values()
        for each in manifest.parameters
    }
    return sorted(
        used.values(),
        key=lambda each: (each.status != "override", each.status != "assumed", each.name),
    )


def sources(extract: Extract) -> list[Source]:
    """Return the input tables read. A file's name can say whose it is, so coordinators get none."""
    versions: dict[str, set[int]] = {}
    loads: dict[str, dict[str, Load]] = {}
    for manifest in extract.manifests.values():
        held = extract.store.snapshot(manifest.basis.inputs_at).loads
        for table, version in manifest.inputs.items():
            versions.setdefault(table, set()).add(version)
            reads = [read for read in manifest.basis.reads if read.table == table]
            loads.setdefault(table, {}).update(
                (load.load_id, load)
                for load in held.values()
                if extract.coordinator is None and _reaches(load, table, reads)
            )
    return [
        Source(table, sorted(versions[table]), files[: -_NAMED_FILES - 1 : -1], len(files))
        for table in sorted(versions)
        for files in [list(loads[table].values())]
    ]


def _reaches(load: Load, table: str, reads: list[Read]) -> bool:
    if (loaded := load.tables.get(table)) is None:
        return False
    return any(read.overlaps(Span(table, loaded.first, loaded.last)) for read in reads)
