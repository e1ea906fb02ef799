"""Input tables as Delta Lake tables, with one parquet file for each partition or month."""

import json
import re
import time
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl
from deltalake import DeltaTable, Field, Schema
from deltalake.transaction import AddAction, PostCommitHookProperties, RemoveAction

from caiso_mpm.contracts import Contract, contract
from caiso_mpm.errors import HomeError
from caiso_mpm.store.entries import TableCommit

# Old versions must stay readable, so that any run that is kept can be repeated.
_KEEP_FOR_EVER = {
    "delta.enableExpiredLogCleanup": "false",
    "delta.checkpointInterval": "20",
}
_NO_CLEANUP = PostCommitHookProperties(cleanup_expired_logs=False)
MONTH_PREFIX = re.compile(r"^(\d{4}-\d\d)_")
"""Starts the name of a file that holds one month of its table."""


class Partition(NamedTuple):
    """A trading day and market run of an interval table. Other tables are one partition.

    A table that `is_kept_by_month` has a file for each month of that one partition.
    """

    trading_day: date | None = None
    market_run: str | None = None
    month: str = ""

    @classmethod
    def of(cls, path: str) -> "Partition":
        """Return the partition of a data file."""
        *folders, name = path.split("/")
        values, month = dict(part.split("=") for part in folders), MONTH_PREFIX.match(name)
        day, run = values.get("trading_day"), values.get("market_run")
        return cls(date.fromisoformat(day) if day else None, run, month[1] if month else "")

    @property
    def whole(self) -> "Partition":
        """The partition with all of its months."""
        return Partition(self.trading_day, self.market_run)

    @property
    def values(self) -> dict[str, str]:
        """The partition as Delta writes it."""
        return {name: str(value) for name, value in self.whole._asdict().items() if value}

    def path(self, name: str) -> str:
        """Return the path of a file of this partition, within its table."""
        return "/".join([*(f"{column}={value}" for column, value in self.values.items()), name])


def partition_columns(table: Contract) -> list[str]:
    """Return the columns by which a table is partitioned."""
    if "interval_start" not in table.key:
        return []
    has_runs = "market_run" in table.key and table.columns["market_run"].is_required
    return ["trading_day", "market_run"] if has_runs else ["trading_day"]


def is_kept_by_month(table: Contract) -> bool:
    """Tell whether a table grows at its end, as prices do, so that most months never change."""
    return not partition_columns(table) and table.row_key[0] == table.day_column


def stored_schema(table: Contract) -> pl.Schema:
    """Return a table's columns with those that the store adds."""
    day = {"trading_day": pl.Date()} if partition_columns(table) else {}
    return pl.Schema({**table.schema, **day, "load_id": pl.String()})


def files_at(folder: Path, version: int) -> dict[Partition, str]:
    """Return the data files of one version."""
    added = pl.DataFrame(DeltaTable(folder, version=version).get_add_actions(flatten=True))
    return {Partition.of(path): path for path in added["path"]} if added.height else {}


def next_version(folder: Path, version: int) -> int:
    """Return the number of a table's next commit, unless another program has written to it.

    Columns that the contract has gained take a Delta version of their own, just before it.
    """
    if not version:
        return 1
    delta = DeltaTable(folder)
    if (found := delta.version()) != version:
        raise HomeError(
            f"{folder} is at Delta version {found}, but the home's log knows version {version}. "
            "Only mpm may write there: restore the folder from a backup."
        )
    return version + (2 if _new_fields(delta, contract(folder.name)) else 1)


def apply(folder: Path, commit: TableCommit) -> None:
    """Write the Delta version that the log has committed, unless it is there already."""
    table = contract(commit.table)
    schema, partitions = _delta_schema(table), partition_columns(table)
    if not DeltaTable.is_deltatable(str(folder)):
        DeltaTable.create(
            folder, schema, partition_by=partitions, name=table.name, configuration=_KEEP_FOR_EVER
        )
    delta = DeltaTable(folder)
    if delta.version() >= commit.version:
        return
    if delta.version() < commit.version - 1:
        if fields := _new_fields(delta, table):
            delta.alter.add_columns(fields, post_commithook_properties=_NO_CLEANUP)
        else:
            # A Delta log that is being rebuilt has had every column from the start.
            delta.create_write_transaction(
                [], "append", schema, partitions, post_commithook_properties=_NO_CLEANUP
            )
        delta = DeltaTable(folder)
    now = int(time.time() * 1000)
    actions: list[AddAction | RemoveAction] = [
        RemoveAction(path, True, now, partition_values=dict(Partition.of(path).values))
        for path in commit.removed
    ]
    for file in commit.added:
        stats = json.dumps({"numRecords": file.rows})
        actions.append(
            AddAction(file.path, file.size, Partition.of(file.path).values, now, True, stats)
        )
    delta.create_write_transaction(
        actions,
        "append",
        schema,
        partition_by=partitions,
        post_commithook_properties=_NO_CLEANUP,
    )


def _delta_schema(table: Contract) -> Schema:
    return Schema.from_arrow(stored_schema(table).to_frame().to_arrow().schema)


def _new_fields(delta: DeltaTable, table: Contract) -> list[Field]:
    held = {field.name for field in delta.schema().fields}
    return [field for field in _delta_schema(table).fields if field.name not in held]
