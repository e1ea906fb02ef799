from dataclasses import replace

import polars as pl
import pytest

from caiso_mpm import ContractError, expectations
from caiso_mpm.contracts import contract, gate, table_names
from caiso_mpm.engine.job import jobs
from tests.tables import new_home, one_unit_market, published, rows

DAY = "2020-06-02"
IS_TOP = pl.col("segment") == 2


def changed(column, value):
    return lambda bids: bids.with_columns(
        pl.when(IS_TOP).then(pl.lit(value)).otherwise(column).alias(column)
    )


def falling(bids):
    return bids.with_columns(
        pl.col("price_usd_per_mwh", "fuel_usd_per_mwh") - IS_TOP.cast(pl.Int64)
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    points = rows(
        "operating_points",
        *({"mw": mw} for mw in (50, 75, 100)),
        resource_id="UNIT",
        heat_rate_btu_per_kwh=8000,
    )
    home = new_home(
        tmp_path_factory.mktemp("gate"), **one_unit_market() | {"operating_points": points}
    )
    home.run(DAY, market="DAM")
    return home


@pytest.fixture(autouse=True)
def with_every_check(monkeypatch):
    """These tests are about the gate, so no check is spared for having passed before."""
    monkeypatch.setattr(gate, "failures", expectations.failures)


def plant(monkeypatch, job, table, defect, only=None):
    real = jobs()[job]

    def compute(context):
        outcome = real.compute(context)
        if only not in (None, str(context.day)):
            return outcome
        return replace(outcome, tables=outcome.tables | {table: defect(outcome.tables[table])})

    monkeypatch.setitem(jobs(), job, replace(real, compute=compute))


@pytest.mark.parametrize(
    ("defect", "check"),
    [
        (changed("segment", 1), "the key is unique"),
        (changed("option", None), "option is filled"),
        (changed("option", "guess"), "option is an allowed value"),
        (changed("lmp_observations", -1), "lmp_observations is in range"),
        (
            lambda bids: bids.with_columns(gas_price_usd_per_mmbtu=float("nan")),
            "numbers are finite",
        ),
        (changed("from_mw", 76.0), "segments join"),
        (changed("vom_usd_per_mwh", 0), "terms add up"),
        (falling, "curve never falls"),
    ],
)
def test_a_planted_defect_publishes_nothing_and_keeps_its_rows(home, monkeypatch, defect, check):
    before = published(home)
    plant(monkeypatch, "reference_levels", "default_energy_bids", defect)
    with pytest.raises(ContractError, match=check) as raised:
        home.run("2020-06-03", market="DAM")
    assert published(home).keys() == before.keys()
    kept = pl.read_parquet(str(raised.value).split("The rows are in ")[1].split(": ")[0])
    assert check in kept["failed_check"]


def test_a_table_checked_in_slices_names_the_same_rows(home, monkeypatch):
    bids = changed("option", "guess")(home.show("default_energy_bids", DAY))
    monkeypatch.setattr(gate, "_ROWS_AT_ONCE", 3)
    found = gate.validate(contract("default_energy_bids"), bids)
    assert found.failures == [gate.Check("option is an allowed value", False, 2)]
    assert found.failing.drop("failed_check").equals(bids.filter(IS_TOP))


def test_a_value_of_the_wrong_type_publishes_nothing(home, monkeypatch):
    plant(
        monkeypatch,
        "reference_levels",
        "default_energy_bids",
        lambda bids: bids.with_columns(to_mw=pl.lit("top")),
    )
    with pytest.raises(ContractError, match="not of its column's type"):
        home.run("2020-06-03", market="DAM")
    assert "default_energy_bids/2020-06-03_DAM.parquet" not in published(home)


def test_the_bids_are_published_with_an_exception_though_an_upstream_job_fails(home, monkeypatch):
    plant(
        monkeypatch,
        "bid_adders",
        "bid_adders",
        lambda adders: adders.with_columns(month=pl.lit("July")),
    )
    with pytest.raises(ContractError, match="month has its form"):
        home.run("2020-07-01", market="DAM")
    assert "bid_adders/2020-07.parquet" not in published(home)
    assert home.show("default_energy_bids", "2020-07-01").height == 4
    failed = home.show("exceptions", "2020-07-01").filter(code="upstream_failed")
    assert failed["subject", "severity"].rows() == [("bid_adders", "error")]


def test_one_bad_day_does_not_stop_the_others_of_a_backfill(home, monkeypatch):
    plant(monkeypatch, "reference_levels", "default_energy_bids", falling, only="2020-06-11")
    with pytest.raises(ContractError) as raised:
        home.run("2020-06-10", "2020-06-12", market="DAM")
    assert [each.status for each in raised.value.result] == ["published", "failed", "published"]


def test_every_output_has_exactly_one_job():
    tables = [table for job in jobs().values() for table in job.tables]
    assert sorted([*tables, "exceptions"]) == sorted(table_names("outputs"))
