from decimal import Decimal

import pytest

from caiso_mpm import InputError
from caiso_mpm.parameters import definitions, parse_overrides
from tests.tables import parameters


def test_a_dated_override_leaves_earlier_days_alone():
    text = "variable_cost.multiplier: {2024-01-01: 1.05}"
    before, after = (parameters(day, text) for day in ("2023-12-31", "2024-01-01"))
    assert before.number("variable_cost.multiplier") == Decimal("1.1")
    assert after.number("variable_cost.multiplier") == Decimal("1.05")
    assert after.lookup("variable_cost.multiplier").status == "override"


def test_names_may_be_nested():
    assert (
        parameters(overrides="gas_index:\n  min_vendors: 1").integer("gas_index.min_vendors") == 1
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\ngas_index.min_vendor: 1", "line 2.*Did you mean gas_index.min_vendors"),
        ("gas_index.min_vendors: 1.5", "line 1.*'1.5'.*whole number"),
        ("variable_cost.multiplier: 110", "from 0 to 10"),
        ("variable_cost.multiplier: .nan", "a number"),
        ("variable_cost.multiplier: {1/1/2024: 1}", "not a day"),
        ("ghg_index.method: newest", "same_day, latest_of_each"),
        ("bid_adder.default: 1\nbid_adder.default: 2", "line 2.*twice"),
        ("bid_adder.default = 1", "not a name and a value"),
        ("a: [", "not YAML"),
        ("bid_adder.min_run_hours: 3:20", "cannot be '3:20'"),
    ],
)
def test_a_wrong_override_is_refused_with_its_line_and_mend(text, expected):
    with pytest.raises(InputError, match=expected):
        parse_overrides(text, "parameters.yaml")


def test_every_shipped_value_would_be_accepted_as_an_override():
    for name, each in definitions().items():
        for value in (each.value, *(change.value for change in each.changes.values())):
            assert each.objection(value) is None, name


@pytest.mark.parametrize(
    ("typed", "number"), [("0200", "200"), ("5e-05", "0.00005"), ("'1.5'", "1.5")]
)
def test_a_number_is_read_as_a_decimal_however_yaml_would_read_it(typed, number):
    read = parameters(overrides=f"bid_adder.default: {typed}").number("bid_adder.default")
    assert read == Decimal(number)


def test_a_group_whose_lines_are_all_comments_overrides_nothing():
    assert parse_overrides("gas_index:\n  # min_vendors: 1\n", "parameters.yaml") == {}
