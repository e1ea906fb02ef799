"""Split a cleared price into energy, losses and what each binding constraint adds (27.1.1)."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.jobs.clearing.case import day_ahead_commitment, read_case
from caiso_mpm.review.explain.evidence import Evidence, loads_of
from caiso_mpm.review.explain.mitigation.intervals import title
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.clearing.case.limits import Limit, referred, shift_factors
from caiso_mpm.rules.clearing.case.market import Market, market

_BID_SETS = ("submitted", "mitigated", "competitive")
_LMP, _SHADOW_PRICE = "lmp_usd_per_mwh", "shadow_price_usd_per_mwh"
_ORIGINS = {
    "HASP": "one of the last four intervals of the RTUC run that sets imports for the hour",
    "FMM": "the first interval of an RTUC run, which may start units",
    "RTD": "the first interval of a dispatch that keeps the commitment of the runs before it",
}


def cleared_lmps(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one PNode and interval under each set of bids: of several, the most congested."""
    place = ["market_run", "interval_start", "pnode"]
    chosen = rows.sort(-pl.col("congestion_usd_per_mwh").abs(), -pl.col(_LMP), *place)[:1, place]
    run = chosen["market_run"].item()
    ready = market(read_case(evidence.context, "FMM" if run == "HASP" else run)[0])
    prices = {row["bid_set"]: row for row in rows.join(chosen, place).rows(named=True)}
    steps = [_price(evidence, ready, prices[name]) for name in _BID_SETS if name in prices]
    if (count := rows.n_unique(place)) > 1:
        detail = "this is the most congested; --where pnode=ID and --interval pick another"
        detail += ", and --where market_run=RUN another run" * (rows["market_run"].n_unique() > 1)
        steps.insert(0, Step("note", f"Of {counted(count, 'price')}", detail=detail))
    return [*steps, _basis(evidence, ready.run)]


def _price(evidence: Evidence, ready: Market, row: Row) -> Step:
    detail = "the price at the Reference Bus, which is distributed by demand"
    terms = [Step("term", "energy", row["energy_usd_per_mwh"], "$/MWh", detail, "27.1.1.1")]
    terms += _congestion(evidence, ready, row)
    terms += _losses(row)
    terms += _real_time_starts(evidence, row) if row["market_run"] == "FMM" else []
    name = f"{title(row)} at {row['pnode']}, {row['bid_set']} bids"
    origin = _ORIGINS.get(row["market_run"], "")
    return Step("figure", name, row[_LMP], "$/MWh", origin, "27.1.1", steps=terms)


def _losses(row: Row) -> list[Step]:
    if (loss := row.get("loss_usd_per_mwh")) is None:
        return []
    detail = "nothing, since energy has no price"
    if energy := row["energy_usd_per_mwh"]:
        detail = (
            f"= energy {number(energy)} x loss factor {number(loss / energy)}, the MW of losses "
            "that one more MW of demand here adds"
        )
    return [Step("term", "losses", loss, "$/MWh", detail, "27.1.1.2")]


def _real_time_starts(evidence: Evidence, row: Row) -> list[Step]:
    """Name the units that are on in a fifteen-minute interval only because real time chose so."""
    start = row["interval_start"]
    on = evidence.run.read("cleared_schedules").filter(
        "is_on", "is_committed", market_run="FMM", bid_set=row["bid_set"], interval_start=start
    )
    earlier = day_ahead_commitment(evidence.context).filter(interval_start=start.replace(minute=0))
    names = on.join(earlier.filter("is_on"), "resource_id", "anti")["resource_id"]
    label = "On now, but not day-ahead or in RUC"
    return [Step("note", label, detail=", ".join(names))] if names.len() and earlier.height else []


def _congestion(evidence: Evidence, ready: Market, price: Row) -> Iterator[Step]:
    network = ready.day.network
    reference = ready.day.demand.reference[:, ready.starts.to_list().index(price["interval_start"])]
    threshold = ready.day.settings.threshold
    node = network.pnodes.to_list().index(price["pnode"])
    binding = evidence.run.read("cleared_constraints").filter(
        market_run=price["market_run"],
        bid_set=price["bid_set"],
        interval_start=price["interval_start"],
    )
    for row in binding.rows(named=True):
        is_forward = row["direction"] == "forward"
        limit = Limit(row["facility_id"], row["contingency_id"], is_forward, row["limit_mw"])
        factor = float(referred(shift_factors(network, [limit]), reference, threshold)[0, node])
        detail = (
            f"= -(shift factor {number(factor)}) x shadow price {number(row[_SHADOW_PRICE])}, "
            f"at its limit of {number(row['limit_mw'])} MW"
        )
        if row["relaxed_mw"]:
            detail += f" relaxed by {number(row['relaxed_mw'])} MW"
        share = -factor * row[_SHADOW_PRICE]
        yield Step("term", row["constraint_id"], share, "$/MWh", detail, "27.1.1.3")


def _basis(evidence: Evidence, run: str) -> Step:
    dated = "branches", "branch_groups", "contingencies"
    tables = {name: evidence.in_effect(name) for name in dated}
    tables["lap_demand"] = evidence.inputs.read("lap_demand", evidence.day, evidence.day, [run])
    steps = [
        Step("input", name, load_ids=loads_of(rows)) for name, rows in tables.items() if rows.height
    ]
    steps += [
        Step("input", table, detail=f"run {above.run.run_id}")
        for table in ("clean_bids", "mitigated_bids", "default_energy_bids")
        if (above := evidence.upstream(table))
    ]
    steps += evidence.parameters_named("clearing.transmission_penalty", "bid_limit.energy_cap")
    if any(each.name == "clearing.losses" for each in evidence.run.manifest().parameters):
        steps.append(evidence.parameter("clearing.losses"))
    return Step("note", "What the prices rest on", steps=steps)
