"""Explain a Default Energy Bid (39.7.1): its segments, its option and what each rests on."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS, options_of
from caiso_mpm.jobs.default_energy_bids.options import choice_of
from caiso_mpm.jobs.price_indices import cost_prices
from caiso_mpm.market_time import TIMES_OF_USE
from caiso_mpm.review.explain.bid_adders import bid_adders
from caiso_mpm.review.explain.default_energy_bids.hydro import hydro_basis, largest_component
from caiso_mpm.review.explain.default_energy_bids.lmp import (
    feasibility,
    lmp_history,
    lowest_quartile,
)
from caiso_mpm.review.explain.default_energy_bids.storage import storage_basis, storage_terms
from caiso_mpm.review.explain.default_energy_bids.variable_cost import CostBasis
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of
from caiso_mpm.review.explain.tree import Row, Step, megawatts, number
from caiso_mpm.review.moves import COST_OPTIONS
from caiso_mpm.rules.default_energy_bids.agreed import agreed
from caiso_mpm.rules.default_energy_bids.choice import OWN_RANKING, Choice
from caiso_mpm.rules.default_energy_bids.offer import CAP, TERMS

_NAMES = {"ghg": "GHG", "gmc": "GMC", "vom": "VOM", "lmp": "LMP", "bid_adder": "Bid Adder"}
_MEANINGS = {
    "bid_adder": "outside the multiplier",
    "opportunity_cost": "outside the multiplier",
    "lift": "raises it to the price on its left, so that the curve does not fall",
    "cap": "cuts it to the cap on Default Energy Bids",
    "rounding": "to the cent",
}


def default_energy_bid(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one resource's curves. Where on-peak and off-peak are alike, they stand once."""
    resource = evidence.in_effect("resources", resource_id=rows["resource_id"][0])
    costs = CostBasis(evidence, resource) if rows["option"].is_in(COST_OPTIONS).any() else None
    curves = {hours: rows.filter(time_of_use=hours) for hours in TIMES_OF_USE}
    named = {hours.replace("_", "-"): curve for hours, curve in curves.items() if curve.height}
    on_peak, off_peak = (curve.drop("time_of_use") for curve in curves.values())
    if on_peak.equals(off_peak) and on_peak["lmp_observations"].is_null().all():
        named = {"on-peak and off-peak": curves["on_peak"]}
    steps = [_curve(evidence, name.capitalize(), curve, costs) for name, curve in named.items()]
    context = evidence.context
    prices = cost_prices(context, context.day, context.calculation_day)
    choice, _ = choice_of(context, resource, prices)
    passed_over = _passed_over(choice, rows)
    steps.append(_choice(evidence, resource, rows, choice.tried, passed_over))
    tried = {*rows["option"], *passed_over["ranked"]}
    if "lmp" in tried and choice.tried.filter("is_closed", ranked="lmp").is_empty():
        steps.append(lmp_history(evidence, resource))
    if costs:
        steps += costs.steps()
    if "hydro" in rows["option"]:
        basis = hydro_basis(evidence, resource, rows.filter(option="hydro").row(0, named=True))
        steps += [step for step in basis if step not in steps]
    if "storage" in rows["option"]:
        steps.append(storage_basis(evidence, rows.filter(option="storage").row(0, named=True)))
    if rows[CAP].is_not_null().any():
        cap = evidence.parameters_named("deb_cap.price", "deb_cap.applies")
        steps.append(Step("note", "Cap", steps=cap))
    if rows.filter(pl.col("option") != "storage")["opportunity_cost_usd_per_mwh"].ne(0).any():
        steps += _opportunity_cost(evidence, resource)
    kinds = (kind for kind in options_of("agreed") if kind in rows["option"])
    steps += [_agreed(evidence, resource, kind) for kind in kinds]
    if "frequently_mitigated" in tried and (month := evidence.upstream("bid_adders")):
        adders = month.run.read("bid_adders").filter(resource_id=rows["resource_id"][0])
        steps += bid_adders(month, adders)
    return steps


