from datetime import timedelta

from caiso_mpm.market_time import parse_instant
from caiso_mpm.rules.designations import default_designations
from tests.tables import none, parameters, rows

START = parse_instant("2020-03-01T00:00")


def hour(number):
    return START + timedelta(hours=number)


def designation(name, binding, competitive, days=60):
    tests = rows(
        "path_tests",
        *({"interval_start": hour(n), "is_competitive": n < competitive} for n in range(binding)),
        market_run="DAM",
        constraint_id=name,
    )
    found = default_designations(none("constraints"), tests, days, parameters())
    return found.filter(constraint_id=name)["is_competitive"].item()


def test_path_26_stays_competitive_at_exactly_75_percent():
    assert designation("PATH26_BG", 12, 9)
    assert not designation("PATH26_BG", 12, 8)


def test_under_10_binding_hours_a_path_is_competitive_and_a_line_is_not():
    assert designation("PATH15_BG", 9, 0)
    assert not designation("LINE", 9, 9)
    assert designation("LINE", 10, 8)


def test_under_60_days_of_data_the_tests_do_not_count():
    assert designation("PATH15_BG", 20, 0, days=59)
    assert not designation("LINE", 20, 20, days=59)


def test_one_failing_interval_fails_its_hour_and_the_two_autumn_hours_are_two():
    verdicts = {"08:00": True, "08:15": False, "09:00": True}
    tests = rows(
        "path_tests",
        *(
            {"interval_start": f"2020-11-01T{at}Z", "is_competitive": ok}
            for at, ok in verdicts.items()
        ),
        market_run="FMM",
        constraint_id="A  _1",
    )
    listed = rows("constraints", constraint_id="A_1", path="path_15")
    found = default_designations(listed, tests, 60, parameters()).filter(constraint_id="A  _1")
    assert found["binding_hours", "competitive_hours", "path"].rows() == [(2, 1, "path_15")]
