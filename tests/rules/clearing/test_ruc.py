from functools import cache
from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from caiso_mpm.contracts import contract
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import Result, clear
from caiso_mpm.rules.clearing.ruc.commitment import RucInputs, residual_commitment
from tests.rules.clearing import markets
from tests.rules.clearing.markets import DAY, ONE_LINE, at, regions, requirements, table, unit
from tests.tables import parameters

RUC_CAP = 250
BASE = unit("BASE", (0, 100, 10))


class Ruc(markets.Result):
    def of(self, resource, column):
        return self.tables["ruc_schedules"].filter(resource_id=resource)[column].to_list()

    def price(self, node="B"):
        return self.tables["ruc_prices"].filter(pnode=node)["price_usd_per_mw"].to_list()


def ruc(units, demand, forecast, lines=ONE_LINE, overrides="", **more):
    """A unit may have `contracted` MW, whose $0 bid is added, and a `ruc` bid of (MW, price)."""
    values = parameters(DAY, overrides)
    plain = [{k: v for k, v in each.items() if k != "ruc"} for each in units]
    case = Case.of("DAM", values, **markets.tables_of(plain, demand, lines, **more))
    ready = market(case)
    bids = [
        {"resource_id": each["resource_id"], "interval_start": start}
        | {"capacity_mw": mw, "price_usd_per_mw": price}
        for each in units
        for start in ready.starts
        for owed in [each.get("contracted", 0) - max(each["bid"][0][0], 0) if each["bid"] else 0]
        for mw, price in ((owed, 0), each.get("ruc", (0, 0)))
        if mw > 0
    ]
    forecasts = [
        {"interval_start": at(hour), "lap": lap, "forecast_mw": mw}
        for lap, levels in (forecast if isinstance(forecast, dict) else {"LAP": forecast}).items()
        for hour, mw in enumerate(levels)
        if mw is not None
    ]
    contracted = [(each["resource_id"], each.get("contracted", 0.0)) for each in units]
    given = RucInputs(
        table("demand_forecasts", forecasts),
        table("capacity_bids", bids),
        pl.DataFrame(contracted, ["resource_id", "contracted_mw"], orient="row"),
    )
    day_ahead = Result(ready, clear(ready, ready.segments))
    tables, exceptions = residual_commitment(case, day_ahead, given, values)
    for name, rows in tables.items():
        for rule in contract(name).rules:
            assert rows.select(rule.holds.all()).item(), rule.name
    codes = pl.DataFrame(schema=dict.fromkeys(["subject", "code", "severity", "message"], str))
    found = Ruc(tables, pl.concat([codes, *exceptions]))
    found.day_ahead = markets.checked(*day_ahead)
    return found


def steam(name="STEAM", **more):
    return unit(name, (50, 200, 40), **{"idle": 2000, "start": [500]} | more)


def test_contracted_capacity_is_free_and_only_the_rest_is_an_award():
    found = ruc([BASE | {"contracted": 70, "ruc": (30, 4)}], [60] * 3, [50, 65, 85])
    assert found.of("BASE", "capacity_mw") == [0, 5, 25]
    assert found.of("BASE", "award_mw") == [0, 0, 15]
    assert (found.price(), found.codes) == ([0, 0, 4], [])


def test_a_bid_of_zero_for_capacity_without_a_contract_is_an_award():
    found = ruc([BASE | {"contracted": 70, "ruc": (20, 0)}], [60, 80], [85, 95])
    assert found.of("BASE", "award_mw") == [15, 15]


def test_the_unit_of_least_commitment_cost_is_added_whatever_its_energy_price():
    dear_energy = steam("CHEAP_TO_START", contracted=200) | {"bid": [(50, 200, 900)]}
    units = [BASE | {"contracted": 100}, dear_energy, steam(contracted=200, start=[501])]
    found = ruc(units, [90, 90], [90, 180])
    assert found.of("CHEAP_TO_START", "is_added") == [False, True]
    assert found.of("CHEAP_TO_START", "capacity_mw") == [0, 40]
    assert found.of("STEAM", "is_on") == [False, False]


def test_a_schedule_falls_to_make_room_for_an_added_minimum_load():
    found = ruc([BASE, steam()], [100, 100], [100, 110])
    assert (found.of("STEAM", "is_added"), found.codes) == ([False, True], [])


def test_a_self_schedule_may_fall_too():
    found = ruc([BASE | {"scheduled": {0: 100}}], [100], [70])
    assert (found.price(), found.codes) == ([0], [])


def test_a_day_ahead_commitment_stands_though_the_forecast_does_not_need_it():
    found = ruc([BASE, steam()], [150], [60])
    assert (found.of("STEAM", "is_on"), found.of("STEAM", "is_added")) == ([True], [False])


def test_a_unit_that_costs_nothing_to_commit_is_not_added_for_nothing():
    free = unit("FREE", (50, 200, 40), idle=0, pmin_mw=50, contracted=200)
    found = ruc([BASE | {"contracted": 100}, free], [40], [90])
    assert found.of("FREE", "is_on") == [False]


