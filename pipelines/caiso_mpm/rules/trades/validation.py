"""Which trades stand, and how much of each Physical Trade its resource supports (28.1)."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.bids import HOUR, IS_IMPORT, PRODUCT, REACH, UPWARD, Bids
from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.definitions.plants import PLANT, counted_once, with_parents
from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.exact import exact, to_float
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.parameters import Parameters
from caiso_mpm.query import query
from caiso_mpm.rules.trades.chains import PLACE, supported

SCHEDULE_RUN = {"DAM": "DAM", "RTM": "HASP"}
"""The market run whose schedule confirms each market's Physical Trades (28.1.6.3)."""

_IS_GENERATOR = ~IS_IMPORT & ~IS_IN_EIM
_PARTY = [*PLACE, "party"]


@dataclass(frozen=True)
class Offers:
    """One market's Clean Bids by configuration, its rows of `dispatch`, and its awards."""

    market: str
    bids: Bids
    dispatch: pl.DataFrame
    awards: pl.DataFrame


def matched(
    submissions: pl.DataFrame,
    resources: pl.DataFrame,
    aggregates: pl.Series,
    authorized: pl.Series | None,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return a row for each trade, with a `status` on each that is unmatched or rejected.

    `aggregates` names the Trading Hubs and Load Aggregation Points that the home knows, and
    `authorized` the coordinators that may trade load uplift, if it lists any.
    """
    kind = (
        pl.when(pl.col("pmax_mw").is_not_null())
        .then(pl.lit("generator"))
        .when("is_import")
        .then(pl.lit("import"))
        .otherwise(pl.lit("outside"))
    )
    pmax = pl.col("pmax_mw")
    nodes = (
        resources.group_by(PLANT, location="pnode")
        .agg(exact(pmax).filter(_IS_GENERATOR).max(), is_import=IS_IMPORT.any())
        .group_by("location")
        .agg(pl.when(pmax.count() > 0).then(pmax.sum()).alias("pmax_mw"), pl.col("is_import").any())
        .select("location", to_float(pmax), kind=kind)
    )
    prefixes = parameters.words("trade.aggregate_prefixes")
    location = pl.col("location")
    is_aggregate = pl.any_horizontal(
        location.is_in(aggregates.implode()), *map(location.str.starts_with, prefixes)
    )
    named = submissions.select(location.unique(), kind=pl.lit("aggregate")).filter(is_aggregate)
    # A trade at a hub or LAP is never physical, even if a resource is priced there (28.1.6.4).
    locations = pl.concat([named, nodes.filter(~is_aggregate)], how="diagonal")
    parties = pl.concat([submissions["seller"], submissions["buyer"]]).unique().alias("party")
    barred = (
        parties.clear()
        if authorized is None
        else parties.filter(~parties.is_in(authorized.implode()))
    )
    tables = {"submissions": submissions, "locations": locations, "barred": barred.to_frame()}
    return query("trades/matching", tables).with_columns(
        is_party_unchecked=(PRODUCT == "load_uplift") & (authorized is None)
    )


def validated(
    trades: pl.DataFrame,
    resources: pl.DataFrame,
    offers: Offers,
    day_ahead: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Cut the Physical Trades to the bids (`validated_mw`), then to the schedule (`confirmed_mw`).

    In real time, `day_ahead` is this function's result for the DAM. Its trades use up bid and
    schedule first, and upward Ancillary Service awards use up the bid (28.1.6.2). What a party
    bought in them and has not sold on supports its sales (28.1.6).
    """
    supply = _supply(resources, offers)
    supply = supply.join(_final_sales(day_ahead, supply), on=_PARTY, how="full", coalesce=True)
    supply = supply.with_columns(
        pl.col("bid_mw", "award_mw", "schedule_mw", "sold_mw").fill_null(0)
    )
    sold, held = pl.col("sold_mw").clip(0), (-pl.col("sold_mw")).clip(0)
    places = supply.group_by(PLACE).agg(
        pl.col("has_bid", "lacks_dispatch", "lacks_day_ahead_dispatch").any()
    )
    bid = (pl.col("bid_mw") - pl.col("award_mw") - sold).clip(0) + held
    schedule = (pl.col("schedule_mw") - sold).clip(0) + held

    rows = trades.filter("is_physical", pl.col("status").is_null())
    rows = rows.with_columns(agreed_mw=exact("submitted_mw"))
    rows = rows.with_columns(
        validated_mw=supported(rows, "agreed_mw", supply.with_columns(supply_mw=bid))
    )
    rows = rows.with_columns(
        confirmed_mw=supported(rows, "validated_mw", supply.with_columns(supply_mw=schedule))
    )
    rows = rows.join(places, on=PLACE, how="left")
    rows = rows.with_columns(pl.col(places.drop(PLACE).columns).fill_null(False))
    return _excusing_resales(rows, resources)


def _excusing_resales(trades: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Where no resource's own coordinator sells, the trades need neither its bid nor its schedule.

    Whatever is validated there was bought day-ahead.
    """
    owners = resources.filter(_IS_GENERATOR).select(
        location="pnode", seller="scheduling_coordinator", is_owner=True
    )
    is_resale = (~pl.col("is_owner").any() & (pl.col("validated_mw") > 0).any()).over(PLACE)
    return trades.join(owners.unique(), on=["location", "seller"], how="left").with_columns(
        has_bid=pl.col("has_bid") | is_resale,
        lacks_dispatch=pl.col("lacks_dispatch") & ~is_resale,
    )


def _supply(resources: pl.DataFrame, offers: Offers) -> pl.DataFrame:
    units = with_parents(resources.filter(_IS_GENERATOR)).select(
        "resource_id", PLANT, location="pnode", party="scheduling_coordinator"
    )
    upward = offers.awards.filter(PRODUCT.is_in(UPWARD))
    awards = counted_once(upward, resources, ["interval_start", "product"])
    dispatch = counted_once(offers.dispatch, resources, ["interval_start"])
    intervals = 60 // RUN_MINUTES[SCHEDULE_RUN[offers.market]]
    tables = {
        "units": units,
        "bids": offers.bids.levels().select(*HOUR, top_mw=exact(REACH)),
        "awards": awards.select(*HOUR, exact("award_mw")),
        "dispatch": dispatch.select(*HOUR, exact("dispatch_mw"), hour_start=HOUR_START),
    }
    return query("trades/supply", tables, intervals=intervals).with_columns(
        schedule_mw=pl.col("dispatch_sum_mw") / exact(intervals)
    )


def _final_sales(day_ahead: pl.DataFrame | None, supply: pl.DataFrame) -> pl.DataFrame:
    """Return what each party sold day-ahead, less what it bought, which may leave it below 0."""
    if day_ahead is None:
        return supply.select(*_PARTY, sold_mw=exact(0), lacks_day_ahead_dispatch=False)
    final = pl.when("lacks_dispatch").then("validated_mw").otherwise("confirmed_mw")
    sides = [
        day_ahead.select(*PLACE, "lacks_dispatch", party=side, sold_mw=mw)
        for side, mw in (("seller", final), ("buyer", -final))
    ]
    return (
        pl.concat(sides)
        .group_by(_PARTY)
        .agg(
            pl.col("sold_mw").sum(),
            lacks_day_ahead_dispatch=pl.col("lacks_dispatch").any(),
        )
    )
