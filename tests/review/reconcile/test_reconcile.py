import io

import polars as pl
import pytest

from caiso_mpm import InputError, NotFoundError, UsageError
from tests.review.story import FORMULA, MONDAY, SCRIPT, TUESDAY, curve
from tests.tables import GAS_UNIT, new_home, one_unit_market, rows

BIDS = "default_energy_bids"
BY_MW, BY_SEGMENT = "resource_id,from_mw,to_mw,price", "resource_id,segment,price"


@pytest.fixture
def file(tmp_path):
    def write(*lines, name="iso.csv"):
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    return write


@pytest.fixture
def monday(story, file):
    """Reconcile Monday's on-peak bids: UNIT 38.72; SCRIPT 34.32, and 43.12 from 70 MW."""

    def reconcile(*lines, **options):
        fill = {"trading_day": MONDAY, "time_of_use": "on_peak"}
        return story.home.reconcile(BIDS, file(*lines), fill=fill, market="DAM", **options)

    return reconcile


def pieces(found):
    named = found.rows.filter(pl.col("status") != "not_in_file")
    return named["from_mw", "to_mw", "status"].rows()


def test_our_own_table_agrees_with_itself(story, mpm, file):
    ours = file(mpm("show", BIDS, MONDAY, "--csv", "--home", story.home.path).out)

    printed = mpm("reconcile", BIDS, ours, "--home", story.home.path)

    assert printed.code == 0
    assert "only price_usd_per_mwh is compared" in printed.err
    assert "8 of 8 agree within 0.01 $/MWh (100%)" in printed.out


def test_every_published_table_of_the_sample_agrees_with_its_own_rows(demo):
    folders = [each for each in (demo.path / "published").iterdir() if each.name != "exceptions"]
    compared = 0
    for folder in folders:
        latest = max(folder.glob("*.parquet"))
        ours = pl.read_parquet(latest)
        if ours.height and ours.select(pl.selectors.numeric()).width:
            found = demo.reconcile(folder.name, latest)
            assert found.rows["status"].to_list() == ["agrees"] * ours.height, folder.name
            compared += 1
    assert compared > 12


def test_a_download_in_its_own_layout_is_read_with_map_and_fill(story, file):
    theirs = file(
        "Trade Date;Gen;Mkt;Level;Bid", "06/08/2020;UNIT;IFM;50;38.72", "06/13/2020;UNIT;IFM;50;1"
    )
    headers = {
        "Gen": "resource_id",
        "Mkt": "market",
        "Level": "from_mw",
        "Bid": "price_usd_per_mwh",
    }

    found = story.home.reconcile(BIDS, theirs, map=headers)

    assert [status for _, _, status in pieces(found)] == ["agrees"] * 2 + ["only_theirs"] * 2
    assert "`mpm run 2020-06-13 --market DAM`" in found.notes[0]


@pytest.mark.parametrize(("price", "status"), [(38.73, "agrees"), (38.74, "differs")])
def test_the_tolerance_is_inclusive(monday, price, status):
    assert pieces(monday(BY_SEGMENT, f"UNIT,1,{price}")) == [(50, 100, status)]


def test_segments_that_do_not_line_up_are_compared_over_each_shared_range(monday):
    found = monday(BY_MW, f"{SCRIPT},60,80,34.32", f"{SCRIPT},80,110,43.12")

    assert pieces(found) == [
        (50, 60, "only_ours"),
        (60, 70, "agrees"),
        (70, 80, "differs"),
        (80, 100, "agrees"),
        (100, 110, "only_theirs"),
    ]


@pytest.mark.parametrize(
    "lines",
    [
        [BY_MW, f"{SCRIPT},50,70.004,34.32", f"{SCRIPT},70.004,100,43.12"],
        ["resource_id,to_mw,price", f"{SCRIPT},70,34.32", f"{SCRIPT},100,43.12"],
        [
            "resource_id,from_mw,price",
            f"{SCRIPT},50,34.32",
            f"{SCRIPT},70,43.12",
            f"{SCRIPT},100,43.12",
        ],
    ],
)
def test_a_curve_agrees_however_its_breakpoints_are_written(monday, lines):
    assert [status for _, _, status in pieces(monday(*lines))] == ["agrees", "agrees"]


