"""Name the intervals in which real time had too little of a forecast to go on."""

from datetime import timedelta

import polars as pl

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.market_time import DAY, PACIFIC, day_start
from caiso_mpm.rules.clearing.case.demand_holes import spans
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.case.runs import stuc


def short_horizons(fmm: Market) -> list[pl.DataFrame]:
    """Name the runs that lack the forecast for part of their horizon within the trading day."""
    day, first = fmm.day, fmm.starts[0]
    minutes, length = day.grid.minutes, day.grid.length_minutes
    midnight = day_start(first.astimezone(PACIFIC).date() + DAY)
    last = minutes[0] + (midnight - first) / timedelta(minutes=1)
    named = []
    for run in (day.run, stuc(day.run, day.settings)):
        short = [
            fmm.starts[steps.start]
            for steps in run.horizons(day.grid)
            for start in [minutes[steps.start]]
            if (steps.stop - steps.start) * length < min(run.end_minute(start), last) - start
        ]
        every = timedelta(minutes=length) if run.minute is None else timedelta(hours=1)
        named += [f"the {run.name} runs {spans(short, every)}"] if short else []
    message = (
        f"lap_demand has no FMM row for part of the horizon of {' and '.join(named)}. They saw too "
        "little to order a start for those intervals. Load the FMM rows for the rest of the day."
    )
    return [exception("lap_demand", "short_horizon", "warning", message)] if named else []


def uncommitted_intervals(rtd: Market, fmm: Market) -> list[pl.DataFrame]:
    """Name the RTD intervals for which RTUC did not run."""
    covered = rtd.starts.dt.truncate(f"{fmm.day.grid.length_minutes}m").is_in(fmm.starts.implode())
    if covered.all():
        return []
    when = spans(rtd.starts.filter(~covered), timedelta(minutes=rtd.day.grid.length_minutes))
    message = (
        f"lap_demand has RTD rows but no FMM row {when}, so RTD keeps the day-ahead commitment "
        "then, and no unit that real time started is on. Load the missing FMM rows."
    )
    return [exception("lap_demand", "no_real_time_commitment", "warning", message)]
