from datetime import date

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period, interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.store.home import Store
from tests.fleet import BATTERY, SIZE, hourly
from tests.tables import GAS_UNIT, computed, load, new_home, one_unit_market, rows

JOB, DAY, NOON = "conduct_flags", "2020-07-01", "2020-07-01T12:00"
SINCE = "2020-01-01T00:00"

# Every unit runs from 50 to 100 MW at a DEB of $60. Those at LOW have an LMP of $20 and load a
# binding line; those at HIGH have one of $100.
UNITS = {
    "HONEST": {"bid": [(50, 100, 60)], "mw": 100},
    "RAMPING": {"bid": [(50, 100, 60)], "mw": 60},
    "MARKED_UP": {"bid": [(50, 70, 60), (70, 100, 150)], "mw": 70},
    "MARKED_UP_RAN": {"bid": [(50, 100, 150)], "mw": 100},
    "MARKED_UP_DERATED": {"bid": [(50, 100, 150)], "mw": 50, "available": 70},
    "NO_DISPATCH_ROW": {"bid": [(50, 100, 150)]},
    "SLIGHT": {"bid": [(50, 91, 60), (91, 100, 150)], "mw": 91},
    "SLOW": {"bid": [(50, 100, 150)], "mw": 0, "start_up_minutes": 120},
    "SHORT_BID": {"bid": [(50, 80, 60)], "mw": 80},
    "NO_BID": {},
    "ON_OUTAGE": {"available": 0},
    "SELF_SCHEDULED": {"mw": 100},
    "HYDRO": {"technology": "hydro"},
    "CONFIG_1": {"parent_resource_id": "PLANT", "bid": [(50, 100, 60)], "mw": 100},
    "CONFIG_2": {"parent_resource_id": "PLANT", "bid": [(50, 100, 150)], "mw": 0},
    "CONFIG_OUT": {"parent_resource_id": "PLANT_OUT"},
    "UNDER": {"bid": [(50, 100, 60)], "mw": 100, "metered": 75},
    "IN_TOLERANCE": {"bid": [(50, 100, 60)], "mw": 100, "metered": 95},
    "TRIPPED": {"bid": [(50, 100, 60)], "mw": 100, "metered": 0, "available": 0},
    "DUMPING": {"pnode": "LOW", "bid": [(50, 100, 5)], "mw": 90},
    "AT_PMIN": {"pnode": "LOW", "bid": [(50, 100, 5)], "mw": 50},
    "RAMPING_DOWN": {"pnode": "LOW", "bid": [(50, 100, 60)], "mw": 90},
    "DUMPING_HARMLESSLY": {"pnode": "LOW_FREE", "bid": [(50, 100, 5)], "mw": 90},
}
BOTH_MARKETS = {
    ("economic_withholding", "MARKED_UP", 30, 1200),
    ("economic_withholding", "MARKED_UP_DERATED", 20, 800),
    ("physical_withholding", "SHORT_BID", 20, 800),
    ("physical_withholding", "NO_BID", 100, 4000),
    ("uneconomic_production", "DUMPING", 40, 1600),
}


def having(field, column):
    return [
        {"resource_id": name, column: unit[field]} for name, unit in UNITS.items() if field in unit
    ]