def test_a_shortfall_is_priced_at_the_cap_and_names_its_hours():
    found = ruc([BASE | {"ruc": (10, 3)}], [60] * 3, [65, 82.5, 75])
    assert found.price() == [3, RUC_CAP, RUC_CAP]
    named = "by up to 12.5 MW from 2021-07-15T08:00Z to 2021-07-15T10:00Z"
    assert named in found.message("ruc_shortfall")


def test_a_reserve_award_keeps_its_room():
    holder = BASE | {"contracted": 100, "reserves": {"spinning_reserve": (30, 1)}}
    more = {
        "ancillary_regions": regions(ALL="A"),
        "ancillary_requirements": requirements(("ALL", "spinning_reserve", 30)),
    }
    found = ruc([holder, unit("OTHER", (0, 50, 99), ruc=(50, 7))], [60], [90], **more)
    assert (found.of("BASE", "capacity_mw"), found.of("OTHER", "award_mw")) == ([10], [20])


def test_a_battery_keeps_its_schedule():
    battery = unit("BATTERY", (-100, 100, 0), technology="storage", energy_mwh=80, contracted=100)
    units = [BASE | {"contracted": 100}, unit("PEAKER", (0, 999, 100), ruc=(500, 5))]
    found = ruc([*units, battery | {"round_trip_efficiency": 0.8}], [20, 200], [60, 230])
    assert found.day_ahead.mw("BATTERY") == [-50, 40]
    assert found.of("BATTERY", "capacity_mw") == [0, 0]
    assert found.of("PEAKER", "award_mw") == [10, 30]


def test_a_resource_without_an_energy_bid_offers_nothing_beyond_its_self_schedule():
    fixed = unit("FIXED", scheduled={0: 20}, ruc=(100, 1))
    assert "by up to 10 MW" in ruc([BASE, fixed], [60], [70]).message("ruc_shortfall")


def test_demand_bids_and_virtual_awards_are_dropped():
    bid = {"market": "DAM", "interval_start": at(0), "scheduling_coordinator": "SC", "from_mw": 0}
    demand = [bid | {"lap": "LAP", "to_mw": 10, "price_usd_per_mwh": 500}]
    virtual = bid | {"pnode": "B", "product": "virtual_supply", "to_mw": 40, "price_usd_per_mwh": 1}
    found = ruc([BASE | {"ruc": (90, 2)}], [60], [60], demand_bids=demand, virtual_bids=[virtual])
    assert (found.day_ahead.mw("BASE"), found.of("BASE", "award_mw")) == ([30], [30])


def test_the_day_ahead_losses_are_added_to_the_forecast():
    line = {"branch_id": "AB", "from_pnode": "A", "to_pnode": "B", "reactance_pu": 0.1}
    more = {"branches": [line | {"resistance_pu": 0.04}], "overrides": "clearing.losses: true"}
    found = ruc([BASE | {"ruc": (90, 2)}], [50], [60], **more)
    assert found.day_ahead.mw("BASE")[0] > 51
    assert found.of("BASE", "award_mw") == pytest.approx([10], abs=1e-5)


@pytest.mark.parametrize(("idle", "is_added"), [(12_400, True), (12_600, False)])
def test_a_line_is_relaxed_at_1250_and_priced_at_the_ruc_cap(idle, is_added):
    units = [unit("FAR", (0, 500, 10), contracted=500), steam(node="B", idle=idle)]
    found = ruc(units, [90], [110], [("AB", "A", "B", 100)])
    assert found.of("STEAM", "is_added") == [is_added]
    assert (found.price("A"), found.price("B")) == ([0], [0 if is_added else RUC_CAP])
    assert ("relaxed by up to 10 MW" in found.message("constraint_relaxed")) != is_added


def test_a_constrained_output_generator_is_committed_whole_and_gets_no_award():
    block = unit("COG", (0, 25, 90), pmin_mw=24.99, pmax_mw=25, ruc=(25, 1))
    found = ruc([BASE, block], [100, 100, 105], [100, 110, 125])
    assert found.of("COG", "is_on") == [False, True, True]
    assert found.of("COG", "is_added") == [False, True, False]
    assert found.of("COG", "capacity_mw") == [0, 0.01, 0.01]
    assert (found.of("COG", "award_mw"), found.codes) == ([0, 0, 0], [])


def test_a_running_plant_keeps_its_configuration():
    plant = {"parent_resource_id": "CC", "contracted": 200}
    small = unit("SMALL", (20, 100, 20), idle=400, **plant)
    found = ruc([small, unit("LARGE", (120, 200, 20), idle=2400, **plant)], [80], [130])
    assert (found.of("SMALL", "capacity_mw"), found.of("LARGE", "is_on")) == ([20], [False])


