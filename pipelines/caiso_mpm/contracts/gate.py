"""The gate before publishing: a Great Expectations suite built from each output's contract."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from caiso_mpm.contracts.model import Contract
from caiso_mpm.expectations import Expectation, failures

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
    planned = dict(_expectations(table))
    columns = sorted({expectation.column for expectation in planned.values()})
    evidence = _evidence(table, rows)
    broken: Counter[str] = Counter()
    failing: dict[str, list[int]] = {}
    for start in range(0, rows.height, _ROWS_AT_ONCE):
        part = evidence.slice(start, _ROWS_AT_ONCE).select(columns)
        plain = part.with_columns(
            pl.col(pl.Decimal).cast(pl.Float64), pl.col(pl.List(pl.String)).list.len()
        )
        for name, (count, positions) in failures(planned, plain.to_arrow()).items():
            broken[name] += count
            failing.setdefault(name, []).extend(start + position for position in positions)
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


def _expectations(table: Contract) -> Iterator[tuple[str, Expectation]]:
    def one_of(column: str, *values: object) -> Expectation:
        return Expectation("ExpectColumnValuesToBeInSet", column, {"value_set": list(values)})

    yield "the key is unique", one_of("_unique", True)
    if _floats(table):
        yield "numbers are finite", one_of("_finite", True)
    for rule in table.rules:
        yield rule.name.replace("_", " "), one_of(f"_{rule.name}", True)
    for name, column in table.columns.items():
        if column.is_required:
            yield f"{name} is filled", Expectation("ExpectColumnValuesToNotBeNull", name)
        if column.minimum is not None or column.maximum is not None:
            bounds = {"min_value": column.minimum, "max_value": column.maximum}
            yield f"{name} is in range", Expectation("ExpectColumnValuesToBeBetween", name, bounds)
        if column.allowed:
            yield f"{name} is an allowed value", one_of(name, *column.allowed)
        if column.pattern:
            form = {"regex": column.pattern}
            yield f"{name} has its form", Expectation("ExpectColumnValuesToMatchRegex", name, form)
