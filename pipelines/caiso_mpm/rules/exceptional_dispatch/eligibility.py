"""Which dispatches are mitigated (39.10), and which of those may earn revenues (39.10.3).

A verdict is null where an input that it needs is absent.
"""

from collections.abc import Mapping
from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import Bids
from caiso_mpm.definitions.capacity_contracts import CONTRACTED, UNCONTRACTED, with_contracts
from caiso_mpm.definitions.plants import for_configurations, with_plant
from caiso_mpm.exact import exact, ratio
from caiso_mpm.market_time import DAY, MARKETS, month_start
from caiso_mpm.names import unspaced
from caiso_mpm.parameters import Parameters

_GROUNDS = ("reserve_ramp", "minimum_dispatchable_level", "delta_dispatch")


def with_mitigation(dispatches: pl.DataFrame, designations: pl.DataFrame) -> pl.DataFrame:
    """Add `is_mitigated` to one day's dispatches.

    A constraint that the day's designations do not list has not bound, so is not competitive.
    """
    competitive = designations.filter("is_competitive").select(unspaced("constraint_id"))
    is_competitive = unspaced("constraint_id").is_in(competitive.to_series().implode())
    verdict = ~is_competitive if designations.height else pl.lit(None, pl.Boolean)
    return dispatches.with_columns(
        is_mitigated=pl.when(purpose="transmission")
        .then(verdict)
        .otherwise(pl.col("purpose").is_in(_GROUNDS))
    )


def with_notice(
    dispatches: pl.DataFrame,
    elections: pl.DataFrame,
    resources: pl.DataFrame,
    day: date,
    parameters: Parameters,
) -> pl.DataFrame:
    """Add `is_elected`, by the last notice that came in time for the day's month (39.10.3(i))."""
    deadline = month_start(day) - DAY * parameters.integer("exceptional_dispatch.notice_days")
    standing = (
        for_configurations(elections.filter(pl.col("notified_on") <= deadline), resources)
        .group_by("resource_id")
        .agg(pl.col("is_elected").sort_by("notified_on").last())
    )
    return dispatches.join(standing, on="resource_id", how="left").with_columns(
        pl.col("is_elected").fill_null(False), notice_due_on=pl.lit(deadline)
    )


def with_bidding(
    dispatches: pl.DataFrame, bids: Mapping[str, Bids], resources: pl.DataFrame
) -> pl.DataFrame:
    """Set `has_bids`: its plant had a Bid day-ahead in the day, and in real time in the hour.

    That is 39.10.3(iv). A market without anyone's energy bids does not show that it had none.
    """
    keys = {"DAM": ["plant"], "RTM": ["plant", "interval_start"]}
    for market, key in keys.items():
        hours = with_plant(bids[market].energy_hours(), resources)
        bidders = hours.select(*key, pl.lit(True).alias(market)).unique()
        dispatches = dispatches.join(bidders, on=key, how="left")
    found = [
        pl.col(each).fill_null(False) if bids[each].energy.height else pl.col(each)
        for each in MARKETS
    ]
    return dispatches.with_columns(pl.coalesce("has_bids", pl.all_horizontal(found))).drop(MARKETS)


def with_eligibility(
    dispatches: pl.DataFrame, contracts: pl.DataFrame, resources: pl.DataFrame
) -> pl.DataFrame:
    """Add `meets_criteria`, its `reason`, and the eligible range and energy (39.10.3).

    RA and CPM capacity are a resource's lowest MW, and energy is spread evenly over the range.
    """
    low, high = exact("from_mw"), exact("to_mw")
    start = pl.when(CONTRACTED > 0).then(pl.max_horizontal(low, CONTRACTED)).otherwise(low)
    delivered = exact("energy_mwh").fill_null(high - low)
    is_full = (CONTRACTED > 0) & (UNCONTRACTED == 0)
    bars = [
        (
            ~pl.col("is_mitigated") & (pl.col("purpose") == "transmission"),
            pl.format("Not mitigated: {} is competitive by default.", "constraint_id"),
        ),
        (~pl.col("is_mitigated"), pl.lit("Not mitigated: none of the grounds of 39.10 holds.")),
        (
            ~pl.col("is_elected"),
            pl.format(
                "Not eligible: no notice electing supplemental revenues had been given by {}.",
                "notice_due_on",
            ),
        ),
        (pl.col("is_rmr"), pl.lit("Not eligible: it is under an RMR Contract.")),
        (is_full, pl.lit("Not eligible: all its capacity is RA or CPM capacity.")),
        (high <= low, pl.lit("Not eligible: it was not dispatched upward.")),
        (high <= start, pl.lit("Not eligible: the dispatch needs only RA or CPM capacity.")),
        (~pl.col("has_bids"), pl.lit("Not eligible: it did not bid in both markets.")),
    ]
    meets = ~pl.any_horizontal(bar for bar, _ in bars)
    return with_contracts(dispatches, contracts, resources).with_columns(
        meets_criteria=meets,
        reason=pl.coalesce(pl.when(bar).then(why) for bar, why in bars),
        eligible_from_mw=start,
        eligible_to_mw=high,
        eligible_mwh=pl.when(meets)
        .then(ratio(delivered * (high - start), high - low))
        .when(~meets)
        .then(0),
    )
