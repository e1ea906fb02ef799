from datetime import UTC, date, datetime

import polars as pl
import pytest

from caiso_mpm.contracts.inputs import LINE, check_input
from caiso_mpm.contracts.model import contract
from caiso_mpm.errors import InputError

QUOTE = {"published_on": date(2024, 7, 1), "vendor": "ICE", "hub": "Kern", "price_usd_per_mmbtu": 3}
POINT = {"resource_id": "A", "mw": 10.0, "heat_rate_btu_per_kwh": 9000.0}
UNIT = {"resource_id": "A", "scheduling_coordinator": "S", "pnode": "N", "technology": "steam"}
UNIT |= {"pmin_mw": 10, "pmax_mw": 50}
DISPATCH = {"resource_id": "A", "dispatch_mw": 1.0}
DISPATCH |= {"interval_start": datetime(2024, 7, 1, 7, 5, tzinfo=UTC)}


def checked(table, *rows):
    return check_input(contract(table), pl.DataFrame(rows), "f.csv")


def refusal(table, *rows):
    with pytest.raises(InputError) as caught:
        checked(table, *rows)
    return str(caught.value)


def test_rows_get_the_contracts_columns_types_and_defaults():
    rows = checked("resources", UNIT)
    assert rows.schema == contract("resources").schema
    assert rows.select("baa", "is_rmr", "nqc_mw").row(0) == ("CISO", False, None)


def test_no_rows_give_the_empty_table():
    assert checked("resources").equals(contract("resources").empty())


def test_a_heat_rate_in_the_wrong_unit_is_refused_with_line_value_and_mend():
    assert refusal("operating_points", POINT | {"heat_rate_btu_per_kwh": 7.4, LINE: 14}) == (
        "f.csv, line 14: heat_rate_btu_per_kwh is 7.4, below 3,000. "
        "It looks like MMBtu/MWh: multiply by 1,000."
    )


@pytest.mark.parametrize(
    ("table", "row", "said"),
    [
        ("gas_quotes", QUOTE | {"hub": None}, "hub is empty"),
        ("gas_quotes", QUOTE | {"price_usd_per_mmbtu": float("nan")}, "not a number"),
        ("gas_quotes", QUOTE | {"price_usd_per_mmbtu": 5001}, "is 5,001, above 5,000"),
        ("gas_quotes", QUOTE | {"vendor": "PLATS"}, "Did you mean PLATTS?"),
        ("gas_quotes", QUOTE | {"published_on": date(2204, 7, 1)}, "Check the year"),
        ("resources", UNIT | {"deb_ranking": "cost"}, "not in the expected form"),
        ("resources", UNIT | {"pmin_mw": 51}, "The row has pmin_mw 51, pmax_mw 50."),
        ("dispatch", DISPATCH | {"market_run": "FMM"}, "does not start a 15-minute interval"),
    ],
)
def test_each_kind_of_fault_is_named(table, row, said):
    assert said in refusal(table, row)


def test_an_open_end_may_be_far_in_the_future():
    assert checked("resources", UNIT | {"effective_to": date(9999, 12, 31)}).height == 1


def test_a_repeated_row_is_kept_once_in_one_spelling_whatever_the_order():
    rows = [QUOTE | {"hub": "kern"}, QUOTE | {"vendor": "NGI"}, QUOTE]
    for ordered in (rows, rows[::-1]):
        kept = checked("gas_quotes", *ordered).sort("vendor").select("vendor", "hub")
        assert kept.rows() == [("ICE", "Kern"), ("NGI", "Kern")]


def test_two_values_for_one_key_are_refused_with_both_lines():
    message = refusal("gas_quotes", QUOTE, QUOTE, QUOTE | {"hub": "KERN", "price_usd_per_mmbtu": 4})
    assert message.startswith("f.csv, line 3: price_usd_per_mmbtu is 4, but line 1 has 3")


def test_an_empty_key_column_matches_an_empty_one():
    assert "line 2: pmax_mw is 60" in refusal("resources", UNIT, UNIT | {"pmax_mw": 60})


def test_a_fault_in_many_rows_is_shown_for_the_first_three():
    rows = [POINT | {"mw": float(n), "heat_rate_btu_per_kwh": 7.0} for n in range(50)]
    lines = [line.split(":")[0] for line in refusal("operating_points", *rows).splitlines()]
    assert lines == ["f.csv, line 1", "f.csv, line 2", "f.csv, line 3", "And 47 more like these."]
