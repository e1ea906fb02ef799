from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from caiso_mpm.contracts.model import contract, table_names
from caiso_mpm.errors import InputError
from caiso_mpm.sources import sheet, tables
from caiso_mpm.sources.files import ReadOptions, read_file, read_table
from tests.sources.samples import DISPATCH, DISPATCH_HEADER, RESOURCES, oasis_row, workbook, zipped
from tests.sources.samples import OASIS_HEADER as OASIS

LMPS = "market_run,interval_start,pnode,lmp\nDAM,2024-07-01T07:00:00Z,N1,30\n"
CURVE = "resource_id,mw,heat_rate\n"


@pytest.fixture
def twins(monkeypatch):
    """Add tables whose headers are those of others."""
    added = {
        "lmps_before": replace(contract("lmps"), name="lmps_before"),
        "other_quotes": replace(contract("gas_quotes"), name="other_quotes"),
    }
    for module in (sheet, tables):
        monkeypatch.setattr(module, "table_names", lambda kind: (*table_names(kind), *added))
        monkeypatch.setattr(module, "contract", lambda name: added.get(name) or contract(name))


@pytest.mark.parametrize("table", table_names("inputs"))
def test_a_template_gives_its_table_without_rows(extracts, table):
    (extract,) = extracts(",".join(contract(table).columns), f"{table}.csv")
    assert (extract.table, extract.notes) == (table, ())
    assert extract.rows.equals(contract(table).empty())


@pytest.mark.parametrize(
    ("content", "name", "table"),
    [
        (LMPS, "export.csv", "lmps"),
        (LMPS, "C:\\prices\\LMPs before July.csv", "lmps_before"),
        (LMPS, "dispatch_and_prices.csv", "lmps"),
        (DISPATCH, "export.csv", "dispatch"),
        (OASIS + oasis_row("LMP", 1), "resources_prices.csv", "lmps"),
        (OASIS + oasis_row("LMP", 1), "lmps_before.csv", "lmps_before"),
        (zipped({"a.csv": LMPS}), "lmps_before.zip", "lmps_before"),
    ],
)
def test_the_table_is_told_by_the_longest_name_or_the_header(extracts, twins, content, name, table):
    assert [each.table for each in extracts(content, name)] == [table]


def test_a_header_that_fits_two_tables_equally_is_refused(refusal, twins):
    message = refusal("published_on,vendor,hub,price_usd_per_mmbtu\n")
    assert "fits gas_quotes and other_quotes equally. Choose with --table" in message


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("when,what\n1,2\n", {}, "no table has the header 'when', 'what'"),
        (RESOURCES.replace("is_rmr", "is_rnr"), {}, "'is_rnr' is not known, but is nearly is_rmr"),
        (RESOURCES.replace("pnode", "bus"), {}, "line 1: resources needs pnode"),
        (RESOURCES.replace("is_rmr", "PMax MW"), {}, "'pmax_mw', 'PMax MW' each mean pmax_mw"),
        ("trading_day,market,price_usd_per_tonne,run_id\n", {}, "published results"),
        (DISPATCH, {"table": "dispach"}, "Did you mean dispatch?"),
        (DISPATCH, {"table": "bid_adders"}, "no input table"),
        (RESOURCES, {"mapping": {"is_rmr": "rmr"}}, "--map is_rmr=rmr names no column"),
        (RESOURCES, {"fill": {"fuel_regoin": "A"}}, "Did you mean fuel_region?"),
        (RESOURCES, {"fill": {"nqc_mw": "lots"}}, "--fill nqc_mw is 'lots', which is not a number"),
    ],
)
def test_a_doubtful_header_or_option_is_refused(refusal, content, options, said):
    assert said in refusal(content, **options)


def test_an_unknown_column_is_ignored_with_a_note(extracts):
    (extract,) = extracts(RESOURCES.replace("is_rmr", "Owner"))
    assert extract.notes == ("data.csv: ignored 'Owner', since resources has no such column.",)


def test_what_show_wrote_loads_again_without_a_note(extracts, rows):
    clean = rows(DISPATCH)
    (again,) = extracts(clean.with_columns(trading_day=date(2024, 7, 1), load_id=7).write_csv())
    assert again.rows.equals(clean)
    assert again.notes == ()


def test_map_and_fill_load_a_file_with_other_headers(rows):
    mapping = {"opr_dt": "trading_day", "Price": "price_usd_per_mmbtu"}
    read = rows("OPR_DT,Price\n2017-10-02,4.0\n", mapping=mapping, fill={"fuel_region": "FR1"})
    assert read.select("trading_day", "fuel_region", "price_usd_per_mmbtu").rows() == [
        (date(2017, 10, 2), "FR1", 4.0)
    ]


