"""The LMP option (39.7.1.2).

A market's history is tens of millions of intervals, so it comes as arrays and the lowest quartile
is found by partial selection. Joining and sorting it as frames costs some 20 times as much.
"""

import platform
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from caiso_mpm.exact import EXACT, exact, fraction
from caiso_mpm.market_time import TIMES_OF_USE
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.curves import Curves
from caiso_mpm.rules.default_energy_bids.offer import (
    CURVE,
    NODE_PRICES,
    Offer,
    never_falling,
    offer,
)

Floats = NDArray[np.float64]
Bounds = list[tuple[float, float]]

# A float mean is off by far less than this, so one further from a half cent rounds correctly.
_DOUBT_CENTS = 1e-5
_SHORT = 2000
_HAS_VECTOR_SELECT = platform.machine() == "x86_64"
_QUARTILE = pl.Schema(
    {
        "resource_id": pl.String(),
        "time_of_use": pl.String(),
        "from_mw": pl.Float64(),
        "to_mw": pl.Float64(),
        "lmp_observations": pl.Int64(),
        "lmp_usd_per_mwh": pl.String(),
    }
)
NO_QUARTILES = pl.Schema({**_QUARTILE, "lmp_usd_per_mwh": EXACT}).to_frame()


@dataclass(frozen=True)
class History:
    """One resource's intervals of one time of use, earliest first. NaN marks a missing value."""

    resource_id: str
    time_of_use: str
    lmps: Floats
    dispatch: Floats


@reused
def segment_bounds(resources: pl.DataFrame, curves: Curves) -> dict[str, Bounds]:
    """Return the segments of each resource's valid curve, else one from PMin to PMax."""
    whole = resources.select("resource_id", from_mw="pmin_mw", to_mw="pmax_mw")
    segments = pl.concat(
        [
            curves.segments.select(whole.columns).join(whole, on="resource_id", how="semi"),
            whole.join(curves.segments, on="resource_id", how="anti"),
        ]
    )
    bounds: dict[str, Bounds] = {}
    for resource_id, start, end in segments.sort("resource_id", "from_mw").iter_rows():
        bounds.setdefault(resource_id, []).append((start, end))
    return bounds


def lowest_quartiles(
    histories: Iterable[History], bounds: dict[str, Bounds], share: Decimal
) -> pl.DataFrame:
    """Return each segment's observations and the weighted mean of its lowest LMPs."""
    lowest = share.as_integer_ratio()
    rows = [
        row
        for history in histories
        for row in _segments(history, bounds[history.resource_id], lowest)
    ]
    quartiles = pl.DataFrame(rows, schema=_QUARTILE, orient="row")
    return quartiles.with_columns(pl.col("lmp_usd_per_mwh").cast(EXACT))


def lowest_positions(lmps: Floats, count: int) -> NDArray[np.intp]:
    """Return where the `count` lowest LMPs are. On a tie the earlier interval is taken."""
    threshold = _nth_lowest(lmps, count)
    taken: NDArray[np.intp] = (lmps <= threshold).nonzero()[0]
    if excess := len(taken) - count:
        taken = np.delete(taken, (lmps[taken] == threshold).nonzero()[0][-excess:])
    return taken


def least_parameter(market: str, time_of_use: str) -> str:
    """Name the parameter that holds the observations which the feasibility test asks for."""
    return f"lmp_option.min_observations.{market.lower()}_{time_of_use}"


