"""Clean both markets' bids of a day, for the whole market and for a tenth of it."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.market import LAST_DAY, Market, load_tables, scratch_copy
from benchmarks.measure import Figure, measure
from caiso_mpm import Home
from caiso_mpm.engine.evaluation import View
from caiso_mpm.jobs.bidding.clean import compute
from caiso_mpm.market_time import MARKETS, Period, interval_starts
from caiso_mpm.store.home import Store

_SERVICES = ["regulation_up", "regulation_down", "spinning_reserve", "non_spinning_reserve"]


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Time the computing alone, since the command's fixed costs would flatter the ratio."""
    small, large = (
        Market(count, lmp_days=0, metered_days=4).home(folder, then=_add_bids)
        for count in (resources // 10, resources)
    )
    few, many = (measure(_computed, root, repeats=3).result for root in (small, large))
    name = f"Clean Bids of both markets, {resources:,} resources"
    detail = f"{many:.2f} s against {few:.2f} s"
    yield Figure(f"{name}: times as long as a tenth of them", many / few, "at most", 11, detail)
    whole = measure(_command, scratch_copy(large))
    yield Figure(
        f"{name}: peak GB", whole.peak_gb, "at most", 1.5, f"{whole}; {whole.result:,} rows"
    )


def _computed(root: Path) -> float:
    store, start = Store(root), time.perf_counter()
    view = View(store.snapshot(), store.catalogue(), {})
    for market in MARKETS:
        rows = compute(view.context(Period("day", LAST_DAY, market))).tables["clean_bids"]
        assert rows["status"].n_unique() == 3
    return time.perf_counter() - start


def _command(root: Path) -> int:
    results = Home(root).run(LAST_DAY, job="clean_bids")
    assert all(each.status == "published" for each in results)
    return sum(each.rows.get("clean_bids", 0) for each in results)


def _add_bids(home: Home) -> None:
    load_tables(home, _bids(home.show("resources").select("resource_id")))


def _bids(ids: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Curves have up to ten segments. Some stop short, some are missing, and 2% are invalid."""
    random = np.random.default_rng(2)

    def some(rows: pl.DataFrame, share: float) -> pl.DataFrame:
        return rows.filter(random.random(rows.height) < share)

    month = pl.lit(f"{LAST_DAY:%Y-%m}")
    yield "capacity_contracts", some(ids, 0.6).with_columns(month=month, ra_mw=190)
    certified = some(ids, 0.3).join(pl.DataFrame({"product": _SERVICES}), how="cross")
    yield "ancillary_certifications", certified.with_columns(certified_mw=30)
    hours = ids.join(interval_starts(LAST_DAY, LAST_DAY).to_frame(), how="cross")
    yield "dispatch", some(hours, 0.5).with_columns(market_run=pl.lit("DAM"), dispatch_mw=120)
    hours = hours.join(pl.DataFrame({"market": MARKETS}), how="cross")
    yield "self_schedules", some(hours, 0.2).with_columns(self_scheduled_mw=60)
    offers = some(hours.join(certified, "resource_id", maintain_order="left"), 0.7)
    yield "capacity_bids", offers.with_columns(capacity_mw=20, price_usd_per_mw=4.5)
    curves = some(hours, 0.9)
    lowest, step = random.uniform(10, 60, curves.height).round(2), pl.col("step")
    segments = curves.with_columns(
        lowest=np.where(random.random(curves.height) < 0.02, 5000, lowest),
        count=random.choice([3, 7, 10, 10], curves.height),
    ).with_columns(step=pl.int_ranges("count"))
    yield (
        "energy_bids",
        segments.explode("step").select(
            *hours.columns,
            from_mw=50 + 15 * step,
            to_mw=65 + 15 * step,
            price_usd_per_mwh=(pl.col("lowest") + 1.5 * step).round(2),
        ),
    )
