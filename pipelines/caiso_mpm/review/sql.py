"""Answer a DuckDB query over a home's tables, without letting it change or open any file.

DuckDB itself has no access to the disk. Each table reaches it as an Arrow dataset that knows which
days each of its files holds, so a filter on the day or the market opens only the files concerned.
"""

import re
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from datetime import datetime
from functools import reduce
from operator import and_
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
from duckdb import StatementType
from pyarrow.fs import LocalFileSystem

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.engine.tables import jobs_of
from caiso_mpm.errors import HomeError, MpmError, NotFoundError, UsageError, nearest
from caiso_mpm.market_time import DAY, INSTANT, PACIFIC_NAME, day_start
from caiso_mpm.review.changes import PERIOD_COLUMNS
from caiso_mpm.store.delta import stored_schema
from caiso_mpm.store.home import Store

_BATCH_ROWS = 100_000
_LISTENING_SECONDS = 0.1
_MICROSECONDS = "mpm_microseconds"
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "enable_external_access": False,
    "python_enable_replacements": False,
    "temp_directory": "",
}
# The types that a CSV cell cannot hold as they are.
_NOT_PLAIN = re.compile(r"INTERVAL|BLOB|BIT|TIME WITH|STRUCT|MAP|UNION|.*\[\d*\]$")
_DATED = re.compile(r"DATE|TIMESTAMP(_S|_MS| WITH TIME ZONE)?")
_QUERY_START = re.compile(r"(\s|\(|--.*\n)*(select|from|with|pivot)\b", re.IGNORECASE)

Wait = Callable[[Callable[[], Any]], Any]
Files = dict[Path, list[ds.Expression]]
"""A table's files, each with the conditions that all its rows meet."""


def answer(store: Store, query: str, as_of: datetime | None) -> pl.DataFrame:
    """Return the whole result of a query."""
    with _result(store, query, as_of) as (result, wait):
        plain = _converted(result, for_printing=False)
        return _tidied(wait(plain.pl))


def answer_in_batches(store: Store, query: str, as_of: datetime | None) -> Iterator[pl.DataFrame]:
    """Yield the result for printing: at least one batch, with lists and durations as text."""
    with _result(store, query, as_of) as (result, wait):
        plain = _converted(result, for_printing=True)
        reader = wait(lambda: plain.to_arrow_reader(_BATCH_ROWS))
        is_empty = True
        while (batch := wait(lambda: next(reader, None))) is not None:
            is_empty = False
            yield _tidied(pl.DataFrame(batch))
        if is_empty:
            yield _tidied(pl.DataFrame(reader.schema.empty_table()))


def _converted(result: duckdb.DuckDBPyRelation, for_printing: bool) -> duckdb.DuckDBPyRelation:
    """Turn the columns that polars or a CSV cell cannot hold into ones that they can."""
    # Selecting from the result gives a name of its own to each column that repeats one.
    result = result.select("*")

    def converted(name: str, kind: str) -> duckdb.Expression:
        column = '"' + name.replace('"', '""') + '"'
        if kind == "INTERVAL" and not for_printing:
            column = f"{{{_MICROSECONDS}: epoch_us({column})}}"
        elif "INTERVAL" in kind or (for_printing and _needs_text(kind)):
            column = f"{column}::VARCHAR"
        elif _DATED.fullmatch(kind):
            column = _within_calendar(column, kind)
        return duckdb.SQLExpression(column).alias(name)

    return result.select(*map(converted, result.columns, map(str, result.types)))


def _within_calendar(column: str, kind: str) -> str:
    """Python's dates end with the years 1 and 9999, which therefore stand for the infinities."""
    return (
        f"CASE WHEN {column} = 'infinity' THEN '9999-12-31'::{kind} "
        f"WHEN {column} = '-infinity' THEN '0001-01-01'::{kind} "
        f"WHEN {column} IS NULL OR {column}::DATE BETWEEN '0001-01-01' AND '9999-12-31' "
        f"THEN {column}::{kind} "
        "ELSE error('A date is outside the years 1 to 9999. Cast it to VARCHAR.') END"
    )


def _needs_text(kind: str) -> bool:
    return kind != "VARCHAR[]" and bool(_NOT_PLAIN.match(kind))


@contextmanager
def _result(
    store: Store, query: str, as_of: datetime | None
) -> Iterator[tuple[duckdb.DuckDBPyRelation, Wait]]:
    with duckdb.connect(config=_SETTINGS) as connection, futures.ThreadPoolExecutor(1) as other:

        def wait(work: Callable[[], Any]) -> Any:
            """DuckDB can miss Ctrl-C, so it works in another thread while this one listens."""
            done = other.submit(work)
            try:
                while not futures.wait([done], _LISTENING_SECONDS).done:
                    pass
            finally:
                while not done.done():
                    connection.interrupt()
                    futures.wait([done], _LISTENING_SECONDS)
            return done.result()

        connection.execute(f"SET TimeZone = '{PACIFIC_NAME}'; SET enable_progress_bar = false")
        _offer_tables(connection, store, query, store.position_at(as_of))
        connection.execute("SET lock_configuration = true")
        try:
            _check_reads_only(connection, query)
            yield wait(lambda: connection.sql(query)), wait
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            raise _in_plain_words(error) from None


