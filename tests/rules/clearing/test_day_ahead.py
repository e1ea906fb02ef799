"""Virtual bids, rights, the threshold, reserves from batteries, first states and ramp curves."""

import pytest

from tests.rules.clearing.markets import (
    at,
    cleared,
    initial,
    ramp_steps,
    regions,
    requirements,
    table,
    unit,
    virtual,
)

CHEAP, DEAR = unit("CHEAP", (0, 500, 10)), unit("DEAR", (0, 500, 90), node="B")
TIGHT = [("AB", "A", "B", 100)]


def awards(found):
    return found.tables["cleared_virtual_bids"]["pnode", "product", "cleared_mw"].rows()


def test_virtual_supply_relieves_a_line_and_sets_the_price_behind_it():
    bids = virtual("supply", "B", (0, 20, 30), (20, 80, 40))
    found = cleared([CHEAP, DEAR], [150], TIGHT, virtual_bids=bids)
    assert awards(found) == [("B", "virtual_supply", 50)]
    assert (found.lmp("A"), found.lmp("B")) == ([10], [40])
    assert found.total() == 100 * 10 + 20 * 30 + 30 * 40


def test_virtual_demand_clears_up_to_its_price_and_is_no_demand_served():
    bids = virtual("demand", "B", (0, 30, 50), (30, 90, 20)) + virtual("demand", "A", (0, 9, 5))
    found = cleared([CHEAP, DEAR], [60, 60], TIGHT, virtual_bids=bids)
    assert awards(found) == [("A", "virtual_demand", 0), ("B", "virtual_demand", 40)]
    assert (found.lmp("B"), found.total("served_mwh")) == ([20, 10], 120)


def test_a_virtual_bid_off_the_network_is_an_error():
    found = cleared([CHEAP], [60], virtual_bids=virtual("supply", "NOWHERE", (0, 30, 1)))
    assert (found.codes, awards(found)) == ([("NOWHERE", "not_on_network")], [])


def test_a_line_is_relaxed_before_protected_mw_are_cut():
    held = CHEAP | {"scheduled": {0: 150}, "protected": 120}
    found = cleared([held, DEAR], [200], TIGHT)
    assert found.mw("CHEAP") == [120]
    assert found.constraints == [("AB", 120, 20, 2000)]
    assert found.codes == [("AB", "constraint_relaxed"), ("CHEAP", "self_schedule_cut")]


def test_protected_mw_are_cut_last_and_only_to_balance_power():
    units = [
        unit("RIGHTS", (0, 200, 10), scheduled={0: 100, 1: 100}, protected=100),
        unit("PLAIN", (0, 200, 10), scheduled={0: 100, 1: 100}),
    ]
    found = cleared(units, [130, 70])
    assert (found.mw("RIGHTS"), found.mw("PLAIN")) == ([100, 70], [30, 0])
    assert found.lmp() == [-150, -150]


def test_a_protected_schedule_to_pump_outlasts_a_line():
    pump = unit("PUMP", (-80, 0, 0), node="B", scheduled={0: -80}, protected=70)
    assert cleared([CHEAP, pump], [50], TIGHT).mw("PUMP") == [-70]


# All demand is at B. A MW from C sends 1% of itself through A, and one from A 99% over AB.
LOOP = [
    ("AB", "A", "B", 99, None, 1),
    ("AC", "A", "C", None, None, 98),
    ("CB", "C", "B", None, None, 1),
]


def test_a_shift_factor_below_the_threshold_counts_as_zero_and_the_overload_is_reported():
    units = [CHEAP, unit("SIDE", (0, 500, 30), node="C")]
    exact = cleared(units, [300], LOOP)
    assert exact.mw("CHEAP") == pytest.approx([96 / 0.98])
    assert exact.lmp("C", "congestion") == pytest.approx([-20 / 98], abs=1e-5)
    found = cleared(units, [300], LOOP, overrides="clearing.applies_threshold: true")
    assert (found.mw("CHEAP"), found.lmp("C"), found.lmp("C", "congestion")) == ([100], [30], [0])
    assert "over this limit by 2 MW" in found.message("flow_over_limit")


