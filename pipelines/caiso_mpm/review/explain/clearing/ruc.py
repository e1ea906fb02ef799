"""Set a RUC schedule or price beside the forecast, the day-ahead result and the bids (27.4.1)."""

import polars as pl

from caiso_mpm.jobs.clearing.ruc import read_ruc
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of
from caiso_mpm.review.explain.tree import Row, Step, clock, counted, number

_CAPACITY, _AWARD = "capacity_mw", "award_mw"
_PRICE, _CONGESTION = "price_usd_per_mw", "congestion_usd_per_mw"


def ruc_schedules(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one resource's hour: of several, the one in which RUC asked most of it."""
    row = rows.sort(~pl.col("is_added"), -pl.col(_CAPACITY), "interval_start").row(0, named=True)
    own = {name: row[name] for name in ("resource_id", "interval_start")}
    resources = evidence.in_effect("resources")
    unit = resources.filter(resource_id=row["resource_id"]).row(0, named=True)
    scheduled = _day_ahead(evidence, row).filter(**own)["dispatch_mw"].item()
    inputs = read_ruc(evidence.context, resources)
    assert inputs is not None
    bids = [
        Step("input", "RUC bid", mw, "MW", f"at ${number(price)} a MW, in clean_bids", "30.5.2.7")
        for mw, price in inputs.bids.filter(**own).sort(_PRICE)[_CAPACITY, _PRICE].rows()
    ]
    contracts = evidence.stated("capacity_contracts", resource_id=row["resource_id"])
    steps = [
        Step("term", "under contract, at $0", round(row[_CAPACITY] - row[_AWARD], 6), "MW"),
        Step("term", "award", row[_AWARD], "MW", "the capacity that is not under contract"),
        Step("input", "day-ahead schedule", scheduled, "MW", "with the mitigated bids"),
        given("resources", unit, "pmin_mw"),
        *(
            given("capacity_contracts", terms, name)
            for terms in contracts.rows(named=True)
            for name in ("ra_mw", "cpm_mw")
        ),
        *(bids or [Step("note", "It has no RUC bid in the hour")]),
    ]
    if row["is_added"]:
        state = "RUC turned it on, and real time keeps it on"
    else:
        state = "the day-ahead market has it on" if row["is_on"] else "it stays off"
    detail = f"{state}; capacity lies above the higher of its day-ahead schedule and minimum load"
    name = f"RUC capacity at {clock(row['interval_start'])}"
    return [
        *_among(rows, "hour", "RUC asked most of it in this one; --interval picks another"),
        Step("figure", name, row[_CAPACITY], "MW", detail, "27.4.1", steps=steps),
        _need(evidence, row),
    ]


def ruc_prices(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain one PNode and hour: of several, the dearest."""
    row = rows.sort(-pl.col(_PRICE), "interval_start", "pnode").row(0, named=True)
    system = "the price at the Reference Bus: of the next MW, or in a shortfall the RUC bid cap"
    limits = "what the limits that bind in RUC add at this PNode"
    steps = [
        Step("term", "capacity", round(row[_PRICE] - row[_CONGESTION], 2), "$/MW", system),
        Step("term", "congestion", row[_CONGESTION], "$/MW", limits),
        *evidence.parameters_named("clearing.ruc_transmission_penalty", "bid_limit.ruc_cap"),
    ]
    name = f"RUC {clock(row['interval_start'])} at {row['pnode']}"
    return [
        *_among(rows, "price", "this is the dearest; --where pnode=ID and --interval pick another"),
        Step("figure", name, row[_PRICE], "$/MW", section="27.4.3.2", steps=steps),
        _need(evidence, row),
    ]


def _among(rows: pl.DataFrame, thing: str, detail: str) -> list[Step]:
    return [Step("note", f"Of {counted(rows.height, thing)}", detail=detail)] * (rows.height > 1)


def _day_ahead(evidence: Evidence, row: Row) -> pl.DataFrame:
    schedules = evidence.run.read("cleared_schedules")
    return schedules.filter(bid_set="mitigated", interval_start=row["interval_start"])


def _need(evidence: Evidence, row: Row) -> Step:
    hour = {"interval_start": row["interval_start"]}
    forecasts = evidence.inputs.read("demand_forecasts", evidence.day, evidence.day).filter(**hour)
    if forecasts.is_empty():
        detail = "a unit is on only to bridge the hour, or for its minimum times"
        return Step("note", "The hour has no forecast", detail=detail)
    bought = evidence.run.read("ruc_schedules").filter(**hour)
    added = bought.filter("is_added").join(evidence.in_effect("resources"), "resource_id")
    names = ", ".join(added["resource_id"].sort()) or "it added none"
    minimum_load = round(added["pmin_mw"].clip(0).sum(), 6)
    need = "which capacity must meet, with any day-ahead losses on top"
    forecast, scheduled = forecasts["forecast_mw"], _day_ahead(evidence, row)["dispatch_mw"]
    steps = [
        Step(
            "input", "forecast", round(forecast.sum(), 6), "MW", need, load_ids=loads_of(forecasts)
        ),
        Step("input", "day-ahead schedules", round(scheduled.sum(), 6), "MW", "with any losses"),
        Step("figure", "minimum load of the units that RUC added", minimum_load, "MW", names),
        Step("figure", "RUC capacity", round(bought[_CAPACITY].sum(), 6), "MW"),
    ]
    return Step("note", "The whole market in that hour", steps=steps)
