import polars as pl
import pytest

from caiso_mpm.rules.clearing.bid_sets import at_cost
from caiso_mpm.rules.clearing.case.tables import Case
from tests.rules.clearing.markets import DAY, at, cleared, table, tables_of, unit
from tests.tables import parameters

PEAKER = unit("PEAKER", (0, 1000, 100))
BASE = unit("BASE", (0, 100, 10))


def steam(**more):
    return unit("STEAM", (50, 200, 20), idle=1000, **more)


def yesterday(resource, *levels):
    records = [
        {"interval_start": at(n - len(levels)), "is_on": mw > 0, "dispatch_mw": mw}
        for n, mw in enumerate(levels)
    ]
    return table("cleared_schedules", [each | {"resource_id": resource} for each in records])


def test_a_start_is_paid_except_in_the_first_interval():
    assert cleared([steam(start=[500]), PEAKER], [100, 100]).total() == 2 * 2000
    assert cleared([steam(start=[500]), PEAKER], [10, 100]).total() == 1000 + 500 + 2000


def test_minimum_up_time_is_rounded_up_to_whole_hours():
    demand = [10, 100, 10]
    assert cleared([steam(min_up_minutes=60), PEAKER], demand).on("STEAM") == [False, True, False]
    assert cleared([steam(min_up_minutes=61), PEAKER], demand).on("STEAM") == [False] * 3


def test_a_unit_stays_down_for_its_minimum_down_time():
    found = cleared([steam(min_down_minutes=120), PEAKER], [150, 10, 100, 100])
    assert found.on("STEAM") == [True, False, False, True]


@pytest.mark.parametrize(("idle_hours", "start"), [(1, 100), (2, 300), (3, 300), (4, 900)])
def test_a_start_costs_by_how_long_the_unit_was_down(idle_hours, start):
    steps = [
        {"resource_id": "STEAM", "down_time_minutes": minutes, "fuel_cost_usd": 0}
        for minutes in (0, 120, 200)
    ]
    demand = [100, *[0] * idle_hours, 100]
    assert (
        cleared([steam(start=[100, 300, 900])], demand, start_up_steps=steps).total()
        == 4000 + start
    )


def test_a_day_goes_on_from_the_day_before():
    units = [steam(start=[500], min_down_minutes=180), PEAKER]
    found = cleared(units, [100] * 3, earlier=yesterday("STEAM", 80, 0))
    assert (found.on("STEAM"), found.total()) == ([False, False, True], 20_000 + 2500)
    found = cleared([steam(ramp_mw_per_min=0.5), PEAKER], [200], earlier=yesterday("STEAM", 80))
    assert found.mw("STEAM") == [110]


@pytest.mark.parametrize(("ramp", "levels"), [(0.5, [0, 50, 80, 50, 0]), (1, [0, 60, 120, 60, 0])])
def test_a_start_or_stop_jumps_by_the_larger_of_the_bottom_and_one_ramp(ramp, levels):
    found = cleared([steam(ramp_mw_per_min=ramp), PEAKER], [0, 200, 200, 200, 0])
    assert found.mw("STEAM") == levels


def test_a_self_schedule_runs_first_at_no_price():
    found = cleared([BASE, unit("DEAR", (0, 100, 90), scheduled={0: 60})], [100, 100])
    assert (found.mw("DEAR"), found.lmp("A")[0], found.total()) == ([60, 0], 10, 400 + 1000)


@pytest.mark.parametrize("start", [[], [500]])
def test_a_self_scheduled_unit_pays_its_minimum_load_with_or_without_a_start_up_cost(start):
    steam = unit("STEAM", (50, 100, 20), idle=1000, start=start, scheduled={0: 50})
    assert cleared([steam], [60]).total() == 1000 + 10 * 20


def test_a_self_schedule_overrides_a_minimum_time_that_it_cannot_meet():
    found = cleared([PEAKER, steam(hours=[1, 2], scheduled={1: 50}, min_up_minutes=180)], [90] * 4)
    assert found.mw("STEAM") == [0, 90, 90, 0]
    assert "minimum up time" in found.message("own_limit_relaxed")


def test_an_outage_leaves_less_or_nothing():
    left = pl.DataFrame(
        {"resource_id": "STEAM", "interval_start": [at(0), at(1)], "available_mw": [70, 40]}
    )
    assert cleared([steam(), PEAKER], [150] * 3, availability=left).mw("STEAM") == [70, 0, 150]


