import pytest

from tests.two_turbines import CURVES, GAS, UNIT, WEST

QUOTES = "published_on,vendor,hub,price_usd_per_mmbtu"


def test_the_load_and_status_name_each_unknown_resource_with_its_nearest_match(turbines, mpm):
    curves = turbines.load("points.csv", CURVES, "East,10,9000", "East,40,9000", "Sum,80,9000")
    bids = turbines.load(
        "agreed_bids.csv",
        "resource_id,kind,from_mw,to_mw,price_usd_per_mwh",
        "WEST_,negotiated,10,40,80",
    )
    status = mpm("status", "--home", turbines.home.path).out
    for said in ("\n".join(curves.notes + bids.notes), status):
        assert "'East' in operating_points is not in resources, so its rows are not used. " in said
        assert all(text in said for text in ("mean EAST?", "'Sum'", "'WEST_'", "mean WEST?"))


def test_a_plant_and_a_unit_that_comes_later_in_the_same_command_are_known(turbines):
    turbines.write("new/a.csv", CURVES, "PLANT,10,9000", "PLANT_1,10,9000")
    unit = WEST.replace("WEST", "PLANT_1")
    turbines.write("new/b.csv", f"{UNIT},parent_resource_id,has_ghg_obligation", f"{unit},PLANT,no")
    assert [each.notes for each in turbines.home.load(turbines.folder / "new")] == [(), ()]
    assert turbines.home.status().unmatched == []


def test_only_a_region_that_looks_like_a_slip_is_named(turbines):
    slips, siblings = ["FRGPE2", "FRPG2", "frpge2"], ["FRPGE1", "FRPGE2GHG", "FRSCE2"]
    lines = (f"2026-12-14,{region},4" for region in slips + siblings)
    notes = turbines.load("gas.csv", GAS, *lines).notes
    assert [note.split("'")[1] for note in notes] == slips
    assert all(note.endswith("Did you mean FRPGE2?") for note in notes)


@pytest.mark.parametrize(("hub", "warnings"), [("PG&E Citygates", 1), ("pge-citygate", 0)])
def test_a_hub_is_named_unless_it_is_only_spelt_another_way(turbines, hub, warnings):
    turbines.load("hubs.csv", "fuel_region,hub,transport_usd_per_mmbtu", "FRPGE2,PG&E Citygate,0")
    result = turbines.load(
        "q.csv", QUOTES, "2026-12-14,NGI,PG&E Citygate,4", f"2026-12-14,ICE,{hub},4"
    )
    assert len(result.notes) == len(turbines.home.status().unmatched) == warnings


def test_a_constraint_is_held_against_those_of_the_other_tables(turbines):
    header = "market_run,interval_start,constraint_id,is_competitive"
    lines = (f"DAM,2026-12-01 10:00,{name},yes" for name in ("GATES  _1", "TESLA_1"))
    turbines.load("path_tests.csv", header, *lines)
    result = turbines.load("constraints.csv", "constraint_id", "GATES_1", "GATES_2", "TELSA_1")
    (note,) = result.notes
    assert "'TELSA_1' in constraints" in note
    assert note.endswith("Did you mean TESLA_1?")


def test_the_bids_of_an_unknown_resource_are_not_called_unused(turbines):
    header = "market,interval_start,resource_id,self_scheduled_mw"
    (note,) = turbines.load("self_schedules.csv", header, "DAM,2026-12-15 10:00,EAST2,5").notes
    assert note.endswith("only the checks that need no Master File data. Did you mean EAST?")


def test_a_slip_in_the_row_that_looks_a_price_up_is_named(turbines):
    (note,) = turbines.load("region.csv", "resource_id,fuel_region", "EAST,FRGPE2").notes
    assert note.endswith("so it finds no prices. Did you mean FRPGE2?")
    turbines.load("quotes.csv", QUOTES, "2026-12-14,NGI,Malin,4")
    header = "fuel_region,hub,transport_usd_per_mmbtu"
    (note,) = turbines.load("hubs.csv", header, "FRPGE2,Mallin,0").notes
    assert note.endswith("Did you mean Malin?")
