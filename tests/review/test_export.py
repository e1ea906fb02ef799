import stat
from datetime import UTC, datetime
from decimal import Decimal
from zipfile import ZipFile

import openpyxl
import polars as pl
import pytest

from caiso_mpm import UsageError
from caiso_mpm.progress import silent
from caiso_mpm.review import workbook
from caiso_mpm.review.workbook import Sheet, sheet_names, write_workbook
from caiso_mpm.sample.market import DEMO_DAY
from tests.review.rivals import MARKUP, MONDAY, TUESDAY
from tests.review.story import FORMULA, SCRIPT


def columns(sheet):
    return {cells[0].value: cells[1:] for cells in sheet.iter_cols()}


@pytest.fixture(scope="module")
def book(rivals, tmp_path_factory):
    return openpyxl.load_workbook(rivals.export(TUESDAY, tmp_path_factory.mktemp("x") / "a.xlsx"))


def test_each_table_has_a_sheet_with_units_under_frozen_names(book):
    assert book.sheetnames[:2] == ["contents", "default_energy_bids"]
    assert {"bid_adders", "net_buyer_flags", "exceptions", "columns"} < set(book.sheetnames)
    bids = book["default_energy_bids"]
    unit, first, *_ = columns(bids)["price_usd_per_mwh"]
    assert (bids.freeze_panes, unit.value) == ("A3", "$/MWh")
    assert (first.value, first.number_format) == (28.27, "0.00")


def test_names_stay_text_in_the_workbook(book):
    cells = columns(book["default_energy_bids"])["resource_id"][1:]
    assert {cell.value for cell in cells} == {SCRIPT, FORMULA, MARKUP, "RIVAL_UNIT"}
    assert {cell.data_type for cell in cells} == {"s"}


def test_instants_decimals_lists_and_gaps_keep_their_meaning(tmp_path):
    moment = datetime(2020, 11, 1, 9, 5, tzinfo=UTC)
    rows = pl.DataFrame(
        {"at": [moment], "bid": [Decimal("79.921")], "who": [["A", "B"]], "is_so": [False]}
    ).with_columns(unknown=pl.lit(None, pl.Float64))
    write_workbook(tmp_path / "a.xlsx", [Sheet.of(["one"], rows)], silent)
    _, row = openpyxl.load_workbook(tmp_path / "a.xlsx")["one"].values
    assert row == (moment.replace(tzinfo=None), 79.921, "A; B", False, None)


def test_long_names_are_cut_to_fit_and_stay_different():
    stem = "x" * 31
    assert sheet_names({f"{stem}_a": 0, f"{stem}_b": 1}) == {
        f"{stem}_a": [stem],
        f"{stem}_b": ["x" * 27 + " (2)"],
    }


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(rivals, monkeypatch, tmp_path):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 7)
    book = openpyxl.load_workbook(rivals.export(TUESDAY, tmp_path / "a.xlsx"))
    parts = [columns(book[name]) for name in ("default_energy_bids", "default_energy_bids (2)")]
    names = [cell.value for part in parts for cell in part["resource_id"][1:]]
    assert names == rivals.show("default_energy_bids", TUESDAY)["resource_id"].to_list()


def test_a_folder_has_every_published_row_of_the_sample_market(demo, mpm, tmp_path):
    assert mpm("export", DEMO_DAY, "--out", tmp_path / "csv", "--home", demo.path).code == 0
    contents = pl.read_csv(tmp_path / "csv" / "contents.csv")
    assert set(contents["table"]) == {each.name for each in (demo.path / "published").iterdir()}
    for table, file, count in contents.select("table", "file", "rows").iter_rows():
        rows = pl.read_csv(tmp_path / "csv" / file, infer_schema=False)
        assert rows.shape == (count, rows.width) == demo.show(table, DEMO_DAY).shape


def test_a_formula_stays_text_in_csv_that_others_cannot_read(rivals, tmp_path):
    file = rivals.export(TUESDAY, tmp_path / "csv") / "default_energy_bids.csv"
    assert {f"'{FORMULA}", SCRIPT} < set(pl.read_csv(file)["resource_id"])
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_coordinator_finds_nothing_of_another_in_either_form(rivals, tmp_path):
    with ZipFile(rivals.export(TUESDAY, tmp_path / "a.xlsx", coordinator="SC")) as parts:
        in_book = b"".join(map(parts.read, parts.namelist()))
    folder = rivals.export(TUESDAY, tmp_path / "csv", coordinator="SC")
    for content in (in_book, b"".join(file.read_bytes() for file in folder.iterdir())):
        assert b"47.52" in content
        assert b"RIVAL" not in content
        assert b"69.52" not in content


def test_a_folder_may_be_renewed_but_not_left_with_another_export_s_table(rivals, tmp_path):
    rivals.export(MONDAY, tmp_path)
    rivals.export(TUESDAY, tmp_path)
    assert set(pl.read_csv(tmp_path / "gas_price_indices.csv")["trading_day"]) == {TUESDAY}
    with pytest.raises(UsageError, match=r"holds net_buyer_flags\.csv"):
        rivals.export(TUESDAY, tmp_path, coordinator="RIVAL_SC")


def test_a_file_that_is_no_workbook_is_refused(rivals, tmp_path):
    with pytest.raises(UsageError, match=r"does not end in \.xlsx"):
        rivals.export(TUESDAY, tmp_path / "day.csv")
