"""The rules on when and where a bid is submitted (30.5.1, 30.5.2.4.1, 30.8)."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, IS_IMPORT, PRODUCT, Bids
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.market_time import DAY, PACIFIC, day_start, trading_day_of
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.rule import Rule, breaches


def listed_bids(
    bids: Bids, demand: pl.DataFrame, resources: pl.DataFrame, details: pl.DataFrame
) -> pl.DataFrame:
    """List each bid with its `bid_details`, and the `location` of an import or of demand."""
    imports = resources.filter(IS_IMPORT).select("resource_id", location="pnode")
    supply = bids.listed().join(imports, "resource_id", "left")
    details = for_configurations(
        details.rename({"bidder": "resource_id"}), resources, ["interval_start"]
    )
    return pl.concat([supply, demand.select(supply.columns).unique()]).join(details, HOUR, "left")


def out_of_service(ratings: pl.DataFrame) -> pl.DataFrame:
    """Return the hours in which the path at each Scheduling Point is rated at zero (30.8)."""
    return ratings.filter(capability_mw=0).select(
        "interval_start", "capability_mw", location="scheduling_point"
    )


def submission_breaches(
    listed: pl.DataFrame,
    bids: Bids,
    closed: pl.DataFrame,
    day: date,
    market: str,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the bids that miss their market's window, break a block or use a closed path."""
    block = ["resource_id", "block_id"]
    blocks = (
        bids.energy.join(listed.filter(product="energy").drop_nulls("block_id"), HOUR)
        .group_by(*block, "interval_start")
        .agg(prices=pl.col("price_usd_per_mwh").unique().sort())
        .group_by(block)
        .agg(pl.col("prices").n_unique())
    )
    rows = listed.join(blocks, block, "left").join(closed, ["interval_start", "location"], "left")
    is_block = (PRODUCT == "energy") & pl.col("block_id").is_not_null()
    rules = [
        *_window_rules(day, market, parameters),
        Rule(
            "block_prices_differ",
            "30.5.2.4.1",
            is_block & (pl.col("prices") > 1),
            "The hours of the Intertie Block Bid are priced in {} ways, and may have only {}.",
            (pl.col("prices"), pl.lit(1)),
        ),
        Rule(
            "block_outside_dam",
            "30.5.2.4.1",
            is_block & (market != "DAM"),
            "An Intertie Block Bid may be submitted in the DAM only.",
        ),
        Rule(
            "path_out_of_service",
            "30.8",
            pl.col("capability_mw").is_not_null(),
            "The path at the bid's Scheduling Point is rated at 0 MW in the hour.",
        ),
    ]
    return breaches(rows, rules)


def out_of_effect(listed: pl.DataFrame, known: pl.Series) -> pl.DataFrame:
    """Return the bids of the `known` ids, whose rows in `resources` have ended or not yet begun."""
    message = "The resource's row in resources has ended or not yet begun, so it may not bid."
    is_known = pl.col("resource_id").is_in(known.implode())
    return breaches(listed, [Rule("resource_not_in_effect", "30.7.3.1", is_known, message)])


def with_evidence_due(
    found: pl.DataFrame, listed: pl.DataFrame, closes_on: date, parameters: Parameters
) -> pl.DataFrame:
    """Say by when the cost of a bid below the floor must be justified (39.6.1.4).

    A bid without a time of submission is taken to have come on the day its market closed.
    """
    is_owed = (pl.col("rule") == "price_below_floor") & (pl.col("effect") == "needs_justification")
    if found.filter(is_owed).is_empty():
        return found
    submitted_on = trading_day_of(pl.col("submitted_at")).fill_null(closes_on)
    due = submitted_on.dt.month_end() + DAY * parameters.integer("bid_limit.justification_days")
    sentence = pl.format(" To be paid it, justify its cost to the ISO and FERC by {}.", due)
    return (
        found.join(listed.select(*BID, "submitted_at"), BID, "left")
        .with_columns(
            message=pl.col("message") + pl.when(is_owed).then(sentence).otherwise(pl.lit(""))
        )
        .drop("submitted_at")
    )


def _window_rules(day: date, market: str, parameters: Parameters) -> Iterator[Rule]:
    def setting(name: str) -> int:
        return parameters.integer(f"bid_window.{name}")

    def instant(moment: datetime) -> pl.Expr:
        return pl.lit(moment).dt.convert_time_zone("UTC")

    def on_the_day_before(name: str) -> pl.Expr:
        return instant(datetime.combine(day - DAY, time(setting(name)), PACIFIC))

    if market == "DAM":
        opens = instant(day_start(day - DAY * setting("dam_opens_days")))
        closes = on_the_day_before("dam_closes_hour")
    else:
        opens = on_the_day_before("rtm_opens_hour")
        closes = pl.col("interval_start") - timedelta(minutes=setting("rtm_closes_minutes"))
    received = pl.col("submitted_at")
    for name, outside, words in (
        ("submitted_early", opens - received, "before the market opened"),
        ("submitted_late", received - closes, "after the market closed"),
    ):
        minutes = outside.dt.total_minutes(fractional=True)
        message = f"The bid was submitted {{}} minutes {words}."
        yield Rule(name, "30.5.1(a)", minutes > 0, message, (minutes,))
