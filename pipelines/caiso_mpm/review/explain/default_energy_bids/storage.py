"""Explain the storage option: its energy cost, variable cost and opportunity cost."""

from datetime import timedelta

import polars as pl

from caiso_mpm.jobs.default_energy_bids.storage import batteries, storage_prices
from caiso_mpm.market_time import PACIFIC
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.default_energy_bids.offer import STORAGE_COMPONENTS
from caiso_mpm.rules.default_energy_bids.storage import (
    Block,
    charging_mw,
    cheapest_block,
    dearest_block,
)

_ENERGY, _VARIABLE, _OPPORTUNITY = STORAGE_COMPONENTS


def storage_terms(evidence: Evidence, row: Row) -> dict[str, str]:
    """Say how each term of a battery's segment came about."""
    cost, opportunity = row[_ENERGY] + row[_VARIABLE], row[_OPPORTUNITY]
    multiplier = number(evidence.parameter("storage.multiplier").value)
    if row["opportunity_cost_usd_per_mwh"]:
        return {
            "opportunity_cost": f"it is above the energy and variable cost of {number(cost, 4)}",
            "margin": f"= ({multiplier} - 1) x {number(opportunity)}",
        }
    compared = ""
    if opportunity is not None:
        compared = f"; the opportunity cost of {number(opportunity)} is no higher"
    return {
        "fuel": "its energy cost",
        "vom": "its variable cost" if row["from_mw"] >= 0 else "charging has no variable cost",
        "margin": f"= ({multiplier} - 1) x {number(cost, 4)}{compared}",
    }


def storage_basis(evidence: Evidence, row: Row) -> Step:
    """Work out a battery's three costs from its size and the day's prices."""
    resource = evidence.in_effect("resources", resource_id=row["resource_id"])
    units = batteries(evidence.context, resource)
    battery = units.row(0, named=True)
    size = evidence.stated("storage_resources", resource_id=row["resource_id"]).row(0, named=True)
    prices = storage_prices(evidence.context, units)[evidence.day, battery["pnode"]]
    hourly = evidence.inputs.scan(prices.table, prices.day, prices.day, ["DAM"])
    loads = loads_of(hourly.filter(pl.col("pnode") == battery["pnode"]))
    stored, efficiency = number(size["energy_mwh"]), number(size["round_trip_efficiency"])

    cheapest = cheapest_block(battery, prices)
    to_charge = f"{stored} MWh / {efficiency} / {number(charging_mw(battery))} MW"
    mean = number(float(cheapest.mean))
    detail = f"= {mean} / {efficiency} efficiency"
    if cheapest.mean < 0:
        detail = f"since a negative mean price, here {mean}, counts as 0"
    block = _hours("cheapest", cheapest, to_charge, loads)
    steps = [
        Step("figure", "energy cost", row[_ENERGY], "$/MWh", detail, steps=[block]),
        given("storage_resources", size, "variable_cost_usd_per_mwh", "variable cost"),
    ]
    if row[_OPPORTUNITY] is not None:
        to_discharge = f"{stored} MWh / {number(battery['pmax_mw'])} MW"
        block = _hours("dearest", dearest_block(battery, prices), to_discharge, loads)
        detail = "the lowest price of the dearest hours"
        steps.append(
            Step("figure", "opportunity cost", row[_OPPORTUNITY], "$/MWh", detail, steps=[block])
        )
    names = ["storage.multiplier", "storage.is_available"]
    names += ["storage.dam_has_opportunity_cost"] * (evidence.context.market == "DAM")
    return Step(
        "note",
        "Storage costs",
        detail=f"from the day-ahead {prices} at {battery['pnode']}",
        section="39.7.1",
        status="assumed",
        steps=[*steps, *evidence.parameters_named(*names)],
    )


def _hours(which: str, block: Block, needed: str, loads: list[str]) -> Step:
    start, end = (
        (block.start + timedelta(hours=later)).astimezone(PACIFIC)
        for later in (0, len(block.prices))
    )
    name = f"the {which} {counted(len(block.prices), 'hour')}, {start:%H:%M} to {end:%H:%M %Z}"
    prices = ", ".join(number(float(price)) for price in block.prices)
    detail = f"{prices} (it needs {needed}, rounded up to whole hours and at most the day)"
    return Step("input", name, detail=detail, load_ids=loads)
