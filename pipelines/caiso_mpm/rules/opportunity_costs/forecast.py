"""The six steps of the hourly price forecast (30.4.1.1.6.2.2), a month at a time."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

import polars as pl

from caiso_mpm.exact import exact, fraction, to_float
from caiso_mpm.market_time import DAY, PACIFIC_NAME, interval_starts, month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError

LMP = "lmp_usd_per_mwh"
_HOUR = ["trading_day", "hour"]
_PLACES = 5


@dataclass(frozen=True)
class Level:
    """A month's price of power at the hub, of gas in the fuel region, and of an allowance."""

    power: Fraction
    gas: Fraction
    ghg: Fraction


def hourly_means(lmps: pl.LazyFrame) -> pl.DataFrame:
    """Average FMM prices by PNode, day and clock hour. Autumn's two 01:00 hours make one."""
    hour = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()
    means = lmps.group_by("pnode", "trading_day", hour=hour).agg(exact(LMP).sum() / pl.len())
    return means.collect().with_columns(to_float(pl.col(LMP)))


def hours_a_year_before(month: date) -> pl.DataFrame:
    """Pair each hour of a month with the same date and clock hour of the year before.

    29 February takes the 28th, and an 02:00 that the clocks skipped takes 01:00.
    """
    local = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.replace_time_zone(None)
    then = local.dt.offset_by("-1y")
    zoned = then.dt.replace_time_zone(PACIFIC_NAME, ambiguous="earliest", non_existent="null")
    return (
        interval_starts(month, month_start(month, 1) - DAY)
        .to_frame()
        .with_columns(trading_day=then.dt.date(), hour=then.dt.hour() - zoned.is_null())
    )


def forecast(
    month: date,
    history: pl.DataFrame,
    daily: pl.DataFrame,
    past: Level,
    future: Level,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return each hour's price, and whether it rests on a gap in the history (`is_gap`).

    `history` is one PNode's `hourly_means`. `daily` has the `gas` and `ghg` price of each
    `trading_day` of the month a year before, as far as that month was over.
    """
    rate = fraction(parameters.number("variable_cost.ghg_rate"))
    past_fuel, future_fuel = (level.gas + level.ghg * rate for level in (past, future))
    if min(past.power, past_fuel, future_fuel) <= 0:
        raise UnsolvedError(
            f"a power or fuel price behind {month:%Y-%m} is not above zero, so it implies no heat "
            "rate. Load price_forecasts for that month"
        )
    conversion = (future.power / future_fuel) / (past.power / past_fuel)

    fuel = pl.col("gas") + pl.col("ghg") * float(rate)
    implied = history.join(daily, on="trading_day").filter(fuel > 0)
    implied = implied.select(*_HOUR, heat_rate=pl.col(LMP) / fuel)
    typical = implied.group_by("hour").agg(typical=to_float(exact("heat_rate").sum() / pl.len()))
    heat_rate = pl.coalesce("heat_rate", "typical")
    return (
        hours_a_year_before(month)
        .join(implied, on=_HOUR, how="left")
        .join(typical, on="hour", how="left")
        .select(
            "interval_start",
            (heat_rate * float(conversion * future_fuel)).round(_PLACES).alias(LMP),
            is_gap=pl.col("heat_rate").is_null()
            & pl.col("trading_day").is_in(daily["trading_day"].implode()),
        )
        .sort("interval_start")
    )