def test_rows_on_one_side_are_mismatches_unless_the_file_never_names_the_resource(monday):
    found = monday(BY_SEGMENT, f"{SCRIPT},1,34.32", "STRANGER,1,50")

    assert found.mismatches["resource_id", "status"].rows() == [
        (SCRIPT, "only_ours"),
        ("STRANGER", "only_theirs"),
    ]
    assert set(found.rows.filter(resource_id="UNIT")["status"]) == {"not_in_file"}


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        (42.02, 53.02, "their figure implies gas at 5 $/MMBtu; ours is 4"),
        (
            38.17,
            48.07,
            "theirs equals our figure of the day after; or "
            "their figure implies gas at 4.5 $/MMBtu; ours is 4",
        ),
        (31.20, 39.20, "their figure is ours without the multiplier, as for an RMR resource"),
        (
            36.32,
            45.12,
            "every segment is off by 2 $/MWh: look at VOM, GMC and the adders "
            "(a VOM near 4.62 would fit; ours is 2.8)",
        ),
        # 1.1 x (13.667 x 4 + 3.2), with no limit on a segment that ends above 80% of PMax.
        (34.32, 63.65, "the other reading of an assumed rule: variable_cost.limit_judged_at=end"),
        (90.00, 91.00, None),
    ],
)
def test_a_miss_gets_the_cause_that_accounts_for_its_whole_curve(monday, low, high, cause):
    found = monday(BY_SEGMENT, f"{SCRIPT},1,{low}", f"{SCRIPT},2,{high}")

    assert set(found.mismatches["cause"]) == {cause}


def test_another_vom_is_not_blamed_on_gas_alone(tmp_path, file, mpm):
    """Their VOM is 1.8, not 2.8. At 8 MMBtu and 0.425 t a MWh, so are 0.125 $/MMBtu or 2.35 $/t."""
    market = one_unit_market() | {
        "resources": rows("resources", **GAS_UNIT | {"has_ghg_obligation": True}),
        "posted_ghg_prices": rows(
            "posted_ghg_prices", trading_day="2020-06-01", price_usd_per_tonne=20
        ),
    }
    home = new_home(tmp_path, **market)
    home.run("2020-06-02", market="DAM")
    # 1.1 x (8 x 4 + 0.42532 x 20 + 0.4 + 1.8)
    theirs = file(f"date,market,{BY_SEGMENT}", "2020-06-02,DAM,UNIT,1,46.977")

    printed = mpm("reconcile", BIDS, theirs, "--home", home.path).out

    assert "2  their figure implies gas at 3.875 $/MMBtu; ours is 4\n" in printed
    assert "or their figure implies allowances at 17.649 $/tonne; ours is 20\n" in printed
    assert "(a VOM near 1.8 would fit; ours is 2.8)" in printed


def test_a_configuration_column_is_empty_for_simple_units(tmp_path, file):
    rates = {"UNIT": 8000, "CC_1x1": 7000, "CC_2x1": 9000}
    units = (
        {"resource_id": name, "parent_resource_id": "CC" if "x" in name else None} for name in rates
    )
    market = one_unit_market() | {
        "resources": rows("resources", *units, **GAS_UNIT),
        "operating_points": pl.concat(curve(n, {50: rate, 100: rate}) for n, rate in rates.items()),
    }
    home = new_home(tmp_path, **market)
    home.run("2020-06-02", market="DAM")
    lines = [
        "Resource,Config ID,DEB",
        "UNIT,,38.72",
        "CC,CC_1x1,34.32",
        "cc,2X1,43.12",
        "CC,UNIT,9",
    ]
    options = {"fill": {"trading_day": "2020-06-02", "time_of_use": "on_peak"}, "market": "DAM"}
    book = tmp_path / "iso.xlsx"
    pl.read_csv(file(*lines)).write_excel(book, "Bids")

    for found in (
        home.reconcile(BIDS, file(*lines), **options),
        home.reconcile(BIDS, book, sheet="bids", **options),
    ):
        assert dict(found.rows.drop_nulls("theirs")["resource_id", "status"].rows()) == {
            **dict.fromkeys(rates, "agrees"),
            "CC_UNIT": "only_theirs",
        }
    with pytest.raises(InputError, match="names CC_2x1 in two ways"):
        home.reconcile(BIDS, file(*lines, "CC_2x1,,50"), **options)


