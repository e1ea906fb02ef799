"""STUC, RTUC, HASP and the RTD that follows them, on markets small enough to work out by hand."""

from dataclasses import replace

import polars as pl
import pytest

from caiso_mpm.rules.clearing.case.runs import Run, stuc
from caiso_mpm.rules.clearing.case.time_grid import TimeGrid
from caiso_mpm.rules.clearing.real_time.day import clear_real_time
from caiso_mpm.rules.clearing.worth import worth_by_run
from tests.rules.clearing.markets import (
    CAP,
    at,
    committed,
    real_time,
    real_time_cases,
    regions,
    table,
    unit,
)

BASE, DEAR = unit("BASE", (0, 100, 20)), unit("DEAR", (0, 200, 1000))


def peaker(minutes=10, **more):
    costs = {"start": [4000], "idle": 1000, "start_up_minutes": minutes}
    return unit("PEAKER", (20, 100, 50), **costs | more)


def steps_on(result, name="PEAKER"):
    return [step for step, is_on in enumerate(result.on(name)) if is_on]


def spike(steps, count, mw=150):
    return [mw if step in steps else 80 for step in range(count)]


def thrice(levels):
    return [mw for mw in levels for _ in range(3)]


def test_rtuc_sees_four_to_seven_intervals_and_stuc_seventeen():
    (case,) = real_time_cases([BASE], [80] * 96).values()
    grid = TimeGrid.of(case.lap_demand["interval_start"], 15)
    rtuc = Run("RTUC", 15, 15, commits=True, whole_hours=1)
    seen = [
        [(s.start, s.stop) for s in run.horizons(grid)] for run in (rtuc, stuc(rtuc, case.settings))
    ]
    assert seen[0][:6] == [(0, 4), (1, 8), (2, 8), (3, 8), (4, 8), (5, 12)]
    assert seen[1][:2] == [(3, 20), (7, 24)]
    assert [len(each) for each in seen] == [96, 24]


def test_a_spike_starts_a_peaker_whose_start_is_paid_in_full_and_rtd_keeps_it_on():
    demand = spike([2, 3], 8)
    found = real_time([BASE, DEAR, peaker()], demand, thrice(demand))
    assert steps_on(found["FMM"]) == [2, 3]
    assert found["FMM"].lmp() == [20, 20, 50, 50, 20, 20, 20, 20]
    energy = (6 * 80 + 2 * 100) * 20 / 4 + 2 * 30 * 50 / 4
    assert found["FMM"].total() == 4000 + 2 * 1000 / 4 + energy
    assert steps_on(found["RTD"]) == list(range(6, 12))
    assert found["HASP"].tables["cleared_lmps"]["interval_start"].unique().sort().to_list() == [
        at(step, "FMM") for step in range(4, 8)
    ]


def test_rtd_starts_nothing_that_rtuc_did_not():
    found = real_time([BASE, DEAR, peaker()], [80] * 4, [150] * 12)
    assert steps_on(found["RTD"]) == []
    assert found["RTD"].lmp() == [1000] * 12


@pytest.mark.parametrize(("minutes", "first"), [(0, 0), (10, 1), (30, 2), (31, 3)])
def test_no_start_is_ordered_before_the_first_run(minutes, first):
    found = real_time([BASE, DEAR, peaker(minutes)], [150] * 4)["FMM"]
    assert steps_on(found) == list(range(first, 4))
    assert found.total() > 4000


@pytest.mark.parametrize(("up", "expected"), [(120, list(range(16, 24))), (121, [])])
def test_stuc_starts_a_slow_unit_whose_times_total_at_most_five_hours(up, expected):
    units = [BASE, DEAR, peaker(180, min_up_minutes=up)]
    assert steps_on(real_time(units, spike(range(16, 24), 24))["FMM"]) == expected


def test_a_start_binds_only_when_the_next_run_would_be_too_late():
    cases = real_time_cases([BASE, DEAR, peaker(30)], spike([7], 8))
    taken = clear_real_time(cases).rolled["FMM"].taken
    ordered = [each.turn[1].start for each in taken if each.cleared and each.after.starts_ordered]
    assert ordered == [5, 6]


