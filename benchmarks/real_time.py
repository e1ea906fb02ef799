"""Clear a whole real-time day, against the day-ahead market of the same system."""

import time
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Figure, measure
from benchmarks.networks import SHAPE, TRADING_DAY, System, made_up
from caiso_mpm.market_time import RUN_MINUTES, interval_starts
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.real_time.day import clear_real_time
from caiso_mpm.rules.clearing.results import tables

_START_UP_MINUTES = 10, 30, 60, 120, 240, 480
_EVENING_EXCESS, _NOISE = 0.04, 0.003
"""Real-time demand is this share above the day-ahead's at the peak, give or take the second."""


def run(_: Path, size: int) -> Iterator[Figure]:
    """It has a tenth as many units as the whole market has resources, and as many buses."""
    units = size // 10
    found = measure(_both_markets, with_times(made_up(units, units, committed=True)), repeats=1)
    day_ahead, real_time, starts = found.result
    name = f"real-time day of {units:,} units on as many buses"
    detail = f"{real_time:.1f} against {day_ahead:.1f} CPU s; RTUC and STUC added {starts} starts"
    ratio = real_time / day_ahead
    yield Figure(f"{name}: times as long as its day-ahead market", ratio, "at most", 20, detail)
    yield Figure(f"{name}: peak GB", found.peak_gb, "at most", 1.5, "")


def with_times(system: System) -> System:
    """Give each unit a start-up time, and a ramp rate of 1% to 5% of its size a minute."""
    random, count = np.random.default_rng(0), system.units.height
    units = system.units.with_columns(
        start_up_minutes=random.choice(_START_UP_MINUTES, count),
        ramp_mw_per_min=pl.col("pmax_mw") * pl.Series(random.uniform(0.01, 0.05, count)),
    )
    return replace(system, units=units)


def real_time_cases(system: System, day_ahead: Case, schedules: pl.DataFrame) -> dict[str, Case]:
    """Return the cases of FMM and RTD, whose demand follows a smooth curve through the hours'."""
    cases, random = {}, np.random.default_rng(0)
    for name in ("FMM", "RTD"):
        starts = interval_starts(TRADING_DAY, TRADING_DAY, RUN_MINUTES[name])
        hours = (np.arange(len(starts)) + 0.5) * RUN_MINUTES[name] / 60
        excess = _EVENING_EXCESS * np.exp(-(((hours - 18.5) / 2) ** 2))
        share = np.interp(hours, np.arange(24) + 0.5, SHAPE)
        share *= 1 + excess + random.normal(0, _NOISE, len(starts))
        demand = system.loads.join(starts.to_frame().with_columns(share=share), how="cross")
        demand = demand.with_columns(
            lap=pl.lit("ALL"), demand_mw=pl.col("peak_mw") * pl.col("share")
        )
        cases[name] = replace(day_ahead, run=name, lap_demand=demand, day_ahead=schedules)
    return cases


def _both_markets(system: System) -> tuple[float, float, int]:
    """Return the CPU seconds of each market, from its case to its tables, and the added starts."""
    for module in ("highspy", "scipy.sparse.linalg", "scipy.sparse.csgraph"):
        import_module(module)
    case, start = system.case(), time.process_time()
    ready = market(case)
    schedules = tables(ready, clear(ready, ready.segments))["cleared_schedules"]
    day_ahead = time.process_time() - start

    cases, start = real_time_cases(system, case, schedules), time.process_time()
    found = clear_real_time(cases)
    totals = pl.concat(tables(*each)["clearing_totals"] for each in found.results.values())
    real_time = time.process_time() - start
    assert [len(each.taken) for each in found.rolled.values()] == [24 + 96, 288]
    assert (totals["gap"] <= case.settings.effort.gap).all()
    fmm, cleared = found.results["FMM"]
    is_start = np.diff(cleared.figures.on.T, prepend=fmm.day.past.was_on[:, None]) > 0
    return day_ahead, real_time, int((is_start & ~fmm.day.offers.must_run).sum())
