"""A check or screen that could not run says so, and no page calls it clear."""

import polars as pl
import pytest

from caiso_mpm.definitions.exception_codes import CODES
from caiso_mpm.definitions.unchecked import UNCHECKED_CODES
from tests.review.report.pages import Page
from tests.tables import computed, new_home, one_unit_market, rows

DAY = "2020-07-01"
NOON = {"interval_start": f"{DAY}T12:00"}
BID = {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 999, **NOON}


def gaps(folder, job, period, **tables):
    found = computed(new_home(folder, **tables), job, period)["exceptions"]
    return dict(found.filter(code="not_checked")["subject", "message"].rows())


def test_each_code_of_a_gap_is_one_that_a_job_can_give():
    assert set(UNCHECKED_CODES) <= CODES


def test_the_report_of_a_day_with_only_bids_says_that_no_screen_ran(tmp_path, mpm):
    home = new_home(tmp_path, energy_bids=rows("energy_bids", BID, market="DAM", resource_id="X"))
    home.run(DAY, market="DAM", job="conduct_flags")
    text = Page(home.report(DAY)).text
    assert "No screen ran" in text and "Not checked in full: conduct leads." in text
    assert "conduct leads" not in text.partition("None found:")[2].partition(".")[0]
    assert "needs attention." not in text
    shown = " ".join(mpm("show", "conduct_flags", DAY, "--home", home.path).out.split())
    assert shown.startswith(f"No rows. It was published for {DAY}_DAM, but part of the work")
    assert "not_checked" in shown


def test_price_checks_count_the_components_that_they_had_nothing_to_compare_with(tmp_path):
    parts = {f"{name}_usd_per_mwh": 1 for name in ("energy", "congestion", "loss")}
    prices = rows(
        "lmps", {"pnode": "A"}, {"pnode": "B"}, **NOON, **parts, market_run="DAM", lmp_usd_per_mwh=3
    )
    factors = rows("loss_factors", NOON, market_run="DAM", pnode="A", loss_factor=0.1)
    found = gaps(tmp_path, "price_checks", f"{DAY}_DAM", lmps=prices, loss_factors=factors)
    assert found["loss_component"].startswith("The loss component of 1 of the DAM prices was not")
    assert found["congestion_component"].startswith("The congestion component of 2 of the DAM")


def test_bid_checks_name_the_master_file_tables_that_they_lacked(tmp_path):
    unit = {"market": "DAM", "resource_id": "UNIT"}
    found = gaps(
        tmp_path,
        "bid_checks",
        f"{DAY}_DAM",
        **one_unit_market(),
        energy_bids=rows("energy_bids", BID, **unit),
        capacity_bids=rows(
            "capacity_bids",
            NOON,
            **unit,
            product="spinning_reserve",
            capacity_mw=5,
            price_usd_per_mw=1,
        ),
        ramp_rate_bids=rows(
            "ramp_rate_bids", NOON, **unit, from_mw=50, to_mw=100, ramp_mw_per_min=9
        ),
        commitment_bids=rows(
            "commitment_bids", unit, trading_day=DAY, component="start_up", step=1, bid_usd=9
        ),
    )
    assert set(found) == {
        "ancillary_certifications",
        "ramp_rates",
        "start_up_steps",
        "commitment_costs",
    }
    assert all("for UNIT, so" in each for each in found.values())


@pytest.mark.parametrize(
    ("bidder", "certified"),
    [
        ("UNIT", {"resource_id": "UNIT", "effective_to": "2020-06-30"}),
        ("PLANT", {"resource_id": "PLANT"}),
    ],
)
def test_a_bid_held_to_a_lapsed_or_a_plants_certification_was_checked(tmp_path, bidder, certified):
    tables = one_unit_market(parent_resource_id="PLANT")
    larger = tables["resources"].with_columns(resource_id=pl.lit("LARGER"), pmax_mw=200.0)
    tables["resources"] = pl.concat([tables["resources"], larger])
    unit, spin = {"market": "DAM", "resource_id": bidder}, {"product": "spinning_reserve"}
    home = new_home(
        tmp_path,
        **tables,
        energy_bids=rows("energy_bids", BID, **unit),
        capacity_bids=rows(
            "capacity_bids", NOON, **unit, **spin, capacity_mw=9, price_usd_per_mw=1
        ),
        ancillary_certifications=rows(
            "ancillary_certifications", certified, **spin, certified_mw=5
        ),
    )
    found = computed(home, "bid_checks", f"{DAY}_DAM")
    assert found["bid_checks"]["rule"].to_list() == ["above_certified"]
    assert "not_checked" not in found["exceptions"]["code"]


def test_eim_checks_say_which_rules_were_not_applied_and_the_report_lists_their_findings(tmp_path):
    late = {"resource_id": "LATE", "submitted_at": f"{DAY}T11:59"}
    schedule = rows(
        "base_schedules", {"resource_id": "UNIT"}, late, **NOON, base_mw=60, is_participating=True
    )
    home = new_home(tmp_path, **one_unit_market(baa="PACE"), base_schedules=schedule)
    home.run(DAY, job="eim_checks")
    found = home.show("exceptions", DAY).filter(pl.col("code") == "not_checked")
    assert set(found["subject"]) == {
        "base_schedules.submitted_at",
        "eim_interties",
        "outside_bid_range",
    }
    assert home.show("eim_checks", DAY)["code"].to_list() == ["late_base_schedule"]
    text = Page(home.report(DAY)).text
    assert "Broken EIM rules 1" in text and "Not checked in full: broken eim rules." in text
