"""The rules on the import and the export of a Wheeling Through (30.5.4)."""

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, PRODUCT, REACH, SCHEDULED, Bids
from caiso_mpm.exact import exact, ratio, to_float
from caiso_mpm.rules.bidding.checks.rule import FROM, TO, Rule, breaches

_WHEEL = "interval_start", "wheeling_reference"
_MW, _MATCHED = pl.col("mw"), pl.col("matched_mw")


def wheel_breaches(listed: pl.DataFrame, supply: Bids, demand: pl.DataFrame) -> pl.DataFrame:
    """Return the legs that lack a valid other side, and those that are longer than it.

    `supply` and `demand` are the bids that stand. Several legs on one side are cut pro rata.
    """
    lowest = pl.when(SCHEDULED.fill_null(0) == 0).then("bottom_mw")
    ends = [
        supply.levels().select(*HOUR, product=pl.lit("energy"), mw=REACH, lowest_mw=lowest),
        demand.filter(product="demand").group_by(BID).agg(mw=TO.max(), lowest_mw=FROM.min()),
    ]
    side = pl.col("side_mw")
    legs = (
        listed.drop_nulls("wheeling_reference")
        .join(pl.concat(ends), BID)
        .with_columns(side_mw=exact(_MW).sum().over(*_WHEEL, PRODUCT))
        .with_columns(matched_mw=to_float(ratio(exact(_MW) * side.min().over(_WHEEL), side)))
    )
    is_alone, is_longer = PRODUCT.n_unique().over(_WHEEL) < 2, _MW > _MATCHED
    is_apart = (is_longer & (pl.col("lowest_mw") >= _MATCHED)).any().over(_WHEEL)
    erased = "The Wheeling Through is erased, because "
    rules = [
        Rule(
            "wheel_unmatched",
            "30.5.4",
            is_alone,
            f"{erased}its reference is not on both a valid import and a valid export in the hour.",
        ),
        Rule(
            "wheel_unmatched",
            "30.5.4",
            is_apart,
            f"{erased}the curve of one leg starts at or above where the other leg ends.",
        ),
        Rule(
            "wheel_unbalanced",
            "30.5.4",
            is_longer & ~is_apart,
            "This leg of the Wheeling Through reaches {} MW, and is cut to the {} MW that match.",
            (_MW, _MATCHED),
            "modified",
        ),
    ]
    return breaches(legs, rules)
