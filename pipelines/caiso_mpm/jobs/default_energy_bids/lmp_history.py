"""Read the LMP option's window as arrays: one for each day, of ids by intervals."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import accumulate
from math import ceil, prod
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.definitions.plants import sole_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.default_energy_bids.day_reader import DayReader
from caiso_mpm.jobs.market_prices.lmps import node_areas
from caiso_mpm.market_time import (
    DAY,
    RUN_MINUTES,
    TIMES_OF_USE,
    PeakHours,
    day_start,
    hours_in,
    interval_starts,
)
from caiso_mpm.rules.default_energy_bids.curves import Curves
from caiso_mpm.rules.default_energy_bids.lmp import (
    NO_QUARTILES,
    Floats,
    History,
    lowest_quartiles,
    segment_bounds,
)
from caiso_mpm.rules.market_prices.absent_prices import IS_ALL_ZERO, absent_prices
from caiso_mpm.store.snapshot import scan_files

HISTORY_RUNS = {"DAM": ("DAM",), "RTM": ("RTD", "FMM")}
"""For each market, the runs to try in order: the first in which a resource has any dispatch."""

_COLUMNS = {"lmps": ("pnode", "lmp_usd_per_mwh"), "dispatch": ("resource_id", "dispatch_mw")}
_BLOCK_BYTES = 640 << 20
_ROWS_AT_ONCE = 16
_ROWS_OVER_DAYS = 500
_THREADS = 2
_SAMPLE_ROWS = 5000


@dataclass(frozen=True)
class _Day:
    """One file's values, a row for each id and NaN where absent, and its on-peak columns.

    `left_out` counts, for each PNode, the rows of zeros that stood for no price.
    """

    values: Floats
    on_peak: slice
    left_out: Counter[str]

    def parts(self, rows: NDArray[np.intp] | slice, time_of_use: str) -> list[Floats]:
        if time_of_use == TIMES_OF_USE[0]:
            return [self.values[rows, self.on_peak]]
        return [self.values[rows, : self.on_peak.start], self.values[rows, self.on_peak.stop :]]


def lmp_window(context: Context) -> tuple[date, date] | None:
    """Return the days that end with the latest one whose prices are final, if any has prices."""
    parameters = context.parameters
    final = context.calculation_day - DAY * parameters.integer("lmp_option.final_after_days")
    latest = context.inputs.latest_days("lmps", 1, final, HISTORY_RUNS[context.market])
    if not latest:
        return None
    return latest[0] - DAY * (parameters.integer("lmp_option.window_days") - 1), latest[0]


def lmp_quartiles(
    context: Context, resources: pl.DataFrame, curves: Curves
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the lowest quartile of each segment of these resources, and any warning."""
    share = context.parameters.number("lmp_option.lowest_share")
    if resources.is_empty():
        return NO_QUARTILES, []
    window = lmp_window(context)
    left_out: Counter[str] = Counter()
    quartiles = lowest_quartiles(
        histories(context, resources, window, left_out), segment_bounds(resources, curves), share
    )
    warnings = [
        exception(
            resource_id,
            "zero_prices_left_out",
            "warning",
            f"{count:,} of the LMPs at {pnode} in the LMP option's window are 0 in every component "
            "while the rest of the area has prices, so they are left out as no price. Check that "
            "this is the resource's PNode.",
        )
        for resource_id, pnode in resources["resource_id", "pnode"].iter_rows()
        if (count := left_out[resource_id])
    ]
    age = (context.calculation_day - window[1]).days if window else 0
    if window and age > context.parameters.integer("lmp_option.stale_after_days"):
        message = (
            f"The LMP option's window ends on {window[1]}, {age} days before the calculation day. "
            "Load newer lmps."
        )
        warnings.append(exception("lmps", "stale_window", "warning", message))
    return quartiles, warnings


