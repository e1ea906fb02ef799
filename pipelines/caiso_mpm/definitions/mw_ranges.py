"""Work out how much of a range of MW falls in each segment of a bid curve."""

import polars as pl

from caiso_mpm.exact import exact

_FAR_MW = 1e9


def extended(curves: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Carry each curve's end prices beyond its range."""
    low, high = pl.col("from_mw"), pl.col("to_mw")
    return curves.with_columns(
        from_mw=pl.when(low == low.min().over(key)).then(-_FAR_MW).otherwise(low),
        to_mw=pl.when(high == high.max().over(key)).then(_FAR_MW).otherwise(high),
    )


def overlap(low: pl.Expr, high: pl.Expr) -> pl.Expr:
    """Return the MW of a segment that lie between two decimal levels."""
    top, bottom = pl.min_horizontal(exact("to_mw"), high), pl.max_horizontal(exact("from_mw"), low)
    return (top - bottom).clip(0)
