"""Explain the Variable Cost option (39.7.1.1): its terms, and what they were made from."""

from collections.abc import Iterator

import polars as pl

from caiso_mpm.definitions.deb_options import COST_TERMS
from caiso_mpm.definitions.resources import CHARGE_AREA, IS_GAS_FIRED, is_cost_only_rmr
from caiso_mpm.review.explain.evidence import Evidence, given, loads_of
from caiso_mpm.review.explain.price_indices import allowance_prices, gas_prices
from caiso_mpm.review.explain.tree import Row, Step, megawatts, number, percent
from caiso_mpm.rules.default_energy_bids.curves import incremental_curves


class CostBasis:
    """One resource's curve, rates and charges."""

    def __init__(self, evidence: Evidence, resource: pl.DataFrame) -> None:
        self._evidence, parameters = evidence, evidence.parameters
        self._unit = unit = resource.with_columns(
            is_gas=IS_GAS_FIRED, area=CHARGE_AREA, is_cost_only=is_cost_only_rmr(parameters)
        ).row(0, named=True)
        self._points = evidence.stated("operating_points", resource_id=unit["resource_id"])
        self._curve = incremental_curves(resource, self._points, parameters).segments.rows(
            named=True
        )
        self._charges = evidence.in_effect("grid_charges", area=unit["area"]).row(0, named=True)
        self._multiplier = evidence.parameter(
            "rmr.multiplier" if unit["is_cost_only"] else "variable_cost.multiplier"
        )

    def arithmetic(self, row: Row) -> dict[str, str]:
        """Write out how each cost term of a published segment came about."""
        segment = next((e for e in self._curve if e["to_mw"] >= row["to_mw"]), self._curve[-1])
        charges, width = self._charges, segment["to_mw"] - segment["from_mw"]
        costs = " + ".join(number(row[f"{name}_usd_per_mwh"], 4) for name in COST_TERMS)
        return {
            "fuel": self._fuel(row, segment),
            "ghg": self._ghg(row, segment),
            "gmc": f"= {number(charges['market_services_usd_per_mwh'])} + "
            f"{number(charges['system_operations_usd_per_mwh'])} + "
            f"{number(charges['bid_segment_fee_usd'])} / {number(width)} MW",
            "vom": "",
            "margin": f"= ({number(self._multiplier.value)} - 1) x ({costs})",
        }

    def steps(self) -> Iterator[Step]:
        """Yield the rates, prices and charges behind the terms."""
        evidence, unit = self._evidence, self._unit
        if self._points.height:
            yield self._rates()
        if unit["is_gas"]:
            regions = evidence.run.read("gas_price_indices")
            yield from gas_prices(evidence, regions.filter(fuel_region=unit["fuel_region"]))
            if unit["has_ghg_obligation"]:
                yield from allowance_prices(evidence, evidence.run.read("ghg_price_indices"))
        yield Step("note", "Other costs", steps=list(self._others()))

    def _fuel(self, row: Row, segment: Row) -> str:
        if self._points.is_empty():
            return f"a {self._unit['technology']} plant without operating_points has no fuel cost"
        gas = row["gas_price_usd_per_mmbtu"]
        start = segment["lowest_mw" if self._unit["is_gas"] and gas < 0 else "highest_mw"]
        source = next(each for each in self._curve if each["from_mw"] == start)
        text = "the incremental cost"
        if self._unit["is_gas"]:
            text = f"= {number(source['rate'] / 1000)} MMBtu/MWh x {number(gas)} $/MMBtu"
        return text if source is segment else f"{text}, raised to that of {megawatts(source)}"

    def _ghg(self, row: Row, segment: Row) -> str:
        if not self._unit["has_ghg_obligation"]:
            return "it has no GHG obligation"
        if not self._unit["is_gas"]:
            return "its own GHG cost"
        return (
            f"= {number(segment['rate'] / 1000)} MMBtu/MWh x {number(self._emissions().value)} "
            f"tonnes/MMBtu x {number(row['ghg_price_usd_per_tonne'])} $/tonne"
        )

    def _emissions(self) -> Step:
        if self._unit["ghg_rate_t_per_mmbtu"] is None:
            return self._evidence.parameter("variable_cost.ghg_rate")
        return given("resources", self._unit, "ghg_rate_t_per_mmbtu", "its own emission rate")

    def _rates(self) -> Step:
        unit = "Btu/kWh" if self._unit["is_gas"] else "$/MWh"
        share = self._evidence.parameter("variable_cost.limit_below_share")
        level = float(self._curve[0]["limit_mw"])
        steps = []
        for each in self._curve:
            start, end = number(each["from_mw"]), number(each["to_mw"])
            low, high = number(each["from_average"]), number(each["to_average"])
            detail = f"= ({end} x {high} - {start} x {low}) / ({end} - {start})"
            if each["is_limited"]:
                detail = (
                    f"limited to the larger of its average rates, from "
                    f"{number(each['raw_rate'], 4)} {detail}"
                )
            steps.append(Step("figure", megawatts(each), float(each["rate"]), unit, detail))
        limits = [share]
        for each in self._curve:
            if each["from_mw"] < level <= each["to_mw"]:
                below, above = number(level - each["from_mw"]), number(each["to_mw"] - level)
                nearness = f"{megawatts(each)} starts {below} MW below it and ends {above} MW above"
                judged = self._evidence.parameter("variable_cost.limit_judged_at")
                limits.append(Step("note", nearness, steps=[judged]))
        limit = f"{percent(share.value)} of PMax, below which no rate may exceed both its averages"
        return Step(
            "note",
            "Incremental heat rates" if self._unit["is_gas"] else "Incremental costs",
            section="39.7.1.1.1",
            load_ids=loads_of(self._points),
            steps=[*steps, Step("threshold", "limit", level, "MW", limit, steps=limits)],
        )

    def _others(self) -> Iterator[Step]:
        evidence, unit, charges = self._evidence, self._unit, self._charges
        if unit["has_ghg_obligation"] and unit["is_gas"]:
            yield self._emissions()
        elif unit["has_ghg_obligation"]:
            yield given("resources", unit, "ghg_cost_usd_per_mwh", "its own GHG cost")
        detail = (
            f"market services {number(charges['market_services_usd_per_mwh'])}, system operations "
            f"{number(charges['system_operations_usd_per_mwh'])}, segment fee "
            f"{number(charges['bid_segment_fee_usd'])}"
        )
        yield Step("input", f"GMC of {unit['area']}", detail=detail, load_ids=[charges["load_id"]])
        has_own_vom = unit["vom_usd_per_mwh"] is not None
        gets_vom = evidence.parameter("variable_cost.other_fuels_get_vom")
        if has_own_vom:
            yield given("resources", unit, "vom_usd_per_mwh", "its own VOM")
        elif unit["is_gas"] or gets_vom.value:
            yield evidence.parameter(f"vom.{unit['technology']}")
        if not (has_own_vom or unit["is_gas"]):
            yield gets_vom
        yield self._multiplier
