"""What every option gives: priced segments for some resources, and a reason for the others."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.exact import EXACT, exact
from caiso_mpm.market_time import TIMES_OF_USE
from caiso_mpm.reuse import reused

CURVE = ["resource_id", "time_of_use"]
_OWN_TERMS = dict.fromkeys(term for option in OPTIONS.values() for term in option.terms)
TERMS = [f"{term}_usd_per_mwh" for term in (*_OWN_TERMS, "lift")]
CAP = "cap_usd_per_mwh"
"""The one term that is empty where it does not apply."""
HYDRO_COMPONENTS = OPTIONS["hydro"].component_columns
STORAGE_COMPONENTS = OPTIONS["storage"].component_columns
GAS_PRICE, NODE_PRICES = "gas_price", "node_prices"
"""What an unavailable option `lacks`, if that is not a row in the option's own table."""
_SEGMENT = pl.Schema(
    {
        "resource_id": pl.String(),
        "time_of_use": pl.String(),
        "option": pl.String(),
        "from_mw": pl.Float64(),
        "to_mw": pl.Float64(),
        **dict.fromkeys([*TERMS, CAP], EXACT),
        "incremental_heat_rate_btu_per_kwh": EXACT,
        "gas_price_usd_per_mmbtu": EXACT,
        "ghg_price_usd_per_tonne": EXACT,
        **{name: EXACT for option in OPTIONS.values() for name in option.component_columns},
        "storage_prices": pl.String(),
        "lmp_observations": pl.Int64(),
        "lmp_shortfall": pl.String(),
    }
)
NO_SEGMENTS = _SEGMENT.to_frame()

PRICE = pl.sum_horizontal(*TERMS, CAP)
"""A segment's unrounded price."""


@dataclass(frozen=True)
class Offer:
    """`segments` has each term as an exact decimal; `unavailable` has a `reason` for each curve.

    `lacks` names the input behind that reason, where a misspelt name could be its cause. A
    segment's `lmp_shortfall` says why the LMP option gave it another option's price.
    """

    segments: pl.DataFrame
    unavailable: pl.DataFrame


def offer(option: str, segments: pl.DataFrame, unavailable: pl.DataFrame) -> Offer:
    """Complete an option's rows: a term that it lacks is 0, and no time of use means both."""
    segments = for_each_time_of_use(segments)
    return Offer(segments.select(_completed(option, *segments.columns)), _reasons(unavailable))


@cache
def _completed(option: str, *given: str) -> list[pl.Expr]:
    values = {name: exact(0) if name in TERMS else pl.lit(None) for name in _SEGMENT}
    values |= {"option": pl.lit(option)} | {name: pl.col(name) for name in given}
    return [values[name].cast(dtype).alias(name) for name, dtype in _SEGMENT.items()]


@reused
def _reasons(unavailable: pl.DataFrame) -> pl.DataFrame:
    if "lacks" not in unavailable:
        unavailable = unavailable.with_columns(lacks=pl.lit(None, pl.String))
    return for_each_time_of_use(unavailable).select(*CURVE, "reason", "lacks")


def for_each_time_of_use(rows: pl.DataFrame) -> pl.DataFrame:
    """Repeat rows for on-peak and off-peak, unless they say which they are."""
    if "time_of_use" in rows:
        return rows
    return rows.join(pl.DataFrame({"time_of_use": TIMES_OF_USE}), how="cross")


def same_day(prices: pl.DataFrame, resources: pl.DataFrame) -> list[str]:
    """Return the key that joins prices of several trading days to the rows of their own day."""
    return ["trading_day"] if "trading_day" in prices and "trading_day" in resources else []


def never_falling(segments: pl.DataFrame, curve: Iterable[str] = CURVE) -> pl.DataFrame:
    """Raise each price to the largest to its left, and show what that adds as a term."""
    curve = list(curve)
    lift = pl.col("lift_usd_per_mwh") + PRICE.cum_max().over(curve) - PRICE
    return segments.sort(*curve, "from_mw").with_columns(lift)