def histories(
    context: Context,
    resources: pl.DataFrame,
    window: tuple[date, date] | None,
    left_out: Counter[str],
) -> Iterator[History]:
    """Yield each resource's on-peak and off-peak history, in bounded memory.

    Each resource's count of zeros that stood for no price is put in `left_out`.
    """
    # In order of PNode, as the prices are stored, so that each block reads only its part of them.
    waiting = dict(resources["resource_id", "pnode"].sort("pnode", "resource_id").iter_rows())
    for run in HISTORY_RUNS[context.market] if window else ():
        assert window is not None
        days = (window[1] - window[0]).days + 1
        size = max(1, _BLOCK_BYTES // (2 * 8 * days * 24 * 60 // RUN_MINUTES[run]))
        ids = list(waiting)
        blocks = ceil(len(ids) / size)
        for number in range(blocks):
            some = ids[len(ids) * number // blocks : len(ids) * (number + 1) // blocks]
            block = {each: waiting[each] for each in some}
            for history in _block_histories(context, block, run, window, left_out):
                waiting.pop(history.resource_id, None)
                yield history
    nothing = np.empty(0)
    yield from (
        History(each, hours, nothing, nothing) for each in waiting for hours in TIMES_OF_USE
    )


def daily_histories(
    context: Context, resources: pl.DataFrame, days: Sequence[date]
) -> Iterator[tuple[date, History]]:
    """Yield the `histories` of several trading days, whose windows are cut from one reading."""
    contexts = (replace(context, period=replace(context.period, first=day)) for day in days)
    windows = {each.day: window for each in contexts if (window := lmp_window(each))}
    pnode_of = dict(resources["resource_id", "pnode"].sort("pnode", "resource_id").iter_rows())
    waiting = {each: set(days) for each in pnode_of}
    for run in HISTORY_RUNS[context.market] if windows else ():
        span = min(windows.values())[0], max(windows.values())[1]
        if not context.inputs.days("dispatch", *span, [run]):
            continue
        names = [each for each in pnode_of if waiting[each] & windows.keys()]
        for start in range(0, len(names), _ROWS_OVER_DAYS):
            ids = tuple(names[start : start + _ROWS_OVER_DAYS])
            pnodes = tuple(sorted({pnode_of[each] for each in ids}))
            dispatch, lmps = _days(context, run, span, {"dispatch": ids, "lmps": pnodes})
            for row, name in enumerate(ids):
                wanted = {day: windows[day] for day in waiting[name] & windows.keys()}
                rows = row, pnodes.index(pnode_of[name])
                for day, history in _cut(name, dispatch, lmps, rows, wanted):
                    waiting[name].discard(day)
                    yield day, history
    nothing = np.empty(0)
    for name, left in waiting.items():
        yield from ((day, History(name, e, nothing, nothing)) for day in left for e in TIMES_OF_USE)


def _cut(
    resource_id: str,
    dispatch: dict[date, _Day],
    lmps: dict[date, _Day],
    rows: tuple[int, int],
    windows: dict[date, tuple[date, date]],
) -> Iterator[tuple[date, History]]:
    """Yield one resource's history in each window in which it has a dispatch row."""
    held = [day for day, each in dispatch.items() if not np.isnan(each.values[rows[0]]).all()]
    both = [day for day in held if day in lmps]
    for hours in TIMES_OF_USE if held else ():
        levels, prices = (
            _joined([table[day] for day in both], np.array([row]), hours)[0]
            for table, row in zip((dispatch, lmps), rows, strict=True)
        )
        widths = (sum(e.shape[1] for e in lmps[day].parts(slice(0), hours)) for day in both)
        ends = [0, *accumulate(widths)]
        for day, (first, last) in windows.items():
            if bisect_left(held, first) < bisect_right(held, last):
                part = slice(ends[bisect_left(both, first)], ends[bisect_right(both, last)])
                yield day, History(resource_id, hours, prices[part], levels[part])


def _block_histories(
    context: Context,
    pnode_of: dict[str, str],
    run: str,
    window: tuple[date, date],
    left_out: Counter[str],
) -> Iterator[History]:
    """Yield the histories of those resources that have a dispatch row in this run."""
    ids, pnodes = tuple(pnode_of), tuple(sorted(set(pnode_of.values())))
    dispatch, lmps = _days(context, run, window, {"dispatch": ids, "lmps": pnodes})
    if not dispatch:
        return
    both = [day for day in dispatch if day in lmps]
    pnode_rows = np.array([bisect_left(pnodes, each) for each in pnode_of.values()])
    is_dispatched = np.zeros(len(ids), bool)
    for day in dispatch.values():
        unseen = (~is_dispatched).nonzero()[0]
        is_dispatched[unseen] = ~np.isnan(day.values[unseen]).all(axis=1)
    dispatched = is_dispatched.nonzero()[0]
    zeros = sum((lmps[day].left_out for day in both), Counter[str]())
    left_out.update({ids[row]: zeros[pnode_of[ids[row]]] for row in dispatched})
    for start in range(0, len(dispatched), _ROWS_AT_ONCE):
        rows = dispatched[start : start + _ROWS_AT_ONCE]
        for hours in TIMES_OF_USE:
            prices = _joined([lmps[day] for day in both], pnode_rows[rows], hours)
            levels = _joined([dispatch[day] for day in both], rows, hours)
            for n, row in enumerate(rows):
                yield History(ids[row], hours, prices[n], levels[n])


def _joined(days: list[_Day], rows: NDArray[np.intp], time_of_use: str) -> Floats:
    # A slice copies nothing, where a list of rows would copy everything twice.
    picked = slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows
    parts = [part for day in days for part in day.parts(picked, time_of_use)]
    return np.concatenate(parts, axis=1) if parts else np.empty((len(rows), 0))


def _days(
    context: Context,
    run: str,
    window: tuple[date, date],
    ids: dict[str, tuple[str, ...]],
) -> list[dict[date, _Day]]:
    """Read each table's days. A backfill keeps those that the next day's window shares.

    A plant's only configuration has the plant's dispatch wherever it has none of its own.
    """
    sole = sole_configurations(context.inputs.in_effect("resources", context.day))
    sole = sole.filter(pl.col("resource_id").is_in(ids["dispatch"])).sort("resource_id")
    plants = dict(sole["resource_id", "parent_resource_id"].rows())
    ids = ids | {"dispatch": (*ids["dispatch"], *plants.values())}
    peak, areas = context.parameters.peak_hours(), node_areas(context.inputs, context.day)
    purpose = ids, plants, peak, areas.rows()
    wanted = {
        (table, part.trading_day, path): None
        for table in ids
        for part, path in context.inputs.files(table, *window, [run]).items()
        if part.trading_day
    }
    held_for, held = context.cache.pop(f"lmp_history.{run}", (None, {}))
    kept = wanted if held_for == purpose else {}
    spare = [held.pop(key).values for key in list(held) if key not in kept]
    missing = [key for key in wanted if key not in held]
    minutes = RUN_MINUTES[run]
    shapes = [(len(ids[table]) + 1, hours_in(day) * 60 // minutes) for table, day, _ in missing]
    readers = {table: DayReader(*_COLUMNS[table], ids[table], minutes) for table in ids}

    def read(key: tuple[str, date, Path], values: Floats) -> _Day:
        table, day, path = key
        readers[table].fill(values, path, day)
        row_of = readers[table].row_of
        for own, plant in plants.items() if table == "dispatch" else ():
            np.copyto(
                values[row_of[own]], values[row_of[plant]], where=np.isnan(values[row_of[own]])
            )
        left_out: Counter[str] = Counter()
        has_zero = (values[:-1] == 0).any(axis=1).nonzero()[0] if table == "lmps" else ()
        if len(has_zero):
            absent = _absent_at(path, [ids[table][row] for row in has_zero], areas)
            steps = (absent["interval_start"] - day_start(day)).dt.total_minutes() // minutes
            values[[row_of[each] for each in absent["pnode"]], steps.to_numpy()] = np.nan
            left_out.update(absent["pnode"])
        return _Day(values, _on_peak(day, minutes, peak), left_out)

    with ThreadPoolExecutor(_THREADS) as pool:
        held.update(zip(missing, pool.map(read, missing, _arrays(shapes, spare)), strict=True))
    context.cache[f"lmp_history.{run}"] = purpose, held
    return [{key[1]: held[key] for key in wanted if key[0] == table} for table in ids]


def _absent_at(path: Path, pnodes: list[str], areas: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of zeros at some PNodes that stand for no price.

    A few other rows nearly always show that the area had prices, which spares reading them all.
    """
    lmps, is_wanted = scan_files("lmps", [path]), pl.col("pnode").is_in(pnodes)
    zeros = lmps.filter(is_wanted).collect().filter(IS_ALL_ZERO)
    for others in (lmps.head(_SAMPLE_ROWS if zeros.height else 0), lmps):
        absent = absent_prices(
            pl.concat([zeros.lazy(), others.filter(~IS_ALL_ZERO.fill_null(False))]), areas
        )
        if absent.height == zeros.height:
            break
    return absent


def _arrays(shapes: list[tuple[int, int]], spare: list[Floats]) -> list[Floats]:
    """Reuse the arrays of days that are no longer wanted, and cut the rest from one allocation.

    Fresh memory costs as much as reading into it, and a large allocation gets large pages.
    """
    free: dict[tuple[int, ...], list[Floats]] = {}
    while spare:
        free.setdefault(spare[-1].shape, []).append(spare.pop())
    reused = [free[shape].pop() if free.get(shape) else None for shape in shapes]
    if sum(old is None for old in reused) > len(shapes) // 4 + 1:
        # A few old arrays would keep all of their allocation alive beside the new one.
        reused = [None] * len(shapes)
    free.clear()
    sizes = [prod(shape) * (old is None) for shape, old in zip(shapes, reused, strict=True)]
    new = np.split(np.empty(sum(sizes)), list(accumulate(sizes)))
    return [new[n].reshape(shapes[n]) if old is None else old for n, old in enumerate(reused)]


def _on_peak(day: date, minutes: int, peak: PeakHours) -> slice:
    hours = _peak_hours(day, peak)
    return slice(hours.start * 60 // minutes, hours.stop * 60 // minutes)


@lru_cache(1024)
def _peak_hours(day: date, peak: PeakHours) -> range:
    """Return which of a day's hours are on-peak, counted from its start."""
    starts = interval_starts(day, day).to_frame()
    hours = starts.select(peak.is_on_peak(pl.col("interval_start")).arg_true()).to_series()
    return range(hours[0], hours[-1] + 1) if len(hours) else range(0)
