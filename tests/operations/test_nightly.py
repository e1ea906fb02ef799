from datetime import date
from decimal import Decimal

import pytest

from caiso_mpm import Home, RunError
from caiso_mpm.engine import runner
from caiso_mpm.engine.job import job_named
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.operations import nightly
from tests.tables import load, new_home, one_unit_market, rows


@pytest.fixture(autouse=True)
def only_the_bids(monkeypatch, hurried):
    """Other jobs, the gate and the reports would only add time here. The DAG tests have them."""
    chosen = {name: job_named(name) for name in ("net_buyers", "bid_adders", "reference_levels")}
    monkeypatch.setattr("caiso_mpm.api.nightly.jobs", lambda: chosen)


@pytest.fixture
def home(tmp_path):
    """A new home with a market of one unit in its inbox."""
    home = new_home(tmp_path)
    (home.path / "mpm.toml").write_text("[nightly]\nsettle_seconds = 0\n")
    for name, table in one_unit_market().items():
        table.write_parquet(home.path / "inbox" / f"{name}.parquet")
    return home


def bids(home):
    return sorted(path.stem for path in home.path.glob("published/default_energy_bids/*"))


def price(home, day):
    return set(home.show("default_energy_bids", day)["price_usd_per_mwh"])


def test_a_first_night_publishes_from_the_inbox_and_a_rerun_changes_nothing(home, mpm):
    first = mpm("nightly", "--on", "2020-06-02", "--home", home.path)
    log = (home.path / "log" / "commits.jsonl").read_bytes()
    again = mpm("nightly", "--on", "2020-06-02", "--home", home.path)
    assert (first.code, again.code) == (0, 0)
    assert bids(home) == ["2020-06-03_RTM", "2020-06-04_DAM"]
    assert price(home, "2020-06-04") == {Decimal("38.72")}
    assert "wrote 2020-06-03.html\nwrote 2020-06-04.html\n" in first.out
    counts = "Warnings: 4 provisional, 2 stale_price."
    assert first.out.endswith(f"Night of 2020-06-02: 4 loaded, 6 published. {counts}\n")
    assert again.out.endswith(f"Night of 2020-06-02: nothing new. {counts}\n")
    assert (home.path / "log" / "commits.jsonl").read_bytes() == log


def test_a_later_night_catches_up_and_lists_what_is_stale_without_restating(home, monkeypatch):
    home.nightly("2020-06-02")
    asked, fetcher = [], nightly.Fetcher
    monkeypatch.setattr(nightly, "Fetcher", lambda *a: asked.append(a[1:3]) or fetcher(*a))
    corrected = one_unit_market()["posted_gas_prices"].with_columns(price_usd_per_mmbtu=5.0)
    corrected.write_csv(home.path / "inbox" / "posted_gas_prices.csv")
    night = home.nightly("2020-06-04")
    assert asked == [(date(2020, 6, 3), date(2020, 6, 4))]
    assert len(bids(home)) == 6
    assert [each.period for each in night.stale] == ["2020-06-03_RTM", "2020-06-04_DAM"]
    assert price(home, "2020-06-03") == {Decimal("38.72")}
    assert price(home, "2020-06-05") == {Decimal("47.52")}


def test_a_report_that_cannot_be_written_is_only_a_warning(home, monkeypatch):
    monkeypatch.setattr(Home, "report", lambda *_: 1 / 0)
    night = home.nightly("2020-06-02")
    assert night.warnings[-1].endswith("Try: mpm report 2020-06-04")


def test_a_provisional_month_is_computed_again_when_its_data_comes(home):
    home.nightly("2020-06-02")
    assert home.show("bid_adders", "2020-07")["is_provisional"].all()
    hour = {"interval_start": "2020-05-31T12:00", "resource_id": "UNIT", "metered_mwh": 60}
    load(home, metered_hours=rows("metered_hours", hour))
    home.nightly("2020-06-02")
    assert not home.show("bid_adders", "2020-07")["is_provisional"].any()


def test_a_refused_file_and_a_failed_fetch_fail_the_night_but_not_the_bids(home, mpm, monkeypatch):
    down = FetchResult("lmps", "PRC_LMP", "failed", error="OASIS did not answer.")
    late = FetchResult("vendors", "ngi", "unavailable", warnings=("ngi did not answer.",))
    monkeypatch.setattr(nightly.Fetcher, "results", lambda _: [down, late])
    (home.path / "inbox" / "notes.csv").write_text("a,b\n1,2\n")
    done = mpm("nightly", "--on", "2020-06-02", "--home", home.path)
    assert done.code == 1
    assert len(bids(home)) == 2
    summary = done.out.splitlines()[-1]
    assert "with errors" in summary and "1 refused" in summary
    assert "PRC_LMP failed, ngi unavailable. Errors: 1 failed_fetch, 1 failed_load. " in summary
    assert "1 incomplete_fetch" in summary
    assert "warning: ngi did not answer." in done.err
    assert "inbox/notes.csv" in done.err and "OASIS did not answer." in done.err


def test_a_fault_in_one_period_does_not_hold_back_the_others(home, monkeypatch):
    evaluate = runner.evaluate

    def faulty(job, period, *rest):
        return 1 / 0 if str(period) == "2020-07" else evaluate(job, period, *rest)

    monkeypatch.setattr(runner, "evaluate", faulty)
    with pytest.raises(RunError, match="bid_adders 2020-07: Unexpected ZeroDivisionError"):
        home.nightly("2020-06-02")
    assert len(bids(home)) == 2


def test_a_night_that_can_publish_nothing_at_all_is_a_failure(tmp_path):
    with pytest.raises(RunError, match="nothing is published"):
        new_home(tmp_path).nightly("2020-06-02")


def test_a_night_still_to_come_is_refused_before_the_inbox_is_touched(home):
    with pytest.raises(RunError, match="no night of 2099-01-01"):
        home.nightly("2099-01-01")
    assert (home.path / "inbox" / "resources.parquet").exists()