def _curve(evidence: Evidence, name: str, rows: pl.DataFrame, costs: CostBasis | None) -> Step:
    """Work the first segment of each option in full."""
    options = rows["option"].unique(maintain_order=True).to_list()
    segments = [
        Step(
            "figure",
            f"segment {row['segment']}, {megawatts(row)}",
            row["price_usd_per_mwh"],
            "$/MWh",
            f"by {row['option']}" if len(options) > 1 else "",
            steps=list(_terms(evidence, row, costs)),
            is_brief=not is_first
            and row["lmp_observations"] is None
            and row["option"] != "storage",
        )
        for row, is_first in zip(
            rows.rows(named=True), rows["option"].is_first_distinct(), strict=True
        )
    ]
    sections = ", ".join(
        OPTIONS[option].section + ", assumed" * OPTIONS[option].is_assumed for option in options
    )
    return Step("figure", name, " and ".join(options), section=sections, steps=segments)


def _terms(evidence: Evidence, row: Row, costs: CostBasis | None) -> Iterator[Step]:
    """Yield the terms that the option has, and any other that is not zero."""
    own = {"agreed": f"the {row['option']} price"}
    if costs and row["option"] in COST_OPTIONS:
        own = costs.arithmetic(row)
    elif row["option"] == "lmp":
        own = {"lmp": lowest_quartile(evidence, row)}
    elif row["option"] == "hydro":
        own = {"hydro": largest_component(row)}
    elif row["option"] == "storage":
        own = storage_terms(evidence, row)
    worked = [f"{term}_usd_per_mwh" for term in own]
    for column in dict.fromkeys((*worked, *TERMS, CAP, "rounding_usd_per_mwh")):
        term = column.removesuffix("_usd_per_mwh")
        if term in own or row[column]:
            name = _NAMES.get(term, term.replace("_", " "))
            yield Step("term", name, row[column], "$/MWh", (_MEANINGS | own).get(term, ""))
    if row["lmp_observations"] is not None:
        yield feasibility(evidence, row)


def _choice(
    evidence: Evidence,
    resource: pl.DataFrame,
    rows: pl.DataFrame,
    tried: pl.DataFrame,
    passed_over: pl.DataFrame,
) -> Step:
    unit, order = resource.row(0, named=True), tried.filter(time_of_use="on_peak").sort("rank")
    steps = [given("resources", unit, "deb_ranking", "its ranking")]
    if (source := order["ranked_by"][0]) != OWN_RANKING:
        steps = [replace(steps[0], value="none given"), evidence.parameter(source)]
    steps += [
        Step("option", f"passed over: {name}", detail=why) for name, why in passed_over.rows()
    ]
    if unit["is_rmr"]:
        steps.append(given("resources", unit, "is_rmr", "RMR"))
        steps.append(evidence.parameter("rmr.is_cost_only"))
    used = rows["option"].unique(maintain_order=True).to_list()
    steps.append(Step("option", f"taken: {' and '.join(used)}"))
    if rest := [name for name in order["ranked"] if name not in (*used, *passed_over["ranked"])]:
        steps.append(Step("option", f"not reached: {', '.join(rest)}"))
    if order.filter(pl.col("ranked").is_in(used), ranked_by="ranking.last_resort").height:
        steps.append(evidence.parameter("ranking.last_resort"))
    if (day := order["status_day"][0]) is not None:
        wait = evidence.parameter("ranking.status_change_days")
        if 0 < day <= 2 * wait.value:
            detail = f"this is day {day}, and the options are limited through day {wait.value}"
            changed = unit["status_changed_on"]
            step = Step("threshold", "status changed", changed, None, detail, steps=[wait])
            steps.append(replace(step, load_ids=[unit["load_id"]]))
    return Step("note", "Choice of option", section="39.7.1", steps=steps)


