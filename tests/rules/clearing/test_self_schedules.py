import polars as pl
import pytest

from tests.rules.clearing.markets import CAP, at, cleared, regions, requirements, table, unit

LINE = [("AB", "A", "B", 100)]
LOCAL = unit("LOCAL", (0, 300, 50), node="B")
CHEAP, PEAKER = unit("G", (0, 300, 30)), unit("P", (0, 300, 100))


def battery(*bid, **more):
    own = {"technology": "storage", "energy_mwh": 400, "round_trip_efficiency": 1}
    return unit("BESS", *bid, **own | {"pmin_mw": -100, "pmax_mw": 100} | more)


def left(resource, *levels):
    starts = [at(n) for n in range(len(levels))]
    return pl.DataFrame({"resource_id": resource, "interval_start": starts, "available_mw": levels})


def test_a_self_schedule_gives_way_before_a_line_and_is_priced_at_the_floor():
    found = cleared([unit("WIND", scheduled={0: 150}), LOCAL], [200], LINE)
    assert (found.mw("WIND"), found.mw("LOCAL"), found.total()) == ([100], [100], 5000)
    assert (found.lmp("A"), found.constraints) == ([-150], [("AB", 100, 0, 200)])
    assert found.codes == [("WIND", "self_schedule_cut")]


def test_a_bid_at_the_floor_gives_way_before_a_self_schedule():
    units = [unit("WIND", scheduled={0: 80}), unit("SUN", (0, 80, -150)), LOCAL]
    found = cleared(units, [200], LINE)
    assert (found.mw("WIND"), found.mw("SUN"), found.codes) == ([80], [20], [])


def test_a_self_schedule_that_is_cut_keeps_its_ramp_rate():
    slow = unit("SLOW", scheduled={0: 150, 1: 150}, ramp_mw_per_min=0.5)
    found = cleared([slow, LOCAL], {"A": [0, 100], "B": [200, 200]}, LINE)
    assert (found.mw("SLOW"), found.codes) == ([100, 130], [("SLOW", "self_schedule_cut")])


def test_a_self_schedule_that_contradicts_its_ramp_rate_is_blamed_for_it():
    found = cleared([unit("SLOW", scheduled={0: 50, 1: 150}, ramp_mw_per_min=1), LOCAL], [200] * 2)
    assert (found.mw("SLOW"), found.codes) == ([50, 150], [("SLOW", "own_limit_relaxed")])


def test_rtd_ramps_between_two_hours_self_schedules_without_blaming_them():
    slow = unit("SLOW", scheduled={0: 50, 1: 80}, ramp_mw_per_min=2)
    found = cleared([slow, LOCAL], [200] * 24, run="RTD")
    assert found.mw("SLOW")[11:16] == [50, 60, 70, 80, 80]
    assert found.codes == [("SLOW", "self_schedule_cut")]


@pytest.mark.parametrize("bid", [(0, 100, 60), (-50, 100, 60)])
def test_a_self_schedule_to_charge_runs_first(bid):
    found = cleared([battery(bid, scheduled={0: -50}), CHEAP, PEAKER], [200, 330])
    assert (found.mw("BESS"), found.lmp(), found.codes) == ([-50, 50], [30, 30], [])
    assert (found.total(), found.total("demand_payment_usd")) == (18_900, 15_900)


def test_a_self_schedule_to_charge_gives_way_before_a_line_and_is_priced_at_the_cap():
    found = cleared([battery((0, 100, 60), node="B", scheduled={0: -50}), CHEAP], [80, 80], LINE)
    # Each MW that is cut also saves discharging it later, at $60 instead of $30.
    assert (found.mw("BESS"), found.lmp()[0]) == ([-20, 20], CAP - (60 - 30))
    assert "cut by 30 MW" in found.message("self_schedule_cut")


def test_a_self_schedule_that_a_battery_cannot_make_up_is_blamed_for_it():
    found = cleared([battery(scheduled={0: -50}), CHEAP], [100])
    assert (found.mw("BESS"), found.codes) == ([-50], [("BESS", "own_limit_relaxed")])