def test_the_oasis_report_of_default_designations_is_compared_flag_by_flag(story, file):
    items = "".join(
        f"<REPORT_DATA><OPR_DATE>{MONDAY}</OPR_DATE><CONSTRAINT_GROUP_NAME>{name}"
        f"</CONSTRAINT_GROUP_NAME><COMPETITIVE_FLAG>{flag}</COMPETITIVE_FLAG></REPORT_DATA>"
        for name, flag in (("PATH15 _BG", "Y"), ("PATH26_BG", "N"))
    )
    header = "<REPORT>PRC_MPM_DEFAULT_CMP</REPORT><MKT_TYPE>DAM</MKT_TYPE>"
    xml = f"<OASISReport><REPORT_HEADER>{header}</REPORT_HEADER>{items}</OASISReport>"

    found = story.home.reconcile("default_path_designations", file(xml, name="report.xml"))

    assert found.rows["constraint_id", "ours", "theirs", "status"].rows() == [
        ("PATH15_BG", True, True, "agrees"),
        ("PATH26_BG", True, False, "differs"),
    ]
    assert "too few days" in found.mismatches["cause"].item()


def test_another_column_of_an_interval_table_can_be_compared(demo, tmp_path):
    column = "energy_usd_per_mwh"
    ours = demo.show("aggregate_prices", "2021-07-15").filter(market_run="RTD").head(3)
    keys = "market_run", "interval_start", "kind", "aggregate_id"
    theirs = ours.select(*keys, pl.col(column) + pl.Series([0, 0, 5]))
    theirs.write_parquet(tmp_path / "theirs.parquet")

    found = demo.reconcile("aggregate_prices", tmp_path / "theirs.parquet", column=column)

    assert found.rows.drop_nulls("theirs")["difference"].to_list() == [0, 0, 5]


@pytest.mark.parametrize(
    ("lines", "options", "error", "words"),
    [
        (["unit,price", "UNIT,1"], {}, InputError, "--map THEIRS=resource_id"),
        ([BY_SEGMENT, "UNIT,1,"], {}, InputError, "line 2: price_usd_per_mwh is empty"),
        ([BY_SEGMENT, "UNIT,1,3", "UNIT,1,4"], {}, InputError, "line 3: .* Keep one"),
        ([BY_MW, "UNIT,100,50,3"], {}, InputError, "must end above its start"),
        ([BY_SEGMENT], {}, InputError, "no rows"),
        ([f"date,{BY_SEGMENT}", "2020-07-01,UNIT,1,3"], {}, NotFoundError, "`mpm run 2020-07-01"),
        ([BY_SEGMENT, "UNIT,1,3"], {"column": "prize"}, UsageError, "no figure 'prize'"),
        ([BY_SEGMENT, "UNIT,1,3"], {"tolerance": -1}, UsageError, "0 or more"),
    ],
)
def test_a_file_that_cannot_be_compared_is_refused(monday, lines, options, error, words):
    with pytest.raises(error, match=words):
        monday(*lines, **options)


def test_the_command_exits_1_on_a_mismatch_and_keeps_odd_names_as_text(story, mpm, file):
    theirs = file(f"date,{BY_SEGMENT}", f"{TUESDAY},{FORMULA},1,50", f"{TUESDAY},UNIT,1,47.52")
    command = ("reconcile", BIDS, theirs, "--market", "DAM", "--home", story.home.path)

    printed, as_csv = mpm(*command), mpm(*command, "--csv")

    assert (printed.code, as_csv.code) == (1, 1)
    assert "0 of 4 agree" in printed.out
    assert "2  their figure implies gas at 5 $/MMBtu; ours is 4.5" in printed.out
    assert f"DAM {FORMULA} on_peak 1 50" in " ".join(printed.out.split())
    assert f"never names: {SCRIPT}." in printed.out
    assert f"'{FORMULA}" in pl.read_csv(io.StringIO(as_csv.out))["resource_id"]