def test_a_shift_factor_of_exactly_the_threshold_counts():
    lines = [LOOP[0], ("AC", "A", "C", None, None, 97), ("CB", "C", "B", None, None, 2)]
    units = [CHEAP, unit("SIDE", (0, 500, 30), node="C")]
    found = cleared(units, [300], lines, overrides="clearing.applies_threshold: true")
    assert (found.mw("CHEAP"), found.codes) == (pytest.approx([93 / 0.97]), [])


@pytest.mark.parametrize(
    ("run", "product", "stored", "award"),
    [
        ("DAM", "spinning_reserve", None, 20),
        ("DAM", "spinning_reserve", 5, 5),
        ("DAM", "regulation_down", 30, 10 / 0.8),
        ("RTD", "spinning_reserve", None, 40),
    ],
)
def test_a_battery_holds_the_energy_or_the_room_for_its_awards(run, product, stored, award):
    battery = unit("BAT", (-100, 0, 0), (0, 100, 50), energy_mwh=40, round_trip_efficiency=0.8)
    found = cleared(
        [CHEAP | {"reserves": {product: (100, 9)}}, battery | {"reserves": {product: (100, 1)}}],
        [200],
        run=run,
        ancillary_regions=regions(ALL="AB"),
        ancillary_requirements=[
            row | {"market_run": run} for row in requirements(("ALL", product, 60))
        ],
        initial_states=[initial("BAT", True, stored_mwh=stored)],
    )
    assert found.awards["BAT", product] == pytest.approx(award)


def test_a_battery_begins_and_ends_with_its_stated_energy_which_must_fit():
    battery = unit("BAT", (-100, 0, 20), (0, 100, 20), energy_mwh=40, round_trip_efficiency=1)
    units = [CHEAP | {"hours": [1]}, DEAR, battery]
    found = cleared(units, [200, 200], initial_states=[initial("BAT", True, stored_mwh=45)])
    assert (found.mw("BAT"), found.codes) == ([40, -40], [("BAT", "invalid_initial_state")])


STEAM = unit("STEAM", (50, 300, 20), idle=1000, start=[3000])


def test_only_a_unit_that_is_stated_to_be_off_pays_for_its_first_start():
    other = STEAM | {"resource_id": "OTHER"}
    found = cleared([STEAM, other, DEAR], [600], initial_states=[initial("STEAM", False)])
    assert found.total() == 600 * 20 + 3000


@pytest.mark.parametrize(
    ("state", "terms", "mw"),
    [
        (initial("STEAM", False, 1), {"min_down_minutes": 180}, [0, 0, 300, 300]),
        (initial("STEAM", True, output_mw=60), {"ramp_mw_per_min": 1}, [120, 180, 240, 300]),
        (initial("STEAM", True), {"ramp_mw_per_min": 1}, [300] * 4),
        (initial("STEAM", False), {"start_up_minutes": 13 * 60}, [0, 0, 300, 300]),
        (initial("STEAM", False), {"start_up_minutes": 13 * 60 + 1}, [0, 0, 0, 300]),
        (
            initial("STEAM", False),
            {"start_up_minutes": 999, "scheduled": {1: 50}},
            [0, 300, 300, 300],
        ),
        (initial("DEAR", True), {"start_up_minutes": 999}, [300] * 4),
    ],
)
def test_the_day_goes_on_from_the_stated_state(state, terms, mw):
    assert cleared([STEAM | terms, DEAR], [400] * 4, initial_states=[state]).mw("STEAM") == mw


@pytest.mark.parametrize(("hours_off", "is_on"), [(2, True), (30, False)])
def test_a_warm_unit_starts_sooner_than_a_cold_one(hours_off, is_on):
    steps = [
        {"resource_id": "STEAM", "down_time_minutes": down, "start_up_minutes": minutes}
        for down, minutes in ((0, 240), (1440, 900))
    ]
    states = [initial("STEAM", False, hours_off)]
    found = cleared([STEAM, DEAR], [400], initial_states=states, start_up_steps=steps)
    assert found.on("STEAM") == [is_on]


