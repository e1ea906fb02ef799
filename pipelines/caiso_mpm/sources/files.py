"""Read a file into checked rows of the input tables that it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from caiso_mpm.contracts.inputs import LINE, check_input
from caiso_mpm.contracts.model import Column, contract, table_names
from caiso_mpm.errors import InputError

SUFFIXES = frozenset({".csv", ".parquet"})
"""The endings of the files that a folder load picks up."""

_COMPONENTS = {
    "LMP": "lmp_usd_per_mwh",
    "MCE": "energy_usd_per_mwh",
    "MCC": "congestion_usd_per_mwh",
    "MCL": "loss_usd_per_mwh",
    "MGHG": "ghg_usd_per_mwh",
}


@dataclass(frozen=True)
class ReadOptions:
    """What `--table`, `--map THEIRS=OURS` and `--fill COLUMN=VALUE` say about a file."""

    table: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    fill: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Extract:
    """A file's checked rows of one table, and the warnings to print about them."""

    table: str
    rows: pl.DataFrame
    notes: tuple[str, ...] = ()


def read_file(path: Path, name: str, options: ReadOptions | None = None) -> list[Extract]:
    """Return one extract for each table in a file, or raise `InputError`."""
    options = options or ReadOptions()
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    rows = pl.read_parquet(path) if is_parquet else pl.read_csv(path, infer_schema=False)
    rows = rows.rename(options.mapping).with_row_index(LINE, 1 if is_parquet else 2)
    rows = rows.with_columns(pl.lit(text).alias(each) for each, text in options.fill.items())
    named = [each for each in table_names("inputs") if Path(name).name.startswith(each)]
    if "LMP_TYPE" in rows:
        rows, named = _oasis_lmps(rows), ["lmps"]
    if not (options.table or named):
        raise InputError(f"{name}: its table is unknown. Name it with --table.")
    table = contract(options.table or max(named, key=len))
    texts = [each for each in table.columns.values() if rows.schema.get(each.name) == pl.String]
    return [Extract(table.name, check_input(table, rows.with_columns(map(_typed, texts)), name))]


def _typed(column: Column) -> pl.Expr:
    text = pl.col(column.name)
    if column.dtype == pl.Boolean:
        return text.str.to_lowercase() == "true"
    if column.dtype == pl.Date:
        return text.str.to_date()
    if column.dtype == pl.Datetime:
        return text.str.to_datetime(time_unit="us", time_zone="UTC")
    return text.replace(column.value_synonyms).cast(column.dtype)


def _oasis_lmps(rows: pl.DataFrame) -> pl.DataFrame:
    price = pl.col(next(each for each in ("MW", "PRC", "VALUE") if each in rows))
    return rows.group_by(
        market_run="MARKET_RUN_ID", interval_start="INTERVALSTARTTIME_GMT", pnode="NODE"
    ).agg(
        pl.col(LINE).min(),
        *(price.filter(LMP_TYPE=kind).first().alias(each) for kind, each in _COMPONENTS.items()),
    )
