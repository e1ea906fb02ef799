"""The whole chain, on a load pocket whose one supplier marks its bid up from $40 to $200."""

import shutil

import polars as pl
import pytest

from caiso_mpm import Home, RunError
from tests.jobs.test_mitigation import HOURS, pre_market
from tests.rules.clearing.markets import DAY, at, table, tables_of, unit
from tests.tables import computed, load, new_home, one_unit_market, rows

LINE = [("IMPORT", "A", "B", 100)]
MITIGATED = (350 * 30 + 150 * 200) / 500 + 0.001
"""The competitive LMP in the pocket is the energy price, and is above the DEB."""
OUTSIDE = unit("OUTSIDE", (0, 500, 30))


def pocket(price=200, run="DAM", steps=1, more=()):
    units = [OUTSIDE, unit("LOCAL", (0, 100, price), node="B"), *more]
    debs = [
        {"resource_id": each["resource_id"], "kind": "negotiated", "from_mw": 0, "to_mw": 500}
        | {"price_usd_per_mwh": 25 if each is OUTSIDE else 40}
        for each in units
    ]
    tables = tables_of(units, {"A": [350] * steps, "B": [150] * steps}, LINE, run, agreed_bids=debs)
    return {name: rows for name, rows in tables.items() if rows.height}


def payments(totals):
    return dict(totals["bid_set", "demand_payment_usd"].rows())


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = new_home(tmp_path_factory.mktemp("pocket"), **pocket())
    home.run(DAY, market="DAM", job="clearing")
    return home


def test_one_command_goes_from_bids_to_final_prices(home):
    assert payments(home.show("clearing_totals", DAY)) == {
        "submitted": 350 * 30 + 150 * 200,
        "mitigated": 350 * 30 + 150 * MITIGATED,
        "competitive": 350 * 25 + 150 * 40,
    }
    outside = home.show("cleared_lmps", DAY).filter(pnode="A")
    assert dict(outside["bid_set", "lmp_usd_per_mwh"].rows())["competitive"] == 25
    assert home.show("path_assessments", DAY)["constraint_id", "is_competitive"].rows() == [
        ("IMPORT", False)
    ]
    assert "cleared_pre_market" in home.show("exceptions", DAY)["code"]


def test_a_price_is_explained_by_energy_and_each_binding_constraint(home):
    (found,) = home.explain("cleared_lmps", DAY, where={"pnode": "B", "bid_set": "submitted"})
    terms = {each.name: each.value for each in found.steps[0].steps}
    assert terms == pytest.approx({"energy": 81, "IMPORT": 0.7 * 170})


def test_a_cut_bid_is_explained_from_the_cleared_pre_market_run(home, mpm):
    printed = mpm("explain", "mitigated_bids", DAY, "--resource", "LOCAL", "--home", home.path)
    assert "0.7 x shadow price 170" in printed.out


def test_what_if_prices_a_rule_change_in_dollars(home, mpm):
    printed = mpm(
        "what-if", DAY, "--set", "mitigation.competitive_lmp_adder=0.01", "--home", home.path
    )
    assert "With the mitigated bids in DAM, demand pays $1.35 more" in printed.out


def test_a_second_run_takes_a_corrected_bid_through_every_step(home, tmp_path):
    home = Home(shutil.copytree(home.path, tmp_path / "home"))
    load(home, energy_bids=pocket(price=35)["energy_bids"])
    home.run(DAY, market="DAM", job="clearing")
    assert home.show("mitigated_bids", DAY)["bid_usd_per_mwh"].to_list() == [35]
    assert set(payments(home.show("clearing_totals", DAY)).values()) == {
        350 * 30 + 150 * 35,
        350 * 25 + 150 * 35,
    }
    assert home.restate(dry_run=True).stale == []


def test_loaded_pre_market_schedules_go_before_our_own(tmp_path):
    schedule = {"market_run": "DAM", "interval_start": at(0), "resource_id": "LOCAL"}
    loaded = table("mpm_schedules", [schedule | {"dispatch_mw": 0}])
    home = new_home(tmp_path, **pocket(), mpm_schedules=loaded)
    assert (
        "cleared_pre_market" not in computed(home, "mitigation", f"{DAY}_DAM")["exceptions"]["code"]
    )
    assert (
        payments(computed(home, "clearing", f"{DAY}_DAM")["clearing_totals"])["mitigated"] == 40_500
    )


def test_real_time_clears_the_day_ahead_first_and_keeps_its_commitment(tmp_path):
    slow = unit("SLOW", (50, 60, 1), idle=90_000)
    day_ahead, real_time = pocket(more=[slow]), pocket(run="RTD", steps=3, more=[slow])
    for name in ("energy_bids", "lap_demand", "commitment_bids"):
        day_ahead[name] = pl.concat([day_ahead[name], real_time[name]])
    found = computed(new_home(tmp_path, **day_ahead), "clearing", f"{DAY}_RTM")
    assert not found["cleared_schedules"].filter(resource_id="SLOW")["is_on"].any()
    assert payments(found["clearing_totals"])["mitigated"] == pytest.approx(
        (350 * 30 + 150 * MITIGATED) / 4, abs=0.01
    )


