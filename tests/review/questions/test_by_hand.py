"""A peaker that burns 10 MMBtu/MWh up to 80 MW and 12 above, with a VOM of $4.80.

The index is $2.50 and $0.50 of transport, so its DEB is $38.28 and $44.88. It pays $3.50.
"""

from datetime import date

import polars as pl
import pytest

from caiso_mpm import NotFoundError, RunError, UsageError
from caiso_mpm.review.questions import headroom
from tests.fleet import BATTERY, SIZE, hourly
from tests.peaker import DAY, NOON, PEAKER, Peaker, bid, own, registered
from tests.tables import load, rows

FIGURES = ("allowed_usd", "own_cost_usd", "headroom_usd", "break_even_gas_usd_per_mmbtu")
LOSSES = ("forced_mwh", "below_bid_usd", "below_cost_usd")
ONE = "2021-07-15T13:00"


def tables():
    points = ((50, 10_000), (80, 10_000), (100, 10_400))
    quotes = [
        {"vendor": vendor, "published_on": day}
        for vendor in ("ICE", "NGI")
        for day in ("2021-02-10", "2021-07-13")
    ]
    runs = {"DAM": (95, 45), "RTD": (90, 30)}
    return {
        "operating_points": own(
            "operating_points", *({"mw": mw, "heat_rate_btu_per_kwh": rate} for mw, rate in points)
        ),
        "posted_gas_prices": None,
        "gas_futures": None,
        "fuel_regions": rows(
            "fuel_regions", fuel_region="REGION", hub="HUB", transport_usd_per_mmbtu=0.5
        ),
        "gas_quotes": rows("gas_quotes", *quotes, hub="HUB", price_usd_per_mmbtu=2.5),
        "own_gas_prices": own("own_gas_prices", trading_day=DAY, price_usd_per_mmbtu=3.5),
        "agreed_bids": own(
            "agreed_bids",
            kind="negotiated",
            effective_from=DAY,
            from_mw=50,
            to_mw=100,
            price_usd_per_mwh=50,
        ),
        "energy_bids": pl.concat([bid(35, 50, 80), bid(90, 80, 100)]),
        "metered_hours": own(
            "metered_hours",
            {"interval_start": NOON, "is_mitigated": True},
            {"interval_start": ONE, "is_mitigated": False},
            metered_mwh=90,
        ),
        "dispatch": own(
            "dispatch",
            *({"market_run": run, "dispatch_mw": mw} for run, (mw, _) in runs.items()),
            {"market_run": "DAM", "dispatch_mw": 100, "interval_start": ONE},
            interval_start=NOON,
        ),
        "lmps": rows(
            "lmps",
            *({"market_run": run, "lmp_usd_per_mwh": lmp} for run, (_, lmp) in runs.items()),
            interval_start=NOON,
            pnode="NODE",
        ),
    }


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return Peaker(tmp_path_factory.mktemp("peaker"), **tables()).home


@pytest.fixture
def changed(tmp_path):
    return lambda **changes: Peaker(tmp_path, **tables() | changes).home


def figures(frame, *columns, **wanted):
    frame = frame.filter(True, **wanted).select(columns)
    return frame.with_columns(pl.col(pl.Decimal).cast(pl.String).cast(pl.Float64)).rows()


def test_headroom_sets_each_segment_and_bid_cap_against_own_cost(home):
    found = home.headroom(DAY, market="DAM")
    rows = found.rows.filter(pl.col("time_of_use").ne_missing("off_peak"))
    # The thresholds are at 2.50 x 1.1 + 0.50 = $3.25: the transport is not raised.
    assert figures(rows, "component", "segment", *FIGURES, "threshold_usd", "request") == [
        ("energy", 1, 38.28, 39.8, -1.52, 3.348, 41.03, "automated"),
        ("energy", 2, 44.88, 46.8, -1.92, 3.34, 48.18, "automated"),
        ("start_up", 1, 375, 350, 25, 3.75, 406.25, "not_needed"),
        ("minimum_load", None, 2175, 1990, 185, 3.87, 2331.25, "not_needed"),
    ]
    assert not rows["is_estimate"].any()
    assert "CT is $1.92/MWh short on energy in DAM on 2021-07-15, and" in found.sentence


