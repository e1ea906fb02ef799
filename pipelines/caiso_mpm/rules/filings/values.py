"""The values that go into a month's informational filing (39.7.1.3.2)."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from caiso_mpm.exact import to_float
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.parameters import Parameters

_SECTIONS = {
    "negotiated_bid": "39.7.1.3",
    "temporary_bid": "39.7.1.5",
    "custom_vom": "39.7.1.1.2",
    "maintenance_adder": "30.4.1.1.4",
    "interim_maintenance_adder": "30.4.1.1.4",
    "opportunity_cost": "30.4.1.1.6.2",
    "negotiated_opportunity_cost": "30.4.1.1.6.3",
    "terminated_opportunity_cost": "30.4.1.1.6.1.2",
}
_COMPONENT = pl.col("limit_type").replace({"starts": "start_up", "run_hours": "minimum_load"})
_FROM, _ENERGY = pl.col("effective_from"), pl.lit("energy")


def agreed_values(bids: pl.DataFrame) -> pl.DataFrame:
    """Return each segment of the negotiated and temporary Default Energy Bids."""
    return bids.filter(pl.col("kind").is_in(["negotiated", "temporary"])).select(
        "resource_id",
        _FROM,
        "market",
        "time_of_use",
        "from_mw",
        "to_mw",
        kind=pl.col("kind") + "_bid",
        component=_ENERGY,
        value_usd="price_usd_per_mwh",
        established_on=pl.coalesce("set_on", _FROM),
    )


def custom_voms(resources: pl.DataFrame) -> pl.DataFrame:
    """Return each new custom VOM. A Master File row that only repeats one establishes nothing."""
    vom = pl.col("vom_usd_per_mwh")
    is_new = vom.is_not_null() & vom.ne_missing(vom.shift().over("resource_id"))
    return (
        resources.sort("resource_id", _FROM)
        .filter(is_new)
        .select(
            "resource_id",
            _FROM,
            kind=pl.lit("custom_vom"),
            component=_ENERGY,
            value_usd=vom,
            established_on=_FROM,
        )
    )


def maintenance_values(adders: pl.DataFrame) -> pl.DataFrame:
    """Return the major maintenance adders, interim or not."""
    interim = pl.when("is_interim").then(pl.lit("interim_")).otherwise(pl.lit(""))
    return adders.select(
        "resource_id",
        _FROM,
        "component",
        kind=interim + "maintenance_adder",
        value_usd="adder_usd",
        established_on=pl.coalesce("set_on", _FROM),
    )


def opportunity_values(costs: pl.DataFrame, month: Period) -> pl.DataFrame:
    """Return the Opportunity Costs calculated for a month. One that was kept is filed already."""
    return costs.filter(pl.col("status").is_in(["exact", "bounded"])).select(
        "resource_id",
        effective_from=pl.lit(month.first),
        kind=pl.lit("opportunity_cost"),
        component=_COMPONENT,
        value_usd=to_float(pl.col("adder_usd")),
        established_on=pl.lit(month.first),
    )


def negotiated_values(costs: pl.DataFrame) -> pl.DataFrame:
    """Return the negotiated Opportunity Costs."""
    return costs.select(
        "resource_id",
        _FROM,
        kind=pl.lit("negotiated_opportunity_cost"),
        component=_COMPONENT,
        value_usd="adder_usd",
        established_on=pl.coalesce("set_on", _FROM),
    )


def terminated_rates(claims: Mapping[date, pl.DataFrame]) -> pl.DataFrame:
    """Return the Opportunity Cost formula rates that end, each on its last day (30.4.1.1.6.1.2).

    `claims` has the `eligibility` of each of some consecutive days. A rate ends when its resource
    no longer has any eligible limit or negotiated adder of that type, and its adder is then 0.
    """
    rates = pl.concat(
        rows.filter(pl.col("reason").is_null()).select(
            "resource_id", component=_COMPONENT, established_on=pl.lit(day)
        )
        for day, rows in claims.items()
    ).unique()
    day = pl.col("established_on")
    continued = rates.with_columns(day - DAY)
    return (
        rates.filter(day < max(claims))
        .join(continued, on=rates.columns, how="anti")
        .with_columns(
            effective_from=day + DAY, kind=pl.lit("terminated_opportunity_cost"), value_usd=0.0
        )
    )


def filing(values: list[pl.DataFrame], month: Period, parameters: Parameters) -> pl.DataFrame:
    """Keep the values established in a month, and say when their filing is due."""
    due = month.last + DAY * parameters.integer("ferc_filing.due_days")
    return (
        pl.concat(values, how="diagonal")
        .filter(pl.col("established_on").is_between(month.first, month.last))
        .with_columns(section=pl.col("kind").replace(_SECTIONS), due_on=pl.lit(due))
    )
