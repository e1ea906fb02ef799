"""The saving and the mark-up must come from the bids, and never from where a search stopped."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.comparison import clear_together
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.wording import worth_of_mitigation
from caiso_mpm.rules.clearing.worth import hours_covered, worth
from tests.rules.clearing.markets import DAY, ONE_LINE, at, cleared, tables_of, unit
from tests.tables import parameters

LARGE = "clearing.exact_choices: 30"


def compared(sets, demand, lines=ONE_LINE, overrides="", **more):
    """Clear the units as submitted, mitigated and competitive, and return the mitigated row."""
    markets = {
        name: market(Case.of("DAM", parameters(DAY, overrides), **tables))
        for name, units in zip(("submitted", "mitigated", "competitive"), sets, strict=True)
        for tables in [tables_of(units, demand, lines, **more)]
    }
    first = markets["submitted"]
    pre_market = clear(first, first.segments)
    found = clear_together(markets, pre_market)
    row = worth(first, found).filter(bid_set="mitigated").row(0, named=True)
    return SimpleNamespace(**row, **found, pre_market=pre_market)


def pocket(*bid, outside=()):
    return [
        unit("BASE", (0, 40_000, 30)),
        unit("X", *bid, node="B"),
        unit("Y", (10, 40, 100), node="B", idle=2500, start=[100]),
        *outside,
    ]


POCKET_DEMAND = {"A": [30_000] * 24, "B": [2000 if 17 <= n <= 20 else 1500 for n in range(24)]}
IMPORT = [("AB", "A", "B", 1950)]


@pytest.mark.parametrize(("overrides", "status"), [("", "proven"), (LARGE, None)])
def test_a_pockets_unit_is_turned_off_though_it_costs_less_than_the_gap(overrides, status):
    """As submitted Y runs and X sets $300. Mitigated, X alone is cheaper, and sets $150."""
    outside = [unit(f"Z{n}", (50, 60, 90), idle=9000) for n in range(3)]
    cut = pocket((0, 45, 60), (45, 100, 150), outside=outside)
    found = compared(
        [pocket((0, 100, 300), outside=outside), cut, cut], POCKET_DEMAND, IMPORT, overrides
    )
    assert found.saving_usd == (300 - 150) * 2000 * 4
    assert (found.mark_up_usd, found.mark_up_status) == (0, "proven")
    assert status in (None, found.saving_status)


def test_a_figure_is_an_estimate_while_either_set_has_a_gap():
    def units(price):
        return [unit("DEAR", (0, 500, price)), unit("BLOCK", (80, 100, 10), idle=2000)]

    ready = market(Case.of("DAM", parameters(DAY), **tables_of(units(50), [50])))
    exact = clear(ready, ready.segments)
    sets = {
        "submitted": replace(exact, gap=1e-5),
        "mitigated": exact,
        "competitive": replace(exact),
    }
    assert worth(ready, sets)["bid_set", "saving_status", "mark_up_status"].rows() == [
        ("submitted", None, "estimate"),
        ("mitigated", "estimate", "proven"),
        ("competitive", None, None),
    ]


def test_demand_that_clears_only_at_the_lower_price_is_no_cost():
    def units(price):
        return [unit("OUT", (0, 500, 30)), unit("LOCAL", (0, 300, price), node="B")]

    buyer = {"market": "DAM", "interval_start": at(0), "scheduling_coordinator": "LSE"}
    bid = buyer | {"lap": "LAP", "from_mw": 0, "to_mw": 200, "price_usd_per_mwh": 100}
    found = compared(
        [units(120), units(57.001), units(40)], [150], [("AB", "A", "B", 100)], demand_bids=[bid]
    )
    assert found.saving_usd == 9449.85
    assert found.mark_up_usd == pytest.approx(350 * (57.001 - 40))


def ten_units(seed, hours):
    """Return ten units as bid, the same with the first at its cost, and the demand."""
    random = np.random.default_rng(seed)
    sizes, costs = random.uniform(80, 280, 10), np.sort(random.uniform(20, 45, 10))
    lows = sizes * random.uniform(0.3, 0.5, 10)
    terms = [
        {"idle": low * cost * random.uniform(1, 1.3), "start": [random.uniform(100, 1000)]}
        | {"min_up_minutes": 60 * random.integers(1, 4), "min_down_minutes": 60}
        for low, cost in zip(lows, costs, strict=True)
    ]

    def units(mark_up):
        prices = costs * np.where(np.arange(10) == 4, mark_up, 1)
        return [unit(f"G{n}", (lows[n], sizes[n], prices[n]), **terms[n]) for n in range(10)]

    return units(1.1), units(1), list(sizes.sum() * random.uniform(0.3, 0.8, hours))


def exact_payment(units, demand):
    """Solve one bus with SciPy, from a model that shares no code with the product's."""
    from scipy.optimize import milp

    on, start, above = np.eye(3 * 10 * len(demand)).reshape(3, 10, len(demand), -1)
    low, high, price = np.array([each["bid"][0] for each in units]).T
    cost, rows = 0, []
    for n, each in enumerate(units):
        cost = cost + (each["idle"] * on[n] + each["start"][0] * start[n]).sum(axis=0)
        cost = cost + price[n] * above[n].sum(axis=0)
        rows += [*(above[n] - (high[n] - low[n]) * on[n]), *(np.diff(on[n], axis=0) - start[n, 1:])]
        up = each["min_up_minutes"] // 60
        rows += [
            start[n, max(t - up + 1, 0) : t + 1].sum(axis=0) - on[n, t] for t in range(len(demand))
        ]
    supply = (low[:, None, None] * on + above).sum(axis=0)
    is_whole = on.sum(axis=(0, 1))
    found = milp(
        cost,
        constraints=[(np.array(rows), -np.inf, 0), (supply, demand, demand)],
        integrality=is_whole,
        bounds=(0, np.where(is_whole, 1, np.inf)),
        options={"mip_rel_gap": 0},
    ).x
    has_room = (high - low)[:, None] * (on @ found) - above @ found > 1e-3
    return np.where(has_room, price[:, None], np.inf).min(axis=0) @ demand


