"""`mpm load` of a large OASIS download."""

import shutil
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import bare_read, commands
from benchmarks.market import LAST_DAY
from benchmarks.measure import Figure, measure, median
from caiso_mpm.market_time import DAY, interval_starts

_BYTES_A_RESOURCE = 1e9 / 3000
_NODES = 500
_ITEMS = {"LMP": "LMP_PRC", "MCE": "LMP_ENE_PRC", "MCC": "LMP_CONG_PRC", "MCL": "LMP_LOSS_PRC"}
_GMT = "%Y-%m-%dT%H:%M:%S-00:00"


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """The file has 1 GB at the default size."""
    path, home = folder / "PRC_INTVL_LMP.csv", folder / "scratch"
    rows = _write(path, resources * _BYTES_A_RESOURCE)
    bare = measure(bare_read.read_csv, path, repeats=3)
    ours = median([measure(commands.load, _emptied(home), path) for _ in range(3)])
    assert ours.result * len(_ITEMS) == bare.result == rows
    name = f"loading a {path.stat().st_size / 1e9:.2f} GB OASIS CSV"
    path.unlink()
    yield Figure(
        f"{name}: times the bare read",
        ours.seconds / bare.seconds,
        "at most",
        5,
        f"{ours} against {bare}",
    )
    yield Figure(f"{name}: peak GB", ours.peak_gb, "at most", 2, "")


def _write(path: Path, size: float) -> int:
    """Write days of 5-minute prices, unsorted and one row a component, and return the rows."""
    random, day, written = np.random.default_rng(0), LAST_DAY, 0
    nodes = pl.DataFrame({"NODE": [f"STATION{number:05}_7_N001" for number in range(_NODES)]})
    items = pl.DataFrame({"LMP_TYPE": list(_ITEMS), "XML_DATA_ITEM": list(_ITEMS.values())})
    start, step = pl.col("interval_start"), pl.int_range(pl.len())
    with path.open("wb") as file:
        while file.tell() < size:
            times = (
                interval_starts(day, day, 5)
                .to_frame()
                .select(
                    INTERVALSTARTTIME_GMT=start.dt.to_string(_GMT),
                    INTERVALENDTIME_GMT=(start + timedelta(minutes=5)).dt.to_string(_GMT),
                    OPR_DT=day,
                    OPR_HR=step // 12 + 1,
                    OPR_INTERVAL=step % 12 + 1,
                )
            )
            rows = times.join(nodes, how="cross").join(items, how="cross")
            rows.with_columns(
                NODE_ID_XML="NODE",
                NODE_ID="NODE",
                MARKET_RUN_ID=pl.lit("RTM"),
                PNODE_RESMRID="NODE",
                GRP_TYPE=pl.lit("ALL_APNODES"),
                POS=0,
                MW=random.normal(30, 20, rows.height).round(5),
                GROUP=1,
            ).sample(fraction=1, shuffle=True, seed=0).write_csv(file, include_header=not written)
            day, written = day - DAY, written + rows.height
    return written


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    return folder