@pytest.mark.parametrize(("scheduled", "codes"), [({}, 0), ({0: -40}, 1)])
def test_a_derate_limits_charging(scheduled, codes):
    gas = [unit("CHEAP", (0, 500, 10), hours=[0]), unit("DEAR", (0, 500, 90), hours=[1])]
    units = [battery((-50, 50, 30), scheduled=scheduled), *gas]
    found = cleared(units, [100, 100], availability=left("BESS", 1.0))
    assert found.mw("BESS") == [-1, 1]
    assert found.codes == [("BESS", "self_schedule_unavailable")] * codes


def test_a_derate_below_a_self_schedule_lowers_it_though_a_curve_lies_above():
    hydro = unit("HYDRO", (150, 300, 40), pmin_mw=0, scheduled={0: 150})
    found = cleared([hydro, LOCAL], [200], availability=left("HYDRO", 100.0))
    assert (found.mw("HYDRO"), found.total()) == ([100], 5000)


def test_self_schedules_that_break_minimum_times_are_named():
    times = {"min_up_minutes": 480, "min_down_minutes": 480}
    cycling = unit("G1", pmin_mw=80, scheduled={1: 80, 3: 80}, **times)
    message = cleared([cycling, LOCAL], [200] * 4).message("own_limit_relaxed")
    assert "minimum up time in DAM, first at 2021-07-15T09:00Z" in message
    assert "minimum down time in DAM, first at 2021-07-15T10:00Z" in message


def test_a_plants_self_schedule_runs_in_whichever_configuration_is_best():
    plant = {"parent_resource_id": "CC"}
    small = unit("SMALL", (50, 100, 200), pmin_mw=20, idle=400, **plant)
    large = unit("LARGE", (120, 200, 20), idle=2400, **plant)
    schedules = table(
        "self_schedules",
        [
            {"resource_id": "SMALL", "interval_start": at(n), "self_scheduled_mw": 50}
            for n in range(2)
        ],
    )
    units = [small, large, unit("FREE", (0, 60, 1)), PEAKER]
    given = {"self_schedules": schedules, "plant_schedules": schedules}
    found = cleared(units, [60, 240], **given)
    assert (found.mw("SMALL"), found.mw("LARGE"), found.codes) == ([50, 0], [0, 180], [])
    day_ahead = found.tables["cleared_schedules"]
    later = cleared(units, [60] * 12 + [240] * 12, run="RTD", day_ahead=day_ahead, **given)
    assert later.mw("LARGE") == [0] * 12 + [180] * 12
    assert cleared(units, [60, 240], self_schedules=schedules).mw("SMALL") == [50, 50]


def loop(reactance):
    """Of each MW from A to B, AB carries 0.2 / (0.2 + its reactance)."""
    return [("AB", "A", "B", 10, None, reactance), ("AC", "A", "C", None), ("CB", "C", "B", None)]


def test_an_offer_of_regulation_down_does_not_put_a_self_schedule_before_a_line():
    down = "regulation_down"
    hydro = unit("H", (70, 100, 40), pmin_mw=0, scheduled={0: 70}, reserves={down: (50, 3)})
    needs = {
        "ancillary_regions": regions(SYSTEM="AB"),
        "ancillary_requirements": requirements(("SYSTEM", down, 5)),
    }
    found = cleared([hydro, LOCAL], [200], loop(0.2), **needs)
    assert (found.mw("H"), found.constraints, found.awards) == ([20], [("AB", 10, 0, 400)], {})
    assert found.reserve_price("SYSTEM", down) == 250


@pytest.mark.parametrize(
    ("reactance", "mw", "codes"),
    [
        (0.6, 40, [("WIND", "self_schedule_cut")]),
        (1.8, 600, [("AB", "constraint_relaxed"), ("WIND", "self_schedule_kept")]),
        (10.8, 600, [("AB", "constraint_relaxed")]),
    ],
)
def test_a_self_schedule_that_would_relieve_a_relaxed_line_by_2_percent_is_named(
    reactance, mw, codes
):
    """A cut costs $1,050 a MW, so relief of 25% is within $5,000, and 10% or 1.8% is not."""
    units = [unit("WIND", scheduled={0: 600}), unit("LOCAL", (0, 900, 50), node="B")]
    found = cleared(units, [800], loop(reactance))
    assert (found.mw("WIND"), found.codes) == ([mw], codes)
