import numpy as np
import polars as pl
import pytest

from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import Result, clear
from caiso_mpm.rules.clearing.real_time.day import clear_real_time
from caiso_mpm.rules.clearing.results import schedule_rows
from caiso_mpm.rules.clearing.revenues import revenues
from tests.rules.clearing import markets
from tests.rules.clearing.markets import DAY, regions, requirements, unit
from tests.rules.clearing.test_resources import BASE, PEAKER, battery, plant, steam
from tests.tables import parameters

COLUMNS = "energy_mwh", "energy_revenue_usd", "ancillary_revenue_usd", "bid_cost_usd"


def by_resource(rows):
    return {name: rest for name, *rest in rows["resource_id", *COLUMNS, "shortfall_usd"].rows()}


def day_ahead(units, demand, **more):
    case = Case.of("DAM", parameters(DAY), **markets.tables_of(units, demand, **more))
    ready = market(case)
    found = Result(ready, clear(ready, ready.segments))
    return by_resource(revenues(found, case.resources, {})), found


def test_a_start_that_the_price_does_not_cover_is_a_shortfall():
    found, _ = day_ahead([BASE, steam(start=[500]), PEAKER], [90, 160])
    assert found["STEAM"] == [60, 60 * 20, 0, 500 + 1000 + 10 * 20, 500]
    assert found["BASE"] == [190, 90 * 10 + 100 * 20, 0, 1900, 0]


def test_a_plant_counts_once_with_its_transition():
    found, _ = day_ahead(plant(1000), [50, 180])
    assert set(found) == {"CC", "PEAKER"}
    assert found["CC"] == [230, 230 * 20, 0, 1000 + 1000 + 3600, 1000]


def test_a_battery_pays_for_what_it_draws():
    found, _ = day_ahead([BASE, PEAKER, battery((-100, 100, 0))], [20, 200])
    assert found["BATTERY"] == [-10, -50 * 10 + 40 * 100, 0, 0, 0]


def test_an_award_earns_the_price_of_every_region_that_its_resource_lies_in():
    def holder(name, node, price):
        return unit(name, (0, 100, 10), node=node, reserves={"spinning_reserve": (50, price)})

    needs = requirements(("ALL", "spinning_reserve", 30), ("POCKET", "spinning_reserve", 10))
    found, _ = day_ahead(
        [holder("OUT", "A", 2), holder("IN", "B", 7)],
        [20],
        ancillary_regions=regions(ALL="AB", TWIN="AB", POCKET="B"),
        ancillary_requirements=needs,
    )
    assert (found["OUT"][2], found["IN"][2]) == (20 * 2, 10 * 7)


@pytest.mark.parametrize("seed", range(6))
def test_the_resources_costs_and_revenues_add_up_to_the_markets(seed):
    random, hours = np.random.default_rng(seed), 8
    units = [*plant(int(random.integers(900))), battery((-40, 0, 15), (0, 40, 45))]
    steps = []
    for name in "XYZ":
        low, price, idle, hot = map(int, random.integers([10, 5, 0, 0], [50, 60, 900, 300]))
        more = {"idle": idle, "start": [hot, hot + 200], "reserves": {"spinning_reserve": (20, 3)}}
        more |= {"scheduled": {int(random.integers(hours)): low + 5}, "pmin_mw": low - 5}
        units.append(unit(name, (low, 80, price), (80, 120, price + 9), **more))
        steps += [{"resource_id": name, "down_time_minutes": down} for down in (0, 180)]
    demand = list(random.uniform(60, 600, hours))
    costs = markets.tables_of(units, demand)["commitment_bids"]
    stops = costs.filter(component="minimum_load").with_columns(
        component=pl.lit("shut_down"), bid_usd=35.0
    )
    found, result = day_ahead(
        units,
        demand,
        commitment_bids=pl.concat([costs, stops]),
        start_up_steps=steps,
        ancillary_regions=regions(ALL="AB"),
        ancillary_requirements=requirements(("ALL", "spinning_reserve", 15), steps=hours),
    )
    totals = markets.checked(*result)
    _, paid, _, cost, _ = np.sum(list(found.values()), axis=0)
    assert cost == pytest.approx(totals.total(), abs=0.04)
    assert paid == pytest.approx(totals.total("demand_payment_usd"), abs=0.04)


def test_real_time_pays_for_the_difference_from_the_run_before_it():
    quick = unit("QUICK", (10, 60, 50), idle=800, start=[300], start_up_minutes=10)
    gone = unit("GONE", (0, 5, 1))
    _, first = day_ahead([BASE, quick, gone], [95])
    earlier = {"DAM": schedule_rows(*first)}
    cases = markets.real_time_cases(
        [BASE, quick, gone | {"hours": []}],
        [90, 90, 120, 120],
        [90] * 6 + [132] * 6,
        day_ahead=markets.checked(*first).tables["cleared_schedules"],
    )
    results, resources = clear_real_time(cases).results, cases["FMM"].resources
    fmm = by_resource(revenues(results["FMM"], resources, earlier))
    assert fmm["QUICK"] == [10, 10 * 50, 0, 300 + (800 + 10 * 50) / 2, 450]
    assert fmm["BASE"] == [5, 5 * 50, 0, 5 * 10, 0]
    assert fmm["GONE"][:2] == [-5, -2.5 * 10 - 2.5 * 50]
    earlier["FMM"] = schedule_rows(*results["FMM"])
    rtd = by_resource(revenues(results["RTD"], resources, earlier))
    assert (rtd["QUICK"], rtd["GONE"]) == ([6, 6 * 50, 0, 6 * 50, 0], [0] * 5)
