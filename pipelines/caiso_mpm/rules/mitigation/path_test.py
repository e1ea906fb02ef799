"""The three-pivotal-supplier test of one market run (39.7.2.2, 29.39(b))."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.mitigation.network import CONSTRAINT_KEY, Network
from caiso_mpm.rules.mitigation.sums import (
    FACTOR_PLACES,
    VALUE_PLACES,
    Integers,
    decimals,
    exact_sums,
    positions,
    scaled,
)
from caiso_mpm.rules.mitigation.supply import LEVELS

_OWNER = ("portfolio", "is_eim_part")
_RANK = pl.col("pivotal_rank")
_IS_TESTED = pl.col("basis") == "test"


def planned_tests(binding: pl.DataFrame, scheduled: pl.Series) -> pl.DataFrame:
    """Number a run's binding constraints as `test`, and say on what `basis` each is judged."""
    has_schedules = pl.col("interval_start").is_in(scheduled.implode())
    can_test = has_schedules & pl.col("factor_set").is_not_null()
    basis = pl.when(can_test).then(pl.lit("test")).otherwise(pl.lit("default"))
    return binding.with_row_index("test").with_columns(basis=basis)


def portfolio_supply(
    tests: pl.DataFrame,
    network: Network,
    supply: pl.DataFrame,
    net_buyers: pl.Series,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return each portfolio's counter-flow in each `test`: at its dispatch, high and low.

    `pivotal_rank` counts from 1 for the potentially pivotal portfolios, and is null for the fringe.
    A net buyer's resources outside CISO have a row of their own, marked `is_eim_part`.
    """
    is_net_buyer = pl.col("portfolio").is_in(net_buyers.implode())
    # Only a net buyer's EIM resources lose its excuse, and only in an EIM area (29.39(b)(2)).
    supply = supply.with_columns(is_eim_part=is_net_buyer & pl.col("is_in_eim"))
    flows = _counter_flows(tests.filter(_IS_TESTED), network, supply, parameters)
    withholdable = pl.col("high_mw") - pl.col("low_mw")
    is_in_eim = pl.col("test").is_in(tests.filter("is_in_eim")["test"].implode())
    contends = (withholdable > 0) & (~is_net_buyer | (is_in_eim & pl.col("is_eim_part")))
    # A test's rows are in order of name, which is how an ordinal rank breaks ties.
    rank = pl.col("contention").rank("ordinal").over("test")
    count = parameters.integer("path_test.pivotal_suppliers")
    return (
        flows.with_columns(
            is_net_buyer=is_net_buyer, contention=pl.when(contends).then(-withholdable)
        )
        .with_columns(pivotal_rank=rank)
        .with_columns(pl.when(count >= _RANK).then(_RANK))
        .drop("contention")
    )


def assessments(
    tests: pl.DataFrame, portfolios: pl.DataFrame, designations: pl.DataFrame
) -> pl.DataFrame:
    """Judge each binding constraint by its test, else by its default designation (39.7.3)."""
    is_pivotal = _RANK.is_not_null()
    figures = portfolios.group_by("test").agg(
        demand_mw=pl.col("dispatch_mw").sum(),
        fringe_supply_mw=pl.col("high_mw").filter(~is_pivotal).sum(),
        pivotal_supply_mw=pl.col("low_mw").filter(is_pivotal).sum(),
    )
    pivotal = portfolios.filter(is_pivotal).sort(_RANK).group_by("test").agg("portfolio")
    defaults = designations.select(CONSTRAINT_KEY, by_default="is_competitive")
    demand, supply = pl.col("demand_mw"), pl.col("fringe_supply_mw") + pl.col("pivotal_supply_mw")
    return (
        tests.join(figures, on="test", how="left")
        .join(pivotal, on="test", how="left")
        .join(defaults, on="constraint_key", how="left")
        .with_columns(
            # Where no resource gives counter-flow, the sums are truly zero.
            pl.when(_IS_TESTED).then(pl.col(figures.columns[1:]).fill_null(0)),
            pivotal_portfolios=pl.when(_IS_TESTED).then(pl.col("portfolio").fill_null([])),
        )
        .with_columns(
            is_competitive=pl.coalesce(supply >= demand, "by_default", False),
            residual_supply_index=pl.when(demand > 0).then(
                supply.cast(pl.Float64) / demand.cast(pl.Float64)
            ),
        )
        .drop("portfolio", "by_default")
    )


def untested(assessed: pl.DataFrame) -> list[pl.DataFrame]:
    """Report each constraint that took its default designation."""
    lacks_factors = pl.col("factor_set").is_null()
    defaults = (
        assessed.filter(~_IS_TESTED)
        .group_by("constraint_id", "market_run", "is_competitive", lacks_factors=lacks_factors)
        .agg(pl.len(), pl.col("interval_start").min().dt.strftime("%Y-%m-%dT%H:%MZ"))
    )
    verdict = pl.when("is_competitive").then(pl.lit("")).otherwise(pl.lit("non-"))

    def message(table: str, effect: str = "") -> pl.Expr:
        text = (
            f"It binds without {table} in {{}} of the {{}} intervals, first at {{}}, so it is "
            f"{{}}competitive by default{effect}. Load {table} for those intervals."
        )
        return pl.format(text, "len", "market_run", "interval_start", verdict)

    return [
        exceptions_for(
            defaults.filter(lacks_factors=False),
            *("constraint_id", "no_schedules", "warning", message("mpm_schedules")),
        ),
        exceptions_for(
            defaults.filter(lacks_factors=True, is_competitive=True),
            *("constraint_id", "no_shift_factors", "warning", message("shift_factors")),
        ),
        exceptions_for(
            defaults.filter(lacks_factors=True, is_competitive=False),
            *("constraint_id", "no_shift_factors", "error"),
            message("shift_factors", ", and no bid can be mitigated for it"),
        ),
    ]


def _counter_flows(
    tests: pl.DataFrame, network: Network, supply: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Sum weight x MW by test and portfolio, for all the intervals of a factor set at once."""
    sites = supply.select(*_OWNER, "pnode").unique().sort(pl.all())
    starts = supply["interval_start"].unique()
    levels = _levels(supply, starts, sites)
    owners = sites.select(_OWNER).to_struct().rle_id().to_numpy()
    columns = positions(sites["pnode"], network.pnodes)
    threshold = int(parameters.number("path_test.min_shift_factor").scaleb(FACTOR_PLACES))

    by_set = (
        tests.with_columns(step=positions(tests["interval_start"], starts))
        .group_by("factor_set")
        .agg("test", "step")
    )
    numbers, first_sites = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    sums = [np.empty((len(LEVELS), 0, 2), np.int64)]
    for factor_set, test_numbers, steps in by_set.iter_rows():
        weights = -network.matrix[factor_set, columns]
        effective = np.flatnonzero(weights >= threshold)
        firsts = np.unique(owners[effective], return_index=True)[1]
        block = levels.take(steps, axis=1).take(effective, axis=2)
        found = exact_sums(partial(_sum_runs, firsts), block, weights[effective])
        sums.append(found.reshape(len(LEVELS), -1, 2))
        numbers.append(np.repeat(test_numbers, len(firsts)))
        first_sites.append(np.tile(effective[firsts], len(steps)))
    return pl.DataFrame(
        {
            "test": pl.Series(np.concatenate(numbers), dtype=pl.UInt32),
            **{name: sites[name].gather(np.concatenate(first_sites)) for name in _OWNER},
            **dict(zip(LEVELS, map(decimals, np.concatenate(sums, axis=1)), strict=True)),
        }
    )


def _levels(supply: pl.DataFrame, starts: pl.Series, sites: pl.DataFrame) -> Integers:
    """Return scaled dispatch, high and low by interval and by a portfolio's PNode."""
    rows = supply.join(sites.with_row_index("site"), on=sites.columns)
    cells = positions(rows["interval_start"], starts) * sites.height + rows["site"].to_numpy()
    levels = np.zeros((len(LEVELS), len(starts) * sites.height), np.int64)
    for level, name in zip(levels, LEVELS, strict=True):
        np.add.at(level, cells, scaled(rows[name], VALUE_PLACES))
    return levels.reshape(len(LEVELS), len(starts), sites.height)


def _sum_runs(firsts: Integers, levels: Any, weights: Any) -> Any:
    return np.add.reduceat(levels * weights, firsts, axis=-1)
