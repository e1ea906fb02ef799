import os
import stat

import polars as pl
import pytest
from deltalake import DeltaTable
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm import Home, HomeError, InputError, NotFoundError
from caiso_mpm.intake import loading
from caiso_mpm.sources import limits
from tests.tables import computed, load, new_home, rows

HEADER = "trading_day,price_usd_per_tonne\n"


@pytest.fixture
def home(tmp_path):
    return new_home(tmp_path)


def write(home, name, text):
    path = home.path.parent / name
    path.write_text(text)
    return path


def allowance(home):
    return home.show("posted_ghg_prices")["price_usd_per_tonne"].to_list()


def lmps(prices):
    records = (
        {"interval_start": f"2020-07-0{day}T12:00", "pnode": node, "lmp_usd_per_mwh": price}
        for (day, node), price in prices.items()
    )
    return rows("lmps", *records, market_run="DAM")


def curve(*levels, resource_id="UNIT"):
    return rows(
        "operating_points",
        *({"mw": mw} for mw in levels),
        resource_id=resource_id,
        heat_rate_btu_per_kwh=8000,
    )


def test_an_old_download_cannot_undo_a_correction_unless_forced(home):
    old = write(home, "posted_ghg_prices.csv", HEADER + "2020-07-01,17\n2020-07-02,18\n")
    home.load(old)
    (correction,) = home.load(
        write(home, "posted_ghg_prices-2.csv", HEADER + "2020-07-01,16\n2020-07-02,18\n")
    )
    assert correction.tables["posted_ghg_prices"].replaced == 1
    renamed = write(home, "download.csv", old.read_text())
    assert [each.status for each in home.load(old, renamed)] == ["skipped"] * 2
    assert allowance(home) == [16, 18]
    home.load(old, force=True)
    assert allowance(home) == [17, 18]


def test_a_refused_file_stores_nothing_and_the_others_load(home):
    bad = write(home, "posted_ghg_prices-1.csv", HEADER + "2020-07-01,17\n2020-07-02,-1\n")
    good = write(home, "posted_ghg_prices-2.csv", HEADER + "2020-07-03,19\n")
    with pytest.raises(InputError, match=r"(?s)2 files.*prices-1\.csv, line 3.*no such file"):
        home.load(bad, home.path / "absent.csv", good)
    assert allowance(home) == [19]
    assert [path.read_text() for path in home.path.glob("raw/*/*")] == [good.read_text()]


def test_a_file_over_the_size_limit_is_refused_before_it_is_copied(home, monkeypatch):
    path = write(home, "lmps.csv", "")
    os.truncate(path, limits.FILE_BYTES.most + 1)
    monkeypatch.setattr(loading, "copy_and_hash", lambda *_: pytest.fail("it was copied"))
    with pytest.raises(InputError, match="bytes in a file"):
        home.load(path)


def test_a_curve_is_replaced_whole_and_returns_whole(home):
    load(home, operating_points=pl.concat([curve(1, 2, 3), curve(7, 8, resource_id="ZED")]))
    (second,) = load(home, operating_points=curve(1, 4))
    assert home.show("operating_points")["mw"].to_list() == [1, 4, 7, 8]
    home.unload(second.load_id)
    assert home.show("operating_points")["mw"].to_list() == [1, 2, 3, 7, 8]
    with pytest.raises(NotFoundError, match="taken back already"):
        home.unload(second.load_id)


def test_two_spellings_of_a_name_are_one_key(home):
    load(home, constraints=rows("constraints", constraint_id="A  _1", path="path_15"))
    load(home, constraints=rows("constraints", constraint_id="A_1", path="path_26"))
    assert home.show("constraints")["path"].to_list() == ["path_26"]


@settings(max_examples=12)
@given(
    st.lists(
        st.dictionaries(
            st.tuples(st.integers(1, 2), st.sampled_from("AB")), st.integers(1, 2), min_size=1
        ),
        min_size=2,
        max_size=4,
    ),
    st.randoms(use_true_random=False),
)
def test_taking_loads_back_in_any_order_leaves_what_the_rest_would_give(
    tmp_path_factory, files, random
):
    home = new_home(tmp_path_factory.mktemp("unload"))
    loads = {load(home, lmps=lmps(each))[0].load_id: each for each in files}
    while loads:
        taken = list(loads)[random.randrange(len(loads))]
        home.unload(taken)
        del loads[taken]
        stored = home.show("lmps")["trading_day", "pnode", "lmp_usd_per_mwh"].rows()
        expected = {key: price for each in loads.values() for key, price in each.items()}
        assert sorted(((day.day, node), price) for day, node, price in stored) == sorted(
            expected.items()
        )


def test_any_delta_reader_sees_the_current_rows_and_the_earlier_version(home):
    load(home, lmps=lmps({(1, "A"): 10, (2, "A"): 20}))
    load(home, lmps=lmps({(2, "A"): 21}))

    def prices(version):
        table = DeltaTable(home.path / "inputs" / "lmps", version=version)
        return sorted(table.to_pyarrow_table(engine="datafusion")["lmp_usd_per_mwh"].to_pylist())

    assert (prices(1), prices(None)) == ([10, 20], [10, 21])


def test_a_new_homes_workbook_loads_as_it_is_and_prices_its_unit(home):
    (loaded,) = home.load(home.path / "first-bid.xlsx")
    assert (len(loaded.tables), loaded.notes) == (5, ())
    bids = computed(home, "reference_levels", "2024-07-01_RTM")
    # 1.1 x (8.7333 x (3.35 + 0.053165 x 35.6) + 0.35 + 0.005 / 15 + 4.8)
    assert str(bids["default_energy_bids"]["price_usd_per_mwh"][0]) == "56.03"
    assert bids["exceptions"].is_empty()


def test_a_new_home_is_closed_to_other_users_and_its_templates_load_as_empty(home):
    assert stat.S_IMODE(home.path.stat().st_mode) == 0o750
    assert {each.status for each in home.load(home.path / "templates")} == {"skipped"}


def test_init_keeps_what_a_home_holds(home):
    (home.path / "parameters.yaml").write_text("bid_adder.default: 1")
    assert (home.init().path / "parameters.yaml").read_text() == "bid_adder.default: 1"


def test_a_newer_format_and_a_plain_folder_are_refused(home, tmp_path):
    (home.path / "format_version").write_text("3")
    for command in (home.status, home.init):
        with pytest.raises(HomeError, match="Upgrade"):
            command()
    with pytest.raises(HomeError, match="mpm init"):
        Home(tmp_path).status()


def test_taking_back_a_file_that_undid_another_of_its_folder_brings_that_one_back(home):
    home.load(write(home, "posted_ghg_prices.csv", HEADER + "2020-07-01,17\n"))
    _, undoing = home.load(
        write(home, "posted_ghg_prices-1.csv", HEADER + "2020-07-01,16\n"),
        write(home, "posted_ghg_prices-2.csv", HEADER + "2020-07-01,17.00\n"),
    )
    assert allowance(home) == [17]
    home.unload(undoing.load_id)
    assert allowance(home) == [16]
