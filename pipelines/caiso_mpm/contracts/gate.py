"""The gate before publishing: a Great Expectations suite built from each output's contract."""

import gc
import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import polars as pl

from caiso_mpm.contracts.model import Contract

_KEPT_ROWS = 1000
_ROWS_AT_ONCE = 500_000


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
    batches = _batches()
    import great_expectations as gx

    planned = dict(_expectations(table))
    for name, expectation in planned.items():
        expectation.meta = {"name": name}
    suite = gx.ExpectationSuite(table.name, expectations=list(planned.values()))
    columns = sorted({expectation.column for expectation in planned.values()})
    evidence = _evidence(table, rows)
    broken: Counter[str] = Counter()
    failing: dict[str, list[int]] = {}
    for start in range(0, rows.height, _ROWS_AT_ONCE):
        part = evidence.slice(start, _ROWS_AT_ONCE).select(columns)
        plain = part.with_columns(
            pl.col(pl.Decimal).cast(pl.Float64), pl.col(pl.List(pl.String)).list.len()
        )
        outcome = batches.get_batch({"dataframe": plain.to_pandas()}).validate(
            suite,
            result_format={"result_format": "SUMMARY", "partial_unexpected_count": _KEPT_ROWS},
        )
        for each in (each for each in outcome.results if not each.success):
            name = each.expectation_config.meta["name"]
            broken[name] += each.result.get("unexpected_count", 0)
            positions = each.result.get("partial_unexpected_index_list") or ()
            failing.setdefault(name, []).extend(start + int(position) for position in positions)
    kept = [
        rows.select(pl.all().gather(positions[:_KEPT_ROWS])).with_columns(failed_check=pl.lit(name))
        for name, positions in failing.items()
    ]
    checks = [Check(name, name not in failing, broken[name]) for name in sorted(planned)]
    return Validation(checks, pl.concat(kept) if kept else rows.clear())


def _evidence(table: Contract, rows: pl.DataFrame) -> pl.DataFrame:
    """Add what a slice in pandas cannot show: NaN as against null, and what compares rows."""
    key = pl.struct(table.row_key)
    # Hashes take a fraction of the memory, and almost always settle it.
    may_repeat = rows.select(key.hash().n_unique()).item() < rows.height
    is_finite = [pl.col(name).is_finite() for name in _floats(table)]
    for rule in table.rules:
        rows = rows.with_columns(rule.holds.alias(f"_{rule.name}"))
    return rows.with_columns(
        _finite=pl.all_horizontal(True, *is_finite).fill_null(True),
        _unique=key.is_unique() if may_repeat else pl.lit(True),
    )


def _floats(table: Contract) -> list[str]:
    return [name for name, column in table.columns.items() if column.dtype.is_float()]


def _expectations(table: Contract) -> Iterator[tuple[str, Any]]:
    from great_expectations import expectations as expect

    def holds(column: str) -> Any:
        return expect.ExpectColumnValuesToBeInSet(column=column, value_set=[True])

    yield "the key is unique", holds("_unique")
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
    # Imported only to publish, as it takes seconds; a fifth of that would go on collecting garbage.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        import great_expectations as gx
        from great_expectations.data_context.types import base
    finally:
        if was_collecting:
            gc.enable()

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("outputs").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")
