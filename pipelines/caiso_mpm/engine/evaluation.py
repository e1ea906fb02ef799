"""Compute one job for one period, and write its tables and manifest to a folder."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.engine.context import Context, Inputs, Outputs
from caiso_mpm.engine.job import Job, Outcome
from caiso_mpm.errors import ContractError
from caiso_mpm.market_time import Period, now
from caiso_mpm.parameters import Overrides, Parameters, Used, definitions, digest
from caiso_mpm.reuse import Memory, reused
from caiso_mpm.store.disk import sha256, token, write_parquet
from caiso_mpm.store.entries import Basis
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import MANIFEST, Catalogue, Manifest, OutputFile, Run, Upstream
from caiso_mpm.store.snapshot import Snapshot

EXCEPTIONS = "exceptions"
_COORDINATOR = "scheduling_coordinator"


@dataclass(frozen=True)
class View:
    """The inputs, upstream runs and parameter overrides that a run may read."""

    snapshot: Snapshot
    catalogue: Catalogue
    overrides: Overrides
    cache: dict[str, Any] = field(default_factory=dict)
    checkpoints: Path | None = None
    memory: Memory = field(default_factory=Memory)
    units: Collection[str] = ()

    @cached_property
    def parameters_digest(self) -> str:
        """A hash of every parameter's value on every day."""
        return digest(self.overrides)

    @classmethod
    def of_run(cls, store: Store, run: Run) -> "View":
        """Return what a past run saw, with the parameter values that it used."""
        manifest = run.manifest()
        catalogue = Catalogue(store.root / "runs")
        for each in manifest.upstream:
            folder, period = store.root / "runs" / each.run_id, Period.parse(each.period)
            catalogue.put(Run(each.run_id, each.job, period, folder, False, manifest.basis))
        overrides = {name: dict(dated) for name, dated in manifest.overrides.items()}
        for used in manifest.parameters:
            # A later release may ship another value.
            if Parameters(used.day, manifest.overrides).lookup(used.name).value != used.value:
                overrides.setdefault(used.name, {})[used.day] = used.value
        return cls(store.snapshot(manifest.basis.inputs_at), catalogue, overrides)

    def context(self, period: Period) -> Context:
        """Return a context that has read nothing yet."""
        parameters = Parameters(period.first, self.overrides)
        return Context(
            period,
            parameters,
            Inputs(self.snapshot),
            Outputs(self.catalogue),
            self.cache,
            self.checkpoints,
            self.units,
        )


@dataclass(frozen=True, kw_only=True)
class HeldRun(Run):
    """A run that will never be published. A table is written only if its file is asked for."""

    rows: dict[str, pl.DataFrame] = field(compare=False, repr=False)
    held_manifest: Manifest = field(compare=False, repr=False)

    def path(self, table: str) -> Path:
        """Return the file of one table."""
        if not (path := super().path(table)).exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            write_parquet(self.rows[table], path)
        return path

    def read(self, table: str) -> pl.DataFrame:
        """Return one table."""
        return self.rows[table]

    def manifest(self) -> Manifest:
        """Return the run's manifest, which has no hashes."""
        return self.held_manifest


@cache
def package_version() -> str:
    """Return the version that manifests record."""
    return version("caiso-mpm")


def evaluate(
    job: Job,
    period: Period,
    view: View,
    parent: Path,
    reason: str,
    known: Sequence[pl.DataFrame] = (),
    room: int = 0,
) -> Run:
    """Write a run's tables and manifest to a new folder under `parent`. Nothing is published.

    `known` are exceptions that the caller adds to the job's own. Tables that take less than
    `room` bytes are not written, and come in a `HeldRun`.
    """
    started_at, context = now(), view.context(period)
    run_id = f"{started_at:%Y%m%dT%H%M%S}-{token()}"
    for upstream, each in job.upstream_tasks(context):
        if view.catalogue.get(upstream.name, each) is None:
            # This records a read, so that loading that job's first inputs makes this run stale.
            upstream.lacks(context.inputs, each)
    with view.memory.in_use():
        outcome = job.compute(context)
    outcome = replace(outcome, exceptions=[*known, *outcome.exceptions])
    used = sorted(context.parameters.used.values(), key=lambda each: (each.name, each.day))
    reads = list(dict.fromkeys([*context.inputs.reads, *context.outputs.reads]))
    basis = Basis(
        view.snapshot.position,
        view.catalogue.position,
        reads,
        view.parameters_digest,
        package_version(),
        job.rules,
    )
    run = Run(run_id, job.name, period, parent / run_id, outcome.is_provisional, basis)
    is_held = sum(rows.estimated_size() for rows in outcome.tables.values()) < room
    if not is_held:
        run.folder.mkdir(parents=True)
    outputs, held = {}, {}
    with view.memory.in_use():
        for table, rows in _tables(job, run, outcome, used, view.snapshot):
            if is_held:
                held[table], outputs[table] = rows, OutputFile(rows.height, "")
            else:
                write_parquet(rows, run.path(table))
                outputs[table] = OutputFile(rows.height, sha256(run.path(table)))
    versions = view.snapshot.versions
    manifest = Manifest(
        run_id=run_id,
        job=job.name,
        period=str(period),
        started_at=started_at,
        reason=reason,
        is_provisional=outcome.is_provisional,
        basis=basis,
        inputs={read.table: versions[read.table] for read in reads if read.table in versions},
        upstream=[
            Upstream(each.job, str(each.period), each.run_id)
            for each in context.outputs.upstream.values()
        ],
        parameters=used,
        overrides=view.overrides,
        outputs=outputs,
        cleared_runs=outcome.cleared_runs,
    )
    if is_held:
        return HeldRun(**vars(run), rows=held, held_manifest=manifest)
    (run.folder / "manifest.json").write_bytes(MANIFEST.dump_json(manifest, indent=1))
    return run


