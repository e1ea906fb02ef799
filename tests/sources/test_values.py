from datetime import UTC, date, datetime

import pytest

from caiso_mpm.contracts.model import contract
from caiso_mpm.sources.values import reader_of


def read(column, text, **how):
    table, name = column.split(".")
    return reader_of(contract(table).columns[name], **how)(text)


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("$1,234.50", ".", 1234.5),
        ("($1,234.50)", ".", -1234.5),
        ("$ (3.25)", ".", -3.25),
        ("-$.5", ".", -0.5),
        ("\u22123", ".", -3),
        ("7-", ".", -7),
        (" 1.5E+03 ", ".", 1500),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("0.125", "unknown", 0.125),
    ],
)
def test_numbers_are_read_as_accountants_write_them(text, mark, number):
    assert read("dispatch.dispatch_mw", text, mark=mark) == number


@pytest.mark.parametrize(
    "text",
    [
        *("2024-07-01", "2024/7/1", "20240701", "7/1/2024", "07/01/24", "01.07.2024", "45474"),
        *("1-Jul-24", "July 1, 2024", "Monday, July 1, 2024", "7/1/2024 12:00 AM"),
        *("2024-07-01 00:00:00", "2024-07-01T00:00:00Z", "2024-07-01T07:00:00-00:00"),
    ],
)
def test_dates_are_read_in_any_usual_form(text):
    assert read("gas_quotes.published_on", text) == date(2024, 7, 1)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-07-01 13:00", "7/1/2024 1:00 PM", "45474.5416666667", "2024-07-01 12:59:59.997"),
        *("2024-07-01T20:00Z", "2024-07-01 13:00:00-0700", "2024-07-01 12:00 PST"),
    ],
)
def test_a_time_is_pacific_unless_it_has_a_zone(text):
    assert read("dispatch.interval_start", text) == datetime(2024, 7, 1, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["2024-07", "7/2024", "Jul 2024", "Jul-24", "202407", "7/1/2024", "45474"]
)
def test_months_are_read_in_any_usual_form(text):
    assert read("capacity_contracts.month", text) == "2024-07"


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("resources.technology", "Combined Cycle", "combined_cycle"),
        ("resources.fuel", "Natural Gas", "natural_gas"),
        ("resources.fuel", "NG", "natural_gas"),
        ("resources.fuel", "Landfill Gas", "Landfill Gas"),
        ("resources.baa", "ciso", "CISO"),
        ("resources.baa", "CAISO", "CISO"),
        ("resources.deb_ranking", "LMP > Variable Cost", "lmp>variable_cost"),
        ("resources.is_rmr", "Y", True),
        ("resources.is_rmr", "FALSE", False),
        ("resources.nqc_mw", "N/A", None),
        ("resources.parent_resource_id", "NULL", None),
        ("resources.resource_id", "NA", "NA"),
        ("resources.resource_id", "\u00a00012 ", "0012"),
        ("resources.resource_id", '="0012"', "0012"),
        ("resources.resource_id", "'=A1", "=A1"),
        ("gas_quotes.hub", "Socal-Citygate", "SoCal Citygate"),
        ("dispatch.market_run", "rtpd", "FMM"),
        ("constraints.constraint_id", "A  _B", "A  _B"),
        ("ghg_quotes.vintage", "2024.0", 2024),
    ],
)
def test_words_take_the_contracts_spelling_and_ids_stay_text(column, text, value):
    assert read(column, text) == value


@pytest.mark.parametrize(
    ("column", "text", "said"),
    [
        *(
            ("dispatch.dispatch_mw", text, "not a number")
            for text in ("1,5", "12,34.5", "5%", "-", ".", "(5", "--5", "5 MW", "1 2", "N/A")
        ),
        ("resources.nqc_mw", "#DIV/0!", "spreadsheet's error"),
        ("resources.pnode", "#N/A", "spreadsheet's error"),
        ("resources.is_rmr", "maybe", "true or false"),
        ("ghg_quotes.vintage", "2024.5", "not a whole number"),
        ("gas_quotes.published_on", "13/7/2024", "month first"),
        ("gas_quotes.published_on", "2024-07-01 13:00", "time of day"),
        ("dispatch.interval_start", "2024-11-03 01:30", "Add -07:00 for the first"),
        ("dispatch.interval_start", "2024-03-10 02:30", "skip"),
        ("dispatch.interval_start", "2024-07-01 24:00", "not a time"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(column, text, said):
    with pytest.raises(ValueError, match=said):
        read(column, text)
