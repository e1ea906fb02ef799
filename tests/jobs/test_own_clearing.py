"""Our own clearing of the submitted bids must not set real bids, unless a parameter allows it."""

import json
from dataclasses import replace

import polars as pl
import pytest

from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import evaluation, publishing
from caiso_mpm.engine.job import jobs
from caiso_mpm.jobs import bid_adders, designations
from tests.jobs.test_clearing import pocket
from tests.jobs.test_mitigation import DESIGNATIONS, hourly, pre_market
from tests.review.explain.trees import step
from tests.rules.clearing.markets import DAY
from tests.tables import computed, load, new_home, one_unit_market, rows

SHORT = "designation: {window_days: 1, min_binding_hours: 1}\nbid_adder.min_run_hours: 0\n"
ALLOWED = SHORT + "mitigation.own_clearing_sets_bids: true\n"
HOURS = [f"{DAY}T17:00Z"]
LATER = "2021-09-02"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """LOCAL is mitigated in its one run hour. Its DEB is $38.72, or $62.72 with the Bid Adder."""
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
    tables = pocket()
    home = new_home(tmp_path, **tables)
    (home.path / "parameters.yaml").write_text(SHORT)
    home.run(DAY, market="DAM", job="mitigation")
    market = one_unit_market(
        resource_id="LOCAL", effective_from="2021-09-01", deb_ranking="frequently_mitigated"
    )
    market["operating_points"] = market["operating_points"].with_columns(
        resource_id=pl.lit("LOCAL")
    )
    hour = {"interval_start": tables["energy_bids"]["interval_start"][0], "metered_mwh": 50}
    meters = rows(
        "metered_hours",
        hour,
        {"interval_start": "2021-07-31T12:00", "metered_mwh": 0},
        resource_id="LOCAL",
    )
    load(home, **market, metered_hours=meters)
    return home


def results(home, day=LATER):
    """LOCAL's bid, and the hours behind the line's designation."""
    home.run(day, market="DAM")
    bid = home.show("default_energy_bids", day, resource="LOCAL")["price_usd_per_mwh"].max()
    return float(bid), home.show(DESIGNATIONS, day)["binding_hours"].sum()


def warned(home, code):
    return set(home.show("exceptions", LATER).filter(code=code)["subject"])


def test_it_sets_bids_only_while_the_parameter_is_on(home):
    assert results(home) == (38.72, 0)
    assert warned(home, "own_clearing_left_out") == {"bid_adders", DESIGNATIONS}

    (home.path / "parameters.yaml").write_text(ALLOWED)
    home.restate("A study")
    assert results(home) == (62.72, 1)
    assert warned(home, "own_clearing_counted") == {"bid_adders", DESIGNATIONS}

    (home.path / "parameters.yaml").write_text(SHORT)
    assert results(home, "2021-09-03") == (38.72, 0)


def test_adders_that_an_earlier_release_took_from_it_enter_no_new_bid(home, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(evaluation, "package_version", lambda: "0.2.0")
        for module in (bid_adders, designations):
            earlier.setattr(module, "counted_runs", lambda _, runs, *__: runs)
            earlier.setattr(module, "own_clearing_warnings", lambda *_: [])
        earlier.setitem(jobs(), "reference_levels", replace(jobs()["reference_levels"], steps=None))
        assert results(home) == (62.72, 1)
    (old,) = home.explain(DESIGNATIONS, LATER, constraint="IMPORT")
    assert step(old, "tests replayed").value == 1

    assert results(home, "2021-09-03") == (38.72, 0)
    assert not home.show("bid_adders", "2021-09")["is_eligible"].any()
    assert ("reference_levels", f"{LATER}_DAM") in {(e.job, e.period) for e in home.status().stale}
    home.restate("Upgraded")
    assert home.show(DESIGNATIONS, LATER)["binding_hours"].sum() == 0


def test_loaded_fmm_tests_count_although_rtd_is_our_own_clearing(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
    home, loaded = new_home(tmp_path, **pocket(run="RTD")), pre_market(HOURS)
    load(
        home,
        shift_factors=loaded["shift_factors"].with_columns(pnode=pl.lit("B")),
        shadow_prices=loaded["shadow_prices"].with_columns(market_run=pl.lit("FMM")),
        mpm_schedules=hourly(
            "mpm_schedules", HOURS, market_run="FMM", resource_id="LOCAL", dispatch_mw=60
        ),
    )
    *_, result = home.run(DAY, market="RTM", job="mitigation")
    path = home.path / "runs" / result.run_id / "manifest.json"
    manifest = json.loads(path.read_text())
    recorded = manifest.pop("cleared_runs")
    assert "RTD" in recorded and "FMM" not in recorded

    def tested(**record):
        path.unlink()
        path.write_text(json.dumps(manifest | record))
        found = computed(home, "reference_levels", f"{LATER}_RTM", SHORT)[DESIGNATIONS]
        return [name[:4] for name in found.filter(pl.col("binding_hours") > 0)["constraint_id"]]

    # Release 0.2.0 recorded nothing, and cleared only RTD.
    assert tested(cleared_runs=recorded) == tested() == ["LINE"]
    assert tested(cleared_runs=["FMM", "RTD"]) == []
