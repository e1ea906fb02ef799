"""Split a cleared price into energy and what each binding constraint adds (27.1.1)."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.jobs.clearing.case import read_case
from caiso_mpm.review.explain.any_table import any_table
from caiso_mpm.review.explain.evidence import Evidence, loads_of
from caiso_mpm.review.explain.mitigation.intervals import title
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.clearing.case.limits import Limit, referred, shift_factors
from caiso_mpm.rules.clearing.case.market import Market, market

_BID_SETS = ("submitted", "mitigated", "competitive")
_LMP, _SHADOW_PRICE = "lmp_usd_per_mwh", "shadow_price_usd_per_mwh"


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
        steps.insert(0, Step("note", f"Of {counted(count, 'price')}", detail=detail))
    return [*steps, _basis(evidence, ready.run)]


def _price(evidence: Evidence, ready: Market, row: Row) -> Step:
    detail = "the price at the Reference Bus, which is distributed by demand"
    terms = [Step("term", "energy", row["energy_usd_per_mwh"], "$/MWh", detail, "27.1.1.1")]
    terms += _congestion(evidence, ready, row)
    name = f"{title(row)} at {row['pnode']}, {row['bid_set']} bids"
    return Step("figure", name, row[_LMP], "$/MWh", section="27.1.1", steps=terms)


def _congestion(evidence: Evidence, ready: Market, price: Row) -> Iterator[Step]:
    network = ready.day.network
    reference = ready.day.demand.reference[:, ready.starts.to_list().index(price["interval_start"])]
    node = network.pnodes.to_list().index(price["pnode"])
    binding = evidence.run.read("cleared_constraints").filter(
        market_run=price["market_run"],
        bid_set=price["bid_set"],
        interval_start=price["interval_start"],
    )
    for row in binding.rows(named=True):
        is_forward = row["direction"] == "forward"
        limit = Limit(row["facility_id"], row["contingency_id"], is_forward, row["limit_mw"])
        factor = float(referred(shift_factors(network, [limit]), reference)[0, node])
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
    return Step("note", "What the prices rest on", steps=steps)


def clearing_totals(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each saving and mark-up by what the two sets of bids paid, and how sure they are."""
    totals = {
        (row["market_run"], row["bid_set"]): row
        for row in evidence.run.read("clearing_totals").rows(named=True)
    }
    steps = [
        _compared(
            evidence, name, row, *(totals[row["market_run"], each] for each in (dearer, cheaper))
        )
        for row in rows.rows(named=True)
        for name, dearer, cheaper in (
            ("saving", "submitted", "mitigated"),
            ("mark_up", row["bid_set"], "competitive"),
        )
        if row.get(f"{name}_usd") is not None
    ]
    return [*steps, *any_table(evidence, "clearing_totals", rows)]


def _compared(evidence: Evidence, name: str, row: Row, dearer: Row, cheaper: Row) -> Step:
    terms = [
        Step(
            "term",
            f"paid with the {each['bid_set']} bids",
            sign * each["demand_payment_usd"],
            "$",
            f"for {number(each['served_mwh'])} MWh, at a gap of {number(100 * each['gap'])}%",
        )
        for sign, each in ((1, dearer), (-1, cheaper))
    ]
    usd = row[f"{name}_usd"]
    if rest := round(usd - sum(each.value for each in terms), 2):
        label = "rounding" if abs(rest) <= 0.01 else "left out: demand that only one set serves"
        terms.append(Step("term", label, rest, "$"))
    if row[f"{name}_status"] == "proven":
        detail = f"proven, from {row['hours_covered']}"
    else:
        detail = (
            f"an estimate, from {row['hours_covered']}: a cheaper commitment may exist, and its "
            "prices could differ by far more than the gap"
        )
        terms += evidence.parameters_named("clearing.gap", "clearing.exact_choices")
    label = f"{row['market_run']} {name.replace('_', '-')} with the {row['bid_set']} bids"
    return Step("figure", label, usd, "$", detail, steps=terms)


EXPLAINERS = {"cleared_lmps": cleared_lmps, "clearing_totals": clearing_totals}