def test_hours_without_a_forecast_are_named_and_a_minimum_up_time_runs_through_them():
    found = ruc([BASE, steam(min_up_minutes=120)], [100, 100, 40, 100, 100], [100, None, None, 140])
    assert found.tables["ruc_prices"]["interval_start"].unique().sort().to_list() == [at(0), at(3)]
    added = found.tables["ruc_schedules"].filter("is_added")["interval_start"]
    assert added.to_list() == [at(3), at(4)]
    named = "from 2021-07-15T08:00Z to 2021-07-15T10:00Z, from 2021-07-15T11:00Z to 2021-07-15T12"
    assert named in found.message("missing_forecast")


def test_a_point_without_a_forecast_keeps_its_demand_and_one_without_demand_is_an_error():
    rows = [
        {"market_run": "DAM", "interval_start": at(0), "lap": lap, "pnode": "B", "demand_mw": 30}
        for lap in ("LAP", "OTHER")
    ]
    found = ruc([BASE | {"ruc": (40, 2)}], [60], {"LAP": [45], "TYPO": [30]}, lap_demand=rows)
    assert found.of("BASE", "award_mw") == [15]
    assert found.codes == [("OTHER", "missing_forecast"), ("TYPO", "no_lap_demand")]


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_equals_that_of_trying_every_commitment(seed):
    random, hours, limit, share_at_b = np.random.default_rng(seed), 4, 90, 0.75
    units = [unit("BASE", (0, 170, 5), contracted=int(random.integers(170)), ruc=(30, 6))]
    for number, node in enumerate("ABB"):
        low, width, price, idle, start, mw, usd, up = map(
            int, random.integers([5, 30, 10, 100, 0, 0, 1, 1], [30, 90, 90, 900, 900, 60, 40, 4])
        )
        more = {"idle": idle, "start": [start], "min_up_minutes": 60 * up, "ruc": (mw, usd)}
        more["contracted"] = int(random.integers(low + width))
        units.append(unit(f"G{number}", (low, low + width, price), node=node, **more))
    demand = random.integers(90, 170, hours)
    forecast = demand + random.integers(-10, 110, hours)
    loads = {"A": list(demand * (1 - share_at_b)), "B": list(demand * share_at_b)}
    found = ruc(units, loads, list(forecast * 1.0), [("AB", "A", "B", limit)])
    names = [each["resource_id"] for each in units]
    stands, scheduled = (
        np.array([read(name) for name in names])
        for read in (found.day_ahead.on, found.day_ahead.mw)
    )

    @cache
    def cheapest_hour(hour, on):
        """Return the cost of awards with penalties, and of awards alone."""
        columns = []
        for each, mw, is_on in zip(units, scheduled[:, hour], on, strict=True):
            (low, high, _), at_a = each["bid"][0], each["pnode"] == "A"
            free = min(high, max(mw, low, each["contracted"]))
            bid = min(high - free, each["ruc"][0])
            columns += [(0, low, free, 1, at_a), (each["ruc"][1], 0, bid, 1, at_a)] * is_on
        count = len(columns)
        for usd, sign in ((1e5, 1), (2e5, -1)):
            columns.append((usd, 0, np.inf, sign, sign * (1 - share_at_b)))
        usd, low, high, supply, at_a = np.array([*columns, (1250, 0, np.inf, 0, 0)], float).T
        relaxed, own = np.arange(len(usd)) == len(usd) - 1, forecast[hour] * (1 - share_at_b)
        best = linprog(
            *(usd, [at_a - relaxed, -at_a - relaxed], [limit + own, limit - own]),
            *([supply], [forecast[hour]], np.column_stack([low, high])),
        )
        return best.fun, usd[:count] @ best.x[:count]

    def cost(on):
        total = sum(cheapest_hour(hour, tuple(on[:, hour].tolist()))[0] for hour in range(hours))
        for each, states in zip(units[1:], on[1:], strict=True):
            starts = np.flatnonzero(states[1:] & ~states[:-1]) + 1
            if not all(states[n : n + each["min_up_minutes"] // 60].all() for n in starts):
                return np.inf
            total += each["idle"] * states.sum() + each["start"][0] * len(starts)
        return total

    least = np.inf
    for choice in product([False, True], repeat=int((~stands).sum())):
        on = stands.copy()
        on[~stands] = choice
        least = min(least, cost(on))
    on = np.array([found.of(name, "is_on") for name in names])
    assert (on >= stands).all()
    assert cost(on) == pytest.approx(least, abs=0.005)
    paid = sum(np.multiply(found.of(e["resource_id"], "award_mw"), e["ruc"][1]) for e in units)
    expected = [cheapest_hour(hour, tuple(on[:, hour].tolist()))[1] for hour in range(hours)]
    assert paid == pytest.approx(expected, abs=0.005)


def test_ruc_reports_the_flow_that_the_threshold_leaves_over_a_limit():
    units = [unit("FAR", (0, 500, 10)), unit("SIDE", (0, 500, 30), node="C")]
    ends = ("AB", 99, 1), ("AC", None, 98), ("CB", None, 1)
    lines = [(name, *name, limit, None, reactance) for name, limit, reactance in ends]
    found = ruc(units, [300], [300], lines, "clearing.applies_threshold: true")
    assert "over this limit by up to 2 MW" in found.message("flow_over_limit")
