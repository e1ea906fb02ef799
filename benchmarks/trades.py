"""A day of Inter-SC Trades, most of them in daisy chains that are cut, at two sizes."""

import shutil
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Figure, measure
from caiso_mpm import Home
from caiso_mpm.market_time import interval_starts

_DAY = date(2021, 7, 15)
_TRADES_FOR_3000_RESOURCES = 100_000
_TRADES_A_NODE, _PARTIES_A_NODE, _COORDINATORS = 500, 12, 200


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Time the whole command on the day-ahead market, and on a tenth of its trades."""
    count = _TRADES_FOR_3000_RESOURCES * resources // 3000
    small, large = (measure(_command, _home(folder, n)) for n in (count // 10, count))
    name = f"`mpm run --job trades`, {large.result:,} trades"
    yield Figure(f"{name}: peak GB", large.peak_gb, "at most", 1.5, str(large))
    yield Figure(
        f"{name}: times as long as {small.result:,}",
        large.seconds / small.seconds,
        "at most",
        11,
        f"{large} against {small}",
    )


def _command(root: Path) -> int:
    (result,) = Home(root).run(_DAY, market="DAM", job="trades")
    assert result.status == "published"
    assert not result.exceptions
    return result.rows["trades"]


def _home(folder: Path, count: int) -> Path:
    root = folder / "trades" / str(count)
    shutil.rmtree(root, ignore_errors=True)
    home = Home(root).init()
    (files := root / "generated").mkdir()
    for name, rows in _tables(count).items():
        rows.write_parquet(files / f"{name}.parquet")
    home.load(files)
    return root


def _tables(count: int) -> dict[str, pl.DataFrame]:
    """Twelve parties trade at random at each PNode, so most of its hours have a ring."""
    random, hours = np.random.default_rng(0), interval_starts(_DAY, _DAY)
    nodes = max(count // _TRADES_A_NODE, 1)
    shape = (nodes, len(hours), _PARTIES_A_NODE, _PARTIES_A_NODE - 1)
    chosen = random.choice(int(np.prod(shape)), count, replace=False)
    node, hour, seller, step = np.unravel_index(chosen, shape)
    buyer = (seller + step + 1) % _PARTIES_A_NODE

    def named(prefix: str, numbers: np.ndarray) -> pl.Series:
        return prefix + pl.Series(numbers).cast(pl.String)

    trades = pl.DataFrame(
        {
            "market": "DAM",
            "interval_start": hours.gather(hour),
            "product": "energy",
            "seller": named("SC_", (node + seller) % _COORDINATORS),
            "buyer": named("SC_", (node + buyer) % _COORDINATORS),
            "location": named("NODE_", node),
            "quantity_mw": random.uniform(1, 100, count).round(2),
        }
    )
    numbers = np.arange(nodes)
    units = pl.DataFrame(
        {
            "resource_id": named("UNIT_", numbers),
            "scheduling_coordinator": named("SC_", numbers % _COORDINATORS),
            "pnode": named("NODE_", numbers),
        }
    )
    hourly = units.select("resource_id").join(hours.to_frame(), how="cross")
    places = pl.concat([units["pnode"], pl.Series("pnode", ["HUB"])]).to_frame()
    prices = places.join(hours.to_frame(), how="cross")
    dam = pl.lit("DAM")
    return {
        "resources": units.with_columns(technology=pl.lit("hydro"), pmin_mw=0, pmax_mw=200),
        "trading_hubs": units.select("pnode", trading_hub=pl.lit("HUB")),
        "energy_bids": hourly.with_columns(market=dam, from_mw=0, to_mw=150, price_usd_per_mwh=30),
        "dispatch": hourly.with_columns(
            market_run=dam, dispatch_mw=random.uniform(0, 150, hourly.height).round(2)
        ),
        "lmps": prices.with_columns(
            market_run=dam, lmp_usd_per_mwh=random.uniform(20, 80, prices.height).round(5)
        ),
        "trade_submissions": pl.concat(
            trades.with_columns(submitted_by=side) for side in ("seller", "buyer")
        ),
    }
