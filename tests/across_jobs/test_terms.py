"""Use-limited, has a Bid, uncontracted capacity and may register mean the same in all jobs."""

import polars as pl
import pytest

from tests.peaker import DAY, MONTH, NOON, Peaker, bid, forecast, limit, own, registered, unit

LAPSED = "opportunity_cost.contracts_qualify: false"


def limited(folder, limits, **tables):
    return Peaker(
        folder,
        use_limits=limits,
        price_forecasts=forecast(244.8),
        capacity_contracts=own("capacity_contracts", month=MONTH, ra_mw=100),
        energy_bids=bid(20, high=70),
        **tables,
    )


def test_a_lapsed_contractual_limit_neither_exempts_nor_earns(tmp_path):
    peaker = limited(tmp_path, limit("starts", 3, cause="contractual"))
    assert peaker.run("generated_bids").is_empty()
    assert peaker.costs()["start_up"][0] > 300

    inserted = peaker.run("generated_bids", overrides=LAPSED)
    assert (inserted.height, *map(float, inserted["price_usd_per_mwh"].unique())) == (24, 34.8)
    assert peaker.run("commitment_costs", overrides=LAPSED)["cost_usd"].to_list() == [1740, 300]


def test_a_limit_that_ends_within_a_month_stops_exempting_and_earning_on_one_day(tmp_path):
    peaker = limited(tmp_path, limit("energy", 1000, effective_to="2021-07-14"))
    assert (peaker.debs("2021-07-14_DAM"), peaker.debs()) == ([238.28], [38.28])
    assert peaker.run("generated_bids").height == 24


def test_a_limit_that_begins_within_a_month_exempts_and_says_that_its_adder_must_wait(tmp_path):
    peaker = limited(tmp_path, limit("energy", 1000, effective_from="2021-07-10"))
    assert peaker.run("generated_bids").is_empty()
    assert peaker.debs() == [38.28]
    assert "until the next month" in peaker.messages["pending_opportunity_cost"]


def dispatched(folder, **tables):
    dispatch = {"purpose": "reserve_ramp", "from_mw": 50, "to_mw": 100, "lmp_usd_per_mwh": 90}
    given = {
        "resources": unit(deb_ranking="negotiated", nqc_mw=80),
        "agreed_bids": own(
            "agreed_bids", kind="negotiated", from_mw=50, to_mw=100, price_usd_per_mwh=60
        ),
        "supplemental_elections": own("supplemental_elections", notified_on="2021-06-01"),
        "exceptional_dispatches": own("exceptional_dispatches", **dispatch, interval_start=NOON),
    }
    return Peaker(folder, **given | tables)


@pytest.mark.parametrize(
    ("scheduled", "priced", "revenue"), [("DAM", "RTM", 50 * 340), ("RTM", "DAM", 50 * 30)]
)
def test_a_self_schedule_is_a_bid(tmp_path, scheduled, priced, revenue):
    peaker = dispatched(
        tmp_path,
        energy_bids=pl.concat([bid(400, markets=[priced]), bid(9, resource_id="OTHER")]),
        self_schedules=own(
            "self_schedules", market=scheduled, interval_start=NOON, self_scheduled_mw=100
        ),
        capacity_bids=own(
            "capacity_bids",
            market=scheduled,
            interval_start=NOON,
            product="regulation_down",
            capacity_mw=5,
        ),
    )
    assert peaker.revenues()["revenue_usd"].to_list() == [revenue]
    assert peaker.run("bid_checks", period=f"{DAY}_{scheduled}").is_empty()


def test_uncontracted_capacity_reaches_above_the_nqc_to_pmax(tmp_path):
    ruc = {"market": "DAM", "interval_start": NOON, "product": "ruc", "price_usd_per_mw": 5}
    peaker = dispatched(
        tmp_path,
        capacity_contracts=own("capacity_contracts", month=MONTH, ra_mw=80),
        energy_bids=bid(400),
        capacity_bids=own("capacity_bids", **ruc, capacity_mw=21),
    )
    assert peaker.revenues()["revenue_usd", "cap_usd"].rows() == [(20 * 340, 20 * 6310)]
    assert peaker.run("bid_checks")["allowed"].to_list() == [20]


def test_a_unit_without_the_data_for_its_proxy_costs_may_not_register_and_has_none(tmp_path):
    peaker = limited(
        tmp_path, limit("starts", 10), operating_points=None, registered_costs=registered(550)
    )
    assert peaker.costs() == {"start_up": (0, "no_data"), "minimum_load": (0, "no_data")}
    assert "may not register" in peaker.messages["no_cost_data"]
    assert peaker.run("registered_cost_caps", period=MONTH).is_empty()
    assert peaker.run("opportunity_costs", period=MONTH)["status"].to_list() == ["missing"]
