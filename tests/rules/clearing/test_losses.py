from dataclasses import replace
from math import sqrt

import numpy as np
import polars as pl
import pytest

from benchmarks import networks
from caiso_mpm.errors import RunError
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing import results
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.worth import worth
from tests.rules.clearing.markets import DAY, cleared, real_time, tables_of, unit
from tests.tables import parameters

ON = "clearing.losses: true"
LOSSY = [("AB", "A", "B", None, None, 0.1, 0.05)]
FAR = unit("FAR", (0, 300, 20))
# To deliver 100 MW, A sends the f that solves f - 0.0005 f^2 = 100.
SENT = (1 - sqrt(1 - 4 * 0.0005 * 100)) / 0.001


def near(*values):
    return pytest.approx(list(values), abs=2e-3)


@pytest.mark.parametrize("run", ["DAM", "FMM", "RTD"])
def test_supply_covers_the_losses_and_the_far_node_is_paid_less(run):
    found = cleared([FAR], [100], LOSSY, overrides=ON)
    if run != "DAM":
        found = real_time([FAR], [100], [100], LOSSY, ON)[run]
    energy = 20 / (1 - 0.001 * SENT)
    assert found.mw("FAR") == near(SENT)
    assert found.lmp("A") + found.lmp("B") == near(20, energy)
    assert found.lmp("A", "loss") + found.lmp("B", "loss") == near(20 - energy, 0)
    assert [found.total("losses_mwh") * 60 / RUN_MINUTES[run]] == near(SENT - 100)


def test_each_real_time_run_has_the_losses_of_its_own_intervals_as_demand_moves():
    demand = {"A": [0, 90, 20, 60] * 2, "B": [100, 30, 120, 70] * 2}
    found = real_time([FAR], demand, None, LOSSY, ON)
    expected = cleared([FAR], demand, LOSSY, overrides=ON).mw("FAR")
    assert found["FMM"].mw("FAR") == near(*expected)
    assert found["HASP"].mw("FAR") == near(*expected[4:])


def test_resistance_changes_nothing_while_losses_are_off():
    found = cleared([FAR], [100], LOSSY)
    assert (found.mw("FAR"), found.lmp("A", "loss")) == ([100], [None])
    assert found.total("losses_mwh") is None


def test_tied_units_share_demand_where_their_delivered_costs_meet():
    found = cleared([FAR, unit("NEAR", (0, 300, 21), node="B")], [100], LOSSY, overrides=ON)
    assert found.mw("FAR") == pytest.approx([(1 - 20 / 21) / 0.001], abs=0.1)
    assert found.lmp("A") + found.lmp("B") == near(20, 21)


@pytest.mark.parametrize("price", [-30, 0])
def test_no_energy_is_burnt_at_a_price_that_is_not_positive(price):
    found = cleared([unit("WIND", (0, 300, price))], [100], LOSSY, overrides=ON)
    assert found.mw("WIND") == near(SENT)
    assert found.lmp("A") + found.lmp("B") == near(price, price / (1 - 0.001 * SENT))


def test_a_self_schedule_is_cut_rather_than_burnt():
    found = cleared([FAR | {"scheduled": {0: 150}}], [100], LOSSY, overrides=ON)
    assert found.mw("FAR") == near(SENT)
    assert found.lmp("A") == near(-150)


def test_a_unit_is_not_committed_in_order_to_burn_its_minimum_load():
    big = unit("BIG", (200, 300, 1), idle=10)
    units = [big, FAR, unit("NEAR", (0, 300, 21), node="B")]
    found = cleared(units, [100, 250], LOSSY, overrides=ON)
    assert found.on("BIG") == [False, True]
    assert found.mw("FAR")[0] == pytest.approx((1 - 20 / 21) / 0.001, abs=0.1)


def test_a_branch_without_resistance_is_named():
    assert "no resistance_pu for AB" in cleared([FAR], [100], overrides=ON).message("no_resistance")


