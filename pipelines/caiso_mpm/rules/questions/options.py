"""Compare the options by which a unit's Default Energy Bid could be set."""

import polars as pl

from caiso_mpm.exact import exact, to_cents

CHOICE = ["resource_id", "market", "time_of_use", "option"]
_DAY = ["trading_day", *CHOICE[:-1]]
_MEAN = pl.col("mean")


def daily_means(rows: pl.DataFrame) -> pl.DataFrame:
    """Return each curve's `mean` price over MW, beside that of the option `in_force` that day."""
    width = exact("to_mw") - exact("from_mw")
    return (
        rows.with_columns(width=width, value=width * exact("price_usd_per_mwh"))
        .group_by(*_DAY, "option")
        .agg(pl.col("width", "value").sum(), pl.col("is_elected").first())
        .with_columns(mean=pl.col("value") / pl.col("width"))
        .with_columns(
            is_highest=to_cents(_MEAN) == to_cents(_MEAN).max().over(_DAY),
            in_force=pl.when("is_elected").then(_MEAN).max().over(_DAY),
        )
    )


def compared(means: pl.DataFrame) -> pl.DataFrame:
    """Count each option's days and average its price. Options that tie are each the highest."""
    return means.group_by(CHOICE).agg(
        days_priced=pl.len().cast(pl.Int64),
        days_elected=pl.col("is_elected").sum().cast(pl.Int64),
        days_highest=pl.col("is_highest").sum().cast(pl.Int64),
        mean_usd_per_mwh=_mean_of("mean"),
    )


def gains(means: pl.DataFrame) -> pl.DataFrame:
    """Set each unit's best option against what was in force, on the days on which it had both."""
    return (
        means.drop_nulls("in_force")
        .group_by("resource_id", "option")
        .agg(pl.col("is_elected").any(), mean=_mean_of("mean"), in_force=_mean_of("in_force"))
        .with_columns(gain=_MEAN - pl.col("in_force"))
        .sort("gain", "is_elected", "resource_id", "option", descending=[True, True, False, False])
        .unique("resource_id", keep="first", maintain_order=True)
    )


def total_losses(losses: pl.DataFrame) -> pl.DataFrame:
    """Add up each option's `below_cost_usd`. It is not called 0 while any part is unknown."""
    lost = pl.col("below_cost_usd")
    return losses.group_by(CHOICE).agg(
        pl.when((lost.sum() > 0) | ~lost.has_nulls()).then(lost.sum())
    )


def _mean_of(column: str) -> pl.Expr:
    return to_cents(pl.col(column).sum() / pl.len())
