"""`Home.run` lists the jobs that 0.2.0 listed, since programs unpack and index its results."""

import pytest

from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing
from tests.jobs.one_hour import DAY, NOON, bid
from tests.jobs.test_mitigation import pre_market
from tests.jobs.test_trades import agreed
from tests.tables import new_home, one_unit_market, rows


@pytest.fixture(autouse=True)
def without_gate(monkeypatch):
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))


def names(results):
    return [each.job for each in results]


@pytest.mark.parametrize(("job", "market"), [("trades", "DAM"), ("eim_checks", "RTM")])
def test_the_clean_bids_that_a_job_now_needs_are_within_its_one_result(tmp_path, job, market):
    schedule = {"interval_start": NOON, "base_mw": 60, "is_participating": True}
    home = new_home(
        tmp_path,
        **one_unit_market(pmin_mw=0),
        energy_bids=bid(90, market),
        trade_submissions=agreed(("AB", 10)),
        base_schedules=rows("base_schedules", schedule, resource_id="UNIT"),
    )
    (result,) = home.run(DAY, market=market, job=job)
    assert (result.job, names(result.also_ran)[-1]) == (job, "clean_bids")


def test_mitigation_still_publishes_and_lists_the_generated_bids(tmp_path):
    loaded = {name: pre_market([NOON])[name] for name in ("mpm_schedules", "mpm_lmps")}
    home = new_home(tmp_path, **one_unit_market(pmin_mw=0), **loaded, energy_bids=bid(90))
    (home.path / "mpm.toml").write_text("[run]\nmax_unpriced_share = 1\n")
    results = home.run(DAY, market="DAM", job="mitigation")
    earlier = ["generated_bids", "net_buyers", "bid_adders", "reference_levels"]
    assert names(results) == [*earlier, "mitigation"]
    assert names(results[-1].also_ran) == ["clean_bids"]
