import io
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from caiso_mpm import UsageError
from caiso_mpm.contracts import contract, table_names
from caiso_mpm.contracts.csv_text import as_csv_text
from caiso_mpm.market_time import Period
from caiso_mpm.review.overview import main_columns
from caiso_mpm.sources.arguments import as_instant, as_period

TABLES = (*table_names("inputs"), *table_names("outputs"))


@pytest.fixture
def show(mpm, fleet, monkeypatch):
    def lines(arguments, width=80):
        monkeypatch.setenv("COLUMNS", str(width))
        ended = mpm("show", *arguments.split(), "--home", fleet.path)
        assert ended.code == 0, ended.err
        assert "--csv" in arguments or max(map(len, ended.out.splitlines())) <= width
        return [" ".join(line.split()) for line in ended.out.splitlines()]

    return lines


@pytest.mark.parametrize("table", TABLES)
def test_a_contract_names_a_few_of_its_own_columns(table):
    named = contract(table).main_columns
    assert 1 <= len(named) <= 6
    assert set(named) <= set(contract(table).columns)


def test_a_contract_that_names_none_shows_its_price_among_its_first_columns():
    unnamed = replace(contract("registered_cost_caps"), main_columns=())
    assert "cap_usd" in main_columns(unnamed)
    assert len(main_columns(unnamed)) == 5


def test_a_price_that_all_rows_share_stays_in_its_row_and_equal_hours_show_once(show):
    lines = show("default_energy_bids 2026-12-15 --resource BESS --market RTM")
    assert "time_of_use: both" in " ".join(lines)
    assert [line for line in lines if "77.00" in line] == [
        "1 -100 0 77.00 storage",
        "2 0 100 77.00 storage",
    ]
    assert "The storage option is assumed" in " ".join(lines)


def test_hours_with_different_prices_have_a_line_each(show):
    lines = show("default_energy_bids 2026-12-15 --resource GEO --market DAM")
    assert lines[-2:] == ["off_peak 0 50 20.00 negotiated", "on_peak 0 50 30.00 negotiated"]


@pytest.mark.parametrize("width", [30, 60, 80, 120])
@pytest.mark.parametrize("flags", ["", "--all-columns"])
def test_the_price_is_shown_at_any_width(show, width, flags):
    assert any("77.00" in line for line in show(f"default_energy_bids {flags}", width))
    assert "no operating_points" in " ".join(show(f"exceptions {flags}", width))


def test_all_columns_names_each_one_and_columns_only_those_asked_for(show):
    text = " ".join(show("default_energy_bids 2026-12-15 --all-columns"))
    assert [name for name in contract("default_energy_bids").columns if name not in text] == []
    lines = show("default_energy_bids 2026-12-15 --resource SUN --columns option,market")
    assert [lines[0], *lines[2:]] == ["option market", "variable_cost DAM", "variable_cost RTM"]


def test_csv_has_every_row_and_column_in_order(show, fleet):
    for table in ("lmps", "default_energy_bids", "path_tests"):
        expected = as_csv_text(fleet.show(table)).write_csv()
        assert show(f"{table} --csv") == [" ".join(e.split()) for e in expected.splitlines()]


def test_a_range_gives_each_days_rows_and_each_dated_row_that_applies_in_it(show, fleet):
    rows = pl.read_csv(io.StringIO("\n".join(show("lmps 12/13/2026 --to 12/14/2026 --csv"))))
    assert rows["trading_day"].unique().sort().to_list() == ["2026-12-13", "2026-12-14"]
    assert fleet.show("grid_charges", "2026-12-15").height == 1
    assert fleet.show("grid_charges", "2026-12-15", "2027-01-01").height == 2
    with pytest.raises(UsageError, match="Did you mean pnode"):
        fleet.show("lmps", columns=["pnod"])


def test_a_plants_id_stands_for_its_configurations(fleet):
    both, day = ["CC_1X1", "CC_2X1"], "2026-12-15"
    bids = fleet.show("default_energy_bids", day, resource="CC")
    assert sorted(set(bids["resource_id"])) == both
    told = fleet.explain("default_energy_bids", day, resource="CC", market="DAM")
    assert [each.subject for each in told] == both
    moved = fleet.diff("2026-12-14", day, resource="CC").tables["default_energy_bids"]
    assert sorted(set(moved["resource_id"])) == both


@pytest.mark.parametrize(
    "text", ["2026-12-05", "12/5/2026", "12/5/26", "20261205", "5-Dec-26", "Dec 5, 2026"]
)
def test_a_command_takes_a_day_in_any_form_that_a_file_may(text):
    assert as_period(text) == Period("day", date(2026, 12, 5))
    assert as_period(f"{text}_RTM").market == "RTM"


def test_months_and_times_take_other_forms_too_but_a_day_needs_its_year():
    assert {str(as_period(each)) for each in ("2026-12", "12/2026", "Dec 2026")} == {"2026-12"}
    assert as_instant("12/5/2026 10 pm") == as_instant("2026-12-06T06:00Z")
    for text in ("Dec 15", "12/15", "2026", "2026121"):
        with pytest.raises(UsageError, match="is not a day"):
            as_period(text)


def test_the_version_and_completion_need_no_home(mpm, monkeypatch):
    assert mpm("--version").out.startswith("caiso-mpm 0.")
    monkeypatch.setenv("_MPM_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "mpm show default_e")
    monkeypatch.setenv("COMP_CWORD", "2")
    assert mpm().out.split() == ["default_energy_bids"]


def test_every_table_of_the_sample_fits_80_columns_with_its_figure(demo, mpm, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    published = [each.name for each in (demo.path / "published").iterdir()]
    for table in (*published, "resources", "lmps", "energy_bids"):
        ended = mpm("show", table, "2021-07-15", "--home", demo.path)
        assert max(map(len, ended.out.splitlines())) <= 80, table
        # One rule under one header: no figure has gone to a further table.
        assert ended.out.count("\n──") == (not ended.out.startswith("No rows.\n")), table
