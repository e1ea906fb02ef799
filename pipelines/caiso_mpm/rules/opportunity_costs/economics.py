"""Build a resource's scheduling problem from its monthly costs and hourly prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.commitment_costs.proxy import PROXY, MasterFile, proxy_costs, transition_costs
from caiso_mpm.rules.default_energy_bids.curves import FUEL_FREE, incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import COST, CostPrices, variable_cost
from caiso_mpm.rules.opportunity_costs.plant import (
    OFF,
    Configuration,
    Floats,
    Move,
    Plant,
    UnsolvedError,
)

_LARGEST_PROFIT, _LARGEST_LOSS = 9e9, 1e12


@dataclass(frozen=True)
class MonthCosts:
    """One month's `commitment` costs and `energy` segments, each with `usd` or a `reason`."""

    commitment: pl.DataFrame
    energy: pl.DataFrame


def month_costs(master: MasterFile, prices: CostPrices, parameters: Parameters) -> MonthCosts:
    """Cost resources at a month's prices: a start at its first step, energy without the 10%."""
    proxy = proxy_costs(master, prices, parameters).filter(step=1)
    # A transition without data costs zero, as it does in force (30.4(1)).
    moves = transition_costs(master, proxy).rename({"lacks": "free_because"})
    commitment = pl.concat([proxy, moves], how="diagonal").select(
        "resource_id",
        "component",
        "from_resource_id",
        "free_because",
        usd=pl.when(pl.col("free_because").is_null()).then(to_float(PROXY)).otherwise(0.0),
        reason=pl.coalesce("lacks", "reason"),
    )
    ranged = master.resources.filter(pl.col("pmax_mw") > pl.col("pmin_mw"))
    curves = incremental_curves(ranged, master.operating_points, parameters, FUEL_FREE)
    cost = variable_cost(ranged, curves, prices, parameters)
    segments = (
        cost.segments.filter(time_of_use="on_peak")
        .sort("resource_id", "from_mw")
        .select(
            "resource_id",
            width_mw=pl.col("to_mw") - pl.col("from_mw"),
            usd=to_float(COST.cum_max().over("resource_id")),
        )
    )
    unavailable = cost.unavailable.select("resource_id", "reason")
    return MonthCosts(commitment, pl.concat([segments, unavailable], how="diagonal"))


def free_transitions(name: str, units: pl.DataFrame, costs: MonthCosts) -> pl.DataFrame:
    """Warn a resource of the moves between its `units` that cost nothing for want of data."""
    ids = units["resource_id"].implode()
    free = costs.commitment.drop_nulls("free_because").filter(
        pl.col("resource_id").is_in(ids), pl.col("from_resource_id").is_in(ids)
    )
    message = pl.format(
        "Its schedule counts the transition from {} to {} as free (30.4(1)), because {}. "
        "Load the missing data.",
        "from_resource_id",
        "resource_id",
        "free_because",
    )
    return exceptions_for(
        free.with_columns(name=pl.lit(name)), "name", "no_cost_data", "warning", message
    )


def plant(
    units: pl.DataFrame,
    terms: pl.DataFrame,
    costs: Sequence[MonthCosts],
    prices: Sequence[Floats],
) -> Plant:
    """Lay out a unit, or the configurations of one resource, over some months."""
    units = units.join(terms, on="resource_id", how="left").sort("resource_id")
    defaults = contract("commitment_terms").columns.values()
    units = units.with_columns(
        pl.col(each.name).fill_null(each.default) for each in defaults if each.default is not None
    )
    _refuse_if_uncosted(units, costs)
    lmp, hours = np.concatenate(prices), [len(each) for each in prices]

    def hourly(table: str, **key: str) -> Floats:
        """Return a row of hourly costs for each row that has a key."""
        monthly = [getattr(each, table).filter(**key)["usd"].to_numpy() for each in costs]
        return np.repeat(np.column_stack(monthly), hours, axis=1)

    configurations, moves = [], []
    for position, unit in enumerate(units.rows(named=True)):
        own = {"resource_id": unit["resource_id"]}
        (minimum_load,) = hourly("commitment", **own, component="minimum_load")
        configurations.append(
            Configuration(
                unit["pmin_mw"],
                lmp * unit["pmin_mw"] - minimum_load,
                costs[0].energy.filter(**own)["width_mw"].to_numpy(),
                lmp - hourly("energy", **own),
                max(math.ceil(unit["min_up_minutes"] / 60), 1),
                max(math.ceil(unit["min_down_minutes"] / 60), 1),
            )
        )
        if unit["can_start"]:
            (start_up,) = hourly("commitment", **own, component="start_up")
            moves.append(Move(OFF, position, start_up, unit["implied_starts"]))
            moves.append(Move(position, OFF, np.zeros(len(lmp))))
    names, implied = units["resource_id"].to_list(), units["implied_starts"].to_list()
    transitions = costs[0].commitment.filter(pl.col("from_resource_id").is_in(names))
    for source, target in sorted(transitions["from_resource_id", "resource_id"].rows()):
        if target in names:
            (cost,) = hourly("commitment", resource_id=target, from_resource_id=source)
            left, entered = names.index(source), names.index(target)
            moves.append(Move(left, entered, cost, max(implied[entered] - implied[left], 0)))
    return _in_scale(Plant(tuple(configurations), tuple(moves)))


def _refuse_if_uncosted(units: pl.DataFrame, costs: Sequence[MonthCosts]) -> None:
    if not units["can_start"].any():
        raise UnsolvedError("commitment_terms let it start in no configuration. Correct can_start")
    if (units["pmin_mw"] < 0).any():
        raise UnsolvedError("the calculator cannot schedule a resource whose PMin is below zero")
    if units.join(costs[0].commitment, on="resource_id", how="anti").height:
        raise UnsolvedError("it has no start_up_steps. Load them; a cost of 0 is allowed")
    for rows in (rows for each in costs for rows in (each.commitment, each.energy)):
        lacking = rows.join(units, on="resource_id", how="semi").drop_nulls("reason")
        if "component" in lacking:
            unstarted = units.filter(can_start=False).with_columns(component=pl.lit("start_up"))
            lacking = lacking.join(unstarted, on=["resource_id", "component"], how="anti")
        if lacking.height:
            name, reason = min(lacking["resource_id", "reason"].rows())
            raise UnsolvedError(f"{name} cannot be costed: {reason}")


def _in_scale(found: Plant) -> Plant:
    """Refuse what would overflow a sum in millionths, or the published adder."""
    for unit in found.configurations:
        hourly = unit.at_best()
        if hourly.clip(0).sum() > _LARGEST_PROFIT or hourly.clip(None, 0).sum() < -_LARGEST_LOSS:
            raise UnsolvedError("its profit is far out of scale. Check its prices, costs and PMax")
    return found
