"""`mpm prune` frees what is superseded, and nothing that a current figure rests on."""

import os
import shutil
from datetime import timedelta
from types import SimpleNamespace

import polars as pl
import pytest

from caiso_mpm import Home, HomeError, NotFoundError, UsageError
from caiso_mpm.contracts import contract
from caiso_mpm.market_time import now
from caiso_mpm.operations import pruning
from caiso_mpm.store.delta import Partition
from caiso_mpm.store.entries import InputsChanged, Published
from caiso_mpm.store.home import Store
from caiso_mpm.store.pruned import Gone
from caiso_mpm.store.runs import Catalogue
from caiso_mpm.store.snapshot import Snapshot
from tests.operations.destinations import files_in
from tests.review.explain.test_other_tables import IDS
from tests.tables import load, new_home, one_unit_market, rows

DAY, BIDS = "2020-06-02", "default_energy_bids"


def gas(price):
    return rows(
        "posted_gas_prices",
        trading_day="2020-06-01",
        fuel_region="REGION",
        price_usd_per_mmbtu=price,
    )


def lmp(price):
    """A price of a day far beyond those that any run reads."""
    start = "2020-09-01T12:00Z"
    return rows("lmps", market_run="DAM", interval_start=start, pnode="X", lmp_usd_per_mwh=price)


def price(home, as_of=None):
    return float(home.show(BIDS, DAY, as_of=as_of)["price_usd_per_mwh"][0])


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """Gas is $4, $5 and $6 in three runs of a day, and then $7, which is not yet restated."""
    home, moments = new_home(tmp_path_factory.mktemp("pruning"), **one_unit_market()), {}
    for dollars in (4, 5, 6):
        load(home, posted_gas_prices=gas(dollars), lmps=lmp(dollars))
        home.run(DAY, market="DAM")
        moments[dollars] = now()
    load(home, posted_gas_prices=gas(7), lmps=lmp(7))
    return SimpleNamespace(path=home.path, at=moments)


@pytest.fixture
def home(story, tmp_path):
    return Home(shutil.copytree(story.path, tmp_path / "home"))


def test_what_is_current_and_what_it_rests_on_still_verify_and_explain(home):
    before, explained = files_in(home.path), home.explain(BIDS, DAY, resource="UNIT")
    dry = home.prune(0, dry_run=True)
    assert files_in(home.path) == before
    assert home.prune(0) == dry
    tables = [path.split("/")[1] for path in dry.inputs]
    assert (len(dry.runs), tables) == (2, ["lmps"] * 3 + ["posted_gas_prices"] * 2)
    gone = before.keys() - files_in(home.path).keys()
    assert all(name.startswith((*dry.runs, *dry.inputs)) for name in gone)
    assert sum(len(before[name]) for name in gone) == dry.freed_bytes

    assert home.explain(BIDS, DAY, resource="UNIT") == explained
    assert (price(home), home.verify(repair=True).damage) == (56.32, [])
    assert home.prune(0) == pruning.Pruning([], [], [], 0)


def test_asking_for_what_was_pruned_gets_a_plain_answer(home, story):
    home.prune(0)
    then = story.at[4]
    for ask in (
        lambda: price(home, then),
        lambda: home.show("posted_gas_prices", as_of=then),
        lambda: home.sql("SELECT * FROM lmps", as_of=then),
        lambda: home.sql(f"SELECT * FROM {BIDS}", as_of=then),
        lambda: home.explain(BIDS, DAY, resource="UNIT", as_of=then),
        lambda: home.diff(f"{DAY}@first", DAY),
        lambda: home.run(DAY, market="DAM", as_of=then),
    ):
        with pytest.raises(NotFoundError, match="was deleted by `mpm prune` on 20"):
            ask()


def test_all_that_was_current_within_the_kept_days_stays(home, story, monkeypatch):
    assert home.prune(1).freed_bytes == 0
    monkeypatch.setattr(pruning, "now", lambda: story.at[5] + timedelta(30))
    assert len(home.prune(30).runs) == 1
    assert [price(home, story.at[each]) for each in (5, 6)] == [47.52, 56.32]
    assert home.show("lmps", as_of=story.at[5])["lmp_usd_per_mwh"].to_list() == [5]


def test_loads_are_still_taken_back_and_rebuilt_and_a_lost_marker_is_harmless(home):
    home.prune(0)
    for each in home.status().loads[:-7:-1]:
        home.unload(each.load_id)
    (home.path / "log" / "applied").unlink()
    assert home.show("posted_gas_prices")["price_usd_per_mmbtu"].to_list() == [4]
    held = set(home.path.glob("inputs/**/*.parquet"))
    shutil.rmtree(home.path / "inputs")
    home.verify(repair=True)
    assert set(home.path.glob("inputs/**/*.parquet")) == held


