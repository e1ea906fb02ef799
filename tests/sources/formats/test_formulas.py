"""Formulas that XlsxWriter saved with its placeholder, 0, for a value."""

import io
import shutil
import zipfile

import pytest
import xlsxwriter

from caiso_mpm.sources.formats import workbook
from tests.tables import new_home

HEADER = ["trading_day", "fuel_region", "price_usd_per_mmbtu"]


def prices(value=0, formula="=2+2"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Exported on", "=TODAY()"])
        sheet = book.add_worksheet("posted_gas_prices")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["2024-07-01", "REGION"])
        sheet.write_formula(1, 2, formula, None, value)
    return content.getvalue()


def saved_by_excel(content):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    return saved.getvalue()


@pytest.mark.parametrize("cell", [(0, "=2+2"), ("", "=2+2"), (0, "{=SUM(2,2)}")])
def test_a_formula_that_was_never_calculated_is_refused(refusal, cell):
    said = "sheet posted_gas_prices: the formula in cell C2 has never been calculated"
    assert said in refusal(prices(*cell), "book.xlsx")


def test_a_formula_counts_if_its_writer_gave_a_value_or_excel_found_it_to_be_zero(rows):
    books = prices(4), prices(0.5), saved_by_excel(prices(formula="=2-2"))
    assert [rows(each, "book.xlsx")[HEADER[2]].item() for each in books] == [4, 0.5, 0]


def test_a_workbook_that_an_earlier_release_let_in_can_still_be_rebuilt(tmp_path, monkeypatch):
    home = new_home(tmp_path)
    (tmp_path / "book.xlsx").write_bytes(prices())
    with monkeypatch.context() as patch:
        patch.setattr(workbook, "_WITH_PLACEHOLDER", workbook._WITHOUT_VALUE)
        home.load(tmp_path / "book.xlsx")
    shutil.rmtree(home.path / "inputs")
    home.verify(repair=True)
    assert home.show("posted_gas_prices")[HEADER[2]].to_list() == [0]


def test_a_sheet_that_is_left_out_may_hold_uncalculated_formulas(tmp_path, mpm):
    home, path = new_home(tmp_path), tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name, price in (("Draft", "=2+2"), ("Final", 5)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ["2024-07-01", "REGION", price])
    draft, final = (
        mpm("load", path, "--sheet", name, "--home", home.path) for name in ("Draft", "Final")
    )
    assert "never been calculated" in draft.err
    assert (final.code, home.show("posted_gas_prices")[HEADER[2]].to_list()) == (0, [5])