@reused
def lmp_option(
    quartiles: pl.DataFrame, fallback: pl.DataFrame, market: str, parameters: Parameters
) -> Offer:
    """Apply the feasibility test. A failing segment takes the next available option's price."""
    needed = {hours: parameters.integer(least_parameter(market, hours)) for hours in TIMES_OF_USE}
    least = pl.col("time_of_use").replace_strict(needed, return_dtype=pl.Int64)
    tested = quartiles.with_columns(least=least, passes=pl.col("lmp_observations") >= least)
    verdicts = tested.group_by(CURVE).agg(
        pl.col("least").first(),
        most=pl.col("lmp_observations").max(),
        any=pl.col("passes").any(),
        all=pl.col("passes").all(),
    )
    stranded = verdicts.filter("any", ~pl.col("all")).join(fallback, on=CURVE, how="anti")
    too_few = pl.format(
        "no segment has the {} intervals with both a dispatch and an LMP that it needs "
        "(the most is {})",
        "least",
        "most",
    )
    no_next = pl.lit("a segment has too few dispatched intervals, and no later option can price it")
    unavailable = pl.concat(
        [
            verdicts.filter(~pl.col("any")).with_columns(reason=too_few),
            stranded.with_columns(reason=no_next),
        ]
    ).with_columns(lacks=pl.when(pl.col("most") == 0).then(pl.lit(NODE_PRICES)))
    tested = tested.join(unavailable, on=CURVE, how="anti")
    passing = offer("lmp", tested.filter("passes"), unavailable)
    borrowed = _at_midpoints(tested.filter(~pl.col("passes")), fallback)
    segments = pl.concat([passing.segments, borrowed.select(passing.segments.columns)])
    return Offer(never_falling(segments), passing.unavailable)


def _at_midpoints(failing: pl.DataFrame, fallback: pl.DataFrame) -> pl.DataFrame:
    """Take the fallback's segment with from < midpoint <= to, else its nearest."""
    own = ["from_mw", "to_mw", "lmp_observations"]
    theirs = fallback.with_columns(
        twice_start=2 * exact("from_mw"),
        is_first=pl.col("from_mw") == pl.col("from_mw").min().over(CURVE),
    ).drop(own)
    shortfall = pl.format(
        "the segment has {} of the {} dispatched intervals that it needs",
        "lmp_observations",
        "least",
    )
    start = pl.col("twice_start")
    return (
        failing.select(*CURVE, *own, "least")
        .join(theirs, on=CURVE)
        .filter(pl.col("is_first") | (start < exact("from_mw") + exact("to_mw")))
        .filter(start == start.max().over(*CURVE, "from_mw"))
        .with_columns(lmp_shortfall=shortfall)
    )


def _nth_lowest(values: Floats, nth: int) -> float:
    """numpy is the quicker on x86; elsewhere polars is up to three times as quick on long rows."""
    if _HAS_VECTOR_SELECT or len(values) < _SHORT:
        return float(np.partition(values, nth - 1)[nth - 1])
    return cast(float, pl.Series(values).quantile((nth - 1) / (len(values) - 1), "nearest"))


def _segments(
    history: History, bounds: Bounds, share: tuple[int, int]
) -> Iterator[tuple[str, str, float, float, int, str | None]]:
    lmps, dispatch = history.lmps, history.dispatch
    if not len(lmps):
        yield from ((history.resource_id, history.time_of_use, *each, 0, None) for each in bounds)
        return
    if (is_unpriced := np.isnan(lmps)).any():
        lmps, dispatch = lmps[~is_unpriced], dispatch[~is_unpriced]
    for start, end in bounds:
        # Each segment's observations are among those of the segment below it.
        kept = (dispatch > (start if end > start else np.inf)).nonzero()[0]
        lmps, dispatch = lmps.take(kept), dispatch.take(kept)
        mean = None
        if count := len(kept):
            taken = lowest_positions(lmps, -(-count * share[0] // share[1]))
            mean = _weighted_mean(lmps.take(taken), np.minimum(dispatch.take(taken), end), start)
        yield history.resource_id, history.time_of_use, start, end, count, mean


def _weighted_mean(lmps: Floats, levels: Floats, start: float) -> str:
    """Weigh each LMP by the MW above `start`; in fractions where floats could move a cent."""
    weights = levels - start
    total = float(np.add.reduce(weights))
    mean = float(np.add.reduce(lmps * weights)) / total
    is_well_conditioned = total > 0.1 * len(weights)
    if is_well_conditioned and abs(abs(mean) * 100 % 1 - 0.5) > _DOUBT_CENTS:
        return f"{mean:.10f}"
    exact_weights = [fraction(level) - fraction(start) for level in levels.tolist()]
    value = sum(map(mul, map(fraction, lmps.tolist()), exact_weights), Fraction()) / sum(
        exact_weights
    )
    return f"{Decimal(int(value * 10**18)).scaleb(-18):f}"
