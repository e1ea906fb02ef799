"""What each trade settles for (28.1.2, 28.1.6.3, 28.2), and why one cannot be settled."""

import polars as pl

from caiso_mpm.definitions.exceptions import Severity, exceptions_for, first_reason
from caiso_mpm.exact import exact, settled, to_cents
from caiso_mpm.market_time import PACIFIC_NAME
from caiso_mpm.rules.trades.chains import PLACE, is_cut

_VALIDATED, _CONFIRMED = pl.col("validated_mw"), pl.col("confirmed_mw")
_PRICE, _HUB_PRICE = pl.col("price_usd_per_mwh"), pl.col("hub_price_usd_per_mwh")
_IS_ENERGY, _IS_UPLIFT = pl.col("product") == "energy", pl.col("product") == "load_uplift"
_STANDS = pl.col("status").is_null()
_IS_MODIFIED = is_cut("agreed_mw", "validated_mw")
_IS_CONVERTED = is_cut("validated_mw", "confirmed_mw")
_NEEDS_PRICE = (settled(_CONFIRMED) > 0) & ~_IS_UPLIFT


def quantities(trades: pl.DataFrame, physical: pl.DataFrame, hubs: pl.DataFrame) -> pl.DataFrame:
    """Put the cut Physical Trades with the rest, each with the `trading_hub` that it may need."""
    agreed = pl.when(_STANDS).then(exact("submitted_mw")).otherwise(exact(0))
    whole = trades.filter(~(pl.col("is_physical") & _STANDS)).with_columns(
        agreed_mw=agreed,
        validated_mw=agreed,
        confirmed_mw=agreed,
        has_bid=True,
        lacks_dispatch=False,
        lacks_day_ahead_dispatch=False,
    )
    zones = hubs.filter(pl.col("pnode").is_unique()).select("trading_hub", location="pnode")
    is_unconfirmed = pl.col("lacks_dispatch") & (_VALIDATED > 0)
    return (
        pl.concat([whole, physical.select(whole.columns)])
        .join(zones, on="location", how="left")
        .with_columns(
            lacks_dispatch=is_unconfirmed,
            confirmed_mw=pl.when(~is_unconfirmed).then(_CONFIRMED),
        )
    )


def needed_prices(trades: pl.DataFrame) -> pl.DataFrame:
    """Return each `interval_start` and `location` at whose price some energy settles."""
    own = trades.filter(_IS_ENERGY, _NEEDS_PRICE).select(PLACE)
    hubs = trades.filter(_IS_CONVERTED).select("interval_start", location="trading_hub")
    return pl.concat([own, hubs]).drop_nulls().unique()


