"""The report's charts of the cleared market: prices, the mark-up, losses and RUC."""

import altair as alt
import polars as pl

from caiso_mpm.market_time import RUN_MINUTES, day_start
from caiso_mpm.review.extract import Extract
from caiso_mpm.review.report.charts import AMBER, BLUE, GREY, INK, RED, ROWS, Spec, styled
from caiso_mpm.rules.clearing.wording import worth_of_mitigation

_BID_SETS = ["submitted", "mitigated", "competitive"]
_HOUR = alt.X("hour:O", title="Hour ending").axis(labelAngle=0, grid=False)
_RUNS = ["DAM", "HASP", "FMM", "RTD"]
_RUN, _NAMED = pl.col("market_run"), 8


def hourly_prices(extract: Extract) -> pl.DataFrame:
    """Return the demand-weighted price of each hour, and its mark-up over the competitive one.

    That price is the energy component, since the Reference Bus is distributed by demand. In real
    time it is RTD's, or FMM's in an hour without RTD.
    """
    has_rtd = (_RUN == "RTD").any().over("market", "hour")
    price = pl.col("price")
    benchmark = price.filter(pl.col("bid_set") == "competitive").first().over("market", "hour")
    return (
        _energy_prices(extract)
        .with_columns(hour=_hour_ending(extract))
        .filter(_RUN != "HASP", (_RUN == "RTD") | ~has_rtd)
        .group_by("market", "bid_set", "hour")
        .agg(price.mean().round(2))
        .with_columns(mark_up=(price - benchmark).round(2))
        .sort("market", "bid_set", "hour")
    )


def run_prices(extract: Extract) -> pl.DataFrame:
    """Return each run's price with the mitigated bids, at both ends of each interval."""
    start = (pl.col("interval_start") - day_start(extract.day)).dt.total_minutes()
    end = start + _RUN.replace_strict(RUN_MINUTES)
    return (
        _energy_prices(extract)
        .filter(bid_set="mitigated")
        .sort("market_run", "interval_start")
        .select(
            "market_run",
            pl.col("price").round(2),
            minutes=pl.concat_list(start, end),
            stretch=(start != end.shift()).fill_null(True).cum_sum(),
        )
        .explode("minutes")
        .with_row_index("order")
        .with_columns(hours=(pl.col("minutes") / 60).round(3))
        .drop("minutes")
    )


def loss_prices(extract: Extract) -> pl.DataFrame:
    """Return the lowest and the highest loss component of each hour, with the mitigated bids."""
    rows, loss = extract.scan("cleared_lmps"), pl.col("loss_usd_per_mwh")
    return (
        rows.filter(loss.is_not_null(), _RUN != "HASP", bid_set="mitigated")
        .group_by("market", hour=_hour_ending(extract))
        .agg(lowest=loss.min().round(2), highest=loss.max().round(2))
        .sort("market", "hour")
        .collect()
    )


def losses(extract: Extract) -> str:
    """Say how much energy each market run lost."""
    totals = _totals(extract).filter(bid_set="mitigated").drop_nulls("losses_mwh")
    lost = (f"{mwh:,.0f} MWh in {run}" for run, mwh in totals["market_run", "losses_mwh"].rows())
    return f"The network lost {', '.join(lost)}."


def ruc_capacity(extract: Extract) -> pl.DataFrame:
    """Return each hour's RUC capacity of the resources that the reader may see, and its price."""
    hour, award = _hour_ending(extract), pl.col("award_mw").sum()
    highest = extract.scan("ruc_prices").group_by(hour=hour).agg(price=pl.max("price_usd_per_mw"))
    return (
        extract.scan("ruc_schedules")
        .group_by(hour=hour)
        .agg(
            contracted=pl.col("capacity_mw").sum() - award, awarded=award, added=pl.sum("is_added")
        )
        .join(highest, "hour", "left")
        .unpivot(index=["hour", "added", "price"], variable_name="kind", value_name="mw")
        .with_columns(pl.col("mw").round(2))
        .sort("hour", "kind")
        .collect()
    )


def ruc_additions(extract: Extract) -> str:
    """Name the units that RUC turned on, of those that the reader may see."""
    names = (
        extract.scan("ruc_schedules").filter("is_added").collect()["resource_id"].unique().sort()
    )
    if names.is_empty():
        return "RUC added none of these units."
    more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
    return f"RUC added {', '.join(names[:_NAMED])}{more}."


def _hour_ending(extract: Extract) -> pl.Expr:
    return (pl.col("interval_start") - day_start(extract.day)).dt.total_hours() + 1


def _energy_prices(extract: Extract) -> pl.DataFrame:
    return (
        extract.scan("cleared_lmps")
        .group_by("market", "market_run", "bid_set", "interval_start")
        .agg(price=pl.col("energy_usd_per_mwh").first())
        .collect()
        .sort("interval_start")
    )


def _totals(extract: Extract) -> pl.DataFrame:
    """HASP is advisory, so demand pays nothing there."""
    return extract.scan("clearing_totals").filter(_RUN != "HASP").collect().sort("market_run")


def worth(extract: Extract) -> str:
    """Say what the saving and the mark-up come to, and whether they are proven."""
    return " ".join(map(worth_of_mitigation, _totals(extract).partition_by("market_run")))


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


def prices_by_run() -> Spec:
    """A stepped line for each market run, broken where the run has no interval."""
    colour = alt.Color("market_run:N", title=None).scale(
        domain=_RUNS, range=[INK, AMBER, RED, BLUE]
    )
    return styled(
        alt.Chart(ROWS, height=220)
        .mark_line(strokeWidth=1.3)
        .encode(
            x=alt.X("hours:Q", title="Hours from midnight").scale(nice=False).axis(grid=False),
            y=alt.Y("price:Q", title="$/MWh").scale(zero=False),
            color=colour,
            detail="stretch:N",
            order="order:Q",
        )
    )


def loss_range() -> Spec:
    """A bar from each hour's lowest loss component to its highest."""
    ends = [
        alt.Tooltip(f"{end}:Q", title=end.title(), format=",.2f") for end in ("lowest", "highest")
    ]
    bars = alt.Chart(ROWS, height=220).mark_bar(color=BLUE)
    return styled(
        bars.encode(x=_HOUR, y=alt.Y("lowest:Q", title="$/MWh"), y2="highest:Q", tooltip=ends)
    )


def ruc() -> Spec:
    """Each hour's awards, on top of its contracted capacity."""
    kinds = ["contracted", "awarded"]
    tooltip = [
        alt.Tooltip("mw:Q", title="MW", format=",.2f"),
        alt.Tooltip("added:Q", title="Units added"),
        alt.Tooltip("price:Q", title="Highest price, $/MW", format=",.2f"),
    ]
    return styled(
        alt.Chart(ROWS, height=220)
        .mark_bar()
        .encode(
            x=_HOUR,
            y=alt.Y("mw:Q", title="MW"),
            color=alt.Color("kind:N", title=None).scale(domain=kinds, range=[GREY, BLUE]),
            tooltip=tooltip,
        )
    )


def _tooltip(value: str) -> list[alt.Tooltip]:
    return [
        alt.Tooltip("bid_set:N", title="Bids"),
        alt.Tooltip("hour:O", title="Hour ending"),
        alt.Tooltip(f"{value}:Q", title="$/MWh", format=",.2f"),
    ]
