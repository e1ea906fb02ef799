"""The 30-day periods, their caps and their running totals (39.10.4, 39.10.5)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import EXACT, cents, fraction
from caiso_mpm.market_time import DAY, days_between, periods_between
from caiso_mpm.parameters import Parameters

_KW_PER_MW = 1000
_PRICE = "exceptional_dispatch.cpm_price"


def period_length(parameters: Parameters) -> int:
    """Return the days in a period."""
    return parameters.integer("exceptional_dispatch.period_days")


def current_periods(dispatches: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Return each plant's last period. Any dispatch after one has ended starts the next."""
    length, starts = DAY * period_length(parameters), dict[str, date]()
    days = dispatches.select("plant", "trading_day").unique().sort("trading_day")
    for resource, day in days.iter_rows():
        if resource not in starts or day >= starts[resource] + length:
            starts[resource] = day
    return pl.DataFrame(
        [(resource, start, start + length - DAY) for resource, start in starts.items()],
        {"plant": pl.String, "period_start": pl.Date, "period_end": pl.Date},
        orient="row",
    )


def revenue_cap(
    pmax_mw: float, contracts: pl.DataFrame, first: date, last: date, parameters: Parameters
) -> Decimal:
    """Return a month's CPM payment for all non-RA capacity, less the CPM payments due (39.10.4).

    `contracts` are the plant's, whose configurations count once. The first day's RA and price
    hold for the whole period.
    """

    def capacity(column: str, month: str) -> Fraction:
        return fraction(max(contracts.filter(month=month)[column], default=0))

    def price(day: date) -> Fraction:
        return fraction(parameters.on(day).number(_PRICE)) * _KW_PER_MW

    cap = (fraction(pmax_mw) - capacity("ra_mw", f"{first:%Y-%m}")) * price(first)
    for month in periods_between("month", first, last):
        if cpm := capacity("cpm_mw", month.label):
            days = days_between(max(first, month.first), min(last, month.last))
            cap -= cpm * price(days[0]) * Fraction(len(days), month.last.day)
    return cents(max(cap, Fraction(0)))


def with_limit(
    hours: pl.DataFrame, contracts: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Cap and add up every dispatched hour of the plants' current periods.

    An hour of unknown revenue leaves the later totals unknown, until the rest alone reach the cap.
    """
    hours = hours.sort("plant", "interval_start", "resource_id")
    firsts = hours.drop_nulls("plant_pmax_mw").unique("plant", keep="first")
    caps = {
        unit: str(revenue_cap(pmax, contracts.filter(plant=unit), first, last, parameters))
        for unit, pmax, first, last in firsts.select(
            "plant", "plant_pmax_mw", "period_start", "period_end"
        ).iter_rows()
    }
    cap = pl.col("plant").replace_strict(caps, default=None, return_dtype=pl.String)
    known = pl.col("uncapped_revenue_usd").fill_null(0)
    hours = hours.with_columns(
        cap_usd=cap.cast(EXACT),
        known_before=known.cum_sum().over("plant") - known,
        gap=pl.col("unknown").forward_fill().shift().over("plant"),
    )
    before, cap, meets = pl.col("known_before"), pl.col("cap_usd"), pl.col("meets_criteria")
    was_capped = pl.when(before >= cap).then(True).when(pl.col("gap").is_null()).then(False)
    is_whole = pl.col("gap").is_null() & pl.col("unknown").is_null()
    total = pl.when(before + known >= cap).then(cap).when(is_whole).then(before + known)
    is_eligible = meets & ~was_capped
    revenue = pl.when(~is_eligible).then(0).when(is_whole).then(total - before)
    lacks = pl.when(revenue.is_null() | total.is_null() | pl.col("is_mitigated").is_null())
    return hours.with_columns(
        is_eligible=is_eligible,
        revenue_usd=revenue,
        running_total_usd=total,
        settlement_section=pl.when(meets & was_capped)
        .then(pl.lit("11.5.6.7.2"))
        .when(is_eligible)
        .then(pl.lit("11.5.6.7.1 or 11.5.6.7.3"))
        .when(pl.col("is_mitigated") & ~is_eligible)
        .then(pl.lit("11.5.6.7.2 or 11.5.6.7.3")),
        reason=pl.coalesce(
            "reason",
            pl.when(was_capped).then(pl.lit("Not eligible: the period's cap has been reached.")),
            pl.format("Not known. {}", pl.coalesce("unknown", "gap")),
            pl.when(total == cap).then(pl.lit("Eligible, and it reaches the cap in this hour.")),
            pl.lit("Eligible."),
        ),
        lacking=lacks.then(pl.coalesce("unknown", "gap")),
    )


def unknown_revenues(hours: pl.DataFrame) -> pl.DataFrame:
    """Report each resource with a revenue or running total that cannot be known."""
    message = pl.format(
        "Its supplemental revenues are not known. {} Then run `mpm restate`.", "lacking"
    )
    return exceptions_for(
        hours.drop_nulls("lacking"), "resource_id", "unknown_revenue", "error", message
    )