def test_minimum_times_count_in_quarter_hours():
    units = [BASE, DEAR, peaker(min_up_minutes=40, min_down_minutes=20, start=[0])]
    assert steps_on(real_time(units, spike([1, 2, 3, 6, 7], 8))["FMM"]) == [1, 2, 3, 6, 7]
    assert steps_on(real_time(units, spike([1, 2, 3, 5, 6, 7], 8))["FMM"]) == list(range(1, 8))
    assert len(steps_on(real_time(units, spike([4], 12))["FMM"])) == 3


def test_a_start_takes_the_time_of_its_step_of_down_time():
    steps = [
        {"resource_id": "PEAKER", "down_time_minutes": down, "start_up_minutes": minutes}
        for down, minutes in ((0, 15), (600, 45))
    ]
    units = [BASE, DEAR, peaker(None)]
    assert steps_on(real_time(units, [150] * 4, start_up_steps=steps)["FMM"]) == [3]
    earlier = committed(1, PEAKER=[0]).with_columns(interval_start=at(-2))
    earlier = pl.concat([earlier, committed(1, PEAKER=[]).with_columns(interval_start=at(-1))])
    warm = real_time(units, [150] * 4, start_up_steps=steps, earlier=earlier)["FMM"]
    assert steps_on(warm) == [1, 2, 3]


def test_a_day_ahead_commitment_stands_and_may_be_extended():
    units = [BASE, DEAR, peaker(600)]
    found = real_time(units, spike([8], 12), day_ahead=committed(3, PEAKER=[1]))["FMM"]
    assert steps_on(found) == [4, 5, 6, 7, 8]


def test_a_unit_stays_on_if_its_minimum_down_time_would_break_a_later_commitment():
    units = [BASE, unit("DEAR", (0, 200, 2000)), peaker(min_down_minutes=240)]
    found = real_time(units, spike([1], 16), day_ahead=committed(4, PEAKER=[3]))["FMM"]
    assert steps_on(found) == list(range(1, 16))
    assert not found.message("own_limit_relaxed")


def test_a_forecast_that_begins_late_goes_on_from_the_day_ahead_commitment():
    units = [BASE, DEAR, peaker(0, min_down_minutes=90)]
    found = real_time(units, [None] * 8 + [150] * 4, day_ahead=committed(3, PEAKER=[0]))["FMM"]
    assert steps_on(found) == [2, 3]


def test_a_unit_without_a_start_up_time_is_not_started_and_is_named():
    found = real_time([BASE, DEAR, peaker(None)], [150] * 4)["FMM"]
    assert steps_on(found) == []
    assert ("PEAKER", "no_start_up_time") in found.codes


def test_a_committed_plant_keeps_its_configuration():
    plant = {"parent_resource_id": "CC", "start_up_minutes": 0, "idle": 0}
    units = [DEAR, unit("CC_1", (10, 50, 20), **plant), unit("CC_2", (60, 150, 20), **plant)]
    found = real_time(units, [100] * 8, day_ahead=committed(2, CC_1=[1]))["FMM"]
    assert (steps_on(found, "CC_2"), steps_on(found, "CC_1")) == ([0, 1, 2, 3], [4, 5, 6, 7])


def test_an_import_has_one_schedule_for_the_hour_in_every_run():
    units = [DEAR, unit("TIE", (0, 200, 10), technology="import", ramp_mw_per_min=1)]
    demand = [50, 60, 70, 80, 130, 120, 110, 100]
    found = real_time(units, demand, thrice([150] * 8))
    assert found["FMM"].mw("TIE") == [50] * 4 + [100] * 4
    assert found["HASP"].mw("TIE") == [100] * 4
    assert found["RTD"].mw("TIE") == thrice(found["FMM"].mw("TIE"))
    assert found["RTD"].codes == []


def test_hasp_sets_an_import_on_its_own_bids_and_later_runs_keep_it():
    def rebid(run, segments):
        is_cut = (pl.col("resource_id") == "DEAR") & (run == "HASP")
        return segments.with_columns(
            price_usd_per_mwh=pl.when(is_cut).then(5).otherwise("price_usd_per_mwh")
        )

    units = [DEAR, unit("TIE", (0, 200, 10), technology="import")]
    found = clear_real_time(real_time_cases(units, [50] * 8), rebid).results
    assert found["FMM"].cleared.figures.dispatch_mw[:, 1].tolist() == [50] * 4 + [0] * 4
    assert found["HASP"].cleared.figures.energy_price.tolist() == [5] * 4