def settlement(
    trades: pl.DataFrame, prices: pl.DataFrame, rates: pl.DataFrame, market: str
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows of `trades`, and exceptions. `prices` has each place's hourly LMP."""
    lmp = pl.col("lmp_usd_per_mwh")
    hub_prices = prices.select("interval_start", trading_hub="location", hub_price_usd_per_mwh=lmp)
    rates = rates.select("interval_start", "product", exact("rate_usd_per_mw"))
    price = pl.when(_IS_ENERGY).then(lmp).otherwise("rate_usd_per_mw")
    rows = (
        trades.join(prices, on=PLACE, how="left")
        .join(hub_prices, on=["interval_start", "trading_hub"], how="left")
        .join(rates, on=["interval_start", "product"], how="left")
        .with_columns(
            price_usd_per_mwh=pl.when(_NEEDS_PRICE).then(price),
            hub_price_usd_per_mwh=pl.when(_IS_CONVERTED).then(_HUB_PRICE),
        )
    )
    gaps = _gaps(market)
    missing = first_reason(*((holds, text) for holds, _, text, _ in gaps.values()))
    amount = _CONFIRMED * _PRICE.fill_null(0) + (_VALIDATED - _CONFIRMED) * _HUB_PRICE.fill_null(0)
    cut = "it was cut to what the seller's bid and purchases support (28.1.6.2)"
    reason = pl.concat_str(
        pl.when(_IS_MODIFIED).then(pl.lit(cut)).otherwise(pl.lit("the two sides agree")),
        pl.when(_IS_CONVERTED).then(
            pl.lit("what the schedule does not support settles at the Trading Hub (28.1.6.3)")
        ),
        pl.when(_IS_UPLIFT).then(pl.lit("it moves an obligation, and has no price (28.3)")),
        pl.format("it has no amount, because {}", missing),
        separator="; ",
        ignore_nulls=True,
    )
    status = pl.when(_IS_MODIFIED).then(pl.lit("modified")).otherwise(pl.lit("valid"))
    table = rows.with_columns(
        status=pl.coalesce("status", status),
        reason=pl.coalesce("reason", reason),
        amount_usd=pl.when(_STANDS, ~_IS_UPLIFT, missing.is_null()).then(to_cents(amount)),
    )
    errors = [
        _exceptions(rows.filter(holds), subject, code, "error", text, mend)
        for code, (holds, subject, text, mend) in gaps.items()
    ]
    return table, errors + _doubts(rows)


def _gaps(market: str) -> dict[str, tuple[pl.Expr, str, pl.Expr, str]]:
    """For each code: which trades lack an input, the column of their subject, cause and mend."""
    schedule, lmps = {
        "DAM": ("the DAM schedule", "the DAM price"),
        "RTM": ("one of the four HASP schedules", "one of the twelve RTD prices"),
    }[market]
    lacks_price = _NEEDS_PRICE & _PRICE.is_null()
    load_prices = "Load it in lmps, and run `mpm restate`."
    return {
        "no_bid": (
            ~pl.col("has_bid") & _IS_MODIFIED,
            "location",
            pl.format("no resource at {} has a valid bid or Self-Schedule", "location"),
            "Load it in energy_bids or self_schedules, or see in bid_checks why it is invalid.",
        ),
        "no_schedule": (
            pl.col("lacks_dispatch"),
            "location",
            pl.format(f"dispatch lacks {schedule} of a resource that bid at {{}}", "location"),
            "Load it, with 0 MW for a resource that was not scheduled.",
        ),
        "no_price": (
            lacks_price & _IS_ENERGY,
            "location",
            pl.format(f"{lmps} of {{}} is missing", "location"),
            load_prices,
        ),
        "no_user_rate": (
            lacks_price & ~_IS_ENERGY,
            "product",
            pl.format("the user rate of {} is missing", "product"),
            "Load it in ancillary_user_rates.",
        ),
        "no_trading_hub": (
            _IS_CONVERTED & pl.col("trading_hub").is_null(),
            "location",
            pl.format("{} is in no Trading Hub, or in more than one", "location"),
            "List it under one hub in trading_hubs.",
        ),
        "no_hub_price": (
            _IS_CONVERTED & pl.col("trading_hub").is_not_null() & _HUB_PRICE.is_null(),
            "trading_hub",
            pl.format(f"{lmps} of the Trading Hub {{}} is missing", "trading_hub"),
            load_prices,
        ),
    }


def _doubts(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn of what is more likely a gap in the inputs than a fault of the trade."""
    doubts = {
        "unknown_location": (
            "is_location_unknown",
            "location",
            "the location is not known, so they are rejected",
            "Correct its name, or load it in resources, trading_hubs or lap_demand.",
        ),
        "third_party_submission": (
            "has_third_party",
            "product",
            "a submission by neither the seller nor the buyer is ignored",
            "Correct submitted_by in trade_submissions.",
        ),
        "outside_trade_period": (
            "has_untimely",
            "product",
            "a submission outside the Inter-SC Trade Period does not count",
            "Check its submitted_at, and the assumed hours of the trade_period parameters.",
        ),
        "authorization_unchecked": (
            "is_party_unchecked",
            "product",
            "it is not checked that both parties are authorized (28.3.2)",
            "Load authorized_coordinators.",
        ),
        "no_day_ahead_schedule": (
            "lacks_day_ahead_dispatch",
            "location",
            "the day-ahead trades before them could not be confirmed, and count in full",
            "Load the DAM dispatch of the resources that bid there.",
        ),
    }
    return [
        _exceptions(rows.filter(flag), subject, code, "warning", pl.lit(cause), mend)
        for code, (flag, subject, cause, mend) in doubts.items()
    ]


def _exceptions(
    rows: pl.DataFrame, subject: str, code: str, severity: Severity, cause: pl.Expr, mend: str
) -> pl.DataFrame:
    """The message names no party, since its subject's coordinator may be a party to none."""
    hour = pl.col("interval_start")
    grouped = (
        rows.with_columns(cause=cause)
        .group_by(subject, "cause")
        .agg(hours=hour.n_unique(), first=hour.min())
    )
    message = pl.format(
        "For trades in {} of the day's hours, the first at {} Pacific time, {}. {}",
        "hours",
        pl.col("first").dt.convert_time_zone(PACIFIC_NAME).dt.strftime("%H:%M"),
        "cause",
        pl.lit(mend),
    )
    return exceptions_for(grouped, subject, code, severity, message)
