from dataclasses import replace

import numpy as np
import pytest

from caiso_mpm.errors import RunError
from caiso_mpm.rules.clearing import results
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import clear
from tests.rules.clearing.markets import DAY, cleared, tables_of, unit
from tests.tables import parameters

UNITS = [unit("G1", (0, 300, 20)), unit("G2", (0, 300, 50), node="C")]


def loop(first, second, third):
    return [
        ("AC", "A", "C", None, None, first),
        ("AB", "A", "B", 100, None, second),
        ("CB", "C", "B", None, None, third),
    ]


def tied(reactance):
    lines = loop(0.1, 0.1, 0.1)[:2]
    return [*lines, ("CD", "C", "D", None), ("TIE", "D", "B", None, None, reactance)]


@pytest.mark.parametrize(
    "reactances", [(0.1, 0.1, -0.2), (0.07, 0.11, -0.18), (0.1, 0.1, -0.19999)]
)
def test_reactances_that_cancel_or_nearly_do_are_refused(reactances):
    with pytest.raises(RunError, match=r"reactances in branches cancel each other.*: CB\."):
        cleared(UNITS, [200], loop(*reactances))


def test_a_series_capacitor_that_cancels_part_of_a_loop_is_cleared():
    assert cleared(UNITS, [200], loop(0.1, 0.1, -0.05)).mw("G1") == [200]


@pytest.mark.parametrize("reactance", [1e-14, 1e-18, -1e-18, 1e-320])
def test_a_reactance_too_small_to_solve_with_is_refused(reactance):
    with pytest.raises(RunError, match=r"TIE has a reactance_pu of .*, too small"):
        cleared(UNITS, [200], tied(reactance))


def test_a_bus_tie_of_a_usual_size_is_cleared():
    found = cleared(UNITS, [200], tied(1e-7))
    assert found.mw("G1") + found.lmp() == pytest.approx([100, 80], abs=1e-3)


def test_a_missing_row_of_demand_is_named():
    found = cleared(UNITS[:1], {"A": [10] * 3, "B": [190, None, 190]})
    assert found.codes == [("B", "missing_demand")]
    assert "1 of the 3 intervals, first at 2021-07-15T08:00Z" in found.message("missing_demand")


@pytest.mark.parametrize(
    ("run", "demand", "span"),
    [
        ("DAM", [10, None, 10], "08:00Z to 2021-07-15T09:00Z"),
        ("DAM", [10] * 12 + [None] * 12, "19:00Z to 2021-07-16T07:00Z"),
        ("RTD", [10, None, 10], "07:05Z to 2021-07-15T07:10Z"),
        ("RTD", [10] * 23, "08:55Z to 2021-07-15T09:00Z"),
    ],
)
def test_intervals_without_demand_are_named(run, demand, span):
    found = cleared(UNITS[:1], demand, run=run)
    assert found.codes == [("lap_demand", "missing_demand")]
    assert f"from 2021-07-15T{span}" in found.message("missing_demand")


@pytest.mark.parametrize(
    ("dispatch", "fault"),
    [([100, 90], "differ by 10.00 MW"), ([200, 0], "AB is 33.33 MW over"), ([np.nan, 0], "differ")],
)
def test_a_solution_that_fails_its_check_is_not_published(dispatch, fault):
    ready = market(Case.of("DAM", parameters(DAY), **tables_of(UNITS, [200], loop(0.1, 0.1, 0.1))))
    found = clear(ready, ready.segments)
    wrong = replace(found, figures=replace(found.figures, dispatch_mw=np.array([dispatch], float)))
    with pytest.raises(RunError, match=fault):
        results.tables(ready, wrong)
