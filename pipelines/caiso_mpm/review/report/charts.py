"""Define the daily report's charts. The page's script supplies the rows that the reader chose."""

from datetime import date
from functools import cache
from typing import Any

import altair as alt
import vl_convert

from caiso_mpm.contracts import contract
from caiso_mpm.review.extract import BIDS
from caiso_mpm.review.labels import in_words, label_of

TERMS = {
    name: label_of(column)
    for name, column in contract(BIDS).columns.items()
    if column.description.startswith("Term:")
}

INK, _MUTED, _GRID, BLUE, RED = "#1c2733", "#5b6875", "#e8ecf0", "#2f6690", "#b5412f"
AMBER, GREY = "#e09f3e", "#c4c9cf"
COLOURS = [BLUE, AMBER, "#4f9d8b", "#9a6fb0", "#7c8a97", "#c8654f", "#9bb659", "#8a6a4a"]
TINTS = ["#a9c5dd", "#f0cf9a", "#7fb8aa", "#cdb4db", GREY, "#e3a99c", "#c5d69b", "#c9b49e"]
# Gas is blue whatever else a day has.
_TECHNOLOGY_COLOURS = {
    "combined_cycle": BLUE,
    "steam": "#a9c5dd",
    "combustion_turbine": "#6699c2",
    "reciprocating_engine": "#16324a",
    "solar": "#e9c23f",
    "wind": "#9bb659",
    "hydro": "#5fb8b0",
    "geothermal": "#c8654f",
    "biomass": "#566b2f",
    "landfill_gas": "#8a6a4a",
    "nuclear": "#d98cae",
    "coal": "#4a4a4a",
    "storage": "#9a6fb0",
    "hybrid": "#cdb4db",
    "demand_response": AMBER,
    "participating_load": "#e8c99b",
    "import": "#7c8a97",
}
_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'
ROWS = alt.NamedData("rows")

Spec = dict[str, Any]


def gas_history(first: date, last: date) -> Spec:
    """A line for each fuel region."""
    regions = alt.Color("fuel_region:N", title=None).scale(range=COLOURS)
    region = alt.Tooltip("fuel_region:N", title="Region")
    return styled(_history((first, last), "$/MMBtu", regions, region))


def ghg_history(first: date, last: date) -> Spec:
    """The allowance price."""
    return styled(_history((first, last), "$/tonne", alt.value(BLUE)))


def supply_stack() -> Spec:
    """Blocks of capacity in order of price."""
    technologies = contract("resources").columns["technology"].allowed
    styles = [
        {"key": name, "name": in_words(name), "colour": _TECHNOLOGY_COLOURS.get(name, GREY)}
        for name in technologies
    ]
    return styled(
        alt.Chart(ROWS, height=260)
        .transform_lookup(
            "technology", alt.LookupData(alt.InlineData(styles), "key", ["name", "colour"])
        )
        .mark_rect()
        .encode(
            x=alt.X("from_mw:Q", title="MW, cumulative").scale(nice=False).axis(grid=False),
            x2="to_mw:Q",
            y=alt.Y("price:Q", title="$/MWh"),
            y2=alt.datum(0),
            color=alt.Color("name:N", title=None).scale(range={"field": "colour"}),
            tooltip=[
                alt.Tooltip("resource:N", title="Resource"),
                alt.Tooltip("name:N", title="Technology"),
                alt.Tooltip("mw:Q", title="MW", format=",.1f"),
                alt.Tooltip("price:Q", title="$/MWh", format=",.2f"),
            ],
        )
    )


def resource_curve() -> Spec:
    """The terms of each segment, stacked, under the Default Energy Bid and the submitted bid."""
    mw = alt.X("from_mw:Q", title="MW").scale(zero=False, nice=False).axis(grid=False)
    terms = (
        alt.Chart(alt.NamedData("terms"))
        .transform_stack(["low", "high"], "price", ["from_mw"], sort=[alt.SortField("order")])
        .mark_rect(stroke="white", strokeWidth=0.5)
        .encode(
            x=mw,
            x2="to_mw:Q",
            y=alt.Y("low:Q", title="$/MWh"),
            y2="high:Q",
            fill=alt.Fill("term:N", title=None).scale(range=TINTS).sort(field="order", op="min"),
            tooltip=[
                alt.Tooltip("term:N", title="Term"),
                alt.Tooltip("price:Q", title="$/MWh", format=",.2f"),
            ],
        )
    )
    names = ["Default Energy Bid", "Submitted bid"]
    curves = (
        alt.Chart(alt.NamedData("curves"))
        .mark_line(interpolate="step-after", strokeWidth=2)
        .encode(
            x=mw,
            y="price:Q",
            stroke=alt.Stroke("curve:N", title=None).scale(domain=names, range=[INK, RED]),
        )
    )
    return styled(alt.layer(terms, curves, height=260))


