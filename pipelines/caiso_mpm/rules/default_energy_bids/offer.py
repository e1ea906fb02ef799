"""What every option gives: priced segments for some resources, and a reason for the others."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from caiso_mpm.exact import EXACT, exact
from caiso_mpm.market_time import TIMES_OF_USE

CURVE = ["resource_id", "time_of_use"]
TERMS = [
    f"{term}_usd_per_mwh"
    for term in (
        *("fuel", "ghg", "gmc", "vom", "margin", "bid_adder", "opportunity_cost"),
        *("lmp", "agreed", "hydro", "lift"),
    )
]
CAP = "cap_usd_per_mwh"
"""The one term that is empty where it does not apply."""
HYDRO_COMPONENTS = [
    f"hydro_{component}_usd_per_mwh" for component in ("gas_floor", "short_term", "long_term")
]
STORAGE_COMPONENTS = [
    f"storage_{component}_cost_usd_per_mwh" for component in ("energy", "variable", "opportunity")
]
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
        **dict.fromkeys(HYDRO_COMPONENTS, EXACT),
        **dict.fromkeys(STORAGE_COMPONENTS, EXACT),
        "storage_prices": pl.String(),
        "lmp_observations": pl.Int64(),
        "note": pl.String(),
    }
)

PRICE = pl.sum_horizontal(*TERMS, CAP)
"""A segment's unrounded price."""


@dataclass(frozen=True)
class Offer:
    """`segments` has each term as an exact decimal; `unavailable` has a `reason` for each curve.

    A segment's `note` says why it has another option's price than the rest of its curve, or
    which term it lacks.
    """

    segments: pl.DataFrame
    unavailable: pl.DataFrame


def offer(option: str, segments: pl.DataFrame, unavailable: pl.DataFrame) -> Offer:
    """Complete an option's rows: a term that it lacks is 0, and no time of use means both."""
    segments = for_each_time_of_use(segments)
    absent = {name: exact(0) if name in TERMS else pl.lit(None) for name in _SEGMENT}
    absent["option"] = pl.lit(option)
    segments = segments.with_columns(
        value.alias(name) for name, value in absent.items() if name not in segments
    )
    return Offer(
        segments.select(pl.col(name).cast(dtype) for name, dtype in _SEGMENT.items()),
        for_each_time_of_use(unavailable).select(*CURVE, "reason"),
    )


def for_each_time_of_use(rows: pl.DataFrame) -> pl.DataFrame:
    """Repeat rows for on-peak and off-peak, unless they say which they are."""
    if "time_of_use" in rows:
        return rows
    return rows.join(pl.DataFrame({"time_of_use": TIMES_OF_USE}), how="cross")


def never_falling(segments: pl.DataFrame, curve: Iterable[str] = CURVE) -> pl.DataFrame:
    """Raise each price to the largest to its left, and show what that adds as a term."""
    curve = list(curve)
    lift = pl.col("lift_usd_per_mwh") + PRICE.cum_max().over(curve) - PRICE
    return segments.sort(*curve, "from_mw").with_columns(lift)
