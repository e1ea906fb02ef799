from datetime import UTC, date, datetime

import pytest

from tests.sources.samples import workbook

DAY = date(2024, 7, 1)
HOUR = datetime(2024, 7, 1, 7, tzinfo=UTC)


def test_a_column_for_each_fuel_region_needs_no_option(extracts):
    text = "Gas prices\nDate,FRELM1 ($/MMBtu),FROAK,Average\n7/1/2024,3.5,4,3.75\n7/2/2024,,5,5\n"
    (extract,) = extracts(workbook(Sheet1=text))
    assert extract.table == "posted_gas_prices"
    assert sorted(extract.rows.rows()) == [
        (DAY, "FRELM1", 3.5),
        (DAY, "FROAK", 4),
        (date(2024, 7, 2), "FROAK", 5),
    ]
    read_as, *others = extract.notes
    gap, ignored, dates = (
        next(note for note in others if word in note) for word in ("skipped", "ignored", "as text")
    )
    assert len(others) == 3
    assert "'7/1/2024' is read month first" in dates
    assert "one fuel_region in each of the columns 'FRELM1', 'FROAK'" in read_as
    assert "row 4: skipped 1 row without a price" in gap
    assert "ignored 'Average'" in ignored


@pytest.mark.parametrize(
    ("when", "at"),
    [("Date,HE", "7/1/2024,1"), ("Time (UTC)", "7/1/2024 7:00"), ("interval_start", "7/1/2024")],
)
def test_a_column_for_each_pnode_gives_lmps(rows, refusal, when, at):
    text = f"{when},ELM_7_N001,TH_OAK_GEN-APND\n{at},30,31\n"
    assert rows(text, fill={"market_run": "DAM"})[:, :4].rows() == [
        ("DAM", HOUR, "ELM_7_N001", 30),
        ("DAM", HOUR, "TH_OAK_GEN-APND", 31),
    ]
    assert "lmps needs market_run" in refusal(text)


def test_other_names_need_their_table_named(rows, refusal):
    text = "market_run,interval_start,CT1,CT2,CT3\nDAM,7/1/2024,30,,0\n"
    assert rows(text, "dispatch.csv").rows() == [("DAM", HOUR, "CT1", 30), ("DAM", HOUR, "CT3", 0)]
    assert "--table" in refusal(text)


@pytest.mark.parametrize("headers", ["PRICE", "SPOT", "REGION,VALUE", "High,Low"])
def test_a_header_that_is_no_name_does_not_become_a_region(refusal, headers):
    text = f"trading_day,{headers}\n7/1/2024{',3' * len(headers.split(','))}\n"
    assert "needs fuel_region" in refusal(text, table="posted_gas_prices")


def test_regions_in_lower_case_beside_remarks_and_above_totals_load(rows):
    found = rows("date,frelm1,froak2,Remarks\n7/1/2024,3.5,4,firm\nTotal,3.5,4,\n")
    assert found.rows() == [(DAY, "FRELM1", 3.5), (DAY, "FROAK2", 4)]


def test_a_day_of_delivery_is_the_trading_day(rows):
    assert rows("Flow Date,FRELM1\n7/1/2024,3.5\n").rows() == [(DAY, "FRELM1", 3.5)]


def test_an_hour_that_may_be_a_start_or_an_end_is_not_ignored(refusal):
    text = "Date,Hour,ELM_7_N001\n7/1/2024,9,30\n"
    assert "rename it hour_ending" in refusal(text, fill={"market_run": "DAM"})
