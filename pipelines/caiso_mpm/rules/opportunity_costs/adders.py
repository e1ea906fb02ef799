"""Choose the published opportunity costs that enter a resource's bids and costs."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.opportunity_costs.limits import is_advisory

KEY = ["resource_id", "limit_type"]


@reused
def adders_in_force(
    resources: pl.DataFrame,
    today: pl.DataFrame,
    first: pl.DataFrame,
    published: pl.DataFrame,
    negotiated: pl.DataFrame,
    parameters: Parameters,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return `adder_usd` by resource and `limit_type`, or a `note` where one is due but missing.

    `today` and `first` are the `eligibility` of the trading day and of its month's first day. A
    limit that became eligible in between has no adder until the next month, and draws the warning
    that is returned with the adders, as does an adder kept from an earlier month. A configuration
    under limits of its own and of its plant has the higher adder.
    """
    now, then = (
        each.filter(pl.col("reason").is_null(), ~is_advisory(parameters)).select(KEY).unique()
        if each.height
        else each.select(KEY)
        for each in (today, first)
    )
    unlisted = "the month was published before its limit was loaded or corrected"
    if published.is_empty():
        unlisted = "the month has no published opportunity_costs"
    note = pl.format(
        "its opportunity cost on {} is missing ({})",
        "limit_type",
        pl.when(pl.col("status") == "missing").then("reason").otherwise(pl.lit(unlisted)),
    )
    rows = now.join(then, on=KEY).join(published.filter(is_advisory=False), on=KEY, how="left")
    due = rows.select(
        *KEY,
        exact("adder_usd"),
        holder="resource_id",
        note=pl.when(pl.col("adder_usd").is_null()).then(note),
    )
    message = pl.format(
        "Its limit on {} began to qualify after the first day of the month, so its bids and costs "
        "have no opportunity cost for it until the next month (30.4.1.1.6.2.1).",
        "limit_type",
    )
    later = now.join(then, on=KEY, how="anti")
    adders = (
        for_configurations(pl.concat([due, negotiated], how="diagonal"), resources, ["holder"])
        .group_by(KEY)
        .agg(pl.col("adder_usd").max(), pl.col("note").min())
    )
    pending = exceptions_for(later, "resource_id", "pending_opportunity_cost", "warning", message)
    outdated = pl.format(
        "Its bids and costs use the opportunity cost on {} that was calculated for {}, because "
        "this month's could not be: {}.",
        "limit_type",
        "calculated_for",
        "reason",
    )
    kept = exceptions_for(
        rows.filter(status="kept"), "resource_id", "kept_opportunity_cost", "warning", outdated
    )
    return adders, pl.concat([pending, kept])


def missing_adders(adders: pl.DataFrame) -> pl.DataFrame:
    """Report each adder that is due but missing."""
    message = pl.format(
        "The cost that it enters is not published: {}. Mend that, run the month with "
        "`--job opportunity_costs`, and then the day again.",
        "note",
    )
    missing = adders.drop_nulls("note")
    return exceptions_for(missing, "resource_id", "missing_opportunity_cost", "error", message)