def test_the_threshold_is_wider_on_a_day_without_a_new_index(home):
    rows = home.headroom(DAY, gas=3.7).rows.filter(segment=1, time_of_use="on_peak")
    # In real time gas is raised to 2.50 x 1.25 + 0.50, and 1.1 x 41.05 is $45.155.
    assert figures(rows, "market", "own_cost_usd", "threshold_usd", "request") == [
        ("DAM", 41.8, 41.03, "manual"),
        ("RTM", 41.8, 45.16, "automated"),
    ]


@pytest.mark.parametrize(
    ("gas", "needed"),
    [(3.348, "not_needed"), (3.349, "automated"), (3.623, "automated"), (3.624, "manual")],
)
def test_a_cost_exactly_at_the_bid_or_at_the_threshold_is_within_it(home, gas, needed):
    assert home.headroom(DAY, market="DAM", gas=gas).rows["request"][0] == needed


def test_no_change_can_be_requested_before_16_february_2021(home):
    rows = home.headroom("2021-02-15", "2021-02-16", market="DAM", gas=9).rows
    shown = figures(rows, "threshold_usd", "request", segment=1, time_of_use="on_peak")
    assert shown == [(None, None), (45.16, "manual")]


def test_a_day_still_to_come_is_estimated_and_the_calendar_gives_its_margin(home, monkeypatch):
    monkeypatch.setattr(headroom, "today", lambda: date(2021, 7, 13))
    found = home.headroom("2021-07-14", "2021-07-18", market="RTM")
    shown = figures(found.rows, "threshold_usd", "is_estimate", segment=1, time_of_use="on_peak")
    assert shown == [(41.03, False), *[(41.03, True)] * 3, (45.16, True)]
    assert "Own cost is at the gas index for CT on 4 days in RTM" in " ".join(found.notes)


def test_a_negotiated_segment_meets_its_dearest_mw_and_a_registered_cost_has_no_cap(changed):
    resources = rows("resources", PEAKER, deb_ranking="negotiated")
    found = changed(resources=resources, registered_costs=registered(320)).headroom(DAY)
    shown = found.rows.filter(pl.col("time_of_use").ne_missing("off_peak"), market="DAM")
    assert figures(shown, *FIGURES, "threshold_usd", "request")[:2] == [
        (50, 46.8, 3.2, 3.7667, 50, "not_needed"),
        (320, 350, -30, 3.2, None, None),
    ]


def test_a_posted_price_is_raised_whole_and_an_opportunity_cost_stays_outside(changed):
    posted = rows(
        "posted_gas_prices", trading_day="2021-07-14", fuel_region="REGION", price_usd_per_mmbtu=3
    )
    adders = own(
        "negotiated_opportunity_costs",
        {"limit_type": "energy", "adder_usd": 5},
        {"limit_type": "starts", "adder_usd": 100},
        effective_from="2021-07-01",
    )
    home = changed(posted_gas_prices=posted, gas_quotes=None, negotiated_opportunity_costs=adders)
    found = home.headroom(DAY, market="DAM").rows.filter(segment=1)
    assert figures(found, *FIGURES, "threshold_usd")[1:] == [
        (43.28, 44.8, -1.52, 3.348, 46.58),
        (475, 450, 25, 3.75, 512.5),
    ]


def test_impact_counts_what_was_dispatched_on_segments_bid_above_the_lmp(home):
    found = home.impact(DAY)
    # DAM: 15 MW bid at $90, which cost $46.80, at $45. RTD: 30 MW and 10 MW at $30, for 5 minutes.
    assert figures(found.rows, "market_run", *LOSSES) == [
        ("DAM", 15, 675, 27),
        ("RTD", pytest.approx(40 / 12), 62.5, 38.5),
    ]
    assert found.sentence == (
        "Mitigation forced 15.0 MWh in 1 hour in DAM, sold $27.00 below cost and $675.00 below "
        "bid; 3.3 MWh in 1 hour in RTD, sold $38.50 below cost and $62.50 below bid."
    )
    assert figures(found.summary, "month", "mitigated_hours", "below_cost_usd") == [
        ("2021-07", 1, 27),
        ("2021-07", 1, 38.5),
    ]


def test_self_scheduled_energy_is_not_forced_and_an_invalid_bid_is_no_bid(changed):
    bids = [bid(90, 85, 100, ["DAM"]), bid(90, 50, 80, ["RTM"]), bid(35, 80, 100, ["RTM"])]
    schedule = own("self_schedules", market="DAM", interval_start=NOON, self_scheduled_mw=85)
    home = changed(energy_bids=pl.concat(bids), self_schedules=schedule)
    found = home.impact(DAY)
    assert figures(found.rows, *LOSSES) == [(10, 450, 18), (None, None, None)]
    assert found.sentence.startswith("Counting only what is known, mitigation forced 10.0 MWh")
    assert figures(found.summary, "mitigated_hours", "unknown_hours") == [(1, 0), (1, 1)]
    assert "Intervals without energy_bids are left out for CT on 1 day in RTM" in found.notes[0]


