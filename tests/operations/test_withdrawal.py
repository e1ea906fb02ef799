"""`mpm restate --withdraw` takes back the periods whose inputs are gone."""

import json
import re
import shutil

import pytest

from caiso_mpm import DeliveryError, Home, NotFoundError, RunError
from caiso_mpm.market_time import now
from caiso_mpm.operations.withdrawal import withdraw
from caiso_mpm.store.home import Store
from tests.operations.destinations import assert_delivered, deliver_to, files_in
from tests.tables import GAS_UNIT, load, new_home, one_unit_market, rows

KEPT, DAY = "2020-06-02", "2020-06-03"
BIDS = f"default_energy_bids/{DAY}_DAM.parquet"


def bid(day):
    return rows(
        "energy_bids",
        market="DAM",
        interval_start=f"{day}T12:00Z",
        resource_id="UNIT",
        from_mw=50,
        to_mw=100,
        price_usd_per_mwh=45,
    )


@pytest.fixture(scope="module")
def _published(tmp_path_factory):
    """Two days of bids, and of the conduct flags that read them."""
    home = new_home(tmp_path_factory.mktemp("withdrawal"), **one_unit_market())
    for day in (KEPT, DAY):
        load(home, energy_bids=bid(day))
    home.run(KEPT, DAY, market="DAM", job="conduct_flags")
    return home


@pytest.fixture
def home(_published, tmp_path):
    return Home(shutil.copytree(_published.path, tmp_path / "home"))


def retire(home):
    load(home, resources=rows("resources", GAS_UNIT, effective_to=KEPT))


def named(periods):
    return [(each.job, each.period) for each in periods]


def test_a_period_whose_inputs_were_taken_back_is_withdrawn_and_stays_readable(home, mpm):
    home.unload(home.status().loads[-1].load_id)
    with pytest.raises(RunError, match=r"no energy_bids.*`mpm restate --withdraw`"):
        home.restate("A wrong file")
    dry = mpm("restate", "--withdraw", "--dry-run", "--home", home.path)
    assert f"would withdraw conduct_flags {DAY}_DAM: the home has no energy_bids" in dry.out
    flags, then = home.show("conduct_flags", DAY), now()

    done = mpm("restate", "--withdraw", "--reason", "A wrong file", "--home", home.path)
    assert (done.code, f"withdrew conduct_flags {DAY}_DAM" in done.out) == (0, True)
    files = sorted(path.name for path in home.path.glob("published/*/*") if "conduct" in str(path))
    assert files == [f"{KEPT}_DAM.parquet", f"conduct_flags_{KEPT}_DAM.parquet"]
    with pytest.raises(NotFoundError, match=r"was withdrawn on .*: A wrong file") as refusal:
        home.show("conduct_flags", DAY)
    for moment in (then, re.search(r"--as-of (\S+)", str(refusal.value))[1]):
        assert home.show("conduct_flags", DAY, as_of=moment).equals(flags)
    assert (home.status().stale, home.verify().damage) == ([], [])


def test_check_names_a_withdrawn_first_period_and_pruning_ends_the_offer_to_read_it(home):
    for each in home.status().loads[-2:]:
        home.unload(each.load_id)
    home.restate("Wrong files", withdraw=True)
    (problem,) = (each for each in home.check(KEPT).problems if each.subject == "conduct_flags")
    assert (problem.code, "was withdrawn (Wrong files)" in problem.message) == ("unpublished", True)
    home.prune(0)
    with pytest.raises(NotFoundError, match=r"Wrong files\. `mpm prune` has since deleted it"):
        home.show("conduct_flags", KEPT)


def test_a_retired_fleet_is_withdrawn_at_the_destination_too_until_it_returns(home, tmp_path):
    out = tmp_path / "out"
    deliver_to(home, out.as_uri())
    home.deliver()
    then = now()
    retire(home)
    expected = [("reference_levels", f"{DAY}_DAM"), ("conduct_flags", f"{DAY}_DAM")]
    assert named(home.restate(dry_run=True, withdraw=True).withdrawn) == expected
    assert named(home.restate("Retired", withdraw=True).withdrawn) == expected
    assert BIDS not in files_in(out)
    assert_delivered(home, files_in(out))
    manifests = out.glob(f"_manifests/reference_levels/{DAY}_DAM/*")
    latest = max((json.loads(e.read_text()) for e in manifests), key=lambda e: e["published_at"])
    assert (latest["is_withdrawn"], latest["reason"], latest["files"]) == (True, "Retired", {})
    assert float(home.show("default_energy_bids", DAY, as_of=then)["price_usd_per_mwh"][0]) == 38.72

    home.unload(home.status().loads[-1].load_id)
    home.run(DAY, market="DAM")
    home.deliver()
    assert BIDS in files_in(out)
    assert_delivered(home, files_in(out))


def test_a_withdrawal_that_could_not_be_delivered_is_owed_and_the_page_goes(home, tmp_path):
    out = tmp_path / "out"
    deliver_to(home, out.as_uri())
    home.deliver()
    (home.path / "reports").mkdir(exist_ok=True)
    (page := home.path / "reports" / f"{DAY}.html").write_text("The bids")
    retire(home)
    out.rename(tmp_path / "unmounted")
    with pytest.raises(DeliveryError):
        home.restate("Retired", withdraw=True, from_day=DAY)
    assert f"reference_levels {DAY}_DAM" in home.status().undelivered
    assert not page.exists()
    owed = [each.period for each in home.check(DAY).problems if each.code == "undelivered"]
    assert f"{DAY}_DAM" in owed
    (tmp_path / "unmounted").rename(out)
    assert [each.status for each in home.deliver()] == ["withdrawn"] * 2
    assert (BIDS in files_in(out), home.status().undelivered) == (False, [])


def test_a_period_that_fails_with_its_inputs_in_place_is_not_withdrawn(home, mpm):
    (home.path / "mpm.toml").write_text('[run]\nfail_on = ["unpriced"]\n')
    load(home, resources=rows("resources", GAS_UNIT | {"fuel_region": "ELSEWHERE"}))
    dry = mpm("restate", "--withdraw", "--dry-run", "--home", home.path)
    assert "None would be withdrawn" in dry.out
    with pytest.raises(RunError, match=r"(?s)fail_on.*It was not withdrawn") as failure:
        home.restate("A typo", withdraw=True)
    assert failure.value.result.withdrawn == []
    assert (home.path / "published" / BIDS).exists()


def test_a_run_that_read_a_withdrawn_one_is_stale(home):
    store = Store(home.path)
    withdraw(store, store.catalogue().between("reference_levels", None, None)[-1], "Wrong")
    (stale,) = home.status().stale
    assert stale.reasons == [f"default_energy_bids of {DAY}_DAM was withdrawn since"]


def test_a_clearing_without_its_demand_is_withdrawn(shared, tmp_path):
    home = new_home(tmp_path)
    home.load(shared / "faults" / "night" / "withdrawn-inputs-stay-published" / "in")
    home.run("2024-07-01", market="DAM", job="clearing")
    home.unload("lap_demand.csv")
    withdrawn = home.restate("Wrong", withdraw=True).withdrawn
    assert [each.job for each in withdrawn] == ["mitigation", "clearing"]
    assert (home.status().stale, [*home.path.glob("published/cleared_lmps/*")]) == ([], [])
