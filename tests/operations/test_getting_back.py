"""Rebuilding lost inputs, and finding and republishing what a correction touched."""

import shutil
from dataclasses import replace

import pytest
from deltalake import DeltaTable

from caiso_mpm import HomeError
from caiso_mpm.contracts import contract
from caiso_mpm.store import delta, merging
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import raw_path
from tests.two_turbines import DAY, GAS

PRICE = "price_usd_per_mmbtu"


def lose(home, pattern):
    paths = list(home.path.glob(pattern))
    assert paths
    for path in paths:
        path.unlink()


def test_a_lost_file_is_rebuilt_with_its_corrections_options_and_unloads(turbines):
    home = turbines.home
    turbines.load("typo.csv", GAS, "2026-12-14,FRPGE2,41")
    options = {"map": {"Day": "trading_day", "Close": PRICE}, "fill": {"fuel_region": "FRPGE2"}}
    turbines.load("fix.csv", "Day,Close", "2026-12-14,4.1", table="posted_gas_prices", **options)
    home.unload(turbines.load("wrong.csv", GAS, "2026-12-13,FRPGE2,7").load_id)
    lose(home, "inputs/posted_gas_prices/*.parquet")
    with pytest.raises(HomeError) as raised:
        home.verify()
    assert all("--repair" in each.mend for each in raised.value.result.damage)
    home.verify(repair=True)
    assert (turbines.column("posted_gas_prices", PRICE), home.verify().damage) == ([3.9, 4.1], [])


def test_without_the_archived_file_the_repair_says_so(turbines):
    (load,) = (e for e in Store(turbines.home.path).snapshot().loads.values() if "gas" in e.name)
    raw_path(Store(turbines.home.path), load.sha256).unlink()
    lose(turbines.home, "inputs/posted_gas_prices/*.parquet")
    with pytest.raises(HomeError, match="2 faults") as raised:
        turbines.home.verify(repair=True)
    assert "posted_gas_prices.csv is damaged too" in raised.value.result.damage[1].mend


def test_an_unload_waits_for_the_repair_of_the_rows_that_it_would_bring_back(turbines):
    turbines.load("typo.csv", GAS, "2026-12-14,FRPGE2,41")
    shutil.rmtree(turbines.home.path / "replaced")
    with pytest.raises(HomeError, match="verify --repair"):
        turbines.home.unload("typo.csv")
    turbines.home.verify(repair=True)
    turbines.home.unload("typo.csv")
    assert turbines.column("posted_gas_prices", PRICE) == [3.9, 4]


def test_a_file_rebuilt_with_other_bytes_is_recorded_and_its_runs_checked(turbines, monkeypatch):
    home = turbines.home
    home.run(DAY, market="DAM")
    lose(home, "inputs/posted_gas_prices/*.parquet")
    monkeypatch.setattr(merging, "_ROW_GROUP", 1)
    home.verify(repair=True)
    assert home.verify().damage == []
    assert home.status().stale[0].reasons == ["posted_gas_prices had to be rebuilt from raw/"]
    table = DeltaTable(home.path / "inputs" / "posted_gas_prices")
    assert table.to_pyarrow_table(engine="datafusion")[PRICE].to_pylist() == [3.9, 4]
    assert [each.status for each in home.restate("Rebuilt").runs] == ["unchanged"]


def test_a_delta_table_gains_the_columns_that_its_contract_gains(turbines, monkeypatch):
    home, table = turbines.home, contract("constraints")
    narrow = replace(table, columns={n: c for n, c in table.columns.items() if n != "path"})
    with monkeypatch.context() as patch:
        patch.setattr(delta, "contract", lambda _: narrow)
        turbines.load("constraints.csv", "constraint_id", "A")
    turbines.load("constraints.csv", "constraint_id,path", "A,path_15")

    def paths():
        rows = DeltaTable(home.path / "inputs" / "constraints").to_pyarrow_table(
            engine="datafusion"
        )
        return rows["path"].to_pylist()

    assert paths() == ["path_15"]
    shutil.rmtree(home.path / "inputs" / "constraints")
    home.verify(repair=True)
    assert paths() == turbines.column("constraints", "path") == ["path_15"]


def test_a_stale_period_names_its_cause_and_restating_rewrites_its_report(turbines):
    home = turbines.home
    home.run(DAY, market="DAM")
    page = home.report(DAY)
    turbines.write("new/a_later.csv", GAS, "2026-12-21,FRPGE2,6")
    turbines.write("new/b_fix.csv", GAS, "2026-12-14,FRPGE2,5")
    _, fix = home.load(turbines.folder / "new")
    ((reason,),) = (each.reasons for each in home.restate(dry_run=True).stale)
    assert reason.endswith(f"changed by {fix.name} ({fix.load_id})")
    assert home.restate("A corrected price").reports == [page]
    assert home.show("default_energy_bids", DAY)["run_id"][0] in page.read_text()
