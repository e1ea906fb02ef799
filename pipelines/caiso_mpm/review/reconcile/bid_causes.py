"""Suggest, from our published terms, why the ISO's Default Energy Bid differs from ours."""

import polars as pl

from caiso_mpm.definitions.exceptions import number_text
from caiso_mpm.exact import ratio
from caiso_mpm.review.moves import COST_OPTIONS, fuel_burnt, multiplier
from caiso_mpm.review.reconcile.matching import GROUP

_HALF_CENT = 0.005
_GAS, _ALLOWANCE = pl.col("gas_price_usd_per_mmbtu"), pl.col("ghg_price_usd_per_tonne")
_MISS = pl.col("theirs") - pl.col("ours") + pl.col("rounding_usd_per_mwh")
"""Their figure less ours before it was rounded."""

_TERMS = {
    "bid_adder": "their figure is ours without the Bid Adder",
    "opportunity_cost": "their figure is ours without the opportunity cost",
    "margin": "their figure is ours without the multiplier, as for an RMR resource",
    "ghg": "their figure is ours without the GHG cost",
    "cap": "their figure is ours before it is cut to the cap",
    "lift": "their figure is ours before it is raised to the price on its left",
}


def left_out_terms(rows: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Return a `cause` for each of our terms that is the miss of a whole curve."""

    def fits(term: str) -> pl.Expr:
        value = pl.col(f"{term}_usd_per_mwh") * (multiplier() if term == "ghg" else 1)
        is_miss = ((_MISS + value).abs() <= _slack(tolerance)).fill_null(False)
        return is_miss.all() & (value != 0).any()

    return pl.concat(
        rows.filter(fits(term).over(GROUP)).select(GROUP, cause=pl.lit(text)).unique()
        for term, text in _TERMS.items()
    )


def implied_prices(rows: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Return a `cause` where another gas or allowance price would reproduce a whole curve."""
    tonnes = ratio(pl.col("ghg_usd_per_mwh"), _ALLOWANCE)
    gas = _implied(rows, tolerance, _GAS, fuel_burnt(), "gas at {} $/MMBtu")
    allowances = _implied(rows, tolerance, _ALLOWANCE, tonnes, "allowances at {} $/tonne")
    # Gas can cost less than nothing, but an allowance cannot.
    return pl.concat([gas, allowances.filter(pl.col("implied") >= 0)]).drop("implied")


def _implied(
    rows: pl.DataFrame, tolerance: float, ours: pl.Expr, used: pl.Expr, words: str
) -> pl.DataFrame:
    """Solve for the price of something of which each MWh takes the amount `used`."""
    # A raised segment follows the one on its left.
    own = pl.when(pl.col("lift_usd_per_mwh") == 0, pl.col("option").is_in(COST_OPTIONS)).then(
        multiplier() * used
    )
    slope = pl.when(pl.col("lift_usd_per_mwh") > 0).then(own.forward_fill()).otherwise(own)
    low, high, implied = pl.col("low"), pl.col("high"), pl.col("implied")
    curves = (
        rows.sort(GROUP, "from_mw")
        .with_columns(slope=slope.over(GROUP))
        .filter((pl.col("slope") > 0).fill_null(False).all().over(GROUP))
        .group_by(GROUP, "trading_day", "market")
        .agg(
            ours.first(),
            low=(ours + (_MISS - _slack(tolerance)) / pl.col("slope")).max(),
            high=(ours + (_MISS + _slack(tolerance)) / pl.col("slope")).min(),
        )
        .filter(low <= high)
        .with_columns(implied=(low + high) / 2)
    )
    # The units of one region tell the price more closely together than each does alone.
    shared = implied.median().over("trading_day", "market", ours)
    price = pl.when(shared.is_between(low, high)).then(shared).otherwise(implied)
    cause = pl.format(
        f"their figure implies {words}; ours is {{}}",
        number_text(price.round(3)),
        number_text(ours.round(3)),
    )
    return curves.select(GROUP, "implied", cause=cause)


def flat_offsets(rows: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Return the `cause` of each curve whose segments are all off by one amount."""
    vom, theirs = pl.col("vom_usd_per_mwh"), pl.col("their_vom").round(2)
    cause = pl.concat_str(
        pl.format(
            "every segment is off by {} $/MWh: look at VOM, GMC and the adders",
            number_text(pl.col("offset").round(2)),
        ),
        pl.when(theirs >= 0).then(
            pl.format(
                " (a VOM near {} would fit; ours is {})", number_text(theirs), number_text(vom)
            )
        ),
        ignore_nulls=True,
    )
    return (
        rows.filter(pl.col("option").is_in(COST_OPTIONS).all().over(GROUP))
        .group_by(GROUP)
        .agg(
            vom.first(),
            their_vom=(vom + _MISS / multiplier()).mean(),
            offset=_MISS.mean(),
            spread=_MISS.max() - _MISS.min(),
        )
        .filter(pl.col("spread") <= 2 * _slack(tolerance))
        .select(GROUP, cause=cause)
    )


def _slack(tolerance: float) -> float:
    """Their figure is rounded too. A wide tolerance would let any cause fit."""
    return min(max(tolerance, _HALF_CENT), 2 * _HALF_CENT) + 1e-9
