"""Suggest, from our published terms, why the ISO's Default Energy Bid differs from ours."""

import polars as pl

from caiso_mpm.definitions.exceptions import number_text
from caiso_mpm.review.moves import COST_OPTIONS, fuel_burnt, multiplier
from caiso_mpm.review.reconcile.matching import GROUP

_HALF_CENT = 0.005
_GAS = pl.col("gas_price_usd_per_mmbtu")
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
    """Return the `cause` of each curve whose every miss is one of our terms."""

    def fits(term: str) -> pl.Expr:
        value = pl.col(f"{term}_usd_per_mwh") * (multiplier() if term == "ghg" else 1)
        return ((_MISS + value).abs() <= _slack(tolerance)).fill_null(False).all()

    causes = (pl.when(fits(term)).then(pl.lit(text)) for term, text in _TERMS.items())
    return rows.group_by(GROUP).agg(cause=pl.coalesce(causes)).drop_nulls()


def implied_gas_prices(rows: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Return the `cause` of each curve that one other gas price would reproduce throughout."""
    # A raised segment follows the one on its left.
    own = pl.when(pl.col("lift_usd_per_mwh") == 0, pl.col("option").is_in(COST_OPTIONS)).then(
        multiplier() * fuel_burnt()
    )
    slope = pl.when(pl.col("lift_usd_per_mwh") > 0).then(own.forward_fill()).otherwise(own)
    low, high, implied = pl.col("low"), pl.col("high"), pl.col("implied")
    curves = (
        rows.sort(GROUP, "from_mw")
        .with_columns(slope=slope.over(GROUP))
        .filter((pl.col("slope") > 0).fill_null(False).all().over(GROUP))
        .group_by(GROUP, "trading_day", "market")
        .agg(
            _GAS.first(),
            low=(_GAS + (_MISS - _slack(tolerance)) / pl.col("slope")).max(),
            high=(_GAS + (_MISS + _slack(tolerance)) / pl.col("slope")).min(),
        )
        .filter(low <= high)
        .with_columns(implied=(low + high) / 2)
    )
    # The units of one region tell the price more closely together than each does alone.
    shared = implied.median().over("trading_day", "market", _GAS)
    price = pl.when(shared.is_between(low, high)).then(shared).otherwise(implied)
    cause = pl.format(
        "their figure implies gas at {} $/MMBtu; ours is {}",
        number_text(price.round(3)),
        number_text(_GAS.round(3)),
    )
    return curves.select(GROUP, cause=cause)


def flat_offsets(rows: pl.DataFrame, tolerance: float) -> pl.DataFrame:
    """Return the `cause` of each curve whose several segments are all off by one amount."""
    cause = pl.format(
        "every segment is off by {} $/MWh: look at VOM, GMC and the adders",
        number_text(pl.col("offset").round(2)),
    )
    return (
        rows.filter(pl.col("option").is_in(COST_OPTIONS).all().over(GROUP))
        .group_by(GROUP)
        .agg(
            offset=_MISS.mean(),
            spread=_MISS.max() - _MISS.min(),
            count=pl.col("segment").n_unique(),
        )
        .filter(pl.col("count") > 1, pl.col("spread") <= 2 * _slack(tolerance))
        .select(GROUP, cause=cause)
    )


def _slack(tolerance: float) -> float:
    """Their figure is rounded too. A wide tolerance would let any cause fit."""
    return min(max(tolerance, _HALF_CENT), 2 * _HALF_CENT) + 1e-9
