"""The gate before publishing: a Great Expectations suite built from each output's contract."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import polars as pl

from caiso_mpm.contracts.model import Contract

_KEPT_ROWS = 1000


@dataclass(frozen=True)
class Check:
    """The outcome of one expectation."""

    name: str
    is_passed: bool
    failing_rows: int


@dataclass(frozen=True)
class Validation:
    """The outcome of a suite, with the first rows that failed each check."""

    checks: list[Check]
    failing: pl.DataFrame

    @property
    def failures(self) -> list[Check]:
        """The checks that did not pass."""
        return [check for check in self.checks if not check.is_passed]


def validate(table: Contract, rows: pl.DataFrame) -> Validation:
    """Run a table's suite on rows that have its schema."""
    if rows.is_empty():
        return Validation([], rows)
    # Imported here because it takes seconds, and only publishing needs it.
    import great_expectations as gx

    batches = _batches()
    planned = dict(_expectations(table))
    for name, expectation in planned.items():
        expectation.meta = {"name": name}
    suite = gx.ExpectationSuite(table.name, expectations=list(planned.values()))
    columns = {expectation.column for expectation in planned.values()}
    frame = _evidence(table, rows).select(sorted(columns)).to_pandas()
    outcome = batches.get_batch({"dataframe": frame}).validate(
        suite, result_format={"result_format": "SUMMARY", "partial_unexpected_count": _KEPT_ROWS}
    )
    checks, failing = [], [rows.clear().with_columns(failed_check=pl.lit(""))]
    for each in outcome.results:
        name = each.expectation_config.meta["name"]
        checks.append(Check(name, bool(each.success), int(each.result.get("unexpected_count", 0))))
        if positions := each.result.get("partial_unexpected_index_list"):
            failing.append(rows[list(map(int, positions))].with_columns(failed_check=pl.lit(name)))
    return Validation(sorted(checks, key=lambda check: check.name), pl.concat(failing))


def _evidence(table: Contract, rows: pl.DataFrame) -> pl.DataFrame:
    """Add what pandas cannot see, or sees slowly: NaN as against null, keys, and row rules."""
    is_finite = [pl.col(name).is_finite() for name in _floats(table)]
    return rows.with_row_index("_row").with_columns(
        *(rule.holds.alias(f"_{rule.name}") for rule in table.rules),
        pl.col(pl.Decimal).cast(pl.Float64),
        pl.col(pl.List(pl.String)).list.len(),
        _finite=pl.all_horizontal(True, *is_finite).fill_null(True),
        _key=pl.col("_row").first().over(table.row_key),
    )


def _floats(table: Contract) -> list[str]:
    return [name for name, column in table.columns.items() if column.dtype.is_float()]


def _expectations(table: Contract) -> Iterator[tuple[str, Any]]:
    from great_expectations import expectations as expect

    def holds(column: str) -> Any:
        return expect.ExpectColumnValuesToBeInSet(column=column, value_set=[True])

    yield "the key is unique", expect.ExpectColumnValuesToBeUnique(column="_key")
    if _floats(table):
        yield "numbers are finite", holds("_finite")
    for rule in table.rules:
        yield rule.name.replace("_", " "), holds(f"_{rule.name}")
    for name, column in table.columns.items():
        if column.is_required:
            yield f"{name} is filled", expect.ExpectColumnValuesToNotBeNull(column=name)
        if column.minimum is not None or column.maximum is not None:
            yield (
                f"{name} is in range",
                expect.ExpectColumnValuesToBeBetween(
                    column=name, min_value=column.minimum, max_value=column.maximum
                ),
            )
        if column.allowed:
            yield (
                f"{name} is an allowed value",
                expect.ExpectColumnValuesToBeInSet(column=name, value_set=list(column.allowed)),
            )
        if column.pattern:
            yield (
                f"{name} has its form",
                expect.ExpectColumnValuesToMatchRegex(column=name, regex=column.pattern),
            )


@cache
def _batches() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("outputs").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")
