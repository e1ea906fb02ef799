"""Bid Adders (39.8)."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from caiso_mpm.definitions.capacity_contracts import CONTRACTED, RA, with_contracts
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.resources import is_cost_only_rmr
from caiso_mpm.exact import exact, ratio, to_cents
from caiso_mpm.market_time import DAY, PACIFIC_NAME, month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.query import query

_TALLY = pl.Schema(
    {
        "resource_id": pl.String(),
        "replayed_hours": pl.Int64(),
        "replayed_mitigated_hours": pl.Int64(),
    }
)


def window(month: date, parameters: Parameters) -> tuple[date, date]:
    """Return the first and last day of the hours that decide a month's adders."""
    after = month_start(month, 1 - parameters.integer("bid_adder.window_lag_months"))
    return month_start(after, -parameters.integer("bid_adder.window_months")), after - DAY


def bid_adders(
    resources: pl.DataFrame,
    contracts: pl.DataFrame,
    hours: pl.LazyFrame,
    month: date,
    parameters: Parameters,
    replayed: Sequence[pl.DataFrame] = (),
) -> pl.DataFrame:
    """Decide each unit's eligibility, and reduce its adder by its contracted share (39.8.3).

    `replayed` holds what `replayed_tally` found for parts of the window.
    """
    first, last = window(month, parameters)
    window_days = (last - first).days + 1
    units = _with_contracted_share(resources, contracts, parameters)
    tally = pl.concat([_TALLY.to_frame(), *replayed]).group_by("resource_id").sum()
    start = pl.max_horizontal("first_bid_on", pl.lit(first))
    verdicts = query(
        "bid_adders",
        {
            "units": units.join(tally, on="resource_id", how="left").select(
                "resource_id",
                pl.col("replayed_hours", "replayed_mitigated_hours").fill_null(0),
                "is_fully_contracted",
                "has_must_offer",
                is_rmr=is_cost_only_rmr(parameters),
                counted_from=_midnight(start),
                days_bidding=((pl.lit(last) - start).dt.total_days() + 1).clip(0),
            ),
            "hours": hours.select("resource_id", "interval_start", "metered_mwh", "is_mitigated"),
        },
        window_days=window_days,
        min_run_hours=parameters.integer("bid_adder.min_run_hours"),
        min_mitigated_share=parameters.number("bid_adder.min_mitigated_share"),
    )
    full = exact("bid_adder_usd_per_mwh").fill_null(exact(parameters.number("bid_adder.default")))
    adder = pl.when("is_eligible").then(to_cents(full * (1 - pl.col("contracted_share"))))
    return units.join(verdicts, on="resource_id").with_columns(
        adder_usd_per_mwh=adder.otherwise(0), window_start=pl.lit(first), window_end=pl.lit(last)
    )


def replayed_tally(
    resources: pl.DataFrame, hours: pl.LazyFrame, replayed: pl.LazyFrame
) -> pl.DataFrame:
    """Count each unit's run hours without `is_mitigated` that the mitigation job can judge.

    An hour is mitigated if it was in either market, and else unknown if it is in either.
    """
    hour, is_mitigated = ["resource_id", "interval_start"], pl.col("is_mitigated")
    units = resources.select("resource_id", counted_from=_midnight(pl.col("first_bid_on")))
    silent = (
        hours.filter(is_mitigated.is_null(), pl.col("metered_mwh") > 0)
        .join(units.lazy(), on="resource_id")
        .filter((pl.col("interval_start") >= pl.col("counted_from")).fill_null(True))
    )
    verdicts = (
        replayed.join(silent, on=hour, how="semi")
        .group_by(hour)
        .agg(is_mitigated.any(ignore_nulls=False))
    )
    tally = verdicts.group_by("resource_id").agg(
        replayed_hours=is_mitigated.count(), replayed_mitigated_hours=is_mitigated.sum()
    )
    return tally.collect().cast(_TALLY)


def unknown_mitigation(adders: pl.DataFrame) -> pl.DataFrame:
    """Warn of run hours that were counted as not mitigated because nobody said."""
    message = pl.format(
        "{} of its {} run hours have no is_mitigated, and count as not mitigated. "
        "Fill that column of metered_hours, or run the mitigation job for those days.",
        "unknown_hours",
        "run_hours",
    )
    unknown = adders.filter(pl.col("unknown_hours") > 0)
    return exceptions_for(unknown, "resource_id", "unknown_mitigation", "warning", message)


def _midnight(day: pl.Expr) -> pl.Expr:
    local = day.cast(pl.Datetime("us")).dt.replace_time_zone(PACIFIC_NAME)
    return local.dt.convert_time_zone("UTC")


def _with_contracted_share(
    resources: pl.DataFrame, contracts: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    nqc = exact(pl.coalesce("nqc_mw", "pmax_mw"))
    reducing = CONTRACTED if parameters.flag("bid_adder.partial_cpm_reduces") else RA
    return with_contracts(resources, contracts, resources).with_columns(
        # Unlike 39.10.3, 39.8.1(ii) measures a contract against the Net Qualifying Capacity.
        is_fully_contracted=(CONTRACTED > 0) & (nqc <= CONTRACTED),
        contracted_share=pl.when(reducing > 0).then(ratio(reducing, nqc).fill_null(1)).otherwise(0),
    )