def test_the_next_command_finishes_a_pruning_that_was_interrupted(home, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    planned = home.prune(0, dry_run=True)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("caiso_mpm.store.home.delete", interrupt)
        home.prune(0)
    assert price(home) == 56.32
    assert not any((home.path / path).exists() for path in (*planned.runs, *planned.inputs))


def test_a_superseded_run_stays_while_a_current_one_has_read_it(home):
    start = f"{DAY}T12:00Z"
    bid = {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 45, "resource_id": "UNIT"}
    load(home, energy_bids=rows("energy_bids", bid, market="DAM", interval_start=start))
    home.run(DAY, market="DAM", job="conduct_flags")
    read = home.show(BIDS, DAY)["run_id"][0]
    home.run(DAY, market="DAM")
    assert len(home.prune(0).runs) == 2
    assert home.show(BIDS, DAY)["run_id"][0] != read
    assert (home.path / "runs" / read / f"{BIDS}.parquet").exists()


def test_only_old_pages_about_past_days_and_old_failed_runs_go(home, mpm):
    old = ["2020-06-02.html", "UNIT_2020-06-01_2020-06-02.html", "2999-01-01.html", "mine.html"]
    names = [*(f"reports/{name}" for name in old), "runs/failed-then/manifest.json"]
    for name in (*names, "reports/2020-06-03.html", "runs/failed-today/manifest.json"):
        (home.path / name).parent.mkdir(exist_ok=True)
        (home.path / name).write_text("x")
    for name in names:
        os.utime(home.path / name, (0, 0))
    done = mpm("prune", "--keep-days", 30, "--home", home.path)
    assert done.out.startswith("Deleted 1 earlier run, 2 reports")
    left = {path.name for path in (*home.path.glob("reports/*"), *home.path.glob("runs/failed*"))}
    assert left == {"2999-01-01.html", "mine.html", "2020-06-03.html", "failed-today"}


def test_it_waits_for_a_command_at_work_and_refuses_negative_days(home):
    with Store(home.path).staging(), pytest.raises(HomeError, match="Another command is at work"):
        home.prune(0)
    with pytest.raises(UsageError, match="from 0"):
        home.prune(-1)


def all_but_what_it_keeps(store, run):
    """What pruning would delete if this run were current, and all else had been superseded."""
    kept, entries = pruning._with_upstream(store, [run]), store.log.entries
    commits = [one for each in entries if isinstance(each, InputsChanged) for one in each.commits]
    inputs = [
        f"{commit.table}/{file.path}"
        for commit in commits
        for file in commit.added
        if not any(
            pruning._may_read(e, commit.table, Partition.of(file.path)) for e in kept.values()
        )
    ]
    runs = {each.run_id for each in entries if isinstance(each, Published)} - kept.keys()
    return Gone(dict.fromkeys(runs, now()), dict.fromkeys(inputs, now()))


@pytest.mark.slow
def test_every_table_of_the_sample_is_explained_from_what_its_own_run_keeps(demo_copy, monkeypatch):
    # After this load, a look at the present differs from a look at what a run read.
    load(demo_copy, lmps=lmp(1))
    store, gone = Store(demo_copy.path), Gone()
    present, catalogue = store.snapshot().position, store.catalogue()

    def snapshot(self, position=None):
        is_past = position is not None and position < present
        return Snapshot(
            self.root / "inputs", self.log.entries[:position], gone if is_past else Gone()
        )

    monkeypatch.setattr(Store, "snapshot", snapshot)
    monkeypatch.setattr(
        Store, "catalogue_of", lambda _, some: Catalogue(store.root / "runs", some, gone)
    )
    latest = {
        table: run
        for run in sorted(catalogue, key=lambda each: str(each.period))
        for table in run.tables
        if table != "exceptions" and pl.scan_parquet(run.path(table)).head(1).collect().height
    }
    assert len(latest) > 12
    for table, run in latest.items():
        gone, row = all_but_what_it_keeps(store, run), run.read(table).row(0, named=True)
        ids = {IDS[name]: row[name] for name in contract(table).key if name in IDS}
        assert demo_copy.explain(table, str(run.period), **ids), table

    gone = Gone(inputs=all_but_what_it_keeps(store, latest["net_buyer_flags"]).inputs)
    with pytest.raises(NotFoundError, match="was deleted by `mpm prune`"):
        demo_copy.explain(BIDS, str(latest[BIDS].period), resource="COAST_CT2")
