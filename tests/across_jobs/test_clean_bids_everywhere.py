"""Mitigation and clearing act on the Clean Bids, and on no run of them that has gone stale."""

from decimal import Decimal

import polars as pl
import pytest

from tests.jobs.test_mitigation import DAY, HOURS, hourly, pre_market
from tests.review.explain.trees import step
from tests.rules.clearing import markets
from tests.rules.mitigation.pocket import HOUR, replayed, unit
from tests.tables import computed, load, new_home, one_unit_market, rows


def test_a_bid_above_the_cap_is_no_fringe_supply(tmp_path):
    """Three pivotal suppliers bid high, and D's $2,500 would make the line look competitive."""
    offers = {"A": (200, 300), "B": (200, 400), "C": (200, 400), "D": (100, 2500)}
    when = {"market_run": "DAM", "interval_start": "2021-07-15T19:00Z"}
    tables = {
        "resources": [],
        "agreed_bids": [],
        "energy_bids": [],
        "mpm_schedules": [],
        "mpm_lmps": [when | {"pnode": "POCKET", "lmp_usd_per_mwh": 300}],
        "shadow_prices": [when | {"constraint_id": "LINE", "shadow_price_usd_per_mwh": 260}],
        "shift_factors": [
            {"constraint_id": "LINE", "effective_from": "2021-07-01T07:00Z"}
            | {"pnode": "POCKET", "shift_factor": -1}
        ],
    }
    for name, (mw, price) in offers.items():
        own, curve = {"resource_id": name}, {"resource_id": name, "from_mw": 0, "to_mw": mw}
        site = {"scheduling_coordinator": name, "pnode": "POCKET", "technology": "biomass"}
        tables["resources"].append(own | site | {"pmin_mw": 0, "pmax_mw": mw})
        tables["agreed_bids"].append(curve | {"kind": "negotiated", "price_usd_per_mwh": 33})
        hour = {"market": "DAM", "interval_start": when["interval_start"]}
        tables["energy_bids"].append(curve | hour | {"price_usd_per_mwh": price})
        tables["mpm_schedules"].append(own | when | {"dispatch_mw": 80 * (name == "A")})
    home = new_home(tmp_path, **{name: rows(name, *each) for name, each in tables.items()})
    found = computed(home, "mitigation", "2021-07-15_DAM")

    test = found["path_assessments"]["demand_mw", "fringe_supply_mw", "is_competitive"]
    assert test.rows() == [(80, 0, False)]
    cuts = found["mitigated_bids"]["resource_id", "mitigated_usd_per_mwh"]
    assert cuts.rows() == [("A", Decimal("40.001"))]
    assert found["exceptions"]["subject", "code"].rows() == [("D", "invalid_bid")]


def test_the_replay_follows_bids_that_are_corrected_or_unloaded(tmp_path):
    tables = pre_market()
    bids = tables.pop("energy_bids")
    home = new_home(tmp_path, **one_unit_market(), **tables)

    def replayed_prices():
        home.run(DAY, market="DAM", job="mitigation")
        return set(home.show("mitigated_bids", DAY)["bid_usd_per_mwh"])

    loads = []
    for price in (200.0, 300.0):
        loads.append(load(home, energy_bids=bids.with_columns(price_usd_per_mwh=price)))
        assert replayed_prices() == {price}
    (tree,) = home.explain("mitigated_bids", DAY, resource="UNIT")
    assert home.show("clean_bids", DAY)["run_id"][0] in step(tree, "its bid").detail
    for each in reversed(loads):
        home.unload(each[0].load_id)
    assert replayed_prices() == set()


def test_a_plant_that_bids_and_is_scheduled_under_its_own_id_is_mitigated(tmp_path):
    tables = one_unit_market(parent_resource_id="PLANT") | pre_market(HOURS[:1])
    tables["mpm_schedules"] = hourly(
        "mpm_schedules", HOURS[:1], market_run="DAM", resource_id="PLANT", dispatch_mw=60
    )
    tables["energy_bids"] = tables["energy_bids"].with_columns(
        resource_id=tables["mpm_schedules"]["resource_id"]
    )
    found = computed(new_home(tmp_path, **tables), "mitigation", f"{DAY}_DAM")
    cuts = found["mitigated_bids"]["resource_id", "mitigated_usd_per_mwh"]
    assert (cuts.rows(), found["exceptions"].height) == ([("UNIT", Decimal("50.001"))], 0)


def test_a_schedule_under_a_plants_id_counts_the_bid_of_its_largest_configuration():
    stages = [
        unit("M1", None, parent_resource_id="M"),
        unit("M2", None, parent_resource_id="M", pmax_mw=180, bid=[(110, 180, 200)]),
    ]
    schedule = {"market_run": "DAM", "interval_start": HOUR, "resource_id": "M", "dispatch_mw": 80}
    found = replayed(stages, mpm_schedules=[schedule], net_buyers=["M1"])
    assert found.tables["path_assessments"]["demand_mw", "fringe_supply_mw"].rows() == [(40, 90)]


def test_a_unit_cannot_withhold_in_real_time_what_it_has_self_scheduled():
    schedule = {"interval_start": HOUR, "resource_id": "A", "self_scheduled_mw": 40}
    found = replayed([unit("A")], [("FMM", 0, 100)], self_schedules=[schedule])
    assert found.tables["path_assessments"]["pivotal_supply_mw"].to_list() == [20]


@pytest.mark.parametrize(("effective_to", "is_moved"), [(None, True), ("2021-06-30", False)])
def test_a_plant_whose_transitions_have_lapsed_cannot_make_them(tmp_path, effective_to, is_moved):
    stages = [
        markets.unit("M1", (50, 100, 10), parent_resource_id="M"),
        markets.unit("M2", (120, 200, 10), parent_resource_id="M"),
    ]
    tables = markets.tables_of([*stages, markets.unit("DEAR", (0, 500, 90))], [80, 150])
    tables["transitions"] = rows(
        "transitions", resource_id="M2", from_resource_id="M1", effective_to=effective_to
    )
    home = new_home(tmp_path, **{name: each for name, each in tables.items() if each.height})
    found = computed(home, "clearing", f"{markets.DAY}_DAM")["cleared_schedules"]
    running = found.filter(pl.col("dispatch_mw") > 0, bid_set="submitted")["resource_id"]
    assert (set(running) == {"M1", "M2"}) == is_moved
