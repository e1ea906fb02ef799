"""Explain start-up, minimum load and transition costs (30.4, 30.7.9, 30.7.10)."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.definitions.resources import CHARGE_AREA, IS_GAS_FIRED
from caiso_mpm.jobs.commitment_costs.master_file import master_file
from caiso_mpm.jobs.opportunity_costs.adders import opportunity_adders
from caiso_mpm.jobs.price_indices import cost_prices
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of
from caiso_mpm.review.explain.price_indices import allowance_prices, gas_prices
from caiso_mpm.review.explain.tree import Kind, Row, Step, counted, number
from caiso_mpm.rules.commitment_costs.in_force import proxies
from caiso_mpm.rules.commitment_costs.proxy import COST, TERMS

_KEY = [*COST, "from_resource_id"]
_WORKED = ("fuel_mmbtu", "auxiliary_mwh", "charged_mwh", "volumetric_charge", "adder_units")
_ORDER = ["start_up", "minimum_load", "transition", "shut_down", "pumping"]
_SECTIONS = dict(zip(_ORDER, ("30.7.9", "30.7.10", "29.30", "30.7.9", "30.5.2.3"), strict=True))
_NAMES = {"ghg": "GHG", "gmc": "GMC", "vom": "VOM", "maintenance": "maintenance adder"}
_BASES = {
    "proxy": "the proxy cost, with any opportunity cost",
    "registered": "the registered value",
    "capped": "the registered value, held to its cap",
}
_SHOWN_ROWS = 40


def commitment_costs(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Work out each cost term by term, and then the prices behind them."""
    context = evidence.context
    master = master_file(evidence.inputs, evidence.day)
    prices = cost_prices(context, context.day, context.calculation_day)
    adders, _ = opportunity_adders(context, master.resources)
    worked = proxies(master, prices, adders, evidence.parameters).select(*_KEY, *_WORKED)
    units = master.resources.with_columns(is_gas=IS_GAS_FIRED, area=CHARGE_AREA)
    shown = (
        rows.join(worked, on=_KEY, how="left", nulls_equal=True)
        .sort("resource_id", pl.col("component").cast(pl.Enum(_ORDER)), "step", "from_resource_id")
        .head(_SHOWN_ROWS)
    )
    is_of_several = shown["resource_id"].n_unique() > 1
    steps = []
    for row in shown.rows(named=True):
        unit = units.filter(resource_id=row["resource_id"]).row(0, named=True)
        steps.append(_cost(evidence, row, unit, is_of_several))
    if rows.height > _SHOWN_ROWS:
        more = counted(rows.height - _SHOWN_ROWS, "more row")
        steps.append(Step("note", more, detail="choose among them with --resource"))
    used = units.join(shown.drop_nulls("gas_price_usd_per_mmbtu"), on="resource_id", how="semi")
    steps += gas_prices(evidence, _as_floats(prices.gas.join(used, "fuel_region", "semi")))
    if shown["ghg_price_usd_per_tonne"].is_not_null().any():
        steps += allowance_prices(evidence, _as_floats(prices.ghg))
    return steps


def _as_floats(prices: pl.DataFrame) -> pl.DataFrame:
    return prices.with_columns(pl.col(pl.Decimal).cast(pl.Float64))


def _cost(evidence: Evidence, row: Row, unit: Row, is_named: bool) -> Step:
    component, basis = row["component"], row["basis"]
    name = {
        "start_up": f"Start-up step {row['step']}",
        "minimum_load": f"An hour at minimum load, {number(max(unit['pmin_mw'], 0))} MW",
        "transition": f"Transition from {row['from_resource_id']}",
        "shut_down": "Shut-down",
        "pumping": "An hour of pumping",
    }[component]
    if row["down_time_minutes"]:
        name += f", from {number(row['down_time_minutes'])} minutes down"
    steps = []
    if row["proxy_usd"] is not None:
        kind: Kind = "term" if basis == "proxy" else "figure"
        terms = [*_terms(evidence, row, unit)]
        steps.append(Step(kind, "proxy cost", row["proxy_usd"], "$", section="30.4", steps=terms))
    if basis == "proxy" and row["opportunity_cost_usd"]:
        steps.append(_opportunity_cost(row))
    if row["registered_usd"] is not None:
        steps += _registered(evidence, row)
    if row["bid_cap_usd"] is not None:
        steps.append(_bid_cap(evidence, row))
    detail = _BASES.get(basis) or f"zero, because {row['note']}"
    name = f"{row['resource_id']}: {name}" if is_named else name
    return Step("figure", name, row["cost_usd"], "$", detail, _SECTIONS[component], steps=steps)


def _terms(evidence: Evidence, row: Row, unit: Row) -> Iterator[Step]:
    """Yield each term that is not zero, with the inputs from which it was made."""
    is_move = row["component"] == "transition"
    for column in (*TERMS, "adjustment_usd", "rounding_usd"):
        term = column.removesuffix("_usd")
        if not row[column]:
            continue
        steps: list[Step] = []
        if term == "rounding":
            detail = "to the cent"
        elif term == "adjustment":
            detail = "a cost is never below zero"
            if is_move and row["proxy_usd"]:
                detail = "what its EIM transition multiplier adds"
            elif is_move:
                detail = "only a move up to a dearer start costs anything"
        elif is_move:
            detail = f"that of its first start-up step, less that of {row['from_resource_id']}"
        else:
            detail, steps = _arithmetic(evidence, term, row, unit)
        name = _NAMES.get(term, term.replace("_", " "))
        yield Step("term", name, row[column], "$", detail, steps=steps)


