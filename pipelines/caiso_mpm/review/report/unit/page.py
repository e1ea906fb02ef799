"""Put a unit's page together."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from caiso_mpm.market_time import MARKETS, days_between
from caiso_mpm.progress import Progress
from caiso_mpm.review.extract import BIDS, COORDINATOR, day_ranges
from caiso_mpm.review.labels import in_words
from caiso_mpm.review.private_files import check_file_name, private_files
from caiso_mpm.review.report.attention import assumptions, stale_runs
from caiso_mpm.review.report.charts import TERMS, vega_bundle
from caiso_mpm.review.report.notices import Level, Notice, notice
from caiso_mpm.review.report.packing import by_column, pack
from caiso_mpm.review.report.rendering import assets, render
from caiso_mpm.review.report.unit import charts
from caiso_mpm.review.report.unit.answers import answers
from caiso_mpm.review.report.unit.history import GAS, History
from caiso_mpm.rules.default_energy_bids.offer import STORAGE_COMPONENTS

_PRICE = "price_usd_per_mwh"
_SEGMENT = ("trading_day", "market", "resource_id", "time_of_use", "segment", "from_mw", "to_mw")


def write_unit_report(history: History, out: Path, progress: Progress) -> None:
    """Write the page of one unit over the days of its extract."""
    check_file_name(out, (".html", ".htm"))
    extract = history.extract
    drawn = _charts(history)
    rows = {
        "debs": history.debs.select(*_SEGMENT, _PRICE, "option", *TERMS, GAS, *STORAGE_COMPONENTS),
        "bids": history.bids,
        "hours": history.mitigated_hours,
        "known": history.known_days,
    }
    data = {name: by_column(each.rename({"trading_day": "day"})) for name, each in rows.items()}
    days = [day.isoformat() for day in days_between(extract.day, extract.last)]
    published = {run.period.market for run in extract.runs_of(BIDS)}
    facts = {
        "ids": history.ids,
        "configurations": history.configurations,
        "first": extract.day,
        "last": extract.last,
        "markets": [market for market in MARKETS if market in published],
        "about": _about(history.master_file),
        "summary": list(_summary(history, len(days))),
        "notices": list(_notices(history)),
        "answers": answers(history, progress),
        "charts": drawn,
        "chart_data": pack({**data, "charts": drawn, "days": days, "terms": TERMS}),
    }
    page = render("unit.html", facts, [vega_bundle(), assets("data.js", "drawing.js", "unit.js")])
    with private_files(out.parent, extract.store.root) as scratch:
        (scratch / out.name).write_text(page, "utf-8", newline="")


def _charts(history: History) -> dict[str, dict[str, Any]]:
    days = days_between(history.extract.day, history.extract.last)
    drawn: dict[str, dict[str, Any]] = {
        "deb": {"spec": charts.lines(days, "$/MWh")},
        "terms": {"spec": charts.terms(days)},
        "bids": {"spec": charts.bids_against_deb(days)},
        "mitigation": {"spec": charts.mitigation(days)},
    }
    energy, _, opportunity = STORAGE_COMPONENTS
    if history.debs[energy].is_not_null().any():
        drawn["prices"] = {
            "spec": charts.lines(days, "$/MWh"),
            "title": "Storage costs",
            "caption": "What charging costs, and what discharging in the dearest hours earns.",
            "lines": {energy: "Energy cost", opportunity: "Opportunity cost"},
        }
    elif history.debs[GAS].is_not_null().any():
        drawn["prices"] = {
            "spec": charts.lines(days, "$/MMBtu"),
            "title": "Gas price",
            "caption": "The index of its fuel region.",
            "lines": {GAS: "Gas"},
        }
    return drawn


def _about(rows: pl.DataFrame) -> list[str]:
    if rows.is_empty():
        return []
    technology, owner, pnode = (
        ", ".join(rows[name].unique().sort()) for name in ("technology", COORDINATOR, "pnode")
    )
    size = f"{min(rows['pmin_mw']):g} to {max(rows['pmax_mw']):g} MW"
    return [in_words(technology), size, owner, pnode]


def _summary(history: History, days: int) -> Iterator[tuple[str, str]]:
    debs, hours = history.debs, history.mitigated_hours
    yield "Days with a Default Energy Bid", f"{debs['trading_day'].n_unique():,} of {days:,}"
    if debs.height:
        ends = dict.fromkeys(f"${pick(debs[_PRICE]):,}" for pick in (min, max))
        yield "Its prices, per MWh", " to ".join(ends).replace("$-", "-$")
        yield "Priced by", ", ".join(in_words(e, False) for e in debs["option"].unique().sort())
    mitigated = hours["start"].n_unique()
    known = history.known_days["trading_day"].n_unique()
    label = f"Hours mitigated, on {known:,} of {days:,} days" if known else "Hours mitigated"
    yield label, f"{mitigated:,}" if known else "Not known"


def _notices(history: History) -> Iterator[Notice]:
    titles: dict[Level, str] = {"error": "Errors", "warning": "Warnings"}
    for severity, title in titles.items():
        period = pl.col("period").str.replace("_", " ")
        when = pl.when(pl.len() == 1).then(period.first())
        rows = (
            history.exceptions.filter(severity=severity)
            .group_by("subject", text="message")
            .agg(tag=when.otherwise(pl.format("{} runs from {}", pl.len(), period.min())))
            .sort("subject", "tag", "text")
        )
        yield notice(title, severity, rows, command="mpm show exceptions")
    extract = history.extract
    gaps = [
        {"subject": market, "text": day_ranges(days)}
        for market in MARKETS
        if (days := extract.unpublished_days(market))
    ]
    about = "These days are not published. `mpm run DAY --to DAY` publishes them."
    yield notice("Markets with gaps", "warning", pl.DataFrame(gaps), about)
    yield stale_runs(extract)
    yield assumptions(history.debs.lazy())
