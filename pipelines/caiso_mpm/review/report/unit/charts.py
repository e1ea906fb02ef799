"""The charts of a unit's page. All have the page's days along the bottom."""

from collections.abc import Sequence
from datetime import date
from math import ceil

import altair as alt

from caiso_mpm.review.report.charts import AMBER, BLUE, COLOURS, INK, RED, ROWS, TINTS, Spec, styled
from caiso_mpm.review.report.unit.history import OUTCOMES

_DAY_MILLISECONDS = 86_400_000
_MOST_LABELS, _MOST_DOTS = 8, 62
_DAY_TIP = alt.Tooltip("day:N", title="Trading day")
_KNOWN = "#eef1f4"


def lines(days: Sequence[date], unit: str, colours: Sequence[str] = COLOURS) -> Spec:
    """A line for each `name`, through each day's `price`."""
    base = _by_day(ROWS).encode(
        x=_days(days, "middle"),
        y=alt.Y("price:Q", title=unit).scale(zero=False).axis(format=",.2f", tickCount=5),
        color=alt.Color("name:N", title=None, sort=None).scale(range=list(colours)),
    )
    tooltip = [_DAY_TIP, alt.Tooltip("name:N", title="Line"), _price_tip(unit)]
    dots = base.mark_circle(size=36 if len(days) <= _MOST_DOTS else 6, opacity=1)
    targets = base.mark_circle(size=160, opacity=0).encode(tooltip=tooltip)
    return styled(alt.layer(base.mark_line(strokeWidth=1.6), dots, targets, height=220))


def bids_against_deb(days: Sequence[date]) -> Spec:
    """The highest bid, the lowest bid and the Default Energy Bid."""
    return lines(days, "$/MWh", (RED, AMBER, INK))


def terms(days: Sequence[date]) -> Spec:
    """A bar of stacked terms for each day, under a mark at their total."""
    span = {"x": _days(days, "left"), "x2": "right:Q"}
    bars = (
        _by_day(ROWS, 0.42)
        .transform_stack(["low", "high"], "price", ["day"], sort=[alt.SortField("order")])
        .mark_rect()
        .encode(
            y=alt.Y("low:Q", title="$/MWh"),
            y2="high:Q",
            fill=alt.Fill("term:N", title=None).scale(range=TINTS).sort(field="order", op="min"),
            tooltip=[_DAY_TIP, alt.Tooltip("term:N", title="Term"), _price_tip("$/MWh")],
            **span,
        )
    )
    totals = _by_day(alt.NamedData("totals"), 0.42).mark_rule(color=INK, strokeWidth=2)
    return styled(alt.layer(bars, totals.encode(y="price:Q", **span), height=240))


def mitigation(days: Sequence[date]) -> Spec:
    """A cell for each mitigated hour, on a band for each day that is known."""
    span = {"x": _days(days, "left"), "x2": "right:Q"}
    hours = alt.Y("hour:Q", title="Hour from").scale(domain=[0, 24], reverse=True, nice=False)
    cells = (
        _by_day(ROWS, 0.46)
        .transform_calculate(end="datum.hour + 0.9")
        .mark_rect()
        .encode(
            y=hours.axis(values=[0, 6, 12, 18, 24], labelExpr="datum.value + ':00'"),
            y2="end:Q",
            fill=alt.Fill("outcome:N", title=None).scale(domain=OUTCOMES, range=[RED, AMBER, BLUE]),
            tooltip=[alt.Tooltip("start:N", title="Hour from"), alt.Tooltip("outcome:N")],
            **span,
        )
    )
    known = _by_day(alt.NamedData("days"), 0.46).mark_rect(color=_KNOWN).encode(**span)
    return styled(alt.layer(known, cells, height=220))


def _by_day(data: alt.NamedData, half_width: float = 0.5) -> alt.Chart:
    reach = half_width * _DAY_MILLISECONDS
    return alt.Chart(data).transform_calculate(
        middle="time(toDate(datum.day))",
        left=f"datum.middle - {reach}",
        right=f"datum.middle + {reach}",
    )


def _days(days: Sequence[date], field: str) -> alt.X:
    """Return an axis that has room for each whole day, and labels only midnights."""
    times = [(day - date(1970, 1, 1)).days * _DAY_MILLISECONDS for day in days]
    domain = [times[0] - _DAY_MILLISECONDS // 2, times[-1] + _DAY_MILLISECONDS // 2]
    form = "%-d %b" if len(days) <= 366 else "%b %Y"
    return (
        alt.X(f"{field}:Q", title=None)
        .scale(domain=domain, nice=False, zero=False)
        .axis(
            values=times[:: ceil(len(times) / _MOST_LABELS)],
            labelExpr=f"utcFormat(datum.value, '{form}')",
            grid=False,
        )
    )


def _price_tip(unit: str) -> alt.Tooltip:
    return alt.Tooltip("price:Q", title=unit, format=",.2f")
