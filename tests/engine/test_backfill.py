"""Days that share their work must come out as they would alone, with the same record of reads."""

import shutil
from dataclasses import replace
from datetime import date

import pytest

from caiso_mpm import Home
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.reuse import Memory
from caiso_mpm.sample.market import DEMO_DAY
from caiso_mpm.store.home import Store
from tests.tables import (
    GAS_UNIT,
    assert_same_tables,
    new_home,
    one_unit_market,
    published,
    rows,
)

FIRST, LAST = date(2020, 6, 28), date(2020, 7, 3)


@pytest.fixture
def stop_sharing(monkeypatch):
    return lambda: monkeypatch.setattr(Memory, "call", lambda _, function, given: function(*given))


def record(run):
    reads = [replace(read, position=0) for read in run.basis.reads]
    return reads, run.manifest().parameters, run.is_provisional


def changing_home(folder):
    """Across the end of a month gas jumps, a curve and a parameter change, and a unit retires."""
    tables = one_unit_market()
    tables["resources"] = rows(
        "resources", GAS_UNIT, GAS_UNIT | {"resource_id": "OLD", "effective_to": "2020-06-29"}
    )
    curves = [("UNIT", None, 8000), ("UNIT", "2020-07-02", 9000), ("OLD", None, 7000)]
    tables["operating_points"] = rows(
        "operating_points",
        *(
            {"resource_id": name, "effective_from": day, "heat_rate_btu_per_kwh": rate, "mw": mw}
            for name, day, rate in curves
            for mw in (50, 100)
        ),
    )
    gas = {"06-27": 4, "06-28": 4, "06-29": 4.1, "07-01": 41, "07-02": 4}
    tables["posted_gas_prices"] = rows(
        "posted_gas_prices",
        *({"trading_day": f"2020-{day}", "price_usd_per_mmbtu": usd} for day, usd in gas.items()),
        fuel_region="REGION",
    )
    home = new_home(folder, **tables)
    (home.path / "parameters.yaml").write_text("variable_cost.multiplier: {2020-07-03: 1.2}\n")
    return home


def test_a_backfill_publishes_and_records_what_single_runs_do(tmp_path, stop_sharing):
    together = changing_home(tmp_path)
    apart = Home(shutil.copytree(together.path, tmp_path / "apart"))

    together.run(FIRST, LAST, market="RTM")
    stop_sharing()
    for day in days_between(FIRST, LAST):
        apart.run(day, market="RTM")

    tables = published(together)
    assert_same_tables(tables, published(apart))
    one, other = (
        {(run.job, run.period): record(run) for run in Store(home.path).catalogue()}
        for home in (together, apart)
    )
    assert one == other
    # 1.2 x (9 x 4 + 0.4 + 2.8)
    last = tables[f"default_energy_bids/{LAST}_RTM.parquet"]
    assert set(map(float, last["price_usd_per_mwh"])) == {47.04}
    codes = {
        name: set(each["code"]) for name, each in tables.items() if name.startswith("exceptions/r")
    }
    assert 0 < sum("price_jump" in each for each in codes.values()) < len(codes)


def test_every_option_of_the_demo_comes_out_the_same_when_days_share(demo, tmp_path, stop_sharing):
    store, job = Store(demo.path), job_named("reference_levels")
    periods = list(job.periods(DEMO_DAY - DAY, DEMO_DAY))
    view = View(store.snapshot(), store.catalogue(), {})

    shared = [evaluate(job, period, view, tmp_path, "test") for period in periods]
    stop_sharing()

    for run in shared[-2:]:
        alone = evaluate(job, run.period, replace(view, cache={}), tmp_path, "test")
        assert record(run) == record(alone)
        tables = (*job.tables, "exceptions")
        assert_same_tables(
            *({name: each.read(name).drop("run_id") for name in tables} for each in (run, alone))
        )
