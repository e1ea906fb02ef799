import io
from datetime import date

import pytest
import xlsxwriter

GAS = "trading_day,fuel_region,price_usd_per_mmbtu\n"


@pytest.mark.parametrize("other", ["frelm", "FRELM.", "\uff26RELM"])
def test_one_name_in_two_spellings_draws_a_warning(extracts, other):
    (extract,) = extracts(f"{GAS}2024-07-01,FRELM,3\n2024-07-02,{other},3\n")
    assert "count as two names" in extract.notes[0]


@pytest.mark.parametrize(
    ("days", "is_doubtful"),
    [("01/07 02/07 03/07", True), ("07/01 07/02 07/03", False), ("01/15 02/15", False)],
)
def test_dates_that_seem_to_be_day_first_draw_a_warning(extracts, days, is_doubtful):
    (extract,) = extracts(GAS + "".join(f"{day}/2024,FRELM,3\n" for day in days.split()))
    assert ["written day first" in note for note in extract.notes] == [True] * is_doubtful


@pytest.mark.parametrize(
    ("days", "said"),
    [
        (["01/07/2024"], "'01/07/2024' is read month first, as January 7"),
        (["01/07/2024", "02/08/2024"], "is read month first"),
        ([date(2024, 12, 7), "07/13/2024"], "swaps day and month"),
        (["07/01/2024", "07/13/2024"], None),
        (["07/07/2024"], None),
        ([date(2024, 7, 1), "2024-07-02"], None),
        ([date(2024, 7, 1), date(2024, 7, 13), "07/14/2024"], None),
    ],
)
def test_a_workbooks_text_dates_draw_a_warning_if_the_order_is_in_doubt(extracts, days, said):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet("posted_gas_prices")
        for line, row in enumerate([GAS.strip().split(","), *([day, "FRELM", 3] for day in days)]):
            sheet.write_row(line, 0, row)
    (extract,) = extracts(content.getvalue(), "book.xlsx")
    assert [said in note for note in extract.notes] == [True] * bool(said)
