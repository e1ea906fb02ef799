from decimal import Decimal

import polars as pl
import pytest

from tests.fleet import BATTERY, PRICES, SIZE, hourly
from tests.tables import one_unit_market, rows


def battery_market(unit=(), size=(), **tables):
    sizes = rows("storage_resources", SIZE | dict(size), resource_id="UNIT")
    market = one_unit_market(**BATTERY | dict(unit))
    del market["operating_points"]
    return market | {"storage_resources": sizes} | tables


@pytest.fixture
def bid(run):
    def prices(period, unit=(), size=(), overrides="", **tables):
        found = run("reference_levels", period, battery_market(unit, size, **tables), overrides)
        prices.rows = found.filter(time_of_use="on_peak")
        return [str(each) for each in prices.rows["price_usd_per_mwh"]]

    return prices


def test_the_opportunity_cost_sets_both_segments(bid):
    assert bid("2026-12-15_RTM", lmps=hourly("2026-12-15")) == ["77.00", "77.00"]
    shown = bid.rows.select("from_mw", "to_mw", "option", pl.col("^storage_.*$"))
    energy = pytest.approx(20 / 0.85)
    assert shown.rows() == [
        (-100, 0, "storage", energy, 0, 70, "lmps of 2026-12-15"),
        (0, 100, "storage", energy, 15, 70, "lmps of 2026-12-15"),
    ]


def test_the_day_ahead_market_has_no_opportunity_cost_before_june_2023(bid):
    assert bid("2023-05-31_DAM", lmps=hourly("2023-05-30")) == ["25.88", "42.38"]
    assert bid("2023-05-31_RTM", lmps=hourly("2023-05-31")) == ["77.00", "77.00"]
    assert bid("2023-06-01_DAM", lmps=hourly("2023-05-31")) == ["77.00", "77.00"]


def test_a_small_part_of_an_hour_that_decides_the_bid_draws_a_warning(bid, run):
    def warning(mwh, expected, period="2026-12-15_RTM"):
        lmps = pl.concat(map(hourly, ("2026-12-15", "2023-05-30")))
        assert bid(period, size={"energy_mwh": mwh}, lmps=lmps) == expected
        return run.exceptions.get("part_hour_decides", "")

    found = warning(400.01, ["44.00", "44.00"])
    assert "$44.00 from 0 MW" in found
    assert "With 400 MWh in place of 400.01, that would be $77.00" in found
    assert not warning(410.01, ["44.00", "44.00"])
    # 340 MWh charge in four hours. The fifth matters only where the energy cost sets the bid.
    assert not warning(341, ["77.00", "77.00"])
    assert "With 340 MWh" in warning(341, ["25.88", "42.38"], "2023-05-31_DAM")


def test_only_the_discharging_range_has_the_variable_cost(bid):
    size = {"variable_cost_usd_per_mwh": 60}
    assert bid("2026-12-15_RTM", size=size, lmps=hourly("2026-12-15")) == ["77.00", "91.88"]


@pytest.mark.parametrize(("day", "hours"), [("2026-03-08", 23), ("2026-11-01", 25)])
def test_a_day_of_a_clock_change_needs_and_uses_each_of_its_hours(bid, run, day, hours):
    prices = [20] * (hours - 4) + [120, 100, 90, 70]
    assert bid(f"{day}_RTM", lmps=hourly(day, prices)) == ["77.00", "77.00"]
    # No block is longer than the day, so the energy cost is the mean of all its hours.
    large = {"energy_mwh": 9000, "round_trip_efficiency": 1, "variable_cost_usd_per_mwh": 0}
    expected = {23: "36.35", 25: "35.20"}[hours]
    assert bid(f"{day}_RTM", size=large, lmps=hourly(day, prices)) == [expected] * 2
    assert bid(f"{day}_RTM", lmps=hourly(day, [20, 20, None, *prices[3:]])) == []
    start = {23: "03:00 PDT", 25: "01:00 PST"}[hours]
    assert (
        f"1 of the {hours} hours of {day}, first for the hour starting {start}"
        in (run.exceptions["unpriced"])
    )


def test_day_ahead_bids_prefer_the_pre_market_run_at_their_own_pnode(bid, run):
    lmps, doubled = hourly("2026-12-14"), [2 * each for each in PRICES]
    own = hourly("2026-12-15", doubled, "mpm_lmps")
    assert bid("2026-12-15_DAM", lmps=lmps, mpm_lmps=own) == ["154.00", "154.00"]
    assert bid.rows["storage_prices"][0] == "mpm_lmps of 2026-12-15"
    elsewhere = own.with_columns(pnode=pl.lit("OTHER"))
    assert bid("2026-12-15_DAM", lmps=lmps, mpm_lmps=elsewhere) == ["77.00", "77.00"]
    assert bid.rows["storage_prices"][0] == "lmps of 2026-12-14"
    assert bid("2026-12-15_DAM", lmps=lmps, mpm_lmps=own[1:]) == []
    assert "mpm_lmps has no day-ahead price at NODE for 1 of" in run.exceptions["unpriced"]


