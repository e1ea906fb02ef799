"""Exact sums of shift factors times MW or prices, at the speed of arrays.

Both sides are scaled to whole numbers, so a sum does not depend on the order of its terms.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

FACTOR_PLACES = 12
VALUE_PLACES = 9
SUM = pl.Decimal(38, FACTOR_PLACES + VALUE_PLACES)

Integers = NDArray[np.int64]


def scaled(values: pl.Series, places: int) -> Integers:
    """Return numbers as whole multiples of their last place."""
    return (values * 10.0**places).round().cast(pl.Int64).to_numpy()


def exact_sums(
    multiply_and_add: Callable[[Any, Any], Any], values: Integers, factors: Integers
) -> Integers:
    """Return sums of products as 128-bit integers: a last axis holds the low and the high word."""
    # 64-bit arithmetic wraps, which leaves the low word exact. Floats tell how often it wrapped.
    low = multiply_and_add(values, factors)
    rough = multiply_and_add(values.astype(np.float64), factors.astype(np.float64))
    wraps = np.rint((rough - low) / 2.0**64).astype(np.int64)
    return np.stack([low, wraps - (low < 0)], axis=-1)


def decimals(sums: Integers) -> pl.Series:
    """Return what `exact_sums` gave as a column of decimals."""
    words = pa.py_buffer(np.ascontiguousarray(sums))
    kind = pa.decimal128(SUM.precision, SUM.scale)
    return pl.Series(pa.Array.from_buffers(kind, sums.size // 2, [None, words]))


def positions(values: pl.Series, among: pl.Series) -> Integers:
    """Return where each value stands in a list, or the list's length if it is not in it."""
    listed = among.rename("value").to_frame().with_row_index("position")
    found = values.rename("value").to_frame().join(listed, "value", "left", maintain_order="left")
    return found["position"].fill_null(len(among)).cast(pl.Int64).to_numpy()
