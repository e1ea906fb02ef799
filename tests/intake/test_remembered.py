import shutil
import tomllib
from datetime import date

import openpyxl
import pytest
import xlwt

from caiso_mpm import InputError, UsageError
from caiso_mpm.intake.inbox import load_inbox
from caiso_mpm.progress import silent
from caiso_mpm.store.home import Store
from tests.tables import new_home

GAS = "posted_gas_prices"
SOUTH = {
    "sheet": "South",
    "table": GAS,
    "map": {"Flow": "trading_day", "Cost ($)": "price_usd_per_mmbtu"},
    "fill": {"fuel_region": "FRSCE1"},
}
NORTH = SOUTH | {"sheet": "North", "fill": {"fuel_region": "FRPGE2"}}
CARBON = {
    "sheet": "Carbon",
    "table": "posted_ghg_prices",
    "map": {"Flow": "trading_day", "Cost ($)": "price_usd_per_tonne"},
}


@pytest.fixture
def home(tmp_path):
    return new_home(tmp_path)


def workbook(path, day="2020-07-01", **changes):
    book = openpyxl.Workbook()
    book.active.append(["Kept by the fuel desk"])
    for name, price in ({"South": 4, "North": 5, "Carbon": 17, "Budget": 9} | changes).items():
        if price is not None:
            sheet = book.create_sheet(name)
            for row in (["Daily prices"], [], ["Flow", "Cost ($)"], [day, price]):
                sheet.append(row)
    book["North"].sheet_state = "hidden"
    book.create_sheet("Blank")
    book.save(path)
    return path


def night(home):
    return load_inbox(Store(home.path), date(2020, 7, 2), 0, silent)[0]


def gas(home):
    return sorted(home.show(GAS)["price_usd_per_mmbtu"])


def layouts(home):
    return tomllib.loads((home.path / "mpm.toml").read_text()).get("load", {}).get("layouts")


def test_the_remembered_sheets_load_from_the_inbox_whole_or_not_at_all(home, tmp_path):
    first = workbook(tmp_path / "Desk [A] 2020-07-01.xlsx")
    for options in (SOUTH, NORTH, CARBON):
        (result,) = home.load(first, remember=True, **options)
        assert (result.status, result.notes) == ("loaded", ())
    later = home.path / "inbox" / "desk [a] 2020-07-02.XLSX"
    workbook(later, "2020-07-02", South=4.5, Carbon="dear")
    assert "sheet Carbon, row 4" in night(home)[0].notes[0]
    workbook(later, "2020-07-02", Carbon=None)
    assert "no sheet 'Carbon'. The workbook has 'Sheet', 'South'" in night(home)[0].notes[0]
    assert gas(home) == [4, 5]

    workbook(later, "2020-07-02", South=4.5, North=5.5)
    (loaded,) = night(home)
    assert {name: each.rows for name, each in loaded.tables.items()} == {GAS: 2, CARBON["table"]: 1}
    assert gas(home) == [4, 4.5, 5, 5.5]

    for lost in (home.path / "inputs" / GAS).rglob("*.parquet"):
        lost.unlink()
    home.verify(repair=True)
    assert gas(home) == [4, 4.5, 5, 5.5]
    home.unload(loaded.load_id)
    assert gas(home) == [4, 5]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_remembering_again_changes_the_entry_and_keeps_every_comment(home, tmp_path, encoding):
    settings, file = home.path / "mpm.toml", workbook(tmp_path / "desk.xlsx")
    before = settings.read_text() + "# Réglé en juin"
    settings.write_text(before, encoding, newline="\r\n")
    settings.chmod(0o600)
    home.load(file, remember=True, **SOUTH)
    assert settings.read_bytes().startswith(before.replace("\n", "\r\n").encode())
    settings.write_text(settings.read_text().replace('"South"', '"South"  # the old hub') + "# End")
    home.load(file, remember=True, **SOUTH | {"fill": {"fuel_region": 'A "B"'}})
    home.load(file, remember=True, **CARBON)
    changed = SOUTH | {"fill": {"fuel_region": 'A "B"'}}
    assert layouts(home) == [{"file": "desk.xlsx", **each} for each in (changed, CARBON)]
    assert all(each in settings.read_text() for each in (before, "# the old hub", "# End"))
    assert settings.stat().st_mode & 0o777 == 0o600