def test_a_constrained_output_generator_is_flexible_and_sets_the_price():
    calculated = unit("COG", (0, 50, 60), pmin_mw=49.99, idle=3000, start=[700])
    found = cleared([BASE, calculated], [90, 120])
    assert (found.mw("COG"), found.lmp()) == ([0, 20], [10, 60])
    assert found.total() == 1900 + 1200 + 700


@pytest.mark.parametrize(("price", "mw", "cost"), [(900, 0, 12_000), (20, 300, 1000 + 5600 + 3000)])
def test_energy_between_pmin_and_the_bid_costs_its_first_price(price, mw, cost):
    units = [unit("G", (0, 500, 30)), unit("U", (290, 300, price), pmin_mw=20, idle=1000)]
    found = cleared(units, [400])
    assert (found.mw("U"), found.total()) == ([mw], cost)


def test_a_minimum_load_cost_is_paid_though_pmin_is_zero():
    found = cleared([unit("G", (0, 300, 30)), unit("U", (0, 100, 20), idle=5000)], [200, 200])
    assert (found.on("U"), found.total()) == ([False, False], 12_000)


def test_a_unit_stops_at_midnight_from_below_the_new_days_bid():
    slow = unit("U", (150, 400, 60), pmin_mw=50, idle=9000, start=[10], ramp_mw_per_min=1)
    found = cleared([unit("G", (0, 900, 30)), slow], [500] * 3, earlier=yesterday("U", 50, 50))
    assert (found.total(), found.codes) == (45_000, [])


def test_rtd_ramps_toward_a_stop_beyond_its_horizon():
    slow = unit("U", (50, 400, 20), hours=range(3), idle=3000, ramp_mw_per_min=2)
    units = [unit("G", (0, 1000, 50)), slow]
    day_ahead = cleared(units, [600] * 4).tables["cleared_schedules"]
    found = cleared(units, [600] * 48, run="RTD", day_ahead=day_ahead)
    assert (found.mw("U"), found.codes) == ([*range(400, 40, -10), *[0] * 12], [])


def test_rtd_ramps_toward_a_transition_beyond_its_horizon():
    units = plant(0, ramp_mw_per_min=0.5)
    day_ahead = cleared(units, [200, 200, 100]).tables["cleared_schedules"]
    found = cleared(units, [200] * 36, run="RTD", day_ahead=day_ahead)
    assert found.mw("LARGE")[:24] == [120 + 2.5 * n for n in reversed(range(24))]
    assert (found.mw("SMALL")[24], found.codes) == (100, [])


@pytest.mark.parametrize(("price", "mw", "cost"), [(20, 100, 2000), (900, 0, 3000)])
def test_without_a_minimum_load_cost_energy_up_to_pmin_costs_the_first_price(price, mw, cost):
    found = cleared([unit("U", (100, 200, price)), unit("G", (0, 300, 30))], [100])
    assert (found.mw("U"), found.total()) == ([mw], cost)
    assert found.codes == [("U", "no_minimum_load_cost")]


def plant(move_usd, **more):
    small = unit("SMALL", (20, 100, 20), idle=400, start=[100], parent_resource_id="CC", **more)
    large = unit("LARGE", (120, 200, 20), idle=2400, start=[150], parent_resource_id="CC", **more)
    return [small, large | {"moves": {"SMALL": move_usd}}, PEAKER]


def test_a_plant_pays_for_a_transition_and_cannot_dodge_it_by_a_restart():
    found = cleared(plant(1000), [50, 180])
    assert (found.mw("SMALL"), found.mw("LARGE")) == ([50, 0], [0, 180])
    assert found.total() == (400 + 600) + 1000 + (2400 + 1200)


def test_a_plant_stays_where_it_is_if_the_transition_costs_more_than_it_saves():
    found = cleared(plant(3000), [100, 130])
    assert (found.mw("SMALL"), found.mw("PEAKER")) == ([100, 100], [0, 30])


def test_a_plant_runs_one_configuration_and_makes_only_listed_moves():
    assert cleared(plant(0), [300]).mw("PEAKER") == [100]
    upward = [{"from_resource_id": "SMALL", "resource_id": "LARGE"}]
    assert cleared(plant(0), [200, 50], transitions=upward).mw("SMALL") == [0, 0]


def test_a_plant_ramps_through_its_transition():
    found = cleared(plant(0, ramp_mw_per_min=0.5), [100, 200, 200])
    assert found.mw("LARGE") == [0, 130, 160]


