"""Which constraints bind, and the shift factors in force for each (39.7.2.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.names import unspaced
from caiso_mpm.rules.mitigation.sums import FACTOR_PLACES, VALUE_PLACES, Integers, positions, scaled

CONSTRAINT_KEY = unspaced("constraint_id").alias("constraint_key")
SHADOW_PRICE = "shadow_price_usd_per_mwh"


@dataclass(frozen=True)
class Network:
    """The binding constraints of one market and day.

    `binding` has a row for each market run, interval and constraint. Its `factor_set` picks the
    rows of `factors` that apply, and is null where none do.
    """

    binding: pl.DataFrame
    factors: pl.DataFrame

    @cached_property
    def pnodes(self) -> pl.Series:
        """The PNodes that any set lists."""
        return self.factors["pnode"].unique()

    @cached_property
    def matrix(self) -> Integers:
        """Scaled factors by set and PNode. A last column of zeros stands for unlisted PNodes."""
        sets = self.factors["factor_set"]
        matrix = np.zeros((sets.n_unique(), len(self.pnodes) + 1), np.int64)
        columns = positions(self.factors["pnode"], self.pnodes)
        matrix[sets.to_numpy(), columns] = scaled(self.factors["shift_factor"], FACTOR_PLACES)
        return matrix


def network(
    shadow_prices: pl.DataFrame, constraints: pl.DataFrame, shift_factors: pl.LazyFrame
) -> Network:
    """Find the binding constraints, and keep of all shift factors only the sets that they use."""
    binding = _binding(shadow_prices, constraints)
    stored = ["constraint_id", "market_run", "effective_from"]
    sets = shift_factors.select(stored).unique().collect().sort(stored).with_row_index("stored")
    binding = _with_set_in_force(binding, sets.with_columns(CONSTRAINT_KEY)).with_columns(
        factor_set=pl.col("stored").rank("dense") - 1
    )
    used = sets.join(binding.select("stored", "factor_set").unique(), on="stored")
    factors = shift_factors.join(used.lazy(), on=stored, nulls_equal=True).select(
        "factor_set", "effective_from", "pnode", "shift_factor"
    )
    return Network(binding.drop("stored"), factors.collect())


def _binding(shadow_prices: pl.DataFrame, constraints: pl.DataFrame) -> pl.DataFrame:
    """Sum each constraint's absolute shadow prices over causes, under its longest spelling."""
    name, price = pl.col("constraint_id"), pl.col(SHADOW_PRICE)
    spelling = name.sort_by(name.str.len_chars(), name).last().over("constraint_key")
    areas = constraints.select(CONSTRAINT_KEY, is_in_eim=IS_IN_EIM)
    return (
        shadow_prices.with_columns(CONSTRAINT_KEY, price.abs().cast(pl.Decimal(38, VALUE_PLACES)))
        .group_by("market_run", "interval_start", "constraint_key", spelling)
        .agg(price.sum())
        .filter(price > 0)
        .join(areas, on="constraint_key", how="left")
        .with_columns(price.cast(pl.Float64), pl.col("is_in_eim").fill_null(False))
    )


def _with_set_in_force(binding: pl.DataFrame, sets: pl.DataFrame) -> pl.DataFrame:
    """Take the latest set that names the market run, else the latest that names none."""
    binding = binding.sort("interval_start", "market_run", "constraint_key")

    def latest(among: pl.DataFrame, *by: str) -> pl.Series:
        return binding.join_asof(
            among.select(*by, "effective_from", "stored").sort("effective_from"),
            left_on="interval_start",
            right_on="effective_from",
            by=by,
            check_sortedness=False,
        )["stored"]

    own = latest(sets.drop_nulls("market_run"), "constraint_key", "market_run")
    general = latest(sets.filter(pl.col("market_run").is_null()), "constraint_key")
    return binding.with_columns(own.fill_null(general))
