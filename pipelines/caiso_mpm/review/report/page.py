"""Put the daily report together."""

from pathlib import Path
from typing import Any

import polars as pl

from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.private_files import check_file_name, private_files
from caiso_mpm.review.report import charts, clearing, overnight, provenance, series
from caiso_mpm.review.report.attention import attention
from caiso_mpm.review.report.charts import vega_bundle
from caiso_mpm.review.report.packing import by_column, pack, packed_tables
from caiso_mpm.review.report.rendering import assets, render

PAGE_BYTES = 4_800_000

_SCRIPTS = ("data.js", "tables.js", "drawing.js", "charts.js")
_BYTES_PER_TABLE = 1000


def write_report(extract: Extract, out: Path) -> None:
    """Write the page. Its tables get the room that everything else leaves."""
    check_file_name(out, (".html", ".htm"))
    with private_files(out.parent, extract.store.root) as scratch:
        facts, scripts = _facts(extract), [vega_bundle(), assets(*_SCRIPTS)]
        used = len(render("page.html", facts | {"tables": []}, scripts).encode())
        tables = packed_tables(extract, PAGE_BYTES - used - _BYTES_PER_TABLE * len(extract.tables))
        page = render("page.html", facts | {"tables": tables}, scripts)
        (scratch / out.name).write_text(page, "utf-8", newline="")


def _facts(extract: Extract) -> dict[str, Any]:
    drawn, captions = _drawings(extract)
    return {
        "extract": extract,
        "markets": [run.period.market for run in extract.runs_of(BIDS)],
        "awaited": provenance.awaited(extract),
        "notices": attention(extract),
        "uncompared": overnight.uncompared(extract),
        "charts": captions,
        "chart_data": pack(drawn),
        "checks": provenance.contract_results(extract),
        "runs": provenance.run_lines(extract),
        "parameters": provenance.parameters_used(extract),
        "sources": provenance.sources(extract),
    }


def _drawings(extract: Extract) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return each chart's spec and rows, and the facts for its caption, by the chart's name."""
    drawn: dict[str, Any] = {}
    captions: dict[str, Any] = {}

    def add(name: str, spec: charts.Spec, rows: pl.DataFrame, **facts: object) -> None:
        drawn[name] = {"spec": spec, "columns": by_column(rows), **facts}
        captions[name] = facts

    if runs := extract.runs_of(BIDS):
        context, resources = extract.context(runs[-1]), series.priced_resources(extract)
        gas, ghg = series.price_history(context)
        regions = series.main_regions(gas, resources)
        days = series.history_days(extract.day)
        span = {"days": series.HISTORY_DAYS, "market": context.market}
        shown = gas.filter(pl.col("fuel_region").is_in(regions))
        more = gas["fuel_region"].n_unique() - len(regions)
        add("gas", charts.gas_history(*days), shown, more=more, **span)
        add("ghg", charts.ghg_history(*days), ghg, **span)
        stack = series.supply_stack(extract.scan(BIDS).collect(), resources)
        add("stack", charts.supply_stack(), stack)
        bids = series.highest_bids(extract, resources)
        add("curve", charts.resource_curve(), bids, terms=charts.TERMS)
        hours = context.parameters.integer("designation.min_binding_hours")
        share = float(context.parameters.number("designation.min_competitive_share"))
        spec = charts.against_lines(
            ("Binding hours", hours),
            ("Share competitive", share),
            ("Competitive", "Non-competitive"),
        )
        add("constraints", spec, series.constraints(extract), hours=hours, share=share)
    if runs := extract.runs_of("bid_adders"):
        parameters = extract.context(runs[0]).parameters
        hours = parameters.integer("bid_adder.min_run_hours")
        share = float(parameters.number("bid_adder.min_mitigated_share"))
        spec = charts.against_lines(
            ("Run hours", hours), ("Share mitigated", share), ("Eligible", "Not eligible")
        )
        add("units", spec, series.mitigated_units(extract), hours=hours, share=share)
    if extract.runs_of("cleared_lmps"):
        prices = clearing.hourly_prices(extract)
        add("cleared", clearing.prices(), prices)
        add("markup", clearing.mark_up(), prices, worth=clearing.worth(extract))
        if "FMM" in (by_run := clearing.run_prices(extract))["market_run"]:
            add("runs", clearing.prices_by_run(), by_run)
        if (lost := clearing.loss_prices(extract)).height:
            add("losses", clearing.loss_range(), lost, lost=clearing.losses(extract))
    if (capacity := clearing.ruc_capacity(extract)).height:
        add("ruc", clearing.ruc(), capacity, added=clearing.ruc_additions(extract))
    return drawn, captions