def with_spinning(units, wanted, awarded, **more):
    need = {"region": "ALL", "product": "spinning_reserve", "minimum_mw": wanted}
    award = {"market_run": "DAM", "interval_start": at(0), "resource_id": "BASE"} | need
    return real_time(
        *(units, [100] * 4, [100] * 12),
        ancillary_regions=regions(ALL="AB"),
        ancillary_requirements=lambda run: [
            need | {"market_run": run, "interval_start": at(step, run)}
            for step in range(4 * (run == "FMM"))
        ],
        standing_awards=table("ancillary_awards", [award | {"award_mw": awarded}]),
        **more,
    )


def test_rtuc_buys_the_reserves_beyond_the_day_ahead_awards_and_rtd_leaves_room_for_all():
    base = BASE | {"reserves": {"spinning_reserve": (50, 3)}}
    found = with_spinning([base, unit("NEXT", (0, 100, 45))], wanted=30, awarded=20)
    assert found["FMM"].awards == {("BASE", "spinning_reserve"): 10}
    prices = found["FMM"].tables["ancillary_prices"].filter(product="spinning_reserve")
    assert prices["price_usd_per_mw"].to_list() == [3 + 45 - 20] * 4
    assert found["FMM"].total() == 70 * 20 + 30 * 45 + 10 * 3
    assert (found["RTD"].mw("BASE"), found["RTD"].awards) == ([70] * 12, {})


def test_an_award_that_a_derate_leaves_no_room_for_is_bought_again():
    def derate(run):
        when = [at(step, run) for step in range(4 if run == "FMM" else 12)]
        return pl.DataFrame({"interval_start": when, "resource_id": "BASE", "available_mw": 5.0})

    other = unit("NEXT", (0, 200, 45), reserves={"spinning_reserve": (50, 7)})
    found = with_spinning([BASE, other], wanted=20, awarded=20, availability=derate)
    assert found["FMM"].awards == {("NEXT", "spinning_reserve"): 15}
    assert "spinning_reserve award, by 15 MW" in found["FMM"].message("award_not_held")
    assert found["RTD"].lmp() == [45] * 12


def test_a_battery_keeps_the_energy_for_an_award_beyond_the_horizon():
    battery = unit("BATTERY", (-1, 0, 1), (0, 20, 30), technology="storage", energy_mwh=40)
    battery |= {"round_trip_efficiency": 1}
    award = {"market_run": "DAM", "interval_start": at(2), "resource_id": "BATTERY"}
    award |= {"product": "spinning_reserve", "award_mw": 20}
    demand = [120] * 4 + [80] * 56
    found = real_time(
        [BASE, DEAR, battery], demand, standing_awards=table("ancillary_awards", [award])
    )["FMM"]
    # Of its 20 MWh it may spend what leaves 10 once it has charged for an hour and a quarter.
    assert sum(found.mw("BATTERY")[:4]) / 4 == pytest.approx(20 - 10 + 1.25)
    assert not found.message("award_not_held")


def test_a_constrained_output_generator_runs_at_pmax_and_still_sets_the_price():
    cog = unit("COG", (0, 50, 70), pmin_mw=49.99, start_up_minutes=0)
    demand = [80, 120, 120, 80]
    found = real_time([BASE, DEAR, cog], demand, thrice(demand))
    assert (found["FMM"].mw("COG"), found["FMM"].mw("BASE")) == ([0, 50, 50, 0], [80, 70, 70, 80])
    assert found["FMM"].lmp() == [20, 70, 70, 20]
    assert found["RTD"].mw("COG") == thrice([0, 50, 50, 0])
    assert found["RTD"].lmp() == thrice([20, 70, 70, 20])


def test_a_line_that_only_a_constrained_output_generators_block_overloads_is_reported():
    cog = unit("COG", (0, 50, 70), pmin_mw=49.99)
    units, lines = [unit("LOCAL", (0, 100, 20), node="B"), cog], [("AB", "A", "B", 40)]
    found = real_time(units, [80] * 4, lines=lines, day_ahead=committed(1, COG=[0]))["FMM"]
    assert (found.mw("COG"), found.lmp()) == ([50] * 4, [20] * 4)
    assert "relaxed by 10 MW" in found.message("constraint_relaxed")