def test_a_late_bid_is_no_bid_though_no_clean_bids_are_published(changed):
    late = rows("bid_details", market="DAM", interval_start=NOON, bidder="CT", submitted_at=ONE)
    found = changed(bid_details=late).impact(DAY, market="DAM")
    assert figures(found.rows, *LOSSES) == [(None, None, None)]


def test_a_bid_that_the_iso_generated_is_not_the_units_own(changed):
    contracts = own("capacity_contracts", month="2021-07", ra_mw=100)
    home = changed(energy_bids=bid(35, 50, 80), capacity_contracts=contracts)
    home.run(DAY, job="clean_bids", market="RTM")
    assert "generated" in home.show("clean_bids", DAY).filter(to_mw=100)["status"]
    # Of the 90 MW at $30, only the 30 MW that it bid at $35 count, for five minutes.
    assert figures(home.impact(DAY, market="RTM").rows, *LOSSES) == [(2.5, 12.5, 24.5)]


def test_a_sentence_claims_no_more_than_was_worked_out(home):
    assert home.impact("2021-07-14", DAY).sentence.startswith("Counting only what is known")
    # The 14th has no price of its own, but no figure rests on that day.
    assert "gas index" not in " ".join(home.impact("2021-07-14", DAY).notes)
    assert home.options("2021-07-14").sentence == (
        "CT, at a mean of $40.92/MWh under variable_cost, has no other option that can be priced "
        "yet."
    )
    assert home.headroom("2021-07-14", market="RTM").sentence.endswith(
        "which breaks even with gas at $3.34, against an index of $3.00."
    )
    assert home.headroom(DAY, gas=3.1).sentence.endswith("against its own price of $3.10.")


def test_cost_is_not_called_covered_outright_while_a_part_of_it_is_left_out(changed):
    sentence = changed(start_up_steps=None).headroom(DAY, gas=3).sentence
    assert sentence.startswith("Own cost is covered wherever it is known")


def test_what_is_missing_is_unknown_and_never_zero(home, changed):
    assert "not known which hours" in home.impact("2021-07-14").sentence
    assert home.options("2021-07-14").summary["below_cost_usd"].is_null().all()
    assert figures(changed(lmps=None).impact(DAY).rows, *LOSSES) == [(None, None, None)] * 2
    uncosted = changed(operating_points=None)
    assert figures(uncosted.impact(DAY).rows, *LOSSES)[0] == (15, 675, None)
    found = uncosted.headroom(DAY)
    assert set(figures(found.rows, *FIGURES, "request")) == {(50, None, None, None, None)}
    assert "Own cost is unknown for CT" in " ".join(found.notes)


def test_a_plants_bid_dispatch_flags_and_gas_hold_for_the_configuration_that_runs(changed):
    stages = {"resource_id": "LOW", "pmax_mw": 80}, {"resource_id": "HIGH", "pmin_mw": 80}
    points = [("LOW", 50), ("LOW", 80), ("HIGH", 80), ("HIGH", 100)]
    home = changed(
        resources=rows("resources", *stages, **PEAKER, parent_resource_id="CT"),
        operating_points=rows(
            "operating_points",
            *({"resource_id": name, "mw": mw} for name, mw in points),
            heat_rate_btu_per_kwh=12_000,
        ),
    )
    for resource in ("CT", "HIGH"):
        found = home.impact(DAY, resource=resource, market="DAM")
        assert figures(found.rows, "resource_id", *LOSSES) == [("HIGH", 15, 675, 27)]
    # At $45 all 20 MW of a $44.88 DEB would be sold, $1.80 below cost. LOW is idle.
    summary = home.options(DAY, market="DAM").summary.filter(option="variable_cost")
    assert figures(summary, "resource_id", "below_cost_usd", time_of_use="on_peak") == [
        ("HIGH", 36),
        ("LOW", 0),
    ]
    idle = home.impact(DAY, resource="LOW")
    assert idle.rows.is_empty()
    assert idle.sentence.startswith("Mitigation forced nothing, since the plant then ran in")


