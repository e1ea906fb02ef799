import polars as pl
import pytest

from caiso_mpm import reuse
from caiso_mpm.reuse import Memory, reused
from tests.tables import parameters

MULTIPLIER = "variable_cost.multiplier"


@pytest.fixture
def marked_up():
    """A reused function, which counts its calls."""

    @reused
    def function(costs, values):
        function.calls += 1
        return costs * float(values.number(MULTIPLIER))

    function.calls = 0
    return function


def costs(*values, dtype=pl.Float64):
    return pl.DataFrame({"cost": pl.Series(values, dtype=dtype)})


def test_another_day_gets_the_same_result_and_its_own_record_of_the_parameters(marked_up):
    monday, tuesday = parameters("2020-06-08"), parameters("2020-06-09")
    with Memory().in_use():
        results = [marked_up(costs(10, 20), day) for day in (monday, tuesday)]

    assert results[0] is results[1]
    assert list(tuesday.used) == [(MULTIPLIER, tuesday.day)]
    assert list(monday.used) == [(MULTIPLIER, monday.day)]


def test_another_value_order_type_or_parameter_is_worked_out_anew(marked_up):
    doubled = parameters(overrides=f"{MULTIPLIER}: 2")
    with Memory().in_use():
        for frame in (costs(10, 20), costs(20, 10), costs(10, None), costs(10, 20, dtype=pl.Int64)):
            marked_up(frame, parameters())

        assert marked_up(costs(10, 20), doubled)["cost"].to_list() == [20, 40]
    assert marked_up.calls == 5


def test_nothing_is_kept_outside_a_memory_nor_of_large_frames(marked_up, monkeypatch):
    monkeypatch.setattr(reuse, "_MOST_CELLS", 1)
    for _ in range(2):
        marked_up(costs(10), parameters())
    with Memory().in_use():
        for _ in range(2):
            marked_up(costs(10, 20), parameters())

    assert marked_up.calls == 4


def test_a_full_memory_starts_again(marked_up, monkeypatch):
    monkeypatch.setattr(reuse, "_MOST_BYTES", 0)
    memory = Memory()
    for _ in range(2):
        with memory.in_use():
            marked_up(costs(10), parameters())

    assert marked_up.calls == 2
