"""The same replay as an analyst would write it: a pandas loop over intervals.

It covers what the benchmark's market has, under the rules from November 2019.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

Frame = Any
_RUNS = {"DAM": ["DAM"], "RTM": ["HASP", "FMM", "RTD"]}
_RAMP_MINUTES = {"HASP": 15, "FMM": 15, "RTD": 5}
_START_MINUTES = {"HASP": 60, "FMM": 15, "RTD": 15}


def replay(files: Mapping[str, list[Path]], market: str) -> dict[str, Frame]:
    """Return the three tables of one market, from the files of each table that it needs."""
    read = {
        table: pd.concat(pd.read_parquet(path, partitioning=None) for path in paths)
        for table, paths in files.items()
    }
    units = read["resources"].assign(
        plant=lambda rows: rows.parent_resource_id.fillna(rows.resource_id),
        portfolio=lambda rows: rows.scheduling_coordinator,
    )
    units = units[[*_UNIT_COLUMNS]]
    buyers = set(read["net_buyer_flags"].query("is_net_buyer").portfolio)
    in_eim = set(read["constraints"].query("baa != 'CISO'").constraint_id)
    factors = read["shift_factors"][["constraint_id", "pnode", "shift_factor"]]
    curves = dict(iter(read["energy_bids"].query("market == @market").groupby("interval_start")))
    debs = _open_ended(read["default_energy_bids"])
    schedules, lmps, shadow_prices = (
        dict(iter(read[table].groupby(["market_run", "interval_start"])))
        for table in ("mpm_schedules", "mpm_lmps", "shadow_prices")
    )

    found: dict[str, list[Frame]] = {}
    fmm_prices = {}
    for run, start in sorted(schedules, key=lambda key: (_RUNS[market].index(key[0]), key[1])):
        bids, binding = curves[start.floor("h")], shadow_prices[run, start]
        binding = binding.assign(shadow=binding.shadow_price_usd_per_mwh.abs())
        binding = binding.groupby("constraint_id", as_index=False).shadow.sum()
        active = factors.merge(binding, on="constraint_id")
        scheduled = schedules[run, start].merge(units, on="resource_id")

        tests = _path_tests(_ranges(scheduled, bids, run), active, buyers, in_eim)
        prices = _decomposed(lmps[run, start], active, tests)
        caps = _subject(scheduled, units, prices)
        if run == "FMM":
            fmm_prices[start] = caps
        if run == "RTD":
            caps = pd.concat([caps, fmm_prices[start.floor("15min")]])
            caps = caps.groupby("resource_id", as_index=False).min()
        mitigated = _mitigated(bids, debs[debs.time_of_use == _time_of_use(start)], caps)
        for table, rows in (
            ("path_assessments", tests),
            ("competitive_lmps", prices),
            ("mitigated_bids", mitigated),
        ):
            found.setdefault(table, []).append(rows.assign(market_run=run, interval_start=start))
    return {table: pd.concat(parts, ignore_index=True) for table, parts in found.items()}


_UNIT_COLUMNS = (
    *("resource_id", "plant", "portfolio", "pnode"),
    *("pmin_mw", "pmax_mw", "ramp_mw_per_min", "start_up_minutes"),
)


def _time_of_use(start: Any) -> str:
    return "on_peak" if 6 <= start.tz_convert("America/Los_Angeles").hour < 22 else "off_peak"


def _open_ended(debs: Frame) -> Frame:
    curves = debs.groupby(["resource_id", "time_of_use"])
    return debs.assign(
        deb_from=debs.from_mw.where(debs.from_mw > curves.from_mw.transform("min"), -np.inf),
        deb_to=debs.to_mw.where(debs.to_mw < curves.to_mw.transform("max"), np.inf),
        deb=debs.price_usd_per_mwh.astype(float),
    )[["resource_id", "time_of_use", "deb_from", "deb_to", "deb"]]


def _ranges(scheduled: Frame, bids: Frame, run: str) -> Frame:
    span = bids.groupby("resource_id").agg(bottom=("from_mw", "min"), top=("to_mw", "max"))
    rows = scheduled.join(span, on="resource_id")
    top = np.minimum(rows.top, rows.available_mw.fillna(rows.pmax_mw))
    capacity = (top - rows.reserved_mw).clip(lower=0)
    if run == "DAM":
        rows = rows.assign(high=capacity, low=0.0)
    else:
        previous, ramp = rows.previous_dispatch_mw, rows.ramp_mw_per_min * _RAMP_MINUTES[run]
        high = np.minimum(capacity, previous + ramp)
        floor = np.maximum(rows.pmin_mw, rows.bottom) + rows.reserved_down_mw
        low = np.minimum(high, np.maximum(floor, previous - ramp))
        can_start = rows.start_up_minutes <= _START_MINUTES[run]
        started = np.minimum(capacity, rows.pmin_mw).where(can_start, 0)
        rows = rows.assign(high=high.where(previous > 0, started), low=low.where(previous > 0, 0))
    return rows.groupby(["plant", "portfolio", "pnode"], as_index=False).agg(
        dispatch=("dispatch_mw", "sum"), high=("high", "max"), low=("low", "max")
    )


def _path_tests(ranges: Frame, active: Frame, buyers: set[str], in_eim: set[str]) -> Frame:
    levels = ["dispatch", "high", "low"]
    flows = active[active.shift_factor <= -0.02].merge(ranges, on="pnode")
    flows[levels] = flows[levels].mul(-flows.shift_factor, axis=0)
    owned = flows.groupby(["constraint_id", "portfolio"], as_index=False)[levels].sum()
    owned["withheld"] = (owned.high - owned.low).round(9)
    may_be = (owned.withheld > 0) & (
        ~owned.portfolio.isin(buyers) | owned.constraint_id.isin(in_eim)
    )
    ranked = owned[may_be].sort_values(["withheld", "portfolio"], ascending=[False, True])
    is_pivotal = owned.index.isin(ranked.groupby("constraint_id").head(3).index)
    figures = owned.assign(
        demand_mw=owned.dispatch,
        fringe_supply_mw=owned.high.where(~is_pivotal, 0),
        pivotal_supply_mw=owned.low.where(is_pivotal, 0),
    )
    tests = (
        figures.groupby("constraint_id")[["demand_mw", "fringe_supply_mw", "pivotal_supply_mw"]]
        .sum()
        .reindex(active.constraint_id.unique(), fill_value=0)
        .reset_index(names="constraint_id")
    )
    spare = tests.fringe_supply_mw + tests.pivotal_supply_mw - tests.demand_mw
    return tests.assign(is_competitive=spare.round(9) >= 0)


def _decomposed(lmps: Frame, active: Frame, tests: Frame) -> Frame:
    passed = active.constraint_id.isin(tests.constraint_id[tests.is_competitive])
    congestion = -active.shift_factor * active.shadow
    parts = active.assign(
        competitive_congestion_usd_per_mwh=congestion.where(passed, 0),
        non_competitive_congestion_usd_per_mwh=congestion.where(~passed, 0),
    )
    sums = parts.groupby("pnode")[list(parts.columns[-2:])].sum()
    rows = lmps[["pnode", "lmp_usd_per_mwh"]].join(sums, on="pnode")
    competitive = rows.lmp_usd_per_mwh - rows.non_competitive_congestion_usd_per_mwh
    return rows.assign(competitive_lmp_usd_per_mwh=competitive)


def _subject(scheduled: Frame, units: Frame, prices: Frame) -> Frame:
    congested = prices.pnode[prices.non_competitive_congestion_usd_per_mwh > 1e-11]
    plants = scheduled.plant[(scheduled.dispatch_mw > 0) & scheduled.pnode.isin(congested)]
    rows = units[units.plant.isin(plants)].merge(prices, on="pnode")
    return rows[["resource_id", "competitive_lmp_usd_per_mwh"]]


def _mitigated(bids: Frame, debs: Frame, caps: Frame) -> Frame:
    rows = bids[["resource_id", "from_mw", "to_mw", "price_usd_per_mwh"]]
    rows = rows.merge(caps, on="resource_id").merge(debs, on="resource_id")
    rows["from_mw"] = np.maximum(rows.from_mw, rows.deb_from)
    rows["to_mw"] = np.minimum(rows.to_mw, rows.deb_to)
    rows = rows[rows.from_mw < rows.to_mw].sort_values(["resource_id", "from_mw"])
    ceiling = np.maximum(rows.deb, rows.competitive_lmp_usd_per_mwh + 0.001)
    mills = (np.minimum(rows.price_usd_per_mwh, ceiling) * 1000).round(8)
    return rows[["resource_id", "from_mw", "to_mw"]].assign(
        segment=rows.groupby("resource_id").cumcount() + 1,
        bid_usd_per_mwh=rows.price_usd_per_mwh,
        mitigated_usd_per_mwh=np.floor(mills + 0.5) / 1000,
    )