def in_both_markets(table, *records):
    quarters = [("FMM", f"{DAY}T12:{minute:02}") for minute in range(0, 60, 15)]
    return pl.concat(
        rows(table, *records, market_run=run, interval_start=start)
        for run, start in [("DAM", NOON), *quarters]
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    known = contract("resources").columns
    resources = [
        {"resource_id": name} | {key: value for key, value in unit.items() if key in known}
        for name, unit in UNITS.items()
    ]
    segments = [
        {"resource_id": name, "market": market}
        | {"from_mw": low, "to_mw": high, "price_usd_per_mwh": price}
        for name, unit in UNITS.items()
        for low, high, price in unit.get("bid", [])
        for market in ("DAM", "RTM")
    ]
    prices = {"HIGH": 100, "LOW": 20, "LOW_FREE": 20}
    return new_home(
        tmp_path_factory.mktemp("conduct"),
        resources=rows("resources", *resources, **GAS_UNIT | {"pnode": "HIGH"}),
        portfolios=rows("portfolios", scheduling_coordinator="SC", portfolio="GROUP"),
        agreed_bids=rows(
            "agreed_bids",
            *({"resource_id": name} for name in UNITS),
            kind="negotiated",
            from_mw=50,
            to_mw=100,
            price_usd_per_mwh=60,
        ),
        energy_bids=rows("energy_bids", *segments, interval_start=NOON),
        lmps=in_both_markets(
            "lmps", *({"pnode": node, "lmp_usd_per_mwh": lmp} for node, lmp in prices.items())
        ),
        dispatch=in_both_markets("dispatch", *having("mw", "dispatch_mw")),
        metered_hours=rows("metered_hours", *having("metered", "metered_mwh"), interval_start=NOON),
        outages=rows(
            "outages",
            *having("available", "available_mw"),
            {"resource_id": "PLANT_OUT", "available_mw": 0},
            outage_id="1",
            effective_from=SINCE,
        ),
        shadow_prices=in_both_markets(
            "shadow_prices", {"constraint_id": "LINE", "shadow_price_usd_per_mwh": 80}
        ),
        shift_factors=rows(
            "shift_factors",
            {"pnode": "LOW", "shift_factor": 0.5},
            {"pnode": "LOW_FREE", "shift_factor": 0.019},
            constraint_id="LINE",
            effective_from=SINCE,
        ),
    )


@pytest.mark.parametrize(
    ("market", "own"),
    [
        ("DAM", ("economic_withholding", "SLOW", 50, 2000)),
        ("RTM", ("output_shortfall", "UNDER", 25, 2500)),
    ],
)
def test_the_screens_flag_each_case_and_none_of_its_innocent_twins(home, market, own):
    found = computed(home, JOB, f"{DAY}_{market}")
    flags = found[JOB].sort("rank")
    assert set(flags["screen", "resource_id", "energy_mwh", "value_usd"].rows()) == {
        *BOTH_MARKETS,
        own,
    }
    assert flags["rank"].to_list() == [1, 2, 3, 4, 5, 6]
    assert flags["value_usd"].is_sorted(descending=True)
    assert set(flags["portfolio", "scheduling_coordinator"].rows()) == {("GROUP", "SC")}
    assert flags.filter(resource_id="MARKED_UP")["evidence"].item() == (
        "30 MWh were in the money at the DEB, bid above the LMP and not dispatched, forgoing "
        "$1200.00. The most was from 12:00 PDT: 30 MW at an LMP of $100.00."
    )
    gaps = dict(found["exceptions"]["subject", "message"].rows())
    assert "NO_DISPATCH_ROW, so" in gaps.pop("dispatch")
    others = {"DAM": {"crr_concentration", "virtual_losses"}, "RTM": {"metered_hours"}}
    assert set(gaps) == {"commitment_cost_bid", *others[market]}


def test_a_battery_has_no_cost_to_produce_below(tmp_path):
    day, noon = "2026-12-15", {"interval_start": "2026-12-15T12:00", "resource_id": "UNIT"}
    size = SIZE | {"variable_cost_usd_per_mwh": 90}
    bid = {"from_mw": -100, "to_mw": 100, "price_usd_per_mwh": 5}
    line = {"constraint_id": "LINE", "market_run": "DAM"}
    home = new_home(
        tmp_path,
        **one_unit_market(**BATTERY),
        storage_resources=rows("storage_resources", size, resource_id="UNIT"),
        lmps=pl.concat([hourly("2026-12-14"), hourly(day)]),
        energy_bids=rows("energy_bids", bid, market="DAM", **noon),
        dispatch=rows("dispatch", market_run="DAM", dispatch_mw=50, **noon),
        shadow_prices=rows(
            "shadow_prices", line, shadow_price_usd_per_mwh=80, interval_start=f"{day}T12:00"
        ),
        shift_factors=rows(
            "shift_factors", line, pnode="NODE", shift_factor=0.5, effective_from=SINCE
        ),
    )
    assert computed(home, JOB, f"{day}_DAM")[JOB].is_empty()


def test_a_threshold_is_a_parameter(home):
    flags = computed(home, JOB, f"{DAY}_DAM", "conduct.min_energy: 9")[JOB]
    assert "SLIGHT" in flags["resource_id"]


def test_screens_without_their_inputs_find_nothing_and_say_what_they_lack(tmp_path):
    bid = {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 900, "resource_id": "UNIT"}
    home = new_home(tmp_path, **one_unit_market())
    period = Period.parse(f"{DAY}_DAM")
    assert job_named(JOB).lacks(Inputs(Store(home.path).snapshot()), period)
    load(home, energy_bids=rows("energy_bids", bid, market="DAM", interval_start=NOON))
    found = computed(home, JOB, str(period))
    gaps = dict(found["exceptions"].filter(code="not_checked")["subject", "message"].rows())
    assert (found[JOB].height, len(gaps)) == (0, 8)
    assert "has no lmps and no dispatch." in gaps["economic_withholding"]
    assert gaps[JOB].startswith("No screen ran")


def test_a_bidder_that_the_screens_cannot_judge_is_named(tmp_path):
    hour, bid = {"interval_start": NOON}, {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 900}
    units = [{}, {"resource_id": "NO_DEB"}, {"resource_id": "NO_LMP", "pnode": "FAR"}]
    bidders = [{"resource_id": name} for name in ("UNIT", "STRANGER")]
    home = new_home(
        tmp_path,
        **one_unit_market() | {"resources": rows("resources", *units, **GAS_UNIT)},
        energy_bids=rows("energy_bids", *bidders, **bid, market="DAM", **hour),
        lmps=rows("lmps", hour, market_run="DAM", pnode="NODE", lmp_usd_per_mwh=100),
        dispatch=rows("dispatch", hour, market_run="DAM", resource_id="UNIT", dispatch_mw=50),
        shadow_prices=rows(
            "shadow_prices", hour, market_run="DAM", constraint_id="L", shadow_price_usd_per_mwh=8
        ),
        commitment_bids=rows(
            "commitment_bids",
            *bidders,
            trading_day=DAY,
            market="DAM",
            component="minimum_load",
            bid_usd=9,
        ),
        start_up_steps=rows(
            "start_up_steps",
            resource_id="UNIT",
            down_time_minutes=0,
            start_up_minutes=9,
            fuel_mmbtu=9,
        ),
    )
    gaps = dict(computed(home, JOB, f"{DAY}_DAM")["exceptions"]["subject", "message"].rows())
    lacking = {
        "resources": "STRANGER",
        "default_energy_bids": "NO_DEB and 1 more",
        "lmps": "NO_LMP",
        "shift_factors": "L",
        "commitment_costs": "STRANGER",
    }
    for table, who in lacking.items():
        assert f"for {who}, so" in gaps[table]


def test_a_bid_under_a_plant_s_id_is_screened_as_its_configuration_s(tmp_path):
    hour, bid = {"interval_start": NOON}, {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 900}
    home = new_home(
        tmp_path,
        **one_unit_market(parent_resource_id="PLANT"),
        energy_bids=rows("energy_bids", bid, resource_id="PLANT", market="DAM", **hour),
        lmps=rows("lmps", hour, market_run="DAM", pnode="NODE", lmp_usd_per_mwh=100),
        dispatch=rows("dispatch", hour, market_run="DAM", resource_id="PLANT", dispatch_mw=50),
    )
    found = computed(home, JOB, f"{DAY}_DAM")[JOB]
    assert found["screen", "energy_mwh"].rows() == [("economic_withholding", 50)]


def test_a_self_schedule_is_an_offer_and_without_any_schedules_nobody_is_accused(tmp_path):
    hour = {"interval_start": NOON}
    bid = {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 9, "resource_id": "OTHER"}
    home = new_home(
        tmp_path,
        **one_unit_market(),
        energy_bids=rows("energy_bids", bid, market="DAM", **hour),
        lmps=rows("lmps", hour, market_run="DAM", pnode="NODE", lmp_usd_per_mwh=100),
    )

    def withheld():
        return computed(home, JOB, f"{DAY}_DAM")[JOB]["screen", "energy_mwh"].rows()

    assert withheld() == []
    schedule = rows("self_schedules", hour, market="DAM", resource_id="UNIT", self_scheduled_mw=70)
    load(home, self_schedules=schedule)
    assert withheld() == [("physical_withholding", 30)]


def positions(folder, holders, real_time):
    """TRADER buys 100 MW virtually behind a line at $30 each noon; `real_time` is its FMM price."""
    days = [{"interval_start": f"2020-07-0{day + 1}T12:00"} for day in range(len(real_time))]
    line = {"constraint_id": "LINE"}
    quarters = [
        {"interval_start": day["interval_start"][:-2] + minute, "shadow_price_usd_per_mwh": price}
        for day, price in zip(days, real_time, strict=True)
        for minute in ("00", "15", "30", "45")
        if price is not None
    ]
    crrs = [
        {"crr_id": holder, "scheduling_coordinator": holder, "crr_mw": abs(mw)}
        | ({} if mw > 0 else {"source_pnode": "IN", "sink_pnode": "OUT"})
        | ({"time_of_use": "off_peak"} if holder == "NIGHT" else {})
        for holder, mw in holders.items()
    ]
    home = new_home(
        folder,
        crr_holdings=rows("crr_holdings", *crrs, source_pnode="OUT", sink_pnode="IN"),
        portfolios=rows("portfolios", scheduling_coordinator="SISTER", portfolio="TRADER"),
        shift_factors=rows(
            "shift_factors", line, pnode="IN", shift_factor=-1, effective_from=SINCE
        ),
        shadow_prices=pl.concat(
            [
                rows("shadow_prices", *days, **line, market_run="DAM", shadow_price_usd_per_mwh=30),
                rows("shadow_prices", *quarters, **line, market_run="FMM"),
            ]
        ),
        virtual_awards=rows(
            "virtual_awards", *days, scheduling_coordinator="TRADER", pnode="IN", demand_mw=100
        ),
    )
    return computed(home, JOB, f"2020-07-0{len(days)}_DAM")[JOB]


@pytest.mark.parametrize(
    ("holders", "flagged"),
    [
        ({"TRADER": 30, "SISTER": 30, "B": 40, "C": 10, "NIGHT": 900}, [("TRADER", 1800)]),
        ({"TRADER": 50, "B": 40, "C": 10, "D": -90}, []),
        ({"TRADER": 500, "B": 40}, []),
    ],
)
def test_crrs_are_concentrated_above_half_with_affiliates_counted_as_one(
    tmp_path, holders, flagged
):
    assert positions(tmp_path, holders, [30])["portfolio", "value_usd"].rows() == flagged


@pytest.mark.parametrize(
    ("holders", "real_time", "loss"),
    [
        ({"SISTER": 10}, [10, 35, 0, 20], 2000 - 500 + 3000 + 1000),
        ({"SISTER": 10}, [10, 30, 10], None),
        ({"SISTER": 10}, [10, None, 10], None),
        ({"SISTER": 10}, [10, 10, 200, 10], None),
        ({"SISTER": -10, "OTHER": 10}, [10, 10, 10], None),
    ],
)
def test_virtual_losses_are_flagged_if_they_persist_and_raise_the_group_s_own_crrs(
    tmp_path, holders, real_time, loss
):
    found = positions(tmp_path, holders, real_time)["screen", "portfolio", "value_usd"].rows()
    assert found == ([("virtual_losses", "TRADER", loss)] if loss else [])


def test_the_sample_s_planted_cases_are_found_and_nobody_else(demo):
    flags = demo.show(JOB).with_columns(who=pl.coalesce("resource_id", "portfolio"))
    assert set(flags["screen", "who"].rows()) == {
        ("economic_withholding", "COAST_CC1"),
        ("economic_withholding", "COAST_CC2"),
        ("economic_withholding", "COAST_CT4"),
        ("price_setting", "COAST_CC1"),
        ("price_setting", "COAST_CC2"),
        ("physical_withholding", "VALLEY_GEO1"),
        ("output_shortfall", "NORTH_CC4"),
        ("uneconomic_production", "NORTH_ST1"),
        ("commitment_cost_bid", "COAST_CC1"),
        ("crr_concentration", "SC_HAZEL"),
        ("virtual_losses", "SC_HAZEL"),
    }


def test_nobody_is_flagged_in_the_sample_once_it_bids_its_debs_and_proxy_costs(demo_copy):
    home, day = demo_copy, date(2021, 7, 15)
    peak = Parameters(day).peak_hours().time_of_use(pl.col("interval_start"))
    hours = interval_starts(day, day).to_frame().with_columns(time_of_use=peak)
    debs = home.show("default_energy_bids", day).join(hours, on="time_of_use")
    costs = home.show("commitment_costs", day).drop_nulls("proxy_usd")
    honest = {
        "energy_bids": debs,
        "commitment_bids": costs.with_columns(bid_usd="proxy_usd"),
        "metered_hours": home.show("metered_hours", day).with_columns(metered_mwh=999),
        "crr_holdings": home.show("crr_holdings").with_columns(crr_mw=100),
        "virtual_awards": home.show("virtual_awards").with_columns(demand_mw=0),
    }
    load(home, **{name: contract(name).conform(each) for name, each in honest.items()})
    for market in ("DAM", "RTM"):
        assert computed(home, JOB, f"{day}_{market}")[JOB].is_empty()
