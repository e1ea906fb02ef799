"""What a file does to the rows that are already stored, and what the load says about it."""

import zipfile
from pathlib import Path

import pytest

from caiso_mpm import InputError
from tests.review.explain.trees import step
from tests.two_turbines import BID, CURVES, DAY, EAST, FILES, GAS, UNIT, WEST

VOM = "resource_id,vom_usd_per_mwh"


def everything(home):
    files = (path for path in home.path.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files}


def test_a_corrected_row_keeps_the_ghg_cost_that_its_file_does_not_mention(turbines):
    assert [each.notes for each in turbines.first] == [()] * 5
    result = turbines.load("resources_vom.csv", f"{UNIT},vom_usd_per_mwh", f"{EAST},5.8")
    assert (result.changes, result.notes) == (("EAST vom_usd_per_mwh 4.80 -> 5.80",), ())
    assert turbines.bids() == {"EAST": BID + 1.1, "WEST": BID}


def test_an_empty_cell_clears_a_value_and_a_sheet_without_the_column_does_not(turbines):
    with zipfile.ZipFile(path := turbines.folder / "both.zip", "w") as archive:
        archive.writestr("resources-1.csv", f"{UNIT},has_ghg_obligation\n{EAST},\n")
        archive.writestr("resources-2.csv", f"{UNIT}\n{WEST}\n")
    (result,) = turbines.home.load(path)
    assert result.changes == ("EAST has_ghg_obligation true -> false",)


def test_a_correction_needs_only_the_key_unless_its_row_is_new(turbines):
    turbines.load("fix.csv", VOM, "WEST,6")
    assert turbines.column("resources", "vom_usd_per_mwh") == [4.8, 6]
    with pytest.raises(InputError, match=r"no earlier row for NORTH, and a new row needs sched"):
        turbines.load("fix.csv", VOM, "EAST,7", "NORTH,7")
    assert turbines.column("resources", "vom_usd_per_mwh") == [4.8, 6]


def test_a_correction_is_checked_together_with_the_stored_values(turbines):
    with pytest.raises(InputError, match="EAST: pmin_mw is above pmax_mw"):
        turbines.load("resources_pmax.csv", "resource_id,pmax_mw", "EAST,5")


def test_a_dry_run_says_the_same_and_stores_nothing(turbines, mpm):
    before, path = everything(turbines.home), turbines.write("fix.csv", VOM, "EAST,5.1")
    dry = mpm("load", path, "--dry-run", "--home", turbines.home.path)
    assert (dry.code, everything(turbines.home)) == (0, before)
    real = mpm("load", path, "--home", turbines.home.path)
    assert dry.out.startswith("would load")
    for printed in (dry, real):
        assert "\n  EAST vom_usd_per_mwh 4.80 -> 5.10\n" in printed.out


def test_a_new_gas_unit_without_the_ghg_column_draws_a_warning(turbines):
    (note,) = turbines.load("more.csv", UNIT, EAST.replace("EAST", "NORTH")).notes
    assert "get no greenhouse gas cost: NORTH." in note


def test_a_later_dated_row_that_lacks_a_value_of_the_row_before_draws_a_warning(turbines):
    notes = turbines.load("more.csv", f"{UNIT},effective_from", f"{EAST},2027-01-01").notes
    assert any("vom_usd_per_mwh, which is therefore empty for EAST from 2027" in n for n in notes)
    (note,) = turbines.load("fix.csv", VOM, "EAST,6").notes
    assert "apply only until these dated rows of resources begin: EAST from 2027-01-01" in note


def test_a_curve_says_which_points_changed_and_its_new_points_keep_its_dates(turbines):
    header = "resource_id,kind,from_mw,to_mw,price_usd_per_mwh"
    turbines.load("a.csv", f"{header},effective_to", "EAST,negotiated,10,40,50,2027-01-31")
    result = turbines.load("b.csv", header, "EAST,negotiated,10,20,50", "EAST,negotiated,20,40,60")
    assert result.changes == (
        "EAST negotiated at from_mw 10: to_mw 40 -> 20",
        "EAST negotiated at from_mw 20: added",
    )
    assert list(map(str, turbines.column("agreed_bids", "effective_to"))) == ["2027-01-31"] * 2


def test_a_file_that_was_edited_and_changed_back_loads(turbines):
    name, lines = "units/operating_points.csv", FILES["operating_points.csv"]
    turbines.load(name, *(line.replace("EAST,40,10000", "EAST,40,11000") for line in lines))
    assert turbines.load(name, *lines).changes == (
        "EAST at mw 40: heat_rate_btu_per_kwh 11000 -> 10000",
    )
    again = turbines.load(name, *lines)
    assert (again.status, len(again.notes)) == ("skipped", 1)


def test_an_old_file_is_skipped_with_a_warning_that_names_the_later_load(turbines, mpm):
    later = turbines.load("other/operating_points.csv", CURVES, "EAST,10,9000", "EAST,40,9000")
    printed = mpm("load", turbines.folder / "units", "--home", turbines.home.path)
    assert (printed.code, printed.out.count("skipped "), printed.err.count("warning:")) == (0, 5, 1)
    assert f"differs from this file, because of {later.name} ({later.load_id})" in printed.err
    assert turbines.column("operating_points", "heat_rate_btu_per_kwh")[:2] == [9000, 9000]


