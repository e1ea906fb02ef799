"""The first day of a PGLib-UC case as a market, with three sets of bids."""

import json
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.networks import TRADING_DAY
from caiso_mpm.contracts import contract
from caiso_mpm.market_time import interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing.case.tables import Case

_COST_SCALE = 1000
"""The costs of PGLib-UC's California cases are about a thousandth of real ones."""
_MARK_UP, _MARKED_UP_ONE_IN, _DEB_MULTIPLIER = 1.3, 7, 1.1


def day_of(path: Path) -> tuple[Case, dict[str, pl.DataFrame]]:
    """Return the case, in which every seventh unit bids 30% over cost, and the other sets of bids.

    The case has no network, so nothing would be mitigated. To give the solver three different
    sets, every other one of those units is taken to be mitigated.
    """
    data = json.loads(path.read_text("utf-8"))
    thermal = data["thermal_generators"]
    hours = interval_starts(TRADING_DAY, TRADING_DAY).to_frame()
    units = pl.DataFrame([_unit(name, each) for name, each in thermal.items()]).with_row_index()
    segments = pl.DataFrame(
        [row for name, each in thermal.items() for row in _segments(name, each)]
    ).join(units["resource_id", "index"], "resource_id", maintain_order="left")
    starts = pl.DataFrame([row for name, each in thermal.items() for row in _starts(name, each)])
    hourly = units.join(hours, how="cross")
    spinning = {"product": pl.lit("spinning_reserve"), "region": pl.lit("ALL")}

    def bids(marked_up_one_in: int | None) -> pl.DataFrame:
        share = pl.when(pl.col("index") % _MARKED_UP_ONE_IN == 0).then(_DEB_MULTIPLIER).otherwise(1)
        if marked_up_one_in:
            share = pl.when(pl.col("index") % marked_up_one_in == 0).then(_MARK_UP).otherwise(share)
        priced = segments.with_columns(price_usd_per_mwh=(pl.col("cost") * share).round(2))
        return priced.join(hours, how="cross")

    line = {"branch_id": "L", "from_pnode": "A", "to_pnode": "B", "reactance_pu": 0.1}
    tables = {
        "branches": pl.DataFrame([line]),
        "resources": units,
        "commitment_terms": units,
        "start_up_steps": starts,
        "commitment_bids": pl.concat(
            [starts, units.with_columns(component=pl.lit("minimum_load"), step=1)],
            how="diagonal_relaxed",
        ),
        "energy_bids": bids(_MARKED_UP_ONE_IN),
        "self_schedules": hourly.filter("must_run").with_columns(self_scheduled_mw="pmin_mw"),
        "capacity_bids": hourly.with_columns(
            **spinning, capacity_mw=pl.col("pmax_mw") - pl.col("pmin_mw"), price_usd_per_mw=0
        ).filter(pl.col("capacity_mw") > 0),
        "ancillary_regions": pl.DataFrame({"region": "ALL", "pnode": ["A", "B"]}),
        "ancillary_requirements": hours.with_columns(
            **spinning, minimum_mw=pl.Series(data["reserves"][: hours.height])
        ),
        "lap_demand": hours.with_columns(
            lap=pl.lit("ALL"),
            pnode=pl.lit("B"),
            demand_mw=pl.Series(data["demand"][: hours.height]),
        ),
    }
    before = units.with_columns(interval_start=hours[0, 0] - timedelta(hours=1))
    case = Case.of(
        "DAM",
        Parameters(TRADING_DAY),
        earlier=contract("cleared_schedules").conform(before),
        **{name: contract(name).conform(rows) for name, rows in tables.items()},
    )
    others = {"mitigated": bids(2 * _MARKED_UP_ONE_IN), "competitive": bids(None)}
    return case, {name: contract("energy_bids").conform(rows) for name, rows in others.items()}


def _unit(name: str, unit: dict[str, Any]) -> dict[str, Any]:
    return {
        "resource_id": name,
        "pnode": "A",
        "technology": "other",
        "pmin_mw": float(unit["power_output_minimum"]),
        "pmax_mw": float(unit["power_output_maximum"]),
        "ramp_mw_per_min": unit["ramp_up_limit"] / 60,
        "min_up_minutes": 60 * unit["time_up_minimum"],
        "min_down_minutes": 60 * unit["time_down_minimum"],
        "must_run": bool(unit["must_run"]),
        "is_on": bool(unit["unit_on_t0"]),
        "dispatch_mw": float(unit["power_output_t0"]),
        "bid_usd": round(unit["piecewise_production"][0]["cost"] * _COST_SCALE, 2),
    }


def _segments(name: str, unit: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "resource_id": name,
            "from_mw": float(low["mw"]),
            "to_mw": float(high["mw"]),
            "cost": (high["cost"] - low["cost"]) / (high["mw"] - low["mw"]) * _COST_SCALE,
        }
        for low, high in pairwise(unit["piecewise_production"])
    ]


def _starts(name: str, unit: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "resource_id": name,
            "component": "start_up",
            "step": step,
            "down_time_minutes": 60 * each["lag"] * (step > 1),
            "bid_usd": round(each["cost"] * _COST_SCALE, 2),
        }
        for step, each in enumerate(unit["startup"], 1)
    ]
