"""Replay one market's pre-market runs of a day: test the constraints, then mitigate the bids."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import Bids
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.mitigation import bids, decomposition, path_test, subjects, supply
from caiso_mpm.rules.mitigation.bids import HOURLY
from caiso_mpm.rules.mitigation.decomposition import COMPETITIVE_LMP
from caiso_mpm.rules.mitigation.hours import mitigated_hours
from caiso_mpm.rules.mitigation.network import Network
from caiso_mpm.rules.mitigation.supply import HOUR


@dataclass(frozen=True)
class MarketDay:
    """What a replay needs. The two largest tables are lazy, and are read a market run at a time.

    `priced_runs` have shadow prices, if only of 0. `designations` is called only if a constraint
    cannot be tested.
    """

    runs: tuple[str, ...]
    priced_runs: frozenset[str]
    network: Network
    schedules: pl.LazyFrame
    lmps: pl.LazyFrame
    bids: Bids
    """The Clean Bids, by configuration."""
    virtual_awards: pl.DataFrame
    resources: pl.DataFrame
    portfolios: pl.DataFrame
    control_agreements: pl.DataFrame
    net_buyers: pl.Series
    debs: pl.DataFrame
    designations: Callable[[], pl.DataFrame]


@dataclass(frozen=True)
class PathTest:
    """One market run's test, step by step. `portfolios` joins `assessments` on `test`."""

    schedules: pl.DataFrame
    supply: pl.DataFrame
    portfolios: pl.DataFrame
    assessments: pl.DataFrame


@dataclass(frozen=True)
class Replay:
    """The tables to publish, and who was subject in each market run before any carry-over."""

    tables: dict[str, pl.DataFrame]
    subjects: pl.DataFrame
    exceptions: list[pl.DataFrame]


@dataclass(frozen=True)
class _Decomposed:
    assessments: pl.DataFrame
    lmps: pl.DataFrame
    subjects: pl.DataFrame
    scheduled: pl.DataFrame


def assess_paths(day: MarketDay, run: str, parameters: Parameters) -> PathTest:
    """Run the three-pivotal-supplier test on each binding constraint of one market run."""
    schedules = supply.by_configuration(
        day.schedules.filter(market_run=run).collect(), day.resources
    )
    units = supply.suppliers(day.resources, day.portfolios, day.control_agreements)
    ranges = supply.supply_ranges(schedules, units, day.bids, run, parameters)
    if run == "DAM":
        ranges = pl.concat([ranges, supply.virtual_supply(day.virtual_awards, day.portfolios)])
    known = schedules.select("interval_start", "resource_id").join(
        day.resources, on="resource_id", how="semi"
    )
    tests = path_test.planned_tests(
        day.network.binding.filter(market_run=run), known["interval_start"].unique()
    )
    portfolios = path_test.portfolio_supply(tests, day.network, ranges, day.net_buyers, parameters)
    is_all_tested = (tests["basis"] == "test").all()
    defaults = (
        contract("default_path_designations").empty() if is_all_tested else day.designations()
    )
    assessed = path_test.assessments(tests, portfolios, defaults)
    return PathTest(schedules, ranges, portfolios, assessed)


def replay(day: MarketDay, parameters: Parameters) -> Replay:
    """Test, decompose and mitigate every interval of every market run."""
    runs = [_decomposed(day, run, parameters) for run in sorted(day.runs)]
    assessed = pl.concat(each.assessments for each in runs)
    subject = pl.concat(each.subjects for each in runs)
    scheduled = pl.concat(each.scheduled for each in runs)

    limits = subjects.limits(subject, parameters)
    subject_hours = subject.select("resource_id", HOUR).unique()
    offered = day.bids.energy.with_columns(HOUR).join(subject_hours, on=HOURLY, how="semi")
    segments = bids.bid_segments(offered, day.debs, parameters)
    mitigated = bids.mitigated_bids(limits, segments, parameters)

    with_bid = offered.select(HOURLY).unique()
    unsplit = with_bid.join(segments, on=HOURLY, how="anti")
    without_lmp = (
        subject.filter(pl.col(COMPETITIVE_LMP).is_null())
        .with_columns(HOUR)
        .join(with_bid, on=HOURLY)
    )
    counted = with_bid
    if parameters.flag("mitigation.counts_only_cut_bids"):
        is_cut = pl.col("mitigated_usd_per_mwh") < pl.col("bid_usd_per_mwh")
        counted = mitigated.lazy().filter(is_cut).select("resource_id", HOUR).unique().collect()
    hours = mitigated_hours(
        scheduled.join(day.resources, on="resource_id", how="semi"),
        counted,
        pl.concat([unsplit, without_lmp.select(HOURLY)]),
        _blind_hours(day, assessed, scheduled),
    )
    tables = {
        "path_assessments": assessed,
        "competitive_lmps": pl.concat(each.lmps for each in runs),
        "mitigated_bids": mitigated,
        "mitigated_hours": hours,
    }
    exceptions = [
        supply.unknown_resources(scheduled, day.resources, "mpm_schedules"),
        supply.unknown_resources(day.bids.energy, day.resources, "energy_bids"),
        *path_test.untested(assessed),
        *bids.bid_exceptions(unsplit, without_lmp),
    ]
    return Replay(tables, subject, exceptions)


def _decomposed(day: MarketDay, run: str, parameters: Parameters) -> _Decomposed:
    test = assess_paths(day, run, parameters)
    parts = decomposition.congestion(test.assessments, day.network)
    # Stored by PNode, so this leaves them in the order in which they are published.
    prices = day.lmps.filter(market_run=run).sort("interval_start", maintain_order=True)
    lmps = decomposition.competitive_lmps(prices.collect(), parts)
    subject = subjects.subject_resources(test.schedules, day.resources, parts, lmps, parameters)
    return _Decomposed(
        test.assessments,
        lmps.with_columns(pl.col(pl.Decimal).cast(pl.Float64)),
        subject.with_columns(market_run=pl.lit(run)),
        test.schedules.select("market_run", "resource_id", HOUR).unique(),
    )


def _blind_hours(day: MarketDay, assessed: pl.DataFrame, scheduled: pl.DataFrame) -> pl.Series:
    """Return the hours in which someone may have been mitigated without our seeing it."""
    if day.bids.energy.is_empty():
        return scheduled["hour"].unique()
    unpriced = scheduled.filter(~pl.col("market_run").is_in(list(day.priced_runs)))
    untested = assessed.filter(basis="default", is_competitive=False)
    return pl.concat([unpriced.select("hour"), untested.select(HOUR)]).to_series().unique()