def battery(*bid):
    return unit("BATTERY", *bid, technology="storage", energy_mwh=80, round_trip_efficiency=0.8)


def test_a_battery_fills_when_cheap_and_ends_half_full():
    """It has room for 40 MWh, which take 50 to charge."""
    found = cleared([BASE, PEAKER, battery((-100, 100, 0))], [20, 200])
    assert (found.mw("BATTERY"), found.lmp()) == ([-50, 40], [10, 100])
    assert found.total() == 70 * 10 + 100 * 10 + 60 * 100


def test_a_battery_does_not_burn_energy_by_charging_and_discharging_at_once():
    found = cleared([unit("WIND", (0, 500, -50)), battery((-100, 100, 0))], [100])
    assert (found.mw("BATTERY"), found.mw("WIND")) == ([0], [100])


def test_a_battery_in_real_time_also_ends_half_full():
    units = [unit("G", (0, 100, 10), (100, 900, 100)), battery((-120, 0, 5), (0, 120, 50))]
    found = cleared(
        units, [300] * 6 + [20] * 6, run="RTD", overrides="clearing.look_ahead_intervals: 2"
    )
    gains = [-mw * (0.8 if mw < 0 else 1) / 12 for mw in found.mw("BATTERY")]
    assert (sum(gains[:6]), sum(gains)) == pytest.approx((-40, 0), abs=1e-5)


@pytest.mark.parametrize(("look_ahead", "slow"), [(1, [50, 50, 60]), (13, [50, 60, 70])])
def test_rtd_ramps_five_minutes_at_a_time_and_prepares_for_what_it_sees(look_ahead, slow):
    """Moving 10 MW early costs $10 a MW, and saves $80 a MW an interval later."""
    units = [unit("FAST", (0, 50, 10)), unit("SLOW", (0, 200, 20), ramp_mw_per_min=2), PEAKER]
    found = cleared(
        units,
        [100, 100, 150],
        run="RTD",
        overrides=f"clearing.look_ahead_intervals: {look_ahead}",
        earlier=yesterday("SLOW", 40).with_columns(interval_start=at(-1, "RTD")),
    )
    assert found.mw("SLOW") == slow
    assert found.lmp()[2] == 100


def test_rtd_keeps_the_day_ahead_commitment():
    day_ahead = cleared([steam(), PEAKER], [10, 100]).tables["cleared_schedules"]
    found = cleared([steam(), PEAKER], [100] * 24, run="RTD", day_ahead=day_ahead)
    assert found.mw("STEAM") == [0] * 12 + [100] * 12
    alone = cleared([steam(), PEAKER], [100], run="RTD")
    assert (alone.mw("STEAM"), alone.codes) == ([100], [("STEAM", "no_day_ahead_commitment")])


def test_rtd_runs_a_committed_unit_until_the_outage_that_took_its_day_ahead_hour():
    units = [steam(), PEAKER]

    def outage(*starts):
        return pl.DataFrame({"resource_id": "STEAM", "interval_start": starts, "available_mw": 0.0})

    day_ahead = cleared(units, [100] * 2, availability=outage(at(1))).tables["cleared_schedules"]
    late = outage(at(22, "RTD"), at(23, "RTD"))
    found = cleared(units, [100] * 24, run="RTD", day_ahead=day_ahead, availability=late)
    assert (found.mw("STEAM"), found.codes) == ([100] * 22 + [0] * 2, [])


def test_a_state_lasts_through_the_hours_that_were_not_cleared():
    """It stopped at 21:00, and only the hours from 20:00 and 21:00 were cleared."""
    earlier = yesterday("STEAM", 80, 0, 0, 0).head(2)
    found = cleared([steam(start=[500], min_down_minutes=240), PEAKER], [100] * 2, earlier=earlier)
    assert (found.on("STEAM"), found.total()) == ([False, True], 10_000 + 2500)


@pytest.mark.parametrize(("basis", "usd"), [("proxy", 0), ("no_data", 1000)])
def test_the_competitive_set_takes_no_lack_of_cost_data_for_a_cost_of_zero(basis, usd):
    cost = {"resource_id": "STEAM", "component": "minimum_load", "step": 1, "cost_usd": 0}
    costs = table("commitment_costs", [cost | {"basis": basis}])
    case = Case.of("DAM", parameters(DAY), **tables_of([steam()], [100], commitment_costs=costs))
    assert at_cost(case).commitment_bids["bid_usd"].to_list() == [usd]
