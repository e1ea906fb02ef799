"""The price of interchange under a Market Efficiency Enhancement Agreement (27.5.3.2.2)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import exact, ratio, settled, to_cents
from caiso_mpm.query import query

_PARTS = ("agreement", "default")


def agreement_prices(
    schedules: pl.DataFrame, meters: pl.DataFrame, prices: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Settle what can be verified at the agreement's LMP, and the rest at the default price."""
    quantities = exact(pl.col("^.*_mwh$"))
    tables = {
        "schedules": schedules.with_columns(quantities),
        "meters": meters.with_columns(quantities),
        "prices": prices,
    }
    energy = pl.col("energy_mwh")
    verified = ratio(energy * pl.col("verified_mwh"), pl.col("scheduled_mwh")).fill_null(0)
    rows = query("agreement_prices", tables).with_columns(
        agreement_mwh=verified, default_mwh=energy - verified
    )
    # A part without energy needs no price.
    worth = {
        part: pl.when(settled(pl.col(f"{part}_mwh")) > 0)
        .then(pl.col(f"{part}_mwh") * pl.col(f"{part}_usd_per_mwh"))
        .otherwise(exact(0))
        for part in _PARTS
    }
    amount = to_cents(worth["agreement"] + worth["default"])
    unpriced = pl.when(amount.is_null()).then(pl.lit("; a price that it needs is missing"))
    table = rows.with_columns(amount_usd=amount, reason=pl.col("reason") + unpriced.fill_null(""))

    no_price = pl.format(
        "Some {} schedules under an agreement have no amount, because lmps lacks an interval of "
        "this price. Load its {} LMPs.",
        "market",
        pl.col("market").replace("RTM", "HASP"),
    )
    no_meters = (
        "agreement_meters lacks some of its hours, whose schedules settle at the default price. "
        "Load those hours, and run `mpm restate`."
    )
    unverified = rows.filter(~pl.col("has_meters"))
    return table, [
        exceptions_for(unverified, "scheduling_coordinator", "no_meters", "warning", no_meters),
        *(
            exceptions_for(
                rows.filter(usd.is_null()), f"{part}_pnode", "no_price", "error", no_price
            )
            for part, usd in worth.items()
        ),
    ]
