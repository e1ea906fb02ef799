"""The report's charts of the cleared market: prices under each set of bids, and the mark-up."""

import altair as alt
import polars as pl

from caiso_mpm.market_time import day_start
from caiso_mpm.review.extract import Extract
from caiso_mpm.review.report.charts import BLUE, GREY, INK, RED, ROWS, Spec, styled
from caiso_mpm.rules.clearing.wording import worth_of_mitigation

_BID_SETS = ["submitted", "mitigated", "competitive"]
_HOUR = alt.X("hour:O", title="Hour ending").axis(labelAngle=0, grid=False)


def hourly_prices(extract: Extract) -> pl.DataFrame:
    """Return the demand-weighted price of each hour, and its mark-up over the competitive one.

    That price is the energy component, since the Reference Bus is distributed by demand.
    """
    hour = (pl.col("interval_start") - day_start(extract.day)).dt.total_hours() + 1
    price = pl.col("price")
    benchmark = price.filter(pl.col("bid_set") == "competitive").first().over("market", "hour")
    return (
        extract.scan("cleared_lmps")
        .group_by("market", "bid_set", "interval_start")
        .agg(price=pl.col("energy_usd_per_mwh").first())
        .collect()
        .sort("interval_start")
        .group_by("market", "bid_set", hour=hour)
        .agg(price.mean().round(2))
        .with_columns(mark_up=(price - benchmark).round(2))
        .sort("market", "bid_set", "hour")
    )


def worth(extract: Extract) -> str:
    """Say what the saving and the mark-up come to, and whether they are proven."""
    totals = extract.scan("clearing_totals").collect().sort("market_run")
    return " ".join(map(worth_of_mitigation, totals.partition_by("market_run")))


def prices() -> Spec:
    """A line for each set of bids."""
    colour = alt.Color("bid_set:N", title=None).scale(domain=_BID_SETS, range=[RED, BLUE, INK])
    lines = alt.Chart(ROWS, height=220).mark_line(strokeWidth=1.6, point={"size": 16})
    price = alt.Y("price:Q", title="$/MWh").scale(zero=False)
    return styled(lines.encode(x=_HOUR, y=price, color=colour, tooltip=_tooltip("price")))


def mark_up() -> Spec:
    """The mark-up that is left after mitigation, in front of the one that was bid."""
    colour = alt.Color("bid_set:N", title=None).scale(domain=_BID_SETS[:2], range=[GREY, BLUE])
    bars = [
        alt.Chart(ROWS)
        .transform_filter(alt.datum.bid_set == name)
        .mark_bar()
        .encode(
            x=_HOUR,
            y=alt.Y("mark_up:Q", title="$/MWh").stack(None),
            color=colour,
            tooltip=_tooltip("mark_up"),
        )
        for name in _BID_SETS[:2]
    ]
    return styled(alt.layer(*bars, height=220))


def _tooltip(value: str) -> list[alt.Tooltip]:
    return [
        alt.Tooltip("bid_set:N", title="Bids"),
        alt.Tooltip("hour:O", title="Hour ending"),
        alt.Tooltip(f"{value}:Q", title="$/MWh", format=",.2f"),
    ]