def _passed_over(choice: Choice, rows: pl.DataFrame) -> pl.DataFrame:
    """Return each `ranked` option that gave way in these segments, with its `reason`."""
    rows = rows.drop_nulls("passed_over")
    curves = choice.tried.filter("is_passed_over").join(rows, on="time_of_use", how="semi")
    short = choice.segments.join(rows, on=["time_of_use", "from_mw"], how="semi")
    return pl.concat(
        [
            curves.sort("rank", "time_of_use").select("ranked", "reason"),
            short.sort("time_of_use", "from_mw")
            .drop_nulls("lmp_shortfall")
            .with_columns(ranked=pl.lit("lmp"))
            .select("ranked", reason="lmp_shortfall"),
        ]
    ).unique(maintain_order=True)


def _opportunity_cost(evidence: Evidence, resource: pl.DataFrame) -> Iterator[Step]:
    ids = [*resource["resource_id"], *resource["parent_resource_id"].drop_nulls()]
    agreed = evidence.in_effect("negotiated_opportunity_costs", limit_type="energy")
    for row in agreed.filter(pl.col("resource_id").is_in(ids)).rows(named=True):
        name, loads = f"Negotiated opportunity cost of {row['resource_id']}", [row["load_id"]]
        yield Step("input", name, row["adder_usd"], "$/MWh", load_ids=loads)
    if not (month := evidence.upstream("opportunity_costs")):
        return
    energy = month.run.read("opportunity_costs").filter(limit_type="energy").drop_nulls("adder_usd")
    costs = energy.filter(pl.col("resource_id").is_in(ids)).sort(
        "is_advisory", -pl.col("adder_usd")
    )
    if costs.is_empty():
        return
    limits = month.in_effect("use_limits", resource_id=costs["resource_id"][0], limit_type="energy")
    row = costs.row(0, named=True)
    detail = f"kept from {row['calculated_for']}: {row['reason']}"
    if row["status"] != "kept":
        profit, reduced = (number(row[name], 4) for name in ("profit_usd", "reduced_profit_usd"))
        detail = f"= profit {profit} - profit with one MWh fewer {reduced}"
        if (units := row["forgone_units"] or 1) > 1:
            detail = f"= (profit {profit} - profit without a run {reduced}) / {number(units)} MWh"
    steps = [
        Step(
            "input",
            "energy left under its limit",
            row["remaining"],
            "MWh",
            load_ids=loads_of(limits),
        ),
        Step(
            "note", f"run {month.run.run_id}", detail="explain opportunity_costs lists what it read"
        ),
    ]
    name = f"Opportunity cost for {row['month']}"
    yield Step("figure", name, row["adder_usd"], "$/MWh", detail, "39.7.1.1.3", steps=steps)


def _agreed(evidence: Evidence, resource: pl.DataFrame, kind: str) -> Step:
    """Name the sets of `agreed_bids` in effect, and mark those that the rule did not take."""
    market = evidence.context.market
    ids = [*resource["resource_id"], *resource["parent_resource_id"].drop_nulls()]
    bids = evidence.in_effect("agreed_bids", kind=kind).filter(pl.col("resource_id").is_in(ids))
    bids = bids.filter(pl.col("market").fill_null(market) == market).sort(
        "market", "time_of_use", "from_mw"
    )
    taken = agreed(kind, resource, bids, market).segments
    steps = []
    key = ["resource_id", "market", "time_of_use"]
    for (_, scope, hours), own in bids.group_by(key, maintain_order=True):
        others = bids.join(own, on=key, how="anti", nulls_equal=True)
        is_moot = (
            agreed(kind, resource, others, market)
            .segments.sort(pl.all())
            .equals(taken.sort(pl.all()))
        )
        start, end = own["effective_from"][0], own["effective_to"][0]
        name = f"for {scope or 'both markets'}, {hours or 'all hours'}"
        name += f", from {start}" * bool(start) + f", through {end}" * bool(end)
        prices = (
            f"{megawatts(row)} at {number(row['price_usd_per_mwh'])}"
            for row in own.rows(named=True)
        )
        detail = "; ".join(prices) + " (a more specific set applies)" * is_moot
        steps.append(Step("input", name, detail=detail, load_ids=loads_of(own)))
    return Step("note", f"Agreed bids: {kind}", section=OPTIONS[kind].section, steps=steps)


EXPLAINERS = {"default_energy_bids": default_energy_bid}
