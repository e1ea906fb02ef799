"""The markets on which clearing is timed: a made-up network of any size, or a MATPOWER case."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing.case.network import Network
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.sources.files import read_file
from caiso_mpm.sources.formats.matpower import matrix

TRADING_DAY = date(2021, 7, 15)
SHAPE = 0.7 + 0.3 * np.exp(-(((np.arange(24) - 18) / 5) ** 2))
"""Each hour's demand as a share of the peak."""


@dataclass(frozen=True)
class System:
    """Branches, units with one price each, the peak demand of each PNode, and contingencies."""

    branches: pl.DataFrame
    units: pl.DataFrame
    loads: pl.DataFrame
    contingencies: pl.DataFrame

    def case(self, *, has_losses: bool = False) -> Case:
        """Return a day of this system in the tables that clearing reads."""
        hours = interval_starts(TRADING_DAY, TRADING_DAY).to_frame().with_columns(share=SHAPE)
        units = self.units.with_columns(technology=pl.lit("other"))
        committed = units.filter(pl.col("pmin_mw") > 0)
        costs = {
            "start_up": pl.col("start_usd"),
            "minimum_load": pl.col("idle_usd") + pl.col("pmin_mw") * pl.col("price_usd_per_mwh"),
        }
        tables = {
            "branches": self.branches,
            "contingencies": self.contingencies,
            "resources": units,
            "commitment_terms": units,
            "commitment_bids": pl.concat(
                committed.with_columns(component=pl.lit(name), bid_usd=usd)
                for name, usd in costs.items()
            ),
            "energy_bids": units.join(hours, how="cross").with_columns(
                from_mw="pmin_mw", to_mw="pmax_mw"
            ),
            "lap_demand": self.loads.join(hours, how="cross").with_columns(
                lap=pl.lit("ALL"), demand_mw=pl.col("peak_mw") * pl.col("share")
            ),
        }
        conformed = {name: contract(name).conform(rows) for name, rows in tables.items()}
        case = Case.of("DAM", Parameters(TRADING_DAY), **conformed)
        return replace(case, settings=replace(case.settings, has_losses=has_losses))


def made_up(buses: int, units: int, *, committed: bool = False, losses: int = 0) -> System:
    """Return a meshed network on which about one branch in fifty would be overloaded at the peak.

    Every limit leaves room for a dispatch in proportion to size, so none has to be relaxed.
    """
    random = np.random.default_rng(buses)
    # A ring, with a short cut from every other bus to one that is usually near.
    first = np.concatenate([np.arange(buses), np.arange(0, buses, 2)])
    hops = np.concatenate(
        [np.ones(buses), np.exp(random.uniform(0.7, np.log(buses / 8), len(first) - buses))]
    )
    branches = pl.DataFrame(
        {
            "branch_id": [f"L{n:05}" for n in range(len(first))],
            "from_pnode": _names(first),
            "to_pnode": _names((first + hops.astype(int)) % buses),
            "reactance_pu": random.uniform(0.01, 0.05, len(first)),
        }
    )
    branches = branches.with_columns(resistance_pu=pl.col("reactance_pu") / 10)
    peaks = random.uniform(0, 80, buses)
    sizes = random.lognormal(0, 0.7, units)
    sizes *= 1.5 * peaks.sum() / sizes.sum()
    nodes, prices = random.integers(buses, size=units), random.uniform(10, 80, units)
    fleet = pl.DataFrame(
        {
            "resource_id": [f"G{n}" for n in range(units)],
            "pnode": _names(nodes),
            "pmin_mw": sizes * random.uniform(0.2, 0.5, units) * committed,
            "pmax_mw": sizes,
            "price_usd_per_mwh": prices,
            "start_usd": sizes * random.uniform(20, 100, units),
            "idle_usd": sizes * random.uniform(1, 5, units),
            "min_up_minutes": 60 * random.integers(1, 9, units),
            "min_down_minutes": 60 * random.integers(1, 7, units),
        }
    )
    lost = branches.sample(losses, seed=1).select("branch_id", contingency_id="branch_id")
    empty = contract("branch_groups").empty()
    network = Network(contract("branches").conform(branches), empty, lost)
    in_order = np.argsort(prices)
    cheapest = np.zeros(units)
    cheapest[in_order] = np.diff(np.cumsum(sizes[in_order]).clip(0, peaks.sum()), prepend=0)
    even, wanted = network.flows(
        np.column_stack([np.bincount(nodes, mw, buses) - peaks for mw in (sizes / 1.5, cheapest)])
    ).T
    is_tight = random.random(len(first)) < 0.03
    limits = (
        np.maximum(np.abs(even) * 1.2, np.abs(wanted) * np.where(is_tight, 0.8, 2.5))
        + 20
        + 200 * ~is_tight
    )
    after = [
        np.abs(even + each.shares @ even[each.lost]) for each in network.contingencies.values()
    ]
    emergency = np.max([limits * 1.2, *(flows * 1.1 for flows in after)], axis=0)
    return System(
        branches.with_columns(limit_mw=limits, emergency_limit_mw=emergency),
        fleet,
        pl.DataFrame({"pnode": _names(np.arange(buses)), "peak_mw": peaks}),
        lost,
    )


def from_matpower(path: Path) -> System:
    """Return a case with its linear costs, and with minimum output netted off its demand."""

    def numbers(name: str) -> np.ndarray:
        return np.array([row for _, row in matrix(path.read_text("utf-8"), name, path.name)])

    buses, units = numbers("bus"), numbers("gen")
    running = units[:, 7] > 0
    units, prices = units[running], numbers("gencost")[running, -2]
    fleet = pl.DataFrame(
        {
            "resource_id": [f"G{n}" for n in range(len(units))],
            "pnode": [f"B{bus:.0f}" for bus in units[:, 0]],
            "pmax_mw": units[:, 8] - units[:, 9],
            "price_usd_per_mwh": prices,
        }
    ).with_columns(pmin_mw=0.0, start_usd=0.0, idle_usd=0.0)
    loads = pl.DataFrame(
        {
            "pnode": [f"B{bus:.0f}" for bus in (*buses[:, 0], *units[:, 0])],
            "peak_mw": np.concatenate([buses[:, 2], -units[:, 9]]),
        }
    )
    return System(
        read_file(path, path.name)[0].rows,
        fleet.filter(pl.col("pmax_mw") > 0),
        loads.group_by("pnode", maintain_order=True).sum(),
        contract("contingencies").empty(),
    )


def _names(buses: np.ndarray) -> list[str]:
    return [f"B{bus:05}" for bus in buses]