def _check_reads_only(connection: duckdb.DuckDBPyConnection, query: str) -> None:
    """Refuse in plain words what is no query. It could not have reached a file in any case."""
    statements = connection.extract_statements(query)
    if len(statements) != 1:
        raise UsageError("Give exactly one query, such as: SELECT * FROM resources")
    kind = statements[0].type
    # DuckDB turns a query with a PIVOT into several statements.
    is_pivot = kind == StatementType.MULTI and _QUERY_START.match(query)
    if kind not in (StatementType.SELECT, StatementType.EXPLAIN) and not is_pivot:
        raise UsageError(
            "mpm sql is read-only, so it runs only queries such as SELECT. To keep a result, "
            "add --csv and send it to a file. To change an input, use `mpm load`."
        )


def _offer_tables(
    connection: duckdb.DuckDBPyConnection, store: Store, query: str, position: int | None
) -> None:
    """Give every table its name. Finding a table's files is slow, so only the named get them."""
    named = set(re.findall(r"\w+", query.lower()))
    for table in (*table_names("inputs"), *table_names("outputs")):
        definition = contract(table)
        is_input = definition.kind == "inputs"
        schema = (stored_schema(definition) if is_input else definition.schema).to_frame()
        if table in named:
            files = (_input_files if is_input else _output_files)(store, table, position)
            connection.register(table, _dataset(schema.to_arrow().schema, files))
        else:
            columns = connection.from_arrow(schema.to_arrow())
            nulls = (
                f'NULL::{kind} AS "{name}"'
                for name, kind in zip(columns.columns, columns.types, strict=True)
            )
            connection.execute(
                f"CREATE VIEW {table} AS SELECT {', '.join(nulls)} "
                f"WHERE error('Write the name {table} in the query itself.')"
            )


def _input_files(store: Store, table: str, position: int | None) -> Files:
    files: Files = {}
    for (day, run, _), path in store.snapshot(position).files(table).items():
        files[path] = [ds.field("market_run") == run] if run else []
        if day:
            start = ds.field("interval_start")
            first, end = (pa.scalar(day_start(each)) for each in (day, day + DAY))
            files[path] += [ds.field("trading_day") == day, start >= first, start < end]
    return files


def _output_files(store: Store, table: str, position: int | None) -> Files:
    catalogue, key = store.catalogue(position), contract(table).key
    files: Files = {}
    for job in jobs_of(table):
        for run in catalogue.between(job.name, None, None):
            period = run.period
            stamps = {
                PERIOD_COLUMNS[job.cadence]: period.first if job.cadence == "day" else period.label,
                "market": period.market,
                "job": job.name,
                "period": str(period),
            }
            if run.tables is None or table in run.tables:
                files[run.path(table)] = [
                    ds.field(name) == value
                    for name, value in stamps.items()
                    if value and name in key
                ]
    return files


class _PacedDataset(ds.FileSystemDataset):  # type: ignore[misc]
    """By default Arrow reads ahead of a slow reader without limit, until it holds the table."""

    def scanner(self, **options: object) -> ds.Scanner:
        pace = {"use_threads": False, "batch_readahead": 1, "fragment_readahead": 1}
        return super().scanner(**options | pace)


def _dataset(schema: pa.Schema, files: Files) -> ds.Dataset:
    plain = ds.FileSystemDataset.from_paths(
        [str(path) for path in files],
        schema=schema,
        format=ds.ParquetFileFormat(),
        filesystem=LocalFileSystem(),
        partitions=[reduce(and_, conditions, ds.scalar(True)) for conditions in files.values()],
    )
    return _PacedDataset(list(plain.get_fragments()), schema, plain.format, plain.filesystem)


def _tidied(rows: pl.DataFrame) -> pl.DataFrame:
    """Give instants the type that they have in every table, and intervals that of a duration."""
    return rows.with_columns(
        pl.col(pl.Datetime("us", PACIFIC_NAME)).cast(INSTANT),
        *(
            each.struct.field(_MICROSECONDS).cast(pl.Duration("us")).alias(each.name)
            for each in rows
            if each.dtype == pl.Struct({_MICROSECONDS: pl.Int64})
        ),
    )


def _in_plain_words(error: Exception) -> MpmError:
    text = str(error).strip()
    if isinstance(error, duckdb.PermissionException):
        return UsageError(
            "A query can read only the home's tables, by name, and no other file. "
            '`mpm sql "SHOW TABLES"` lists them.'
        )
    if unknown := re.search(r'Table with name "?(.+?)"? does not exist', text):
        known = (*table_names("inputs"), *table_names("outputs"))
        return NotFoundError(f"There is no table {unknown[1]!r}. {nearest(unknown[1], known)}")
    if isinstance(error, duckdb.OutOfMemoryException):
        return MpmError("The query needs more memory than there is. Narrow it to fewer days.")
    if ".parquet" in text:
        return HomeError(f"A file of the home cannot be read. Run `mpm verify`. ({text})")
    return UsageError(f"DuckDB could not run the query. {text}")