def test_a_stated_state_goes_before_the_day_before_which_holds_for_the_others():
    units = [STEAM | {"resource_id": name, "ramp_mw_per_min": 1} for name in ("ONE", "TWO")]
    last = {"interval_start": at(-1), "is_on": True, "dispatch_mw": 100}
    earlier = table("cleared_schedules", [last | {"resource_id": name} for name in ("ONE", "TWO")])
    states = [initial("ONE", True, output_mw=200)]
    found = cleared([*units, DEAR], [600], earlier=earlier, initial_states=states)
    assert found.mw("ONE") + found.mw("TWO") == [260, 160]


def test_a_plant_is_stated_under_its_own_id():
    small = unit("SMALL", (50, 100, 20), idle=1000, start=[500], parent_resource_id="CC")
    large = unit("LARGE", (150, 300, 20), idle=3000, start=[900], parent_resource_id="CC")
    costs = [
        cleared([small, large, DEAR], [300], initial_states=[state]).total() - 300 * 20
        for state in (
            initial("CC", False),
            *(initial("CC", True, output_mw=mw) for mw in (80, 200)),
        )
    ]
    assert costs == [900, 400, 0]


SLOW_ABOVE_100 = ramp_steps("CHEAP", (0, 100, 2), (100, 500, 0.5))


@pytest.mark.parametrize(
    ("run", "before", "mw"), [("DAM", 20, [110, 140, 170]), ("RTD", 95, [101.25, 103.75, 106.25])]
)
def test_output_rises_at_the_rate_of_each_step_that_it_crosses(run, before, mw):
    states = [initial("CHEAP", True, output_mw=before)]
    found = cleared(
        [CHEAP, DEAR], [400] * 3, run=run, ramp_steps=SLOW_ABOVE_100, initial_states=states
    )
    assert (found.mw("CHEAP"), found.lmp()) == (pytest.approx(mw), [90] * 3)


def test_output_falls_at_those_rates_too():
    assert cleared([CHEAP, DEAR], [400, 400, 20], ramp_steps=SLOW_ABOVE_100).mw("CHEAP") == [
        140,
        110,
        20,
    ]


def test_rtd_begins_to_fall_for_a_stop_in_time_at_the_slow_rate():
    units = [CHEAP | {"hours": [0, 1]}, DEAR]
    found = cleared(units, [400] * 36, run="RTD", ramp_steps=SLOW_ABOVE_100)
    assert (found.mw("CHEAP")[0], found.codes) == (pytest.approx(135), [])


def test_reserves_are_within_ten_minutes_at_the_rate_above_the_output():
    found = cleared(
        [
            CHEAP | {"reserves": {"spinning_reserve": (100, 1)}},
            DEAR | {"reserves": {"spinning_reserve": (100, 9)}},
        ],
        [90],
        ramp_steps=SLOW_ABOVE_100,
        ancillary_regions=regions(ALL="AB"),
        ancillary_requirements=requirements(("ALL", "spinning_reserve", 50)),
    )
    assert found.awards["CHEAP", "spinning_reserve"] == pytest.approx(10 + 2.5)


@pytest.mark.parametrize(("stop_usd", "is_on", "cost"), [(1000, False, 1000), (3000, True, 2500)])
def test_a_pump_runs_on_if_stopping_costs_more(stop_usd, is_on, cost):
    pump = unit("PUMP", (-50, -40, 0), stop=stop_usd, idle=2100)
    found = cleared([CHEAP, pump], [100], initial_states=[initial("PUMP", True)])
    assert (found.on("PUMP"), found.total()) == ([is_on], 100 * 10 + cost)


@pytest.mark.parametrize(("start_usd", "mw"), [(1000, 30), (1300, 0)])
def test_a_constrained_output_generator_is_flexible_but_pays_for_its_start(start_usd, mw):
    cog = unit("COG", (0, 50, 50), pmin_mw=49.99, start=[start_usd], idle=2500)
    found = cleared([CHEAP, DEAR, cog], [400, 530, 400])
    assert (found.mw("COG"), found.on("COG")) == ([0, mw, 0], [False, mw > 0, False])
    assert found.lmp()[1] == (50 if mw else 90)
    assert found.total() == 1300 * 10 + min(30 * 50 + start_usd, 30 * 90)