def test_an_outage_counts_from_its_own_interval_in_each_run():
    def outage(run):
        when = [at(step, run) for step in (range(6, 8) if run == "FMM" else range(20, 24))]
        return pl.DataFrame({"interval_start": when, "resource_id": "PEAKER", "available_mw": 0.0})

    found = real_time(
        *([BASE, DEAR, peaker(600)], [150] * 8, [150] * 24),
        day_ahead=committed(2, PEAKER=[0]),
        availability=outage,
    )
    assert (steps_on(found["FMM"]), steps_on(found["RTD"])) == (list(range(6)), list(range(20)))


def test_a_hole_in_the_forecast_is_named_with_the_runs_that_it_cuts_short():
    found = real_time([BASE], [80] * 10 + [None] * 2 + [80] * 8, [None] * 27 + [80] * 9)
    hole = "from 2021-07-15T09:30Z to 2021-07-15T10:00Z"
    assert f"no FMM row {hole}" in found["FMM"].message("missing_demand")
    assert (
        "the RTUC runs from 2021-07-15T08:15Z to 2021-07-15T09:30Z, from 2021-07-15T11:15Z to "
        "2021-07-15T12:00Z and the STUC runs from 2021-07-15T07:45Z to 2021-07-15T09:45Z, from"
    ) in found["FMM"].message("short_horizon")
    assert hole in found["RTD"].message("no_real_time_commitment")


def test_a_run_that_is_short_of_supply_names_the_intervals():
    found = real_time([BASE], spike([1, 2], 4))["FMM"]
    assert found.lmp() == [20, CAP, CAP, 20]
    assert "short from 2021-07-15T07:15Z to 2021-07-15T07:45Z" in found.message("unserved_demand")


def test_a_price_is_the_cost_of_the_next_mw_in_its_own_interval_when_a_ramp_is_just_met():
    found = real_time([BASE | {"ramp_mw_per_min": 1}, DEAR], [50, 65], [50, 55])
    assert found["FMM"].lmp() == found["RTD"].lmp() == [20, 1000]


def test_losses_are_true_in_every_run_though_each_starts_from_the_last_ones_tangents():
    line = {"branch_id": "AB", "from_pnode": "A", "to_pnode": "B", "reactance_pu": 0.1}
    branches, demand = [line | {"resistance_pu": 0.02}], [50, 90, 60, 80, 40, 70, 30, 85]
    found = real_time(
        [BASE], demand, thrice(demand), overrides="clearing.losses: true", branches=branches
    )
    for run, mw in (("HASP", demand[4:]), ("FMM", demand), ("RTD", thrice(demand))):
        sent = found[run].mw("BASE")
        assert [each - 0.02 * each**2 / 100 for each in sent] == pytest.approx(mw, abs=1e-3)


def test_rtd_is_an_estimate_where_the_commitment_that_it_keeps_is():
    one, other = (clear_real_time(real_time_cases([BASE], [80], [80])).results for _ in range(2))
    other["FMM"] = other["FMM"]._replace(cleared=replace(other["FMM"].cleared, gap=0.001))
    found = worth_by_run({"submitted": one, "mitigated": one, "competitive": other})
    statuses = found.filter(market_run="RTD", bid_set="mitigated")[
        "saving_status", "mark_up_status"
    ]
    assert statuses.row(0) == ("proven", "estimate")


def test_each_market_run_has_the_worth_of_its_own_cuts():
    def cut_in(*runs):
        def rebid(run, segments):
            return segments.with_columns(
                pl.col("price_usd_per_mwh").clip(None, 100 if run in runs else None)
            )

        return clear_real_time(cases, rebid, [submitted]).results

    cases = real_time_cases([BASE, DEAR], [150] * 8, [140] * 24)
    submitted = clear_real_time(cases)
    sets = {
        "submitted": submitted.results,
        "mitigated": cut_in("RTD"),
        "competitive": cut_in("HASP", "FMM", "RTD"),
    }
    found = worth_by_run(sets).filter(bid_set="mitigated")
    assert found["market_run", "saving_usd", "mark_up_usd", "hours_covered"].rows() == [
        ("HASP", 0, 900 * 150, "01:00 to 02:00"),
        ("FMM", 0, 900 * 150 * 2, "00:00 to 02:00"),
        ("RTD", 900 * 140 * 2, 0, "00:00 to 02:00"),
    ]
    assert sets["mitigated"]["FMM"].cleared is submitted.results["FMM"].cleared