def test_the_command_says_what_it_remembers_and_then_needs_no_flags(home, tmp_path, mpm):
    file = tmp_path / "20200701.csv"
    file.write_text("Flow,fuel_region,price_usd_per_mmbtu\n2020-07-01,A,4\n")
    done = mpm("load", file, "--map", "Flow=trading_day", "--remember", "--home", home.path)
    assert f"for files named {'[0-9]' * 8}.csv" in done.out
    file.write_text(file.read_text().replace(",4", ",6"))
    home.load(shutil.copy(file, tmp_path / "20200702.csv"))
    assert gas(home) == [6]


def test_a_layout_written_by_hand_may_have_numbers_and_reads_an_old_workbook(home, tmp_path):
    book = xlwt.Workbook()
    for name in ("2019", "2020"):
        sheet = book.add_sheet(name)
        sheet.write(0, 0, "trading_day"), sheet.write(0, 1, "fuel_region")
        sheet.write(1, 0, f"{name}-07-01"), sheet.write(1, 1, "A")
    book.save(tmp_path / "old.xls")
    entry = f'file = "*.xls"\nsheet = 2020\ntable = "{GAS}"\nfill = {{price_usd_per_mmbtu = 3.5}}'
    (home.path / "mpm.toml").write_text(f"[[load.layouts]]\n{entry}")
    home.load(tmp_path / "old.xls")
    assert home.show(GAS)["trading_day", "price_usd_per_mmbtu"].rows() == [(date(2020, 7, 1), 3.5)]
    (home.path / "mpm.toml").write_text(f"[[load.layouts]]\n{entry.replace('sheet', 'tab')}")
    with pytest.raises(InputError, match=r"load\.layouts\.0\.tab: there is no such setting"):
        home.load(tmp_path / "old.xls")


def test_a_remembered_day_draws_a_warning_and_holds_for_that_name_only(home, tmp_path):
    file = tmp_path / "gas 2020-07-01.csv"
    file.write_text("fuel_region,price_usd_per_mmbtu\nA,4\n")
    (result,) = home.load(file, table=GAS, fill={"trading_day": "2020-07-01"}, remember=True)
    assert result.remembered == file.name
    assert "would get the same day" in result.notes[-1]


def test_nothing_is_remembered_of_a_dry_run_or_a_refused_file(home, tmp_path):
    file, text = workbook(tmp_path / "desk.xlsx"), tmp_path / "desk.csv"
    text.write_text("Flow,Cost ($)\n2020-07-01,4\n")
    home.load(file, remember=True, dry_run=True, **SOUTH)
    for path, changes, words in [
        (file, {"sheet": "West"}, "no sheet 'West'"),
        (file, {"sheet": "Blank"}, "the sheet 'Blank' is empty"),
        (file, {"table": "default_energy_bids"}, "no input table"),
        (file, {"fill": {"fuel_region": "A", "region": "B", "hue": "C"}}, "--fill .* no column"),
        (text, {}, "not a workbook"),
    ]:
        with pytest.raises(InputError, match=words):
            home.load(path, remember=True, **SOUTH | changes)
    with pytest.raises(UsageError, match="nothing to remember"):
        home.load(file, remember=True)
    assert layouts(home) is None


def test_a_sheet_named_after_a_table_is_not_left_out_in_silence(home, tmp_path):
    (result,) = home.load(workbook(tmp_path / "desk.xlsx", Resources=1), **SOUTH)
    (note,) = result.notes
    assert "the sheet 'Resources' was not read" in note
