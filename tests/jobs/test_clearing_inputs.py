"""What the clearing job makes of outages, plants and the bids that the Clean Bids change."""

from datetime import UTC, datetime

import polars as pl
import pytest

from tests.rules.clearing.markets import DAY, at, table, tables_of, unit
from tests.tables import computed, new_home, one_unit_market


def submitted(folder, tables, period=f"{DAY}_DAM"):
    home = new_home(folder, **{name: rows for name, rows in tables.items() if rows.height})
    found = computed(home, "clearing", period)
    return {
        name: rows.filter(bid_set="submitted") if "bid_set" in rows else rows
        for name, rows in found.items()
    }


def test_rtd_takes_an_outage_from_its_own_interval(tmp_path):
    units = [unit("CHEAP", (0, 200, 20)), unit("GAS", (0, 1000, 70))]
    outage = {"resource_id": "CHEAP", "outage_id": "1", "available_mw": 0}
    outage |= {"effective_from": at(11, "RTD"), "ends_at": at(5)}
    tables = tables_of(units, [150] * 12, run="RTD", outages=[outage])
    lmps = submitted(tmp_path, tables, f"{DAY}_RTM")["cleared_lmps"].filter(pnode="B")
    assert lmps["lmp_usd_per_mwh"].to_list() == [20] * 11 + [70]


def test_a_bid_below_a_soft_floor_runs_but_sets_no_lmp(tmp_path):
    tables = tables_of([unit("LOW", (0, 100, -80)), unit("HIGH", (0, 100, 20))], [50])
    for name in ("energy_bids", "lap_demand"):
        start = datetime(2014, 1, 15, 20, tzinfo=UTC)
        tables[name] = tables[name].with_columns(interval_start=start)
    found = submitted(tmp_path, tables, "2014-01-15_DAM")
    assert set(found["cleared_lmps"]["lmp_usd_per_mwh"]) == {-30}
    assert found["clearing_totals"]["bid_cost_usd"].item() == 50 * -80


def test_a_plant_bids_under_its_own_id(tmp_path):
    tables = tables_of([unit("MILL", (0, 200, 30)), unit("DEAR", (0, 300, 150))], [100])
    tables["resources"] = tables["resources"].with_columns(
        pl.col("resource_id").replace("MILL", "MILL_1"),
        parent_resource_id=pl.when(resource_id="MILL").then("resource_id"),
    )
    assert submitted(tmp_path, tables)["clearing_totals"]["demand_payment_usd"].item() == 3000


@pytest.mark.parametrize("has_own_row", [False, True])
def test_a_plant_runs_above_its_self_schedule_and_counts_once(tmp_path, has_own_row):
    plant = unit(
        "CC", (50, 200, 20), pmin_mw=20, scheduled={0: 50}, reserves={"spinning_reserve": (30, 1)}
    )
    stages = [
        unit(name, pmin_mw=low, pmax_mw=high, parent_resource_id="CC")
        for name, low, high in (("SMALL", 20, 100), ("LARGE", 100, 200))
    ]
    tables = tables_of([plant, *stages, unit("DEAR", (0, 300, 150))], [250])
    if not has_own_row:
        tables["resources"] = tables["resources"].filter(pl.col("resource_id") != "CC")
    schedules = submitted(tmp_path, tables)["cleared_schedules"]
    assert dict(schedules["resource_id", "dispatch_mw"].rows()) == {
        "DEAR": 50,
        "LARGE": 200,
        "SMALL": 0,
    }


def test_a_constrained_output_generator_clears_on_its_calculated_energy_bid(tmp_path):
    tables = tables_of([unit("G", (0, 100, 10)), unit("COG", (49.99, 50, 5))], [120])
    points = [
        {"resource_id": "COG", "mw": mw, "average_cost_usd_per_mwh": 60} for mw in (49.99, 50)
    ]
    start = {"resource_id": "COG", "down_time_minutes": 0, "fuel_cost_usd": 0}
    tables |= {
        "operating_points": table("operating_points", points),
        "start_up_steps": table("start_up_steps", [start]),
        "grid_charges": one_unit_market()["grid_charges"],
    }
    tables["resources"] = tables["resources"].with_columns(vom_usd_per_mwh=0.0)
    found = submitted(tmp_path, tables)
    assert found["cleared_schedules"].filter(resource_id="COG")["dispatch_mw"].item() == 20
    assert found["cleared_lmps"]["lmp_usd_per_mwh"].to_list() == pytest.approx([60, 60], abs=1)