def _arithmetic(evidence: Evidence, term: str, row: Row, unit: Row) -> tuple[str, list[Step]]:
    own, is_start = {"resource_id": row["resource_id"]}, row["component"] == "start_up"
    pmin = f"{number(max(unit['pmin_mw'], 0))} MW"
    if is_start:
        table, which = "start_up_steps", {"down_time_minutes": row["down_time_minutes"]}
    else:
        table, which = "operating_points", {"mw": unit["pmin_mw"]}

    def stated(column: str) -> Step:
        return given(table, evidence.stated(table, **own, **which).row(0, named=True), column)

    def own_or_default(column: str, parameter: str) -> Step:
        is_own = unit[column] is not None
        return given("resources", unit, column) if is_own else evidence.parameter(parameter)

    def hourly(rate: Step) -> tuple[str, list[Step]]:
        return f"= {pmin} x {number(rate.value)} $/MWh", [rate]

    if term == "fuel" and unit["is_gas"]:
        burnt = stated("fuel_mmbtu" if is_start else "heat_rate_btu_per_kwh")
        mmbtu = f"{number(burnt.value)} MMBtu"
        if not is_start:
            mmbtu = f"{pmin} x {number(burnt.value / 1000)} MMBtu/MWh"
        return f"= {mmbtu} x {number(row['gas_price_usd_per_mmbtu'])} $/MMBtu", [burnt]
    if term == "ghg" and unit["is_gas"]:
        rate = own_or_default("ghg_rate_t_per_mmbtu", "variable_cost.ghg_rate")
        return (
            f"= {number(row['fuel_mmbtu'])} MMBtu x {number(rate.value)} tonnes/MMBtu x "
            f"{number(row['ghg_price_usd_per_tonne'])} $/tonne"
        ), [rate]
    if term in ("fuel", "ghg") and is_start:
        return "as stated", [stated(f"{term}_cost_usd")]
    if term == "fuel":
        return hourly(stated("average_cost_usd_per_mwh"))
    if term == "ghg":
        return hourly(given("resources", unit, "ghg_cost_usd_per_mwh"))
    if term == "vom":
        return hourly(own_or_default("vom_usd_per_mwh", f"vom.{unit['technology']}"))
    if term == "auxiliary_power":
        price = number(row["auxiliary_power_usd_per_mwh"])
        detail = f"= {number(row['auxiliary_mwh'])} MWh x {price} $/MWh"
        return detail, [stated("auxiliary_mwh"), _power_price(evidence, row)]
    if term == "gmc":
        return _grid_charge(evidence, row, unit)
    adder = evidence.stated("maintenance_adders", **own, component=row["component"])
    return "as stated", [given("maintenance_adders", adder.row(0, named=True), "adder_usd")]


def _power_price(evidence: Evidence, row: Row) -> Step:
    column = "auxiliary_power_usd_per_mwh"
    terms = evidence.stated("commitment_terms", resource_id=row["resource_id"]).drop_nulls(column)
    if terms.height:
        return given("commitment_terms", terms.row(0, named=True), column)
    return evidence.parameter("commitment_cost.auxiliary_power_multiple")


def _grid_charge(evidence: Evidence, row: Row, unit: Row) -> tuple[str, list[Step]]:
    name, rate = (
        f"market services and system operations of {unit['area']}",
        row["volumetric_charge"],
    )
    loads = loads_of(evidence.in_effect("grid_charges", area=unit["area"]))
    steps = [Step("input", name, float(rate), "$/MWh", load_ids=loads)]
    detail = f"= {number(row['charged_mwh'])} MWh x {number(rate)} $/MWh"
    if row["component"] == "start_up":
        detail += "; a start pays on a share of PMin over its minutes"
        steps.append(evidence.parameter("commitment_cost.start_up_gmc_share"))
    return detail, steps


def _opportunity_cost(row: Row) -> Step:
    cost, detail = row["opportunity_cost_usd"], "the adder on its run hours"
    if row["component"] != "minimum_load" and (starts := row["adder_units"]):
        detail = f"= {counted(starts, 'start')} x {number(cost / starts)} $/start"
    return Step("term", "opportunity cost", cost, "$", detail, "30.4.1.1.6")


def _registered(evidence: Evidence, row: Row) -> Iterator[Step]:
    election = evidence.stated("registered_costs", **{name: row[name] for name in COST})
    yield given("registered_costs", election.row(0, named=True), "cost_usd", "registered value")
    if row["cap_usd"] is not None:
        detail = f"of the month in which it was registered, {election['effective_from'][0]:%Y-%m}"
        multiple = evidence.parameter("registered_cost.cap_multiplier")
        yield Step("threshold", "cap", row["cap_usd"], "$", detail, "39.6.1.6", steps=[multiple])


def _bid_cap(evidence: Evidence, row: Row) -> Step:
    multiple = evidence.parameter("commitment_bid_cap.multiplier")
    detail = f"= {number(multiple.value)} x {number(row['proxy_usd'])}"
    if row["opportunity_cost_usd"]:
        detail += f" + {number(row['opportunity_cost_usd'])}"
    return Step("threshold", "bid cap", row["bid_cap_usd"], "$", detail, steps=[multiple])


EXPLAINERS = {"commitment_costs": commitment_costs}
