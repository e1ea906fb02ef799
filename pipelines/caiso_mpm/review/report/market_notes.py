"""What the bids and the market left to look at, where a day has those tables."""

from collections.abc import Callable, Iterator
from functools import partial

import polars as pl

from caiso_mpm.review.extract import Extract
from caiso_mpm.review.report.notices import Level, Notice, counted, dollars, notice
from caiso_mpm.review.report.packing import in_words


def notices(extract: Extract) -> Iterator[Notice]:
    """Sum up each table that is published, a line for each subject."""
    for table, (title, level, about, summary) in _SUMMARIES.items():
        if table in extract.tables:
            yield notice(title, level, summary(extract.scan(table)).collect(), about, table)


def _mitigated(rows: pl.LazyFrame) -> pl.LazyFrame:
    cut = pl.col("bid_usd_per_mwh") - pl.col("mitigated_usd_per_mwh")
    return (
        rows.filter(cut > 0)
        .group_by(subject="resource_id", tag="market")
        .agg(hours=pl.col("interval_start").dt.truncate("1h").n_unique(), cut=cut.max())
        .sort("cut", "subject", "tag", descending=[True, False, False])
        .with_columns(
            text=pl.format(
                "Lowered in {}, by up to {}/MWh.",
                counted(pl.col("hours"), "hour"),
                dollars(pl.col("cut")),
            )
        )
    )


def _leads(rows: pl.LazyFrame) -> pl.LazyFrame:
    screen = pl.concat_str(_words("screen"), "constraint_id", separator=" on ", ignore_nulls=True)
    return rows.sort("value_usd", descending=True, nulls_last=True, maintain_order=True).select(
        subject=pl.coalesce("resource_id", "portfolio"),
        tag="market",
        text=pl.format("{} (Screen: {}.)", "evidence", screen),
    )


def _broken_rules(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Invalid bids come first."""
    effect = pl.col("effect")
    return (
        rows.group_by("resource_id", "market", "product", "rule", maintain_order=True)
        .agg(pl.col("message", "section", "effect").first(), hours=pl.len())
        .sort(effect != "invalid", -pl.col("hours").cast(pl.Int64), maintain_order=True)
        .select(
            subject="resource_id",
            tag="market",
            text=pl.format(
                "Its {} bid {} in {} ({}). {}",
                _words("product"),
                pl.when(effect == "needs_justification")
                .then(_words("effect"))
                .otherwise(pl.format("is {}", effect)),
                counted(pl.col("hours"), "hour"),
                "section",
                "message",
            ),
        )
    )


def _failed_prices(rows: pl.LazyFrame) -> pl.LazyFrame:
    size = pl.col("difference_usd_per_mwh").abs()
    return rows.sort(size, descending=True, maintain_order=True).select(
        subject="pnode",
        tag="market_run",
        text=pl.format(
            "Failed the {} check in {}, by up to {}/MWh.",
            _words("check"),
            counted(pl.col("failed_intervals"), "interval"),
            dollars(size),
        ),
    )


def _supplemental_revenues(rows: pl.LazyFrame) -> pl.LazyFrame:
    revenue, total, cap = pl.col("revenue_usd"), pl.col("running_total_usd"), pl.col("cap_usd")
    known_sum = pl.when(revenue.null_count() == 0).then(revenue.sum())
    return (
        rows.filter(pl.col("uncapped_revenue_usd").ne_missing(0))
        .group_by("resource_id", maintain_order=True)
        .agg(known_sum, total.last(), cap.last())
        .sort(revenue, descending=True, maintain_order=True)
        .select(
            subject="resource_id",
            text=pl.format(
                "This day: {}. So far in its period: {}. Cap: {}.",
                *(dollars(each).fill_null("not known") for each in (revenue, total, cap)),
            ),
        )
    )


def _words(column: str) -> pl.Expr:
    return pl.col(column).map_elements(partial(in_words, is_title=False), return_dtype=pl.String)


_SUMMARIES: dict[str, tuple[str, Level, str, Callable[[pl.LazyFrame], pl.LazyFrame]]] = {
    "bid_checks": ("Broken bid rules", "warning", "", _broken_rules),
    "price_checks": ("Failed price checks", "warning", "", _failed_prices),
    "conduct_flags": (
        "Conduct leads",
        "note",
        "For an analyst to look into. A lead is not a finding.",
        _leads,
    ),
    "mitigated_bids": ("Mitigated bids", "note", "", _mitigated),
    "exceptional_dispatch_revenues": (
        "Supplemental revenues",
        "note",
        "For Exceptional Dispatch.",
        _supplemental_revenues,
    ),
}