def against_lines(
    hours: tuple[str, float], share: tuple[str, float], verdicts: tuple[str, str]
) -> Spec:
    """Points by hours and share, each given as a title and a threshold. A pass is named first."""
    (hours_title, least_hours), (share_title, least_share) = hours, share
    base = alt.Chart(ROWS).encode(
        x=alt.X("hours:Q", title=hours_title).scale(type="sqrt").axis(grid=False),
        y=alt.Y("share:Q", title=share_title).scale(domain=[0, 1]).axis(format="%", grid=True),
    )
    points = (
        base.transform_calculate(verdict=alt.expr.if_(alt.datum.is_passed, *verdicts))
        .mark_circle(size=64, opacity=0.85, stroke="white", strokeWidth=0.5)
        .encode(
            color=alt.Color("verdict:N", title=None).scale(
                domain=list(verdicts), range=[BLUE, AMBER]
            ),
            tooltip=[
                alt.Tooltip("name:N", title="Name"),
                alt.Tooltip("hours:Q", title=hours_title, format=","),
                alt.Tooltip("share:Q", title=share_title, format=".1%"),
                alt.Tooltip("reason:N", title="Reason"),
            ],
        )
    )
    line = alt.Chart(alt.InlineData([{}])).mark_rule(color=_MUTED, strokeDash=[4, 4])
    note = alt.Chart(alt.InlineData([{}])).mark_text(color=_MUTED, align="left", dx=4, dy=-7)
    return styled(
        alt.layer(
            line.encode(x=alt.datum(least_hours)),
            line.encode(y=alt.datum(least_share)),
            note.encode(
                x=alt.datum(least_hours),
                y=alt.datum(0.1),
                text=alt.value(f"{least_hours:g} hours"),
            ),
            note.encode(
                x=alt.value(0), y=alt.datum(least_share), text=alt.value(f"{least_share * 100:g}%")
            ),
            points,
            height=260,
        )
    )


def _history(days: tuple[date, date], unit: str, color: Any, *named: alt.Tooltip) -> alt.LayerChart:
    """The axis spans all the days, however few have a price. The last day has a dot."""
    domain = [alt.DateTime(year=day.year, month=day.month, date=day.day, utc=True) for day in days]
    base = alt.Chart(ROWS).encode(
        x=alt.X("day:T", title=None)
        .scale(type="utc", domain=domain)
        .axis(format="%-d %b", grid=False),
        y=alt.Y("price:Q", title=unit).scale(zero=False).axis(format=",.2f", tickCount=5),
    )
    tooltip = [
        *named,
        alt.Tooltip("day:T", title="Trading day", format="%Y-%m-%d", formatType="utc"),
        alt.Tooltip("price:Q", title=unit, format=",.2f"),
        alt.Tooltip("published_on:N", title="Published"),
    ]
    return alt.LayerChart(
        layer=[
            base.mark_line(strokeWidth=1.6).encode(color=color),
            base.transform_filter(f"time(datum.day) == time('{days[1]}')")
            .mark_circle(size=30, opacity=1)
            .encode(color=color),
            base.mark_circle(size=120, opacity=0).encode(tooltip=tooltip),
        ],
        height=200,
    )


def styled(chart: Any) -> Spec:
    """Give a chart the page's width, fonts and axes."""
    spec: Spec = (
        chart.properties(width="container", autosize={"type": "fit-x", "contains": "padding"})
        .configure(font=_FONT, background="transparent", padding=2)
        .configure_view(stroke=None)
        .configure_axis(
            labelColor=_MUTED,
            titleColor=_MUTED,
            titleFontWeight="normal",
            labelFontSize=11,
            titleFontSize=12,
            labelOverlap="greedy",
            labelSeparation=8,
            labelPadding=6,
            gridColor=_GRID,
            domain=False,
            ticks=False,
            tickCount=6,
        )
        .configure_legend(
            orient="bottom", labelColor=INK, labelFontSize=12, symbolOpacity=1, columnPadding=14
        )
        .to_dict(validate=False)
    )
    return spec


@cache
def vega_bundle() -> str:
    """Return the script that draws Altair's charts."""
    major, minor = alt.SCHEMA_VERSION.removeprefix("v").split(".")[:2]
    return vl_convert.javascript_bundle(None, f"{major}.{minor}")  # type: ignore[arg-type]
