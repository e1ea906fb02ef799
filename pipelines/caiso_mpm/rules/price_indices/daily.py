"""Gas and greenhouse gas prices (39.7.1.1.1.3, 39.7.1.1.1.4). Prices are exact decimals."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from caiso_mpm.definitions.business_days import is_business_day
from caiso_mpm.definitions.exceptions import NO_EXCEPTIONS, exceptions_for
from caiso_mpm.exact import exact
from caiso_mpm.market_time import DAY
from caiso_mpm.names import loose
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused

GAS = "price_usd_per_mmbtu"
GHG = "price_usd_per_tonne"
KNOWN = "calculation_day"
_PUBLISHED = pl.col("published_on")
_VENDORS = pl.col("vendor").sort().str.join(", ").alias("vendors")


def hub_indices(quotes: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Return the mean quote of each hub, on each day on which enough vendors published."""
    return (
        quotes.filter(pl.col("vendor").is_in(parameters.words("gas_index.vendors")))
        .group_by(loose("hub").alias("hub_key"), "published_on")
        .agg(exact(GAS).sum() / pl.len(), _VENDORS, count=pl.len())
        .filter(pl.col("count") >= parameters.integer("gas_index.min_vendors"))
        .drop("count")
    )


def gas_prices(
    regions: pl.DataFrame,
    quotes: pl.DataFrame,
    posted: pl.DataFrame,
    calculation_day: date,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return each fuel region's price: its hub's latest index plus transport, or the posted one."""
    return gas_prices_by_day(regions, quotes, posted, [calculation_day], parameters).drop(KNOWN)


@reused
def gas_prices_by_day(
    regions: pl.DataFrame,
    quotes: pl.DataFrame,
    posted: pl.DataFrame,
    days: Sequence[date],
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the `gas_prices` of several calculation days, each under its own as `KNOWN`."""
    latest = _latest(hub_indices(quotes, parameters), days, "hub_key")
    from_vendors = regions.join(latest, left_on=loose("hub"), right_on="hub_key").select(
        KNOWN,
        "fuel_region",
        exact(GAS) + exact("transport_usd_per_mmbtu"),
        "published_on",
        "hub",
        "transport_usd_per_mmbtu",
        "vendors",
    )
    published = _as_published(posted, parameters.integer("gas_index.posted_lead_days"))
    from_iso = _latest(published, days, "fuel_region").select(
        KNOWN, "fuel_region", exact(GAS), "published_on"
    )
    return _most_recent_first(from_vendors, from_iso).unique([KNOWN, "fuel_region"], keep="first")


def ghg_price(
    quotes: pl.DataFrame, posted: pl.DataFrame, calculation_day: date, parameters: Parameters
) -> pl.DataFrame:
    """Return the allowance price as one row, or no row if there is none."""
    return ghg_prices_by_day(quotes, posted, [calculation_day], parameters).drop(KNOWN)


@reused
def ghg_prices_by_day(
    quotes: pl.DataFrame, posted: pl.DataFrame, days: Sequence[date], parameters: Parameters
) -> pl.DataFrame:
    """Return the `ghg_price` of several calculation days, each under its own as `KNOWN`."""
    if parameters.word("ghg_index.method") == "same_day":
        from_vendors = _latest(_same_day_indices(quotes, parameters), days)
    else:
        from_vendors = _latest_of_each(quotes, days, parameters)
    published = _as_published(posted, parameters.integer("ghg_index.posted_lead_days"))
    from_iso = _latest(published, days).select(KNOWN, exact(GHG), "published_on")
    return _most_recent_first(from_vendors, from_iso).unique(KNOWN, keep="first")


def fresh_from(source: str | None, calculation_day: date, parameters: Parameters) -> date:
    """Return the earliest day of publication that draws no warning.

    The vendors' index is due on the evening of each Business Day. Any other price is due by the
    Business Day before, since the day on which the ISO posts a price is only assumed.
    """
    due = calculation_day if source == "vendors" else calculation_day - DAY
    oldest = calculation_day - DAY * parameters.integer("price_index.stale_after_days")
    while due > oldest and not is_business_day(due, parameters):
        due -= DAY
    return max(due, oldest)


@reused
def stale_prices(
    prices: pl.DataFrame, subject: str, what: str, calculation_day: date, parameters: Parameters
) -> pl.DataFrame:
    """Warn of each price that is older than the last Business Day."""
    is_index = pl.col("source") == "vendors" if "source" in prices else pl.lit(False)
    index_due, other_due = (fresh_from(s, calculation_day, parameters) for s in ("vendors", None))
    if min(prices["published_on"].drop_nulls(), default=date.max) >= max(index_due, other_due):
        return NO_EXCEPTIONS
    due = pl.when(is_index).then(index_due).otherwise(other_due)
    message = pl.format(
        f"The {what} price was published on {{}}, and is used because there is none of {{}} or "
        f"later. Load newer quotes or posted prices, and run `mpm restate`.",
        _PUBLISHED,
        due,
    )
    stale = prices.filter(due > _PUBLISHED)
    return exceptions_for(stale, subject, "stale_price", "warning", message)


def _same_day_indices(quotes: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """2013 text: the mean of one day's quotes for the vintage of that day's year."""
    return (
        quotes.filter(
            pl.col("vendor").is_in(parameters.words("ghg_index.same_day_vendors")),
            pl.col("vintage") == _PUBLISHED.dt.year(),
        )
        .group_by("published_on", "vintage")
        .agg(exact(GHG).sum() / pl.len(), _VENDORS, count=pl.len())
        .filter(pl.col("count") >= parameters.integer("ghg_index.min_vendors"))
        .drop("count")
    )


def _latest_of_each(
    quotes: pl.DataFrame, days: Sequence[date], parameters: Parameters
) -> pl.DataFrame:
    """2020 text: the mean of each vendor's latest quote, for the last year that had them all."""
    vendors, vintage = set(parameters.words("ghg_index.latest_of_each_vendors")), pl.col("vintage")
    counting = quotes.filter(pl.col("vendor").is_in(vendors), vintage >= _PUBLISHED.dt.year())
    return (
        _latest(counting, days, "vendor", "vintage")
        .filter(vintage <= pl.col(KNOWN).dt.year())
        .group_by(KNOWN, "vintage")
        .agg(exact(GHG).sum() / pl.len(), _PUBLISHED.max(), _VENDORS, count=pl.len())
        .filter(pl.col("count") == len(vendors))
        .drop("count")
        .filter(vintage == vintage.max().over(KNOWN))
    )


def _latest(rows: pl.DataFrame, days: Sequence[date], *series: str) -> pl.DataFrame:
    """Return each series' latest row that was published by each day."""
    wanted = pl.DataFrame({KNOWN: days})
    if series:
        wanted = wanted.join(rows.select(series).unique(), how="cross")
    return (
        wanted.sort(KNOWN)
        .join_asof(
            rows.sort("published_on"),
            left_on=KNOWN,
            right_on="published_on",
            by=list(series) or None,
            coalesce=False,
            check_sortedness=False,
        )
        .drop_nulls("published_on")
    )


def _as_published(posted: pl.DataFrame, lead_days: int) -> pl.DataFrame:
    return posted.with_columns(published_on=pl.col("trading_day") - timedelta(days=lead_days))


def _most_recent_first(from_vendors: pl.DataFrame, posted: pl.DataFrame) -> pl.DataFrame:
    """On the same day, the vendors' price goes before the posted one."""
    both = [
        from_vendors.with_columns(source=pl.lit("vendors")),
        posted.with_columns(source=pl.lit("posted")),
    ]
    return pl.concat(both, how="diagonal").sort("published_on", "source", descending=True)
