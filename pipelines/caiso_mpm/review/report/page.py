"""Put the report together."""

import hashlib
from base64 import b64encode
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import altair as alt
import jinja2
import polars as pl
import vl_convert

from caiso_mpm.engine.evaluation import package_version
from caiso_mpm.market_time import PACIFIC, now
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.labels import in_words
from caiso_mpm.review.private_files import check_file_name, private_files
from caiso_mpm.review.report import charts, clearing, overnight, provenance, series
from caiso_mpm.review.report.attention import attention
from caiso_mpm.review.report.packing import by_column, pack, packed_tables

PAGE_BYTES = 4_800_000

_PACKAGE = "caiso_mpm.review.report"
_SCRIPTS = ("data.js", "tables.js", "charts.js")
_BYTES_PER_TABLE = 1000


def write_report(extract: Extract, out: Path) -> None:
    """Write the page. Its tables get the room that everything else leaves."""
    check_file_name(out, (".html", ".htm"))
    with private_files(out.parent, extract.store.root) as scratch:
        template, facts = _templates().get_template("page.html"), _facts(extract)
        used = len(template.render(facts, tables=[]).encode())
        tables = packed_tables(extract, PAGE_BYTES - used - _BYTES_PER_TABLE * len(extract.tables))
        (scratch / out.name).write_text(template.render(facts, tables=tables), "utf-8", newline="")


def _facts(extract: Extract) -> dict[str, Any]:
    scripts = [vega_bundle(), "".join(_asset(name) for name in _SCRIPTS)]
    drawn, captions = _drawings(extract)
    return {
        "extract": extract,
        "written_at": now(),
        "version": package_version(),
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
        "style": _asset("page.css"),
        "scripts": scripts,
        "script_hashes": [b64encode(hashlib.sha256(e.encode()).digest()).decode() for e in scripts],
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
        add("markup", clearing.mark_up(), prices)
    return drawn, captions


@cache
def vega_bundle() -> str:
    """Return the script that draws Altair's charts."""
    major, minor = alt.SCHEMA_VERSION.removeprefix("v").split(".")[:2]
    return vl_convert.javascript_bundle(None, f"{major}.{minor}")  # type: ignore[arg-type]


def _asset(name: str) -> str:
    return (files(_PACKAGE) / "assets" / name).read_text("utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        words=in_words,
        number="{:,}".format,
        percent=lambda share: f"{share * 100:g}%",
        pacific=lambda moment: f"{moment.astimezone(PACIFIC):%Y-%m-%d %H:%M %Z}",
    )
    return environment