def test_fill_leaves_the_files_own_values(rows):
    read = rows(DISPATCH.replace("DAM", "") + ",,,\n", fill={"market_run": "hasp"})
    assert read["market_run"].to_list() == ["HASP", "RTD"]


def test_a_time_under_a_header_that_says_utc_is_not_pacific(rows):
    text = DISPATCH.replace("interval_start", "Start (UTC)").replace("Z", "")
    assert rows(text, mapping={"Start (UTC)": "interval_start"}).equals(rows(DISPATCH))


def test_members_are_joined_and_their_repeats_dropped(extracts):
    more = DISPATCH + "DAM,2024-07-01T21:00:00Z,A,5\n"
    read = extracts(zipped({"a.csv": DISPATCH, "b.csv": more, "c.xlsx": workbook(x=RESOURCES)}))
    assert [(each.table, each.rows.height) for each in read] == [("dispatch", 3), ("resources", 2)]


def test_members_that_disagree_are_refused_with_both_places(refusal):
    other = DISPATCH_HEADER + "\nDAM,2024-07-01T20:00:00Z,A,9\n"
    assert refusal(zipped({"a.csv": DISPATCH, "b.csv": other}), "x.zip").startswith(
        "x.zip, member b.csv, line 3: dispatch_mw is 9, but x.zip, member a.csv, line 2 has 1234.5"
    )


def test_two_versions_of_a_curve_are_not_merged(refusal, rows):
    old, new = CURVE + "A,10,9000\nA,50,8000\n", CURVE + "A,10,9000\nA,60,8000\n"
    assert "Keep the whole set in one place" in refusal(zipped({"a.csv": old, "b.csv": new}))
    assert rows(zipped({"a.csv": old, "b.csv": old, "c.csv": new.replace("A,", "B,")})).height == 4


def test_any_contract_can_be_read_with_its_decimals(saved):
    bids = contract("default_energy_bids")
    kept = {name: bids.columns[name] for name in ("resource_id", "segment", "price_usd_per_mwh")}
    path = saved('DEB report\nUnit,DEB\n0012,"$1,045.005"\n')
    options = ReadOptions(
        None, {"Unit": "resource_id", "DEB": "price_usd_per_mwh"}, {"segment": "1"}
    )
    extract = read_table(path, "iso.csv", replace(bids, columns=kept, rules=()), options)
    assert extract.rows.rows() == [("0012", 1, Decimal("1045.01"))]


def test_a_file_that_cannot_be_opened_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: cannot be read"):
        read_file(tmp_path / "gone", "gone.csv")


def test_the_isos_capability_list_gives_technologies_and_fuels(rows):
    text = (
        "RESOURCE_ID,NET_DEPENDABLE_CAPACITY,UNIT_TYPE,ENERGY_SOURCE,BAA_ID\n"
        "A,5,PHOTO VOLTAIC,SUN,CISO\nB,400,PUMPED STORAGE,WATER,CISO\nC,60,PUMP,WATER,CISO\n"
        "D,55,STEAM TURBINE,GEOTHERMAL,NEVP\nE,49,COMBUSTION TURBINE,NATURAL GAS,CISO\n"
    )
    found = rows(text, fill={"scheduling_coordinator": "S", "pnode": "N", "pmin_mw": "0"})
    assert found["technology", "fuel", "pmax_mw", "baa"].rows() == [
        ("solar", "SUN", 5, "CISO"),
        ("hydro", "WATER", 400, "CISO"),
        ("participating_load", "WATER", 60, "CISO"),
        ("steam", "GEOTHERMAL", 55, "NEVP"),
        ("combustion_turbine", "natural_gas", 49, "CISO"),
    ]


def test_an_intervals_end_must_fit_its_market_run_in_any_table(extracts, refusal):
    text = (
        "market_run,interval_start,interval_end,resource_id,dispatch_mw\n{},7/1/24 23:00,{},A,5\n"
    )
    assert "lasts 60 minutes, but those of RTD last 5" in refusal(text.format("RTD", "7/2/24"))
    for end in ("7/2/24", "7/1/24 23:59:59", "7/1/24 24:00"):
        (extract,) = extracts(text.format("DAM", end))
        assert (extract.rows.height, extract.notes) == (1, ())


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("Price ($/therm)", "(multiply by 10)"),
        ("price_cents_per_mmbtu", "(divide by 100)"),
        ("¢/Therm", "(divide by 10)"),
        ("Cents per Dekatherm", "(divide by 100)"),
    ],
)
def test_a_header_in_therms_or_cents_is_told_to_convert_and_never_to_map(refusal, header, advice):
    text = f"trading_day,fuel_region,{header}\n2024-07-01,FRELM,0.35\n"
    for mapping in ({}, {header: "price_usd_per_mmbtu"}):
        message = refusal(text, mapping=mapping)
        assert advice in message
        assert "--map" not in message
    assert "--map" not in refusal(f"When,{header}\n2024-07-01,0.35\n")
