"""Explain why a bid was cut, and to what (31.2.3, 34.1.5)."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.market_time import PACIFIC
from caiso_mpm.review.explain.evidence import Evidence, given
from caiso_mpm.review.explain.mitigation.intervals import (
    INTERVAL,
    by_run,
    clean_bids,
    in_interval,
    replayed_day,
    shadow_price,
    shift_factors,
    title,
    with_summary,
)
from caiso_mpm.review.explain.tree import Row, Step, megawatts, number
from caiso_mpm.rules.mitigation.decomposition import COMPETITIVE_LMP, NON_COMPETITIVE
from caiso_mpm.rules.mitigation.network import SHADOW_PRICE
from caiso_mpm.rules.mitigation.replay import MarketDay
from caiso_mpm.rules.mitigation.subjects import carried

_CUT = pl.col("bid_usd_per_mwh") - pl.col("mitigated_usd_per_mwh")
_CARRY_OVERS = {"HASP": "hasp_uses_lowest", "FMM": "fmm_carries_over", "RTD": "rtd_carries_over"}


def mitigated_bids(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one resource's bid in each market run, where it was cut deepest."""
    day, steps = replayed_day(evidence), []
    for own in by_run(evidence, rows):
        start = own.sort(-_CUT, "interval_start")["interval_start"][0]
        step = _mitigated_bid(evidence, day, own.filter(interval_start=start).rows(named=True))
        cuts = own.filter(_CUT > 0)["interval_start"].n_unique()
        summary = f"cut in {cuts}; this has the deepest cut"
        steps.append(with_summary(step, own, "it was subject", summary))
    names = ("mitigation.competitive_lmp_adder", "mitigation.exempt_technologies")
    return [*steps, Step("note", "Parameters", steps=evidence.parameters_named(*names))]


def _mitigated_bid(evidence: Evidence, day: MarketDay, segments: list[Row]) -> Step:
    first = segments[0]
    unit = day.resources.filter(resource_id=first["resource_id"]).row(0, named=True)
    adder = evidence.parameter("mitigation.competitive_lmp_adder").value
    hour = first["interval_start"].replace(minute=0)
    ids = [unit["resource_id"], *filter(None, [unit["parent_resource_id"]])]
    steps = [
        Step(
            "figure",
            f"segment {row['segment']}, {megawatts(row)}",
            row["mitigated_usd_per_mwh"],
            "$/MWh",
            f"= min(bid {number(row['bid_usd_per_mwh'])}, max(DEB {row['deb_usd_per_mwh']}, "
            f"{number(row[COMPETITIVE_LMP], 4)} + {number(adder)}))",
        )
        for row in segments
    ]
    name = f"its bid for the hour from {hour.astimezone(PACIFIC):%H:%M}"
    steps.append(clean_bids(evidence, name, interval_start=[hour], resource_id=ids))
    if nightly := evidence.upstream("default_energy_bids"):
        options = day.debs.filter(resource_id=unit["resource_id"])["option"].unique().sort()
        detail = f"run {nightly.run.run_id}; explain default_energy_bids traces it"
        steps.append(Step("input", "its DEB", " and ".join(options), detail=detail))
    steps += _competitive_lmp(evidence, day, first, unit)
    cut = max(row["bid_usd_per_mwh"] - row["mitigated_usd_per_mwh"] for row in segments)
    verdict = f"cut by up to {cut} $/MWh" if cut else "subject, but no price was cut"
    section = "31.2.3" if first["market_run"] == "DAM" else "34.1.5"
    return Step("figure", title(first), verdict, section=section, steps=steps)


def _competitive_lmp(evidence: Evidence, day: MarketDay, row: Row, unit: Row) -> Iterator[Step]:
    """Trace the row's competitive LMP to the interval that set it, which may be an earlier one."""
    prices = evidence.run.read("competitive_lmps").filter(
        (pl.col(COMPETITIVE_LMP) - row[COMPETITIVE_LMP]).abs() < 1e-9, pnode=unit["pnode"]
    )
    reaching = carried(prices, evidence.parameters).filter(**{name: row[name] for name in INTERVAL})
    source = (
        reaching.sort(pl.col(NON_COMPETITIVE) > 0, "source_run", "source_start")
        .with_columns(market_run="source_run", interval_start="source_start")
        .collect()
        .row(-1, named=True)
    )
    lmp = in_interval(evidence, "mpm_lmps", source, pnode=unit["pnode"]).row(0, named=True)
    congestion = Step(
        "threshold",
        "non-competitive congestion",
        source[NON_COMPETITIVE],
        "$/MWh",
        "a dispatched resource is subject above 0",
        steps=list(_congestion(evidence, day, source, unit["pnode"])),
    )
    steps = [given("mpm_lmps", lmp, "lmp_usd_per_mwh", f"LMP at {unit['pnode']}"), congestion]
    schedule = in_interval(evidence, "mpm_schedules", source, resource_id=unit["resource_id"])
    if schedule.is_empty() and (plant := unit["parent_resource_id"]):
        schedule = in_interval(evidence, "mpm_schedules", source, resource_id=plant)
    steps += [
        given("mpm_schedules", e, "dispatch_mw", "dispatch") for e in schedule.rows(named=True)
    ]
    if unit["parent_resource_id"]:
        detail = "if one of its configurations is subject, all are"
        steps.append(given("resources", unit, "parent_resource_id", "its plant", detail))
    detail = f"= {number(source['lmp_usd_per_mwh'])} - {number(source[NON_COMPETITIVE])}"
    if any(source[name] != row[name] for name in INTERVAL):
        detail += f", carried from {title(source)}"
        if source["market_run"] == row["market_run"]:
            steps.append(evidence.parameter(f"mitigation.{_CARRY_OVERS[row['market_run']]}"))
    yield Step("figure", "competitive LMP", row[COMPETITIVE_LMP], "$/MWh", detail, steps=steps)


def _congestion(evidence: Evidence, day: MarketDay, source: Row, pnode: str) -> Iterator[Step]:
    failed = evidence.run.read("path_assessments").filter(
        ~pl.col("is_competitive"), **{name: source[name] for name in INTERVAL}
    )
    for row in failed.rows(named=True):
        for factor in shift_factors(evidence, day, row).filter(pnode=pnode).rows(named=True):
            detail = (
                f"= {number(-factor['shift_factor'])} x shadow price {number(row[SHADOW_PRICE])}"
            )
            loads = [*filter(None, [factor["load_id"]]), *shadow_price(evidence, row).load_ids]
            share = -factor["shift_factor"] * row[SHADOW_PRICE]
            yield Step("term", row["constraint_id"], share, "$/MWh", detail, load_ids=loads)