def test_negative_prices_make_the_energy_free_and_no_cheaper(bid):
    assert bid("2026-04-15_RTM", lmps=hourly("2026-04-15", [-30] * 24)) == ["0.00", "16.50"]


def test_the_earliest_of_equally_dear_blocks_sets_the_opportunity_cost(bid):
    prices = [50, 150, 150, 50] + [0] * 16 + [100] * 4
    assert bid("2026-12-15_RTM", lmps=hourly("2026-12-15", prices)) == ["55.00", "55.00"]


def test_a_whole_number_of_hours_is_not_rounded_up_by_float_noise(bid):
    # In floats, 21 / 0.7 / 10 is just above 3.
    unit, size = {"pmin_mw": -10}, {"energy_mwh": 21, "round_trip_efficiency": 0.7}
    prices = hourly("2023-01-09", [7] * 3 + [700] * 21)
    assert bid("2023-01-10_DAM", unit, size, lmps=prices) == ["11.00", "27.50"]


@pytest.mark.parametrize(
    ("day", "unit", "size", "reason"),
    [
        ("2021-10-31", {}, {}, "did not yet exist"),
        ("2021-11-01", {"pmin_mw": 0}, {}, "no charging range"),
        ("2021-11-01", {"pmax_mw": 0}, {}, "no discharging range"),
        ("2021-11-01", {}, {"effective_from": "2021-11-02"}, "storage_resources has no row"),
        ("2021-11-01", {"pnode": "ELSEWHERE"}, {}, "no day-ahead price at ELSEWHERE on 2021-11-01"),
        ("2021-11-01", {"status_changed_on": "2021-10-01"}, {}, "not open for 90 days"),
    ],
)
def test_a_closed_option_says_why(bid, run, day, unit, size, reason):
    assert bid(f"{day}_RTM", unit, size, lmps=hourly(day)) == []
    assert reason in run.exceptions["unpriced"]


@pytest.mark.parametrize(
    ("day", "price"),
    [("2021-03-19", 2500), ("2021-03-20", 1000), ("2024-07-31", 1000), ("2024-08-01", 2000)],
)
def test_a_bid_of_any_option_keeps_to_the_days_cap(run, day, price):
    curve = {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 2500, "kind": "negotiated"}
    agreed = rows("agreed_bids", curve, resource_id="UNIT", effective_from="2021-01-01")
    tables = one_unit_market(deb_ranking="negotiated") | {"agreed_bids": agreed}
    found = run("reference_levels", f"{day}_DAM", tables)
    cut = price - 2500 or None
    assert found["price_usd_per_mwh", "cap_usd_per_mwh"].unique().rows() == [(price, cut)]
    assert ("would reach $2500/MWh" in run.exceptions.get("capped", "")) == bool(cut)


@pytest.mark.parametrize(
    ("unit", "price"),
    [
        ({"technology": "solar"}, "0.44"),
        ({"technology": "wind"}, "2.64"),
        ({"technology": "solar", "fuel": "natural_gas"}, None),
        ({"technology": "geothermal"}, None),
    ],
)
def test_only_sun_and_wind_need_no_curve(run, unit, price):
    tables = one_unit_market(pmin_mw=0, **unit)
    del tables["operating_points"]
    found = run("reference_levels", "2020-06-02_DAM", tables)
    segments = found["from_mw", "to_mw", "fuel_usd_per_mwh", "price_usd_per_mwh"].unique().rows()
    assert segments == ([(0, 100, 0, Decimal(price))] if price else [])


def test_mitigation_cuts_the_charging_range_as_it_does_the_discharging_range(fleet):
    cut = fleet.show("mitigated_bids", "2026-12-15", resource="BESS")
    assert cut["from_mw", "to_mw", "bid_usd_per_mwh", "mitigated_usd_per_mwh"].rows() == [
        (-100, 0, 150, 77),
        (0, 100, 300, 77),
    ]


def test_a_batterys_move_is_put_down_to_the_cost_that_sets_its_price(fleet):
    moved = fleet.diff("2026-12-14", "2026-12-15", resource="BESS").tables["default_energy_bids"]
    parts = [f"{part}_usd_per_mwh" for part in ("move", "opportunity_cost", "energy_cost")]
    assert moved[parts].unique().rows() == [(-11, -11, 0)]


def test_a_batterys_explanation_names_its_hours_and_says_that_the_rule_is_assumed(fleet, mpm):
    chosen = ("--resource", "BESS", "--market", "RTM", "--home", fleet.path)
    told = " ".join(mpm("explain", "default_energy_bids", "2026-12-15", *chosen).out.split())
    for words in (
        "storage (39.7.1, assumed)",
        "energy cost: 23.529412 $/MWh = 20 / 0.85 efficiency",
        "the cheapest 5 hours, 09:00 to 14:00 PST: 25, 20, 10, 20, 25",
        "the dearest 4 hours, 17:00 to 21:00 PST: 120, 100, 90, 70",
    ):
        assert words in told