def solved(units):
    ready = market(Case.of("DAM", parameters(DAY, ON), **tables_of(units, [100], LOSSY)))
    return ready, clear(ready, ready.segments)


def test_burnt_energy_is_refused_as_losses():
    ready, found = solved([FAR])
    figures = found.figures
    burnt = replace(figures, losses_mw=figures.losses_mw + 1)
    with pytest.raises(RunError, match=r"counts 6\.57 MW of losses .* its flows lose 5\.57"):
        results.tables(ready, replace(found, figures=burnt))


def test_the_saving_includes_the_loss_part():
    demand = {"A": [100], "B": [100]}
    given = (tables_of([unit("FAR", (0, 300, price))], demand, LOSSY) for price in (50, 20))
    ready = [market(Case.of("DAM", parameters(DAY, ON), **each)) for each in given]
    dear, cheap = (clear(each, each.segments) for each in ready)
    paid = [results.tables(ready[0], each)["clearing_totals"] for each in (dear, cheap)]
    found = worth(ready[0], {"submitted": dear, "mitigated": cheap, "competitive": cheap})
    saved = paid[0]["demand_payment_usd"].item() - paid[1]["demand_payment_usd"].item()
    assert saved > 30 * 200
    assert found["saving_usd"].max() == pytest.approx(saved, abs=0.02)


def test_the_five_bus_case_costs_what_a_separate_model_and_the_ac_flow_do():
    """PGLib-OPF v23.07, case5_pjm (CC BY 4.0, after Li and Bo). Each resistance is x / 10."""
    ends = [(1, 2, 400), (1, 4, 426), (1, 5, 426), (2, 3, 426), (3, 4, 426), (4, 5, 240)]
    reactances = [0.0281, 0.0304, 0.0064, 0.0108, 0.0297, 0.0297]
    lines = [
        (f"L{a}{b}", f"B{a}", f"B{b}", limit, None, x, x / 10)
        for (a, b, limit), x in zip(ends, reactances, strict=True)
    ]
    offers = [(1, 40, 14), (1, 170, 15), (3, 520, 30), (4, 200, 40), (5, 600, 10)]
    units = [unit(f"G{usd}", (0, mw, usd), node=f"B{bus}") for bus, mw, usd in offers]
    found = cleared(units, {"B2": [300], "B3": [300], "B4": [400]}, lines, overrides=ON)
    assert found.total() == pytest.approx(17_640.68, abs=0.02)
    assert found.total() == pytest.approx(17_552, rel=0.01)
    assert found.total("losses_mwh") == pytest.approx(4.888, abs=0.001)
    assert found.lmp("B3") + found.lmp("B5") == near(30, 10)


def test_the_240_bus_case_costs_what_a_separate_model_and_the_ac_flow_do(shared, monkeypatch):
    if not (path := shared / "data" / "pglib" / "pglib_opf_case240_pserc.m").exists():
        pytest.skip(f"{path.name}, which has the resistances, is not among the shared files")
    monkeypatch.setattr(networks, "SHAPE", np.ones(24))
    system = networks.from_matpower(path)
    # PGLib's DC baseline takes the reactance as (r^2 + x^2) / x.
    r, x = pl.col("resistance_pu"), pl.col("reactance_pu")
    system = replace(system, branches=system.branches.with_columns(reactance_pu=x + r * r / x))
    ready = market(system.case(has_losses=True))
    totals = results.tables(ready, clear(ready, ready.segments))["clearing_totals"]
    # The case's minimum outputs are netted off demand, and cost -$85,383.02.
    cost = totals["bid_cost_usd"].item() / 24 - 85_383.02
    assert cost == pytest.approx(3_331_316.81, rel=0.0002)
    assert cost == pytest.approx(3_329_700, rel=0.01)
    assert totals["losses_mwh"].item() / 24 == pytest.approx(1475.5, rel=0.002)
