"""The daily validation and settlement of Inter-SC Trades."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import Bids
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.hourly import hourly_means
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.bidding.published import read_clean_bids
from caiso_mpm.jobs.market_prices import aggregate_prices
from caiso_mpm.jobs.market_prices.lmps import hourly_prices
from caiso_mpm.market_time import Period
from caiso_mpm.rules.trades.chains import PLACE
from caiso_mpm.rules.trades.periods import published_with, share_an_obligation, timed
from caiso_mpm.rules.trades.settlement import needed_prices, quantities, settlement
from caiso_mpm.rules.trades.validation import SCHEDULE_RUN, Offers, matched, validated
from caiso_mpm.store.runs import Run

_PRICE_RUN = {"DAM": "DAM", "RTM": "RTD"}
_CLEAN, _AUTHORIZED = "clean_bids", "authorized_coordinators"


def compute(context: Context) -> Outcome:
    """Match, cut and price one market's trades."""
    inputs, day, market = context.inputs, context.day, context.market
    submissions = timed(inputs.read("trade_submissions", day, day), day, context.parameters)
    if published_with(submissions, market).is_empty():
        return Outcome({"trades": pl.DataFrame()})
    resources, hubs = inputs.in_effect("resources", day), inputs.in_effect("trading_hubs", day)
    laps = inputs.scan("lap_demand", day, day).select(pl.col("lap").unique()).collect()
    aggregates = pl.concat([hubs["trading_hub"], laps["lap"]])
    listed = inputs.in_effect(_AUTHORIZED, day)["scheduling_coordinator"]
    authorized = listed if inputs.has_any(_AUTHORIZED) else None

    def of_market(name: str) -> pl.DataFrame:
        own = published_with(submissions, name)
        return matched(own, resources, aggregates, authorized, context.parameters)

    no_awards = contract("day_ahead_awards").empty()
    trades = of_market("DAM")
    physical = validated(trades, resources, _offers(context, "DAM", resources, no_awards))
    warnings: list[pl.DataFrame] = []
    if market == "RTM":
        trades = of_market(market)
        awards, warnings = _awards(context) if trades["is_physical"].any() else (no_awards, [])
        offers = _offers(context, market, resources, awards)
        physical = validated(trades, resources, offers, day_ahead=physical)
    trades = quantities(trades, physical, hubs)
    prices, is_provisional = _prices(context, needed_prices(trades), aggregates)
    rates = inputs.read("ancillary_user_rates", day, day)
    table, exceptions = settlement(trades, prices, rates, market)
    if is_provisional:
        message = (
            "Some trades settle at a Trading Hub price whose weights lack days of metered_hours. "
            "Load those days, or the hub's posted prices in lmps, and run `mpm restate`."
        )
        warnings.append(exception("metered_hours", "provisional", "warning", message))
    return Outcome({"trades": table}, exceptions + warnings, is_provisional)


def _awards(context: Context) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the day's loaded awards or, with a warning, those that `clearing` has published."""
    loaded = context.inputs.read("day_ahead_awards", context.day, context.day)
    if loaded.height:
        return loaded, []
    cleared = context.outputs.read("clearing", "ancillary_awards", context.day, "DAM")
    cleared = cleared.filter(bid_set="mitigated")
    message = (
        "The day has no day_ahead_awards, so its real-time trades are validated against the awards "
        "of the clearing job, which is a study. Load the ISO's awards to replace them."
    )
    warning = exception("day_ahead_awards", "cleared_awards", "warning", message)
    return cleared, [warning] if cleared.height else []


def _offers(context: Context, market: str, resources: pl.DataFrame, awards: pl.DataFrame) -> Offers:
    inputs, day, run = context.inputs, context.day, SCHEDULE_RUN[market]
    bids = Bids.of_clean(read_clean_bids(context, day, market).rows)
    dispatch = inputs.read("dispatch", day, day, [run]).filter(market_run=run)
    return Offers(market, bids.by_configuration(resources), dispatch, awards)


def _prices(
    context: Context, needed: pl.DataFrame, aggregates: pl.Series
) -> tuple[pl.DataFrame, bool]:
    """Return the hourly prices, and whether any is provisional.

    A hub or Load Aggregation Point without a posted price gets the one that `aggregate_prices`
    calculates. That job is not upstream, so a home with posted prices needs none of its inputs.
    """
    run = _PRICE_RUN[context.market]
    posted = hourly_prices(context.inputs, context.day, run, needed["location"])
    posted = posted.rename({"pnode": "location"})
    lacking = needed.join(posted, on=PLACE, how="anti")
    if not lacking["location"].is_in(aggregates.implode()).any():
        return posted, False
    outcome = aggregate_prices.compute(context)
    rows = outcome.tables["aggregate_prices"].filter(market_run=run)
    means = hourly_means(rows.rename({"aggregate_id": "location"}), "location", "lmp_usd_per_mwh")
    calculated = means.join(lacking, on=PLACE, how="semi")
    hubs = rows.filter(kind="trading_hub")["aggregate_id"].implode()
    is_provisional = outcome.is_provisional and calculated["location"].is_in(hubs).any()
    return pl.concat([posted, calculated]), is_provisional


def _steps(context: Context) -> list[tuple[str, Period]]:
    """Real-time trades come after the day-ahead ones, so they rest on both markets' bids."""
    markets = dict.fromkeys(["DAM", context.market])
    return [(_CLEAN, Period("day", context.day, each)) for each in markets]


def _displaces(new: Run, held: Run) -> bool:
    return share_an_obligation(new.read("trades"), held.read("trades"))


JOB = Job(
    name="trades",
    description="Inter-SC Trades, validated and settled",
    cadence="day",
    has_markets=True,
    tables=("trades",),
    compute=compute,
    due_on=once_finished,
    upstream=(_CLEAN,),
    steps=_steps,
    unlisted=lambda _: (_CLEAN,),
    displaces=_displaces,
    requires=("trade_submissions",),
)
