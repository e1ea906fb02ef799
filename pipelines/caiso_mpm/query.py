"""Run one of the queries in `sql/` over frames."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa


def query(
    name: str, tables: Mapping[str, pl.DataFrame | pl.LazyFrame], **values: Any
) -> pl.DataFrame:
    """Return the result of `sql/<name>.sql`, with `values` bound to its `$parameters`.

    A lazy table is streamed, so the query may scan it only once.
    """
    text = (files("caiso_mpm.sql") / f"{name}.sql").read_text("utf-8")
    with _database().cursor() as connection:
        connection.execute("SET enable_progress_bar = false")
        for table, rows in tables.items():
            connection.register(table, _as_arrow(rows))
        result: pl.DataFrame = connection.sql(text, params=values).pl()
    return result


@cache
def _database() -> duckdb.DuckDBPyConnection:
    """Opening one takes as long as a small query. Each cursor has tables of its own."""
    database = duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""})
    database.execute("SET GLOBAL TimeZone = 'UTC'")
    # A stream has no size, so DuckDB would take it for the small side of a join and hold it whole.
    # Our queries name the large table first.
    database.execute("SET GLOBAL disabled_optimizers = 'join_order,build_side_probe_side'")
    return database


def _as_arrow(rows: pl.DataFrame | pl.LazyFrame) -> Any:
    if isinstance(rows, pl.DataFrame):
        return rows.to_arrow()
    newest = pl.CompatLevel.newest()
    schema = rows.collect_schema().to_frame().to_arrow(compat_level=newest).schema
    batches = (
        batch
        for frame in rows.collect_batches(chunk_size=500_000, maintain_order=False)
        for batch in frame.to_arrow(compat_level=newest).to_batches()
    )
    return pa.RecordBatchReader.from_batches(schema, batches)