@pytest.mark.parametrize(
    "seeds", [range(4), pytest.param(range(4, 40), marks=pytest.mark.slow)], ids=str
)
def test_the_default_settings_give_the_exact_mark_up_of_ten_units(seeds):
    for seed in seeds:
        bid, at_cost, demand = ten_units(seed, hours=12)
        found = compared([bid, bid, at_cost], demand)
        exact = exact_payment(bid, demand) - exact_payment(at_cost, demand)
        assert (seed, found.mark_up_status) == (seed, "proven")
        assert (seed, found.mark_up_usd) == (seed, pytest.approx(exact, abs=0.01))


@pytest.mark.parametrize("seed", range(3))
def test_in_a_large_market_no_set_is_dearer_than_with_anothers_commitment(seed):
    bid, at_cost, demand = ten_units(seed, hours=6)
    found = compared([bid, bid, at_cost], demand, overrides=f"{LARGE}\nclearing.gap: 0.2")
    ours, theirs = found.submitted.figures, found.competitive.figures
    # Only the fifth unit's price differs, so each schedule is easily costed at the other's bids.
    (low, _, dear), cheap = bid[4]["bid"][0], at_cost[4]["bid"][0][2]
    extra = [
        (dear - cheap) * (each.dispatch_mw - low * each.on)[:, 4].sum() for each in (ours, theirs)
    ]
    assert ours.bid_cost_usd.sum() <= theirs.bid_cost_usd.sum() + extra[1] + 0.01
    assert theirs.bid_cost_usd.sum() <= ours.bid_cost_usd.sum() - extra[0] + 0.01
    assert ours.bid_cost_usd.sum() <= found.pre_market.figures.bid_cost_usd.sum()


@pytest.mark.parametrize("overrides", ["", "clearing.exact_choices: 0\nclearing.gap: 0"])
def test_a_battery_may_need_its_choices_only_once_a_commitment_is_tried(overrides):
    """Whole, the block overshoots demand, which the battery would burn by charging as it gives."""
    units = [
        unit("BLOCK", (104, 110, 1), idle=100, start=[10]),
        unit("PEAKER", (0, 200, 90)),
        unit("BATTERY", (-50, 0, 0), (0, 50, 1), energy_mwh=4, round_trip_efficiency=0.5),
    ]
    found = cleared(units, [100, 100, 100], overrides=overrides)
    assert found.total("gap") == 0
    assert np.add.reduce([found.mw(each["resource_id"]) for each in units]) == pytest.approx(100)
    stored = 2 + np.cumsum([-mw * (0.5 if mw < 0 else 1) for mw in found.mw("BATTERY")])
    assert stored[-1] == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize(
    ("first", "steps", "minutes", "text"),
    [
        ("2021-07-15T07:00", range(24), 60, "00:00 to 24:00"),
        ("2021-07-15T07:00", [1, 2, 17], 60, "01:00 to 03:00, 17:00 to 18:00"),
        ("2021-07-16T00:00", range(3), 5, "17:00 to 17:15"),
        ("2021-11-07T07:00", [1], 60, "01:00 PDT to 01:00 PST"),
        ("2021-03-14T08:00", range(23), 60, "00:00 to 24:00"),
    ],
)
def test_the_hours_covered_are_written_in_pacific_time(first, steps, minutes, text):
    start, length = datetime.fromisoformat(first).replace(tzinfo=UTC), timedelta(minutes=minutes)
    assert hours_covered([start + step * length for step in steps], length) == text


def test_totals_of_an_earlier_release_get_no_saving():
    totals = pl.DataFrame({"market_run": "DAM", "bid_set": "mitigated", "demand_payment_usd": 9.0})
    assert "run the clearing job again" in worth_of_mitigation(totals)
