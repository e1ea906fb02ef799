"""Generate a large market's pre-market runs of one day, in a home that has its DEBs."""

import shutil
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from caiso_mpm import Home
from caiso_mpm.market_time import DAY, MARKETS, RUN_MINUTES, day_start, interval_starts

TRADING_DAY = date(2021, 7, 30)
BINDING = 30

_CONSTRAINTS = [f"LINE_{number:03}" for number in range(90)]
_COORDINATORS = [f"SC{number:03}" for number in range(120)]
_SEGMENTS = 5


def home(folder: Path, resources: int) -> Path:
    """Return a home with the day's inputs and reference levels. It is kept for next time."""
    root = folder / f"pre-market-{resources}"
    if not (root / "finished").exists():
        shutil.rmtree(root, ignore_errors=True)
        made, files = Home(root).init(), root / "generated"
        files.mkdir()
        for name, rows in tables(resources):
            rows.write_parquet(files / f"{name}.parquet")
        made.load(files)
        shutil.rmtree(files)
        made.run(TRADING_DAY)
        (root / "finished").touch()
    return root


def tables(count: int) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield the inputs of a market with this many resources, by file name."""
    random = np.random.default_rng(0)
    units = _resources(count, random)
    yield "resources", units
    yield from _standing_tables(units, random)
    for market in MARKETS:
        yield f"energy_bids-{market}", _bids(units, random).with_columns(market=pl.lit(market))
    for run, minutes in RUN_MINUTES.items():
        for table, rows in _run(units, minutes, random):
            yield f"{table}-{run}", rows.with_columns(market_run=pl.lit(run))


def _resources(count: int, random: np.random.Generator) -> pl.DataFrame:
    """Each has its own PNode. A few coordinators are large, and a twentieth are multi-stage."""
    sizes = 1 / np.arange(1, len(_COORDINATORS) + 1)
    owners, nodes = random.choice(_COORDINATORS, count, p=sizes / sizes.sum()), np.arange(count)
    pairs = count // 40
    for shared in (owners, nodes):
        shared[1 : 2 * pairs : 2] = shared[0 : 2 * pairs : 2]
    return pl.DataFrame(
        {
            "resource_id": [f"RESOURCE_{number:05}_UNIT" for number in range(count)],
            "parent_resource_id": [
                f"PLANT_{number // 2:05}" if number < 2 * pairs else None for number in range(count)
            ],
            "scheduling_coordinator": owners,
            "pnode": [f"STATION{number:05}_7_N001" for number in random.permutation(count)[nodes]],
            "technology": "combined_cycle",
            "fuel_region": "REGION",
            "pmin_mw": 50.0,
            "pmax_mw": 200.0,
            "ramp_mw_per_min": random.integers(1, 12, count).astype(float),
            "start_up_minutes": random.choice([10.0, 45.0, 240.0], count),
        },
        schema_overrides={"parent_resource_id": pl.String},
    )


def _standing_tables(
    units: pl.DataFrame, random: np.random.Generator
) -> Iterator[tuple[str, pl.DataFrame]]:
    levels = pl.DataFrame({"mw": np.linspace(50, 200, _SEGMENTS + 1)})
    points = units.select("resource_id").join(levels, how="cross")
    noise = pl.Series(random.uniform(0, 100, points.height))
    rate = (6500 + 150_000 / pl.col("mw") + noise).round()
    yield "operating_points", points.with_columns(heat_rate_btu_per_kwh=rate)
    gas = {"trading_day": TRADING_DAY - DAY, "fuel_region": "REGION", "price_usd_per_mmbtu": 5}
    yield "posted_gas_prices", pl.DataFrame([gas])
    charges = {
        "area": "CISO",
        "market_services_usd_per_mwh": 0.15,
        "system_operations_usd_per_mwh": 0.2,
        "bid_segment_fee_usd": 0.005,
    }
    yield "grid_charges", pl.DataFrame([charges])
    buyers = {"scheduling_coordinator": _COORDINATORS[:12:4], "trading_day": date(2021, 5, 31)}
    yield "metered_totals", pl.DataFrame(buyers | {"measured_demand_mwh": 900, "supply_mwh": 100})
    yield "constraints", pl.DataFrame({"constraint_id": _CONSTRAINTS[::10], "baa": "PACE"})

    # Every PNode has a factor on every constraint: a large one in its pocket, else a small one.
    nodes = units.unique("pnode", keep="first", maintain_order=True)
    for number, name in enumerate(_CONSTRAINTS):
        is_inside = random.random(nodes.height) < 10 ** random.uniform(-2.5, -0.7)
        if number % 5 == 0:
            # Three coordinators own the pocket, so that the constraint tends to fail.
            owners = random.choice(_COORDINATORS[9:30], 3).tolist()
            is_inside = nodes["scheduling_coordinator"].is_in(owners).to_numpy()
        inside = random.uniform(-0.6, -0.05, nodes.height)
        factors = np.where(is_inside, inside, random.normal(0.003, 0.015, nodes.height))
        yield (
            f"shift_factors-{name}",
            nodes.select("pnode").with_columns(
                constraint_id=pl.lit(name),
                effective_from=day_start(TRADING_DAY),
                shift_factor=factors.round(5),
            ),
        )


def _bids(units: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """A third of the bids break at other levels than their DEB does."""
    hours = interval_starts(TRADING_DAY, TRADING_DAY).to_frame()
    curves = units.select("resource_id").join(hours, how="cross")
    levels = np.tile(np.linspace(50, 200, _SEGMENTS + 1), (curves.height, 1))
    levels[::3, 1:-1] += 10
    prices = np.sort(random.uniform(20, 120, (curves.height, _SEGMENTS)).round(2))
    return curves[np.arange(curves.height).repeat(_SEGMENTS)].with_columns(
        from_mw=levels[:, :-1].ravel(),
        to_mw=levels[:, 1:].ravel(),
        price_usd_per_mwh=prices.ravel(),
    )


def _run(
    units: pl.DataFrame, minutes: int, random: np.random.Generator
) -> Iterator[tuple[str, pl.DataFrame]]:
    starts = interval_starts(TRADING_DAY, TRADING_DAY, minutes).to_frame()
    rows = units.select("resource_id").join(starts, how="cross")
    is_on = (random.random(units.height) < 0.6).repeat(starts.height)
    dispatch = random.uniform(50, 200, rows.height)
    previous = (dispatch + random.normal(0, 5, rows.height)).clip(50, 200)
    yield (
        "mpm_schedules",
        rows.with_columns(
            dispatch_mw=(is_on * dispatch).round(2),
            previous_dispatch_mw=(is_on * previous).round(2),
            available_mw=random.choice([200.0, 200.0, 170.0], rows.height),
            reserved_mw=random.choice([0.0, 0.0, 10.0], rows.height),
        ),
    )
    nodes = units.select(pl.col("pnode").unique().sort()).join(starts, how="cross")
    yield (
        "mpm_lmps",
        nodes.with_columns(lmp_usd_per_mwh=random.normal(55, 20, nodes.height).round(5)),
    )
    names = [random.choice(_CONSTRAINTS, BINDING, replace=False) for _ in range(starts.height)]
    yield (
        "shadow_prices",
        starts[np.arange(starts.height).repeat(BINDING)].with_columns(
            constraint_id=pl.Series(np.concatenate(names)),
            shadow_price_usd_per_mwh=random.uniform(1, 80, starts.height * BINDING).round(5),
        ),
    )