def test_options_are_compared_by_mean_price_and_by_what_each_would_have_lost(home):
    found = home.options("2021-07-14", DAY, market="DAM")
    columns = "option", "days_priced", "days_elected", "days_highest", "mean_usd_per_mwh"
    # (30 x 38.28 + 20 x 44.88) / 50 MW. At $45 the top 20 MW would be sold, $1.80 below cost.
    assert figures(found.summary, *columns, "below_cost_usd", time_of_use="on_peak") == [
        ("negotiated", 1, 0, 1, 50, 0),
        ("variable_cost", 2, 2, 1, 40.92, 36),
    ]
    assert found.sentence == (
        "CT would have a mean of $50.00/MWh under negotiated, against $40.92 in force."
    )
    lacking = [note.split()[1] for note in found.notes if "cannot be priced" in note]
    assert lacking == ["frequently_mitigated", "lmp", "negotiated"]


def test_an_option_is_not_said_to_lose_nothing_in_mitigated_hours_that_are_unknown(changed):
    def lost(home):
        summary = home.options("2021-07-14", DAY, market="DAM").summary
        return dict(figures(summary, "option", "below_cost_usd", time_of_use="on_peak"))

    # Nothing is mitigated on the 14th, which is the only day of the negotiated bid.
    clear = own(
        "metered_hours", interval_start="2021-07-14T12:00", is_mitigated=False, metered_mwh=0
    )
    eve = date(2021, 7, 14)
    changes = {
        "metered_hours": pl.concat([clear, tables()["metered_hours"]]),
        "agreed_bids": tables()["agreed_bids"].with_columns(effective_from=eve, effective_to=eve),
    }
    home = changed(**changes, lmps=None)
    assert lost(home) == {"negotiated": None, "variable_cost": None}
    load(home, lmps=tables()["lmps"])
    assert lost(home) == {"negotiated": None, "variable_cost": 36}


def test_a_batterys_own_cost_is_its_bid_without_the_multiplier(changed):
    home = changed(
        resources=rows("resources", PEAKER | BATTERY),
        operating_points=None,
        start_up_steps=None,
        storage_resources=own("storage_resources", SIZE),
        lmps=pl.concat([hourly("2026-12-15"), hourly("2026-12-14")]),
    )
    found = home.headroom("2026-12-15", gas=50)
    assert set(figures(found.rows, *FIGURES)) == {(77, 70, 7, None)}
    assert "The storage option is assumed" in " ".join(found.notes)
    assert "--gas changes nothing for CT" in " ".join(found.notes)
    assert found.sentence == "Own cost is covered, with at least $7.00/MWh to spare on energy."


def test_a_mistaken_question_is_refused_with_its_mend(home, changed):
    with pytest.raises(NotFoundError, match="Did you mean CT"):
        home.options(DAY, resource="CT1")
    for gas in (float("nan"), 1e9):
        with pytest.raises(UsageError, match="is not a gas price"):
            home.headroom(DAY, gas=gas)
    with pytest.raises(RunError, match="2013-11-01"):
        home.impact("2013-10-31")
    retired = changed(resources=rows("resources", PEAKER, effective_to="2021-07-14"))
    assert set(retired.headroom("2021-07-14", DAY).rows["trading_day"]) == {date(2021, 7, 14)}
    with pytest.raises(RunError, match="CT is not in effect"):
        retired.headroom(DAY, resource="CT")


def test_the_commands_print_the_answer_first_and_change_nothing(home, mpm):
    def held():
        return {path: path.stat().st_mtime_ns for path in home.path.rglob("*") if path.is_file()}

    before = held()
    headers = {
        "options": "trading_day,market,resource_id,time_of_use,option,segment,from_mw,to_mw,"
        "price_usd_per_mwh,is_elected",
        "headroom": "trading_day,market,resource_id,component,time_of_use,segment,allowed_usd,"
        "own_cost_usd,headroom_usd,break_even_gas_usd_per_mmbtu,threshold_usd,request,is_estimate",
        "impact": "interval_start,market_run,resource_id,forced_mwh,below_bid_usd,below_cost_usd",
    }
    for command, header in headers.items():
        answer = getattr(home, command)(DAY, gas=4)
        printed = mpm(command, DAY, "--gas", 4, "--home", home.path).out
        assert " ".join(printed.split()).startswith(answer.sentence)
        assert mpm(command, DAY, "--csv", "--home", home.path).out.splitlines()[0] == header
        assert "<table>" in answer._repr_html_()
    assert held() == before