def test_a_file_filled_with_another_pnode_lacks_none_of_the_first_ones_rows(turbines):
    def notes(pnode, *lines):
        fill = {"market_run": "DAM", "trading_day": "2024-07-01", "pnode": pnode}
        return turbines.load("lmps.csv", "HE,LMP", *lines, fill=fill).notes

    assert notes("ONE", "1,40", "2,41") == notes("OTHER", "1,40", "2,41") == ()
    (note,) = notes("ONE", "1,40")
    assert "it lacks rows of lmps" in note
    assert "OTHER" not in note


def test_a_row_deleted_from_a_file_is_named_and_replace_removes_it_undoably(turbines):
    lines = FILES["resources.csv"][:2]
    (note,) = turbines.load("units/resources.csv", *lines).notes
    assert "they stay in use: WEST." in note
    assert "--replace" in note
    assert turbines.load("units/resources.csv", *lines, replace=True).changes == ("WEST removed",)
    assert turbines.bids() == {"EAST": BID}
    turbines.home.unload("resources.csv")
    assert turbines.bids() == {"EAST": BID, "WEST": BID}


def test_replace_warns_of_the_values_that_go_with_an_absent_column(turbines):
    notes = turbines.load("resources.csv", UNIT, EAST, WEST, replace=True).notes
    assert any("has_ghg_obligation, which is therefore false for EAST, WEST" in n for n in notes)


def test_the_files_of_one_command_replace_a_table_together(turbines):
    paths = [turbines.write(f"gas-{day}.csv", GAS, f"2026-11-0{day},FRPGE2,4") for day in (1, 2)]
    turbines.home.load(*paths, replace=True)
    assert [day.day for day in turbines.column("posted_gas_prices", "trading_day")] == [1, 2]


@pytest.mark.parametrize(("days", "warnings"), [((15,), 0), ((14, 15), 0), ((13,), 1), ((14,), 1)])
def test_a_price_file_that_only_moves_on_has_dropped_nothing(turbines, days, warnings):
    lines = (f"2026-12-{day},FRPGE2,4.1" for day in days)
    assert len(turbines.load("units/posted_gas_prices.csv", GAS, *lines).notes) == warnings


def test_unloading_one_correction_keeps_a_later_one_of_another_column(turbines):
    turbines.load("vom.csv", VOM, "EAST,48")
    turbines.load("resources_pmax.csv", "resource_id,pmax_mw", "EAST,45")
    turbines.home.unload(turbines.folder / "vom.csv")
    assert turbines.home.show("resources")["vom_usd_per_mwh", "pmax_mw"].row(0) == (4.8, 45)


def test_a_name_that_files_in_two_folders_share_is_not_unloaded(turbines):
    later = turbines.load("other/resources.csv", VOM, "EAST,6")
    with pytest.raises(InputError, match=f"From the latest, they are {later.load_id}"):
        turbines.home.unload("resources.csv")
    assert turbines.home.unload("other/resources.csv") == later.name


@pytest.mark.parametrize(
    ("months", "named"), [((10, 12), "2026-11 EAST"), ((10,), "2026-11 EAST"), ((11, 12), None)]
)
def test_a_month_that_a_file_drops_is_named_unless_it_has_moved_on(turbines, months, named):
    for each in ((10, 11), months):
        lines = (f"2026-{month},EAST,5" for month in each)
        notes = turbines.load("limit_usage.csv", "month,resource_id,starts", *lines).notes
    assert [f"stay in use: {named}." in note for note in notes] == [True] * bool(named)


def test_explain_credits_a_kept_value_to_the_file_that_gave_it(turbines):
    turbines.load("vom.csv", VOM, "EAST,5.1")
    turbines.load("nqc.csv", "resource_id,nqc_mw", "EAST,30")
    turbines.home.run(DAY, market="DAM")
    (told,) = turbines.home.explain("default_energy_bids", DAY, resource="EAST")
    files = {each.load_id: Path(each.name).name for each in told.sources}
    for name, file in (
        ("its own VOM", "vom"),
        ("its own emi", "resources"),
        ("its r", "resources"),
    ):
        assert [files[each] for each in step(told, name).load_ids] == [f"{file}.csv"]


@pytest.mark.parametrize("replace", [False, True])
def test_a_file_that_has_lost_its_last_row_says_that_the_rows_stay(turbines, replace):
    result = turbines.load("units/operating_points.csv", CURVES, replace=replace)
    assert "earlier operating_points.csv had stay in use" in result.notes[-1]
    assert len(turbines.column("operating_points", "mw")) == 4


def test_a_file_that_is_loaded_from_raw_points_to_the_repair(turbines):
    (result,) = turbines.home.load(min(turbines.home.path.glob("raw/*/*")), force=True)
    assert "mpm verify --repair" in result.notes[0]