def _tables(
    job: Job, run: Run, outcome: Outcome, used: list[Used], snapshot: Snapshot
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield each table as it is published."""
    inputs, period = Inputs(snapshot), run.period
    resources = inputs.read("resources", None, None)
    owners = _owners(inputs.in_effect("resources", period.first), resources)
    stamps = {
        "trading_day": period.first,
        "market": period.market,
        "month": period.label[:7],
        "quarter": period.label,
        "job": job.name,
        "period": str(period),
    }
    tables = {name: outcome.tables[name] for name in job.tables}
    exceptions = [*outcome.exceptions, *_unverified(used)]
    tables[EXCEPTIONS] = _merged([each for each in exceptions if each.height])
    for table, rows in tables.items():
        schema, given = contract(table).schema, rows.columns
        lacking = {name: value for name, value in stamps.items() if value and name not in given}
        added = (
            _stamp(name, value, schema[name])
            for name, value in (lacking | {"run_id": run.run_id}).items()
            if name in schema
        )
        rows = _conformed(table, rows, owners)
        yield table, rows.with_columns(added) if rows.height else rows


@lru_cache(16)
def _stamp(name: str, value: object, dtype: pl.DataType) -> pl.Expr:
    return pl.lit(value).cast(dtype).alias(name)


@reused
def _owners(in_effect: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    # A resource that is not in effect on the day is still its latest coordinator's.
    known = pl.concat([in_effect, resources.reverse()])
    parents = known.with_columns(resource_id="parent_resource_id").drop_nulls("resource_id")
    owners = pl.concat([known, parents]).unique("resource_id", keep="first")
    return owners.select("resource_id", _COORDINATOR)


@reused
def _conformed(table: str, rows: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """Give rows their coordinator and the contract's columns, and sort them by their key."""
    definition = contract(table)
    about = "subject" if table == EXCEPTIONS else "resource_id"
    if rows.height and _COORDINATOR in definition.columns and about in rows:
        owner = dict(owners.iter_rows())
        whose = pl.col(about).replace_strict(owner, default=None, return_dtype=pl.String)
        given = [_COORDINATOR] if _COORDINATOR in rows else []
        rows = rows.with_columns(pl.coalesce(*given, whose).alias(_COORDINATOR))
    try:
        return definition.conform(rows).sort(definition.key)
    except pl.exceptions.InvalidOperationError as error:
        raise ContractError(
            f"{table} has a value that is not of its column's type: {str(error).splitlines()[0]}. "
            "Look for an input that is far out of scale."
        ) from error


@reused
def _merged(exceptions: list[pl.DataFrame]) -> pl.DataFrame:
    """Leave one row for each subject and code, with its first few messages."""
    if not exceptions:
        return pl.DataFrame()
    message, shown = pl.col("message"), 3
    more = message.n_unique().cast(pl.Int64) - shown
    rest = pl.when(more > 0).then(pl.format(" And {} more like these.", more)).otherwise(pl.lit(""))
    return (
        pl.concat(exceptions)
        .group_by("subject", "code")
        .agg(pl.col("severity").min(), message.unique().sort().head(shown).str.join(" ") + rest)
    )


def _unverified(used: list[Used]) -> Iterator[pl.DataFrame]:
    """Warn once for each family of superseded values, such as the default VOMs."""
    families: dict[str, dict[str, Used]] = {}
    for each in used:
        if each.is_unverified:
            families.setdefault(each.name.partition(".")[0], {})[each.name] = each
    for family, members in families.items():
        first = next(iter(members.values()))
        definition = definitions()[first.name]
        values = ", ".join(f"{name} ({each.value} {each.unit})" for name, each in members.items())
        advice = f"{definition.instead}, or set" if definition.instead else "Set"
        message = (
            f"This run used {values}. CAISO has changed {'these' if len(members) > 1 else 'this'} "
            f"since {definition.verified_until}. {advice} today's value in "
            f"parameters.yaml, in the form `{first.name}: {first.value}`."
        )
        subject = family if len(members) > 1 else first.name
        yield exception(subject, "unverified_parameter", "warning", message)
