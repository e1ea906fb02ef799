"""Read any table of a home, for people."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.plants import named_by
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import Job, job_of, jobs
from caiso_mpm.errors import NotFoundError, UsageError, nearest
from caiso_mpm.market_time import MARKET_RUNS, PACIFIC, Period, trading_day_of
from caiso_mpm.store.entries import Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Catalogue, Run, scan_runs
from caiso_mpm.store.snapshot import Snapshot


def read_table(
    store: Store,
    table: str,
    period: Period | None = None,
    resource: str | None = None,
    market: str | None = None,
    as_of: datetime | None = None,
    to: date | None = None,
) -> pl.LazyFrame:
    """Return a table's rows of a period, from it through `to`, or all; each day's in key order."""
    definition, position = contract(table), store.position_at(as_of)
    market = market or (period.market if period else None)
    first, last = (period.first, to or period.last) if period else (None, None)
    if definition.kind == "inputs":
        runs = MARKET_RUNS[market] if market else None
        rows = store.snapshot(position).scan(table, first, last, runs)
        if first and "effective_from" in definition.key:
            rows = _in_effect(table, rows.collect(), first, to or first).lazy()
        if market and "market" in definition.columns:
            rows = rows.filter(pl.col("market").fill_null(market) == market)
    else:
        catalogue = store.catalogue(position)
        owners = (job.name for job in jobs_of(table))
        found = [run for name in owners for run in catalogue.between(name, first, last, market)]
        if not found:
            _refuse_withdrawn(catalogue, table, period, market)
            job = job_of("default_energy_bids") if table == EXCEPTIONS else job_of(table)
            raise not_published(job, table, period, market, as_of)
        rows = scan_runs(found, table)
    if resource is None:
        return rows
    return _of_resources(table, rows, resource_ids(store.snapshot(position), resource))


def jobs_of(table: str) -> list[Job]:
    """Return the jobs that publish a table: one, or for `exceptions` all."""
    return [job for job in jobs().values() if table in (*job.tables, EXCEPTIONS)]


def resource_ids(snapshot: Snapshot, resource: str | None) -> list[str]:
    """Return the ids that `--resource` names: its own, then those of a plant's configurations."""
    return [] if resource is None else named_by(resource, snapshot.scan("resources").collect())


def published_runs(
    catalogue: Catalogue, table: str, period: Period, market: str | None, as_of: datetime | None
) -> list[Run]:
    """Return the runs that hold a table for a period, or say which command publishes them."""
    job, market = job_of(table), market or period.market
    if runs := catalogue.between(job.name, period.first, period.last, market):
        return runs
    _refuse_withdrawn(catalogue, table, period, market)
    raise not_published(job, table, period, market, as_of)


def not_published(
    job: Job, table: str, period: Period | None, market: str | None, as_of: datetime | None
) -> NotFoundError:
    """Return the error for a table that has not been published."""
    which = f" for {period.label}" if period else ""
    if as_of:
        return NotFoundError(f"{table} had not been published{which} by then. Try a later --as-of.")
    command = run_command(job, period and replace(period, market=market))
    return NotFoundError(f"{table} is not published{which}. Publish it with `{command}`.")


def run_command(job: Job, period: Period | None) -> str:
    """Return the command that publishes a period."""
    command = f"mpm run {period.label if period else 'DAY'}"
    command += f" --market {period.market}" if period and period.market and job.has_markets else ""
    return command + (f" --job {job.name}" if job.name != "reference_levels" else "")


def _refuse_withdrawn(
    catalogue: Catalogue, table: str, period: Period | None, market: str | None
) -> None:
    wanted = Span(table, period.first, period.last, market) if period else Span(table, scope=market)
    for (_, own), entry in catalogue.withdrawn.items():
        if table in entry.tables and Span.of(table, own).overlaps(wanted):
            before = (entry.at - timedelta(microseconds=1)).astimezone(PACIFIC)
            advice = f"To read it as it was, add --as-of {before.isoformat()}"
            if entry.run_id in catalogue.pruned.runs:
                advice = "`mpm prune` has since deleted it."
            raise NotFoundError(
                f"{table} of {own} was withdrawn on {before:%Y-%m-%d}, for this reason: "
                f"{entry.reason}. {advice}"
            )


def _in_effect(table: str, rows: pl.DataFrame, first: date, last: date) -> pl.DataFrame:
    """Keep the rows that apply on the first day, and those that begin by the last."""
    start = pl.col("effective_from")
    if rows.schema["effective_from"] != pl.Date:
        return rows.filter(trading_day_of(start) <= last)
    numbered = rows.with_row_index()
    later = numbered.filter(start.is_between(first, last, closed="right"))
    return pl.concat([in_effect(table, numbered, first), later]).sort("index").drop("index")


def _of_resources(table: str, rows: pl.LazyFrame, ids: list[str]) -> pl.LazyFrame:
    column = "subject" if table == EXCEPTIONS else "resource_id"
    if column not in contract(table).columns:
        raise UsageError(f"{table} is not about resources. Leave out --resource.")
    own, resource = rows.filter(pl.col(column).is_in(ids)), ids[0]
    if table != EXCEPTIONS and own.head(1).collect().is_empty():
        known = rows.select(pl.col(column).drop_nulls().unique()).collect()[column]
        raise NotFoundError(
            f"{table} has no row for {resource!r}; `mpm show exceptions` may say why. "
            f"{nearest(resource, known)}"
        )
    return own
