"""Every inserted bid and every cost in force keeps to its cap, at the latest prices there are."""

import polars as pl
import pytest

from tests.peaker import DAY, MONTH, Peaker, bid, futures, own, registered, unit
from tests.tables import rows

CAPPED = {"start_up": (600, "capped"), "minimum_load": (3360, "capped")}


def test_a_unit_that_begins_within_a_month_has_that_month_s_caps(tmp_path):
    peaker = Peaker(
        tmp_path,
        resources=unit(effective_from="2021-07-10"),
        registered_costs=registered(99_000, "2021-07-10"),
    )
    assert peaker.run("registered_cost_caps", period=MONTH)["cap_usd"].to_list() == [3360, 600]
    assert peaker.costs() == CAPPED


def test_data_that_arrive_within_a_month_do_not_escape_its_caps(tmp_path):
    steps = own("start_up_steps", down_time_minutes=0, fuel_mmbtu=100, effective_from="2021-07-12")
    peaker = Peaker(tmp_path, start_up_steps=steps, registered_costs=registered(99_000))
    assert peaker.costs() == CAPPED


def test_an_election_of_a_month_whose_caps_were_never_published_is_capped(tmp_path):
    march = futures("2021-03", "2021-02-21")
    peaker = Peaker(tmp_path, gas_futures=march, registered_costs=registered(99_000, "2021-03-01"))
    assert peaker.costs() == CAPPED


def test_a_projected_gas_price_applies_until_there_is_a_new_one(tmp_path):
    june = futures("2021-06", "2021-05-21")
    peaker = Peaker(tmp_path, gas_futures=june, registered_costs=registered(99_000))
    assert peaker.costs() == CAPPED
    assert peaker.run("registered_cost_caps", period=MONTH)["is_provisional"].all()
    assert "price of 2021-06 still applies" in peaker.messages["carried_price"]


def test_the_latest_allowance_price_holds_in_a_month_without_one(tmp_path):
    peaker = Peaker(
        tmp_path,
        resources=unit(has_ghg_obligation=True, ghg_rate_t_per_mmbtu=0.05),
        posted_ghg_prices=rows(
            "posted_ghg_prices", trading_day="2021-05-20", price_usd_per_tonne=20
        ),
        registered_costs=registered(99_000),
    )
    assert peaker.costs()["start_up"] == (1.5 * 100 * (4 + 0.05 * 20), "capped")
    peaker.run("registered_cost_caps", period=MONTH)
    assert "use that of 2021-05-19" in peaker.messages["carried_price"]


def test_a_calculated_energy_bid_keeps_to_the_soft_cap(tmp_path):
    peaker = Peaker(
        tmp_path,
        resources=unit(pmin_mw=50, pmax_mw=50.01, vom_usd_per_mwh=1500),
        energy_bids=bid(30, 0, 50.01),
    )
    assert peaker.run("generated_bids")["price_usd_per_mwh"].to_list() == [1000]


@pytest.mark.parametrize("submitted", [bid(5000, 50, 70), bid(-900, 70)])
def test_a_generated_bid_does_not_follow_an_invalid_bid_past_the_limits(tmp_path, submitted):
    contract = own("capacity_contracts", month=MONTH, ra_mw=100)
    found = Peaker(tmp_path, energy_bids=submitted, capacity_contracts=contract).run(
        "generated_bids"
    )
    at_noon = found.join(submitted, on="interval_start", how="semi")
    assert at_noon.select("from_mw", "to_mw", pl.col("price_usd_per_mwh").cast(float)).rows() == [
        (50, 100, 34.8)
    ]


@pytest.mark.parametrize("component", ["shut_down", "pumping"])
def test_a_cost_of_a_participating_load_is_in_force_for_it_only_and_has_no_cap(tmp_path, component):
    costs = own("registered_costs", component=component, cost_usd=1e6, effective_from=DAY)
    load = unit(technology="participating_load")
    peaker = Peaker(tmp_path, resources=load, start_up_steps=None, registered_costs=costs)
    assert (peaker.costs(), peaker.messages) == ({component: (1e6, "registered")}, {})
    peaker = Peaker(tmp_path, registered_costs=costs)
    assert peaker.costs() == {"minimum_load": (1740, "proxy"), "start_up": (300, "proxy")}
    assert list(peaker.messages) == ["shut_down_not_allowed"]
