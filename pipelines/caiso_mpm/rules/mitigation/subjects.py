"""Who is subject to mitigation, and to which intervals that carries (31.2.3, 34.1.5)."""

import polars as pl

from caiso_mpm.definitions.plants import PLANT
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.mitigation.decomposition import COMPETITIVE_LMP, NON_COMPETITIVE, Congestion

_START = pl.col("interval_start")
_QUARTER_HOUR, _HOUR = RUN_MINUTES["FMM"], RUN_MINUTES["DAM"]


def subject_resources(
    schedules: pl.DataFrame,
    resources: pl.DataFrame,
    parts: Congestion,
    lmps: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return who is subject in each interval of one market run, with its competitive LMP.

    That is each dispatched resource with non-competitive congestion above zero, and every other
    configuration of its plant. The competitive LMP is null where its PNode has no LMP.
    """
    is_exempt = pl.col("technology").is_in(parameters.words("mitigation.exempt_technologies"))
    liable = resources.filter(~is_exempt).select("resource_id", "pnode", PLANT)
    dispatched = schedules.filter(pl.col("dispatch_mw") > 0).select(_START, "resource_id")
    congested = parts.at(dispatched.join(liable, on="resource_id")).filter(
        pl.col(NON_COMPETITIVE) > 0
    )
    prices = lmps.select(_START, "pnode", COMPETITIVE_LMP)
    return (
        congested.select(_START, "plant")
        .unique()
        .join(liable, on="plant")
        .join(prices, on=["interval_start", "pnode"], how="left")
        .drop("plant")
    )


def carried(subjects: pl.DataFrame, parameters: Parameters) -> pl.LazyFrame:
    """Repeat each subject row for every interval whose bid it mitigates.

    `source_run` and `source_start` say where the row came from.
    """
    rows = subjects.lazy().with_columns(source_run="market_run", source_start=_START)
    dam, hasp, fmm, rtd = (rows.filter(market_run=run) for run in ("DAM", "HASP", "FMM", "RTD"))
    is_not_earlier = pl.col("source_start") <= _START
    if parameters.flag("mitigation.hasp_uses_lowest"):
        hasp = _throughout(hasp, _HOUR, "HASP")
    if parameters.flag("mitigation.fmm_carries_over"):
        fmm = _throughout(fmm, _HOUR, "FMM").filter(is_not_earlier)
    if parameters.flag("mitigation.rtd_carries_over"):
        rtd = _throughout(rtd, _QUARTER_HOUR, "RTD").filter(is_not_earlier)
    return pl.concat([dam, hasp, fmm, rtd, _throughout(fmm, _QUARTER_HOUR, "RTD")])


def limits(subjects: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Return the lowest competitive LMP that reaches each resource and interval.

    Mitigating a mitigated bid again is the same as mitigating once at the lower price, since an
    hour has one bid and one DEB. The price is null if any that it depends on is missing.
    """
    price = pl.col(COMPETITIVE_LMP)
    return (
        carried(subjects, parameters)
        .group_by("market_run", "interval_start", "resource_id")
        .agg(price.min(), missing=price.null_count())
        .with_columns(pl.when(pl.col("missing") == 0).then(price))
        .drop("missing")
        .collect()
    )


def _throughout(rows: pl.LazyFrame, minutes: int, run: str) -> pl.LazyFrame:
    """Repeat rows for each of a market run's intervals in their hour or quarter hour."""
    first = _START.dt.truncate(f"{minutes}m")
    return pl.concat(
        rows.with_columns(first + pl.duration(minutes=later), market_run=pl.lit(run))
        for later in range(0, minutes, RUN_MINUTES[run])
    )
