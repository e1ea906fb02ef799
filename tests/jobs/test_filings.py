from datetime import date

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import Period
from caiso_mpm.rules.filings.values import opportunity_values
from tests.peaker import limit, market, own
from tests.tables import GAS_UNIT, computed, new_home, rows


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    def master_file(day, vom):
        return GAS_UNIT | {"effective_from": day, "vom_usd_per_mwh": vom}

    def agreed(kind, day, from_mw=50, to_mw=100, price=40):
        segment = {"from_mw": from_mw, "to_mw": to_mw, "price_usd_per_mwh": price}
        return {"kind": kind, "effective_from": day, **segment}

    return new_home(
        tmp_path_factory.mktemp("filing"),
        resources=rows(
            "resources",
            master_file(None, 3),
            master_file("2020-12-01", 3),
            master_file("2020-12-10", 3.5),
            master_file("2020-12-20", None),
        ),
        agreed_bids=rows(
            "agreed_bids",
            agreed("negotiated", None),
            agreed("negotiated", "2020-11-30"),
            agreed("negotiated", "2020-12-01", 50, 80, 41.125),
            agreed("negotiated", "2020-12-01", 80, 100, 45),
            agreed("temporary", "2020-12-31", price=60),
            agreed("temporary", "2021-01-01"),
            agreed("negotiated", "2020-12-20") | {"set_on": "2020-11-25"},
            agreed("rmr_proxy", "2020-12-15"),
            resource_id="UNIT",
        ),
        maintenance_adders=rows(
            "maintenance_adders",
            {"component": "start_up", "effective_from": "2021-01-05", "set_on": "2020-12-22"},
            {"component": "start_up", "effective_from": "2020-12-05", "set_on": "2020-11-22"},
            {"component": "minimum_load", "effective_from": "2020-12-07", "is_interim": True},
            resource_id="UNIT",
            adder_usd=800,
        ),
        deb_proposals=rows("deb_proposals", resource_id="UNIT", submitted_on="2020-11-20"),
    )


def test_the_filing_has_what_was_established_in_the_month_and_is_due_seven_days_after(home):
    filing = computed(home, "ferc_filing", "2020-12")["ferc_filing"]
    day = pl.col("established_on").dt.day()
    assert filing.select("kind", "component", day, "from_mw", "value_usd").rows() == [
        ("custom_vom", "energy", 10, None, 3.5),
        ("interim_maintenance_adder", "minimum_load", 7, None, 800),
        ("maintenance_adder", "start_up", 22, None, 800),
        ("negotiated_bid", "energy", 1, 50, 41.125),
        ("negotiated_bid", "energy", 1, 80, 45),
        ("temporary_bid", "energy", 31, 50, 60),
    ]
    assert filing["scheduling_coordinator", "due_on"].unique().rows() == [("SC", date(2021, 1, 7))]


def test_an_unanswered_proposal_is_listed_and_warned_of(home):
    tables = computed(home, "ferc_filing", "2020-12")
    assert tables["proposal_deadlines"]["status", "response_due_on"].rows() == [
        ("awaiting_response", date(2020, 12, 8))
    ]
    assert tables["exceptions"]["code"].to_list() == ["response_overdue"]


def test_a_month_in_which_nothing_happened_has_empty_tables(home):
    assert [table.height for table in computed(home, "ferc_filing", "2020-06").values()] == [0] * 3


def test_only_newly_calculated_opportunity_costs_are_filed():
    costs = {
        "resource_id": ["A", "B", "C", "D"],
        "limit_type": ["starts", "run_hours", "energy", "energy"],
        "status": ["exact", "bounded", "kept", "missing"],
        "adder_usd": ["200.00", "12.34", "5.00", None],
    }
    costs = contract("opportunity_costs").conform(pl.DataFrame(costs))
    values = opportunity_values(costs, Period.parse("2020-12"))
    assert values["component", "value_usd"].rows() == [("start_up", 200), ("minimum_load", 12.34)]


@pytest.mark.parametrize(
    ("day", "facts", "expected", "codes"),
    [
        ("2021-07-02", {}, ("awaiting_response", 14), []),
        ("2021-07-16", {}, ("awaiting_response", 0), ["deadline_near"]),
        ("2021-07-17", {}, ("awaiting_response", -1), ["response_overdue"]),
        ("2021-08-30", {"responded_on": "2021-07-09"}, ("in_negotiation", 0), ["deadline_near"]),
        ("2021-08-31", {"responded_on": "2021-07-09"}, ("may_file_with_ferc", None), []),
        ("2021-07-12", {"agreed_on": "2021-07-12"}, ("agreed", 15), []),
    ],
)
def test_a_deadline_is_shown_while_it_can_still_be_met(run, day, facts, expected, codes):
    proposals = rows("deb_proposals", facts, resource_id="UNIT", submitted_on="2021-07-01")
    found = run("open_proposals", day, {"deb_proposals": proposals})
    assert found["status", "days_left"].rows() == [expected]
    assert list(run.exceptions) == codes


def test_negotiated_and_terminated_opportunity_costs_are_filed(run):
    negotiated = own(
        "negotiated_opportunity_costs",
        {"limit_type": "energy", "effective_to": "2021-07-09"},
        {"limit_type": "energy", "effective_from": "2021-07-10", "effective_to": "2021-07-31"},
        adder_usd=7.5,
    )
    ended = limit("starts", 9, "annual", effective_to="2021-07-20")
    tables = market(
        negotiated_opportunity_costs=negotiated,
        use_limits=pl.concat([ended, limit("run_hours", 9, "annual")]),
    )
    assert run("ferc_filing", "2021-07", tables)[
        "kind", "component", "effective_from", "value_usd"
    ].rows() == [
        ("negotiated_opportunity_cost", "energy", date(2021, 7, 10), 7.5),
        ("terminated_opportunity_cost", "energy", date(2021, 8, 1), 0),
        ("terminated_opportunity_cost", "start_up", date(2021, 7, 21), 0),
    ]


def test_a_new_coordinator_opens_the_values_of_the_old_one_to_renegotiation(run):
    unit = GAS_UNIT | {"parent_resource_id": "PLANT", "vom_usd_per_mwh": 3}
    sold = unit | {"effective_from": "2020-12-10", "scheduling_coordinator": "BUYER"}
    bids = (
        {"kind": "negotiated", "resource_id": "PLANT"},
        {"kind": "temporary", "resource_id": "UNIT", "effective_from": "2020-12-10"},
    )
    tables = {
        "resources": rows("resources", unit, sold),
        "agreed_bids": rows("agreed_bids", *bids, from_mw=50, to_mw=100, price_usd_per_mwh=40),
        "maintenance_adders": rows(
            "maintenance_adders",
            resource_id="UNIT",
            component="start_up",
            adder_usd=800,
            effective_to="2020-12-09",
        ),
    }
    run("ferc_filing", "2020-12", tables)
    assert "changed on 2020-12-10" in run.exceptions["renegotiable"]
    assert "(39.7.1.3.2.1): custom_vom, negotiated_bid." in run.exceptions["renegotiable"]
    run("ferc_filing", "2021-01", tables)
    assert run.exceptions == {}
