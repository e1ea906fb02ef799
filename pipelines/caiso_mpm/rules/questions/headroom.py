"""How far a Default Energy Bid or a bid cap lies above a unit's own cost.

The test for a reference level change came after our texts. It is from memory, so assumed.
"""

from collections.abc import Sequence
from datetime import date

import polars as pl

from caiso_mpm.definitions.business_days import is_business_day
from caiso_mpm.definitions.mw_ranges import extended
from caiso_mpm.exact import EXACT, exact, ratio, to_cents, to_float, to_places
from caiso_mpm.market_time import calculation_day
from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.commitment_costs.proxy import COST, TERMS
from caiso_mpm.rules.default_energy_bids.offer import CURVE
from caiso_mpm.rules.price_indices.daily import GAS, fresh_from
from caiso_mpm.rules.questions.own_cost import OWN_COST, OWN_GAS

BREAK_EVEN = "break_even_gas_usd_per_mmbtu"
_ALLOWED, _OWN, _THRESHOLD = pl.col("allowed_usd"), pl.col("own_cost_usd"), pl.col("threshold_usd")
_TRANSPORT = "transport_usd_per_mmbtu"
_PRICE, _PUBLISHED = "price_usd_per_mwh", pl.col("published_on")


def with_transport(gas: pl.DataFrame, regions: pl.DataFrame, quotes: pl.DataFrame) -> pl.DataFrame:
    """Give a posted price its region's transport, unless only posted prices are held for it."""
    hubs = quotes.select(loose("hub").unique()).to_series().implode()
    quoted = regions.filter(loose("hub").is_in(hubs)).select("fuel_region", _TRANSPORT)
    return gas.drop(_TRANSPORT).join(quoted, "fuel_region", "left")


def raised_gas(
    gas: pl.DataFrame, days: Sequence[date], market: str, today: date, parameters: Parameters
) -> pl.DataFrame:
    """Raise the commodity part of each day's gas price to that of the threshold.

    A price `is_late` if a newer one is due and not held. While the day's index is still to come,
    the calendar tells whether there will be one. So it does for a posted price, since the ISO
    posts one for every day, also when it only repeats the last index.
    """
    known = [calculation_day(day, market) for day in days]
    calendar = pl.DataFrame(
        {
            "trading_day": days,
            "known_on": known,
            "is_business_day": [is_business_day(each, parameters) for each in known],
            "index_due": [fresh_from("vendors", each, parameters) for each in known],
            "posting_due": [fresh_from("posted", each, parameters) for each in known],
        }
    )
    usual, wider = (
        exact(parameters.number(f"reference_level_change.{name}"))
        for name in ("gas_margin", "gas_margin_without_index")
    )
    is_quoted, known_on = pl.col("source") == "vendors", pl.col("known_on")
    is_expected = pl.col("is_business_day") & (~is_quoted | (known_on >= today))
    has_new_index = (is_quoted & (known_on == _PUBLISHED)) | is_expected
    commodity = pl.col(GAS) - exact(_TRANSPORT).fill_null(0)
    due = pl.when(is_quoted).then("index_due").otherwise("posting_due")
    return gas.join(calendar, "trading_day").with_columns(
        pl.col(GAS) + commodity.abs() * pl.when(has_new_index).then(usual).otherwise(wider),
        is_late=due > _PUBLISHED,
    )


def energy_headroom(
    debs: pl.DataFrame, raised: pl.DataFrame | None, costs: pl.DataFrame
) -> pl.DataFrame:
    """Set each segment of a Default Energy Bid against the highest own cost within it.

    `raised` has the same bids at `raised_gas`, on days on which a change may be requested.
    """
    key = [*CURVE, "segment"]
    left = pl.col(_PRICE) - pl.col("other_cost")
    burnt = pl.when(left >= 0).then("burns").otherwise("burns_if_paid")
    break_even = pl.when(pl.col(OWN_GAS).is_not_null(), burnt > 0).then(ratio(left, burnt))
    within = (
        debs.select(*key, _PRICE, low="from_mw", high="to_mw")
        .join(extended(costs, ["resource_id"]), "resource_id")
        .filter(pl.col("from_mw") < pl.col("high"), pl.col("to_mw") > pl.col("low"))
        .with_columns(break_even=break_even)
        .group_by(key)
        .agg(pl.col(OWN_COST, OWN_GAS).max(), pl.col("break_even").min())
    )
    thresholds = (debs.clear() if raised is None else raised).select(*key, threshold_usd=_PRICE)
    rows = debs.select(*key, component=pl.lit("energy"), allowed_usd=_PRICE)
    return _judged(rows.join(within, key, "left").join(thresholds, key, "left"))


def commitment_headroom(
    costs: pl.DataFrame, raised: pl.DataFrame | None, own_gas: pl.DataFrame
) -> pl.DataFrame:
    """Set each start and minimum load against its bid cap, or else the value in force.

    `costs` and `raised` are from `costs_in_force`. Only the fuel follows the unit's own gas price.
    """
    is_gas, mmbtu = pl.col("index").is_not_null(), pl.col("fuel_mmbtu")
    other = pl.sum_horizontal(TERMS, ignore_nulls=False) - pl.col("fuel_usd")
    fuel = pl.when(is_gas).then(mmbtu * pl.col(OWN_GAS)).otherwise("fuel_usd")
    opportunity = pl.col("opportunity_cost_usd")
    caps = (costs.clear() if raised is None else raised).select(*COST, threshold_usd="bid_cap_usd")
    return _judged(
        costs.filter(pl.col("basis") != "no_data")
        .rename({OWN_GAS: "index"})
        .join(own_gas.select("resource_id", pl.col(GAS).alias(OWN_GAS)), "resource_id", "left")
        .join(caps, COST, "left")
        .with_columns(
            pl.when(is_gas).then(OWN_GAS),
            ((other + fuel).clip(0) + opportunity).alias(OWN_COST),
            allowed_usd=pl.coalesce("bid_cap_usd", "cost_usd"),
            time_of_use=pl.lit(None, pl.String),
            segment=pl.when(component="start_up").then("step"),
        )
        .with_columns(break_even=pl.when(is_gas).then(ratio(_ALLOWED - other - opportunity, mmbtu)))
    )


def _judged(rows: pl.DataFrame) -> pl.DataFrame:
    """Say which request a shortfall needs. There is none where no threshold applies."""
    request = (
        pl.when(_OWN <= _ALLOWED)
        .then(pl.lit("not_needed"))
        .when(_OWN <= _THRESHOLD)
        .then(pl.lit("automated"))
        .when(_OWN > _THRESHOLD)
        .then(pl.lit("manual"))
    )
    return rows.with_columns(own_cost_usd=to_cents(pl.col(OWN_COST))).select(
        "resource_id",
        "component",
        "time_of_use",
        pl.col("segment").cast(pl.Int64),
        _ALLOWED,
        _OWN,
        (_ALLOWED - _OWN).alias("headroom_usd"),
        to_float(to_places(pl.col("break_even"), 4)).alias(BREAK_EVEN),
        _THRESHOLD.cast(EXACT),
        request.alias("request"),
        to_float(pl.col(OWN_GAS)),
    )