def test_no_bid_is_left_out_in_silence(tmp_path):
    tables = pocket(more=[unit("GREEDY", (0, 10, 2500)), unit("GHOST", (0, 10, 1))])
    tables["resources"] = tables["resources"].filter(pl.col("resource_id") != "GHOST")
    buyer = {"market": "DAM", "interval_start": at(0), "lap": "LAP", "from_mw": 0, "to_mw": 10}
    tables["demand_bids"] = table(
        "demand_bids",
        [
            buyer | {"scheduling_coordinator": name, "price_usd_per_mwh": usd}
            for name, usd in (("FAIR", 900), ("RASH", 9000))
        ],
    )
    tables["demand_self_schedules"] = table(
        "demand_self_schedules",
        [buyer | {"scheduling_coordinator": "FIRM", "self_scheduled_mw": 7}],
    )
    found = computed(new_home(tmp_path, **tables), "clearing", f"{DAY}_DAM")
    assert set(found["clearing_totals"]["served_mwh"]) == {517}
    assert found["exceptions"]["subject", "code"].rows() == [
        ("GHOST", "unknown_resource"),
        ("GREEDY", "invalid_bid"),
        ("RASH/LAP", "invalid_bid"),
    ]


@pytest.mark.parametrize(("second_step", "is_valid"), [(950, True), (800, False)])
def test_an_invalid_start_up_bid_gives_way_to_the_cost_in_force(tmp_path, second_step, is_valid):
    tables = pocket(more=[unit("STEAM", (0, 10, 1), start=[900, second_step])])
    tables["start_up_steps"] = rows(
        "start_up_steps",
        {"down_time_minutes": 0, "fuel_cost_usd": 100},
        {"down_time_minutes": 600, "fuel_cost_usd": 200},
        resource_id="STEAM",
    )
    for name in ("energy_bids", "lap_demand"):
        later = tables[name].with_columns(interval_start=at(1))
        first = tables[name]
        if name == "energy_bids":
            first = first.filter(pl.col("resource_id") != "STEAM")
        tables[name] = pl.concat([first, later], how="vertical_relaxed")
    found = computed(new_home(tmp_path, **tables), "clearing", f"{DAY}_DAM")
    # Running for the second hour saves $290, which pays for the start in force but not the bid.
    steam = found["cleared_schedules"].filter(bid_set="submitted", resource_id="STEAM")
    assert steam["is_on"].any() != is_valid
    assert ("invalid_bid" in found["exceptions"]["code"]) != is_valid


def test_a_home_without_branches_is_told_what_it_lacks(tmp_path):
    tables = {name: rows for name, rows in pocket().items() if name != "branches"}
    with pytest.raises(RunError, match="no branches"):
        new_home(tmp_path, **tables).run(DAY, market="DAM", job="clearing")


@pytest.mark.parametrize("name", ["pjm-5-bus", "wecc-240-bus"])
def test_a_published_network_clears_as_expected_and_passes_the_price_checks(shared, tmp_path, name):
    home = Home(tmp_path / "home").init()
    home.load(shared / "cases" / name / "inputs")
    found = computed(home, "clearing", f"{DAY}_DAM")
    for file in (shared / "cases" / name / "expected").glob("*.csv"):
        expected = pl.read_csv(file).to_series(-1)
        ours = found[file.stem].filter(bid_set="submitted")[expected.name]
        assert ours.to_list() == pytest.approx(expected.to_list(), abs=0.01)

    prices = found["cleared_lmps"].filter(bid_set="mitigated").with_columns(loss_usd_per_mwh=0)
    load(home, lmps=table("lmps", prices))
    checked = computed(home, "price_checks", f"{DAY}_DAM")
    assert checked["price_checks"].is_empty()
    # No shadow prices or loss factors are loaded, so those two components go unchecked.
    assert checked["exceptions"]["code"].to_list() == ["not_checked"] * 2


@pytest.mark.parametrize(
    ("bid", "segments", "codes"),
    [
        ((50, 70, 20), [(50, 70, 20), (70, 100, 35.2)], []),
        ((50, 100, 5000), [(50, 100, 35.2)], ["bid_replaced"]),
    ],
)
def test_the_replay_adds_the_generated_bids_to_the_loaded_ones(tmp_path, bid, segments, codes):
    tables = one_unit_market() | pre_market(HOURS[:1])
    low, high, price = bid
    tables["energy_bids"] = tables["energy_bids"].with_columns(
        from_mw=low, to_mw=high, price_usd_per_mwh=price
    )
    tables["capacity_contracts"] = rows(
        "capacity_contracts", month="2020-07", resource_id="UNIT", ra_mw=100
    )
    found = computed(new_home(tmp_path, **tables), "mitigation", "2020-07-01_DAM")
    bids = found["mitigated_bids"].select("from_mw", "to_mw", pl.col("bid_usd_per_mwh").cast(float))
    assert (bids.rows(), found["exceptions"]["code"].to_list()) == (segments, codes)
