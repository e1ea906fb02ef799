"""Read any table of a home, for people."""

from dataclasses import replace
from datetime import date, datetime

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import Job, job_of, jobs
from caiso_mpm.errors import NotFoundError, UsageError, nearest
from caiso_mpm.market_time import MARKET_RUNS, Period, trading_day_of
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Catalogue, Run, scan_runs


def read_table(
    store: Store,
    table: str,
    period: Period | None = None,
    resource: str | None = None,
    market: str | None = None,
    as_of: datetime | None = None,
) -> pl.LazyFrame:
    """Return a table's rows, of one period or of all, in key order within each day."""
    definition, position = contract(table), store.position_at(as_of)
    market = market or (period.market if period else None)
    first, last = (period.first, period.last) if period else (None, None)
    if definition.kind == "inputs":
        runs = MARKET_RUNS[market] if market else None
        rows = store.snapshot(position).scan(table, first, last, runs)
        if first and "effective_from" in definition.key:
            rows = _in_effect(table, rows.collect(), first).lazy()
        if market and "market" in definition.columns:
            rows = rows.filter(pl.col("market").fill_null(market) == market)
    else:
        catalogue = store.catalogue(position)
        owners = list(jobs().values()) if table == EXCEPTIONS else [job_of(table)]
        found = [run for job in owners for run in catalogue.between(job.name, first, last, market)]
        if not found:
            job = job_of("default_energy_bids") if table == EXCEPTIONS else owners[0]
            raise not_published(job, table, period, market, as_of)
        rows = scan_runs(found, table)
    return rows if resource is None else _of_resource(table, rows, resource)


def published_runs(
    catalogue: Catalogue, table: str, period: Period, market: str | None, as_of: datetime | None
) -> list[Run]:
    """Return the runs that hold a table for a period, or say which command publishes them."""
    job, market = job_of(table), market or period.market
    if runs := catalogue.between(job.name, period.first, period.last, market):
        return runs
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


def _in_effect(table: str, rows: pl.DataFrame, day: date) -> pl.DataFrame:
    if rows.schema["effective_from"] == pl.Date:
        return in_effect(table, rows, day)
    return rows.filter(trading_day_of(pl.col("effective_from")) <= day)


def _of_resource(table: str, rows: pl.LazyFrame, resource: str) -> pl.LazyFrame:
    column = "subject" if table == EXCEPTIONS else "resource_id"
    if column not in contract(table).columns:
        raise UsageError(f"{table} is not about resources. Leave out --resource.")
    own = rows.filter(pl.col(column) == resource)
    if table != EXCEPTIONS and own.head(1).collect().is_empty():
        known = rows.select(pl.col(column).drop_nulls().unique()).collect()[column]
        raise NotFoundError(
            f"{table} has no row for {resource!r}; `mpm show exceptions` may say why. "
            f"{nearest(resource, known)}"
        )
    return own
