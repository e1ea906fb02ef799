"""The LMP option as one would ordinarily write it in pandas: merge, sort, group."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd


def lowest_quartiles(
    lmp_files: list[Path],
    dispatch_files: list[Path],
    segments: pd.DataFrame,
    holidays: list[date],
) -> pd.DataFrame:
    """`segments` has resource_id, pnode, segment, from_mw and to_mw."""
    lmps = pd.read_parquet(
        lmp_files, columns=["pnode", "interval_start", "lmp_usd_per_mwh"], partitioning=None
    )
    dispatch = pd.read_parquet(
        dispatch_files, columns=["resource_id", "interval_start", "dispatch_mw"], partitioning=None
    )
    pnodes = segments[["resource_id", "pnode"]].drop_duplicates()
    rows = dispatch.merge(pnodes, on="resource_id").merge(lmps, on=["pnode", "interval_start"])
    del lmps, dispatch

    local = rows["interval_start"].dt.tz_convert("America/Los_Angeles").dt.tz_localize(None)
    is_holiday = local.dt.normalize().isin(pd.to_datetime(holidays))
    rows["is_on_peak"] = local.dt.hour.between(6, 21) & (local.dt.dayofweek < 6) & ~is_holiday
    rows["resource_id"] = rows["resource_id"].astype("category")
    rows = rows.drop(columns="pnode").sort_values(["lmp_usd_per_mwh", "interval_start"])

    curve, results = ["resource_id", "is_on_peak"], []
    for number, bounds in segments.groupby("segment"):
        bounds = bounds.set_index("resource_id")
        start, end = (
            rows["resource_id"].map(bounds[side]).astype(float) for side in ("from_mw", "to_mw")
        )
        inside = rows.assign(weight=np.minimum(rows["dispatch_mw"], end) - start)
        inside = inside[inside["weight"] > 0]
        groups = inside.groupby(curve, observed=True)
        lowest = inside[groups.cumcount() < np.ceil(groups["weight"].transform("size") / 4)]
        sums = (
            lowest.assign(value=lowest["weight"] * lowest["lmp_usd_per_mwh"])
            .groupby(curve, observed=True)[["value", "weight"]]
            .sum()
        )
        means = {"mean": sums["value"] / sums["weight"], "observations": groups.size()}
        results.append(pd.DataFrame(means).assign(segment=number))
    return pd.concat(results).reset_index().astype({"resource_id": str})
