import re
import stat

import polars as pl
import pytest

from caiso_mpm.review.report import page as page_module
from caiso_mpm.review.report import series
from caiso_mpm.sample.market import DEMO_DAY
from tests.review.rivals import MONDAY, TUESDAY
from tests.review.story import SCRIPT, gas
from tests.tables import load


def test_an_error_comes_first_with_its_cause(page):
    assert page.text.index("Errors 1") < page.text.index("Stale prices") < page.text.index("Gas")
    assert "RIVAL_BROKEN DAM" in page.text
    assert "The allowance price was published on 2020-04-30" in page.text


def test_a_big_move_is_split_into_its_causes(page):
    assert f"{SCRIPT} DAM $38.72 to $47.52 in on-peak segment 1: gas +$8.80." in page.text


def test_a_move_under_five_dollars_is_not_big(page):
    # Of four units, two burn so little that a dollar of gas moves them $4.40 and $4.95.
    assert "Big moves 2" in page.text


def test_a_flipped_designation_is_listed(page):
    assert "Flipped designations 1" in page.text
    assert "LINE DAM Now non-competitive." in page.text


def test_what_is_not_published_is_not_called_clear(rivals, write):
    text = write(rivals, MONDAY).text
    assert "Not compared: DAM" in text
    assert "Not published for this day: reference levels (RTM)." in text
    assert "big moves" not in text.lower()
    assert "price checks" not in text.lower()


def test_ninety_days_of_prices_are_drawn_though_two_are_published(page):
    history = page.chart("gas")["columns"]
    assert (history["day"][0], history["day"][-1]) == ("2020-03-12", TUESDAY)
    assert history["price"] == [3] * 88 + [4, 5]


def test_days_before_the_first_price_have_none(page):
    assert page.chart("ghg")["columns"]["day"][0] == "2020-05-02"


def test_the_stack_rises_through_every_segment(page):
    stack = pl.DataFrame(page.chart("stack")["columns"]).filter(time_of_use="on_peak")
    assert stack.select("to_mw", "price", "technology").rows() == [
        (50, 25.52, "combined_cycle"),
        (100, 28.27, "combined_cycle"),
        (150, 47.52, "combined_cycle"),
        (200, 69.52, "steam"),
    ]


def test_a_crowded_stack_merges_neighbours_and_counts_a_multi_stage_unit_once(monkeypatch):
    monkeypatch.setattr(series, "MOST_BLOCKS", 1)
    units = {"market": "DAM", "resource_id": ["A", "B1", "B2"]}
    resources = pl.DataFrame(
        units
        | {"parent_resource_id": [None, "B", "B"], "pmax_mw": [10, 20, 30], "technology": "steam"}
    )
    bids = pl.DataFrame(
        units
        | {"time_of_use": "on_peak", "segment": 1, "from_mw": 0.0, "to_mw": [10.0, 20.0, 30.0]}
        | {"price_usd_per_mwh": [20, 99, 40]}
    )
    stack = series.supply_stack(bids, resources)
    assert stack.select("to_mw", "price", "resource").rows() == [(40, 35, "2 resources")]


def test_the_bid_drawn_is_that_of_the_dearest_hour(page):
    bids = pl.DataFrame(page.chart("curve")["columns"]).filter(resource_id=SCRIPT)
    assert bids.select("hour", "price").rows() == [("2020-06-09 17:00 PDT", 90)]


def test_a_later_correction_marks_the_run_stale_and_changes_no_chart(rivals_copy, write):
    load(rivals_copy, posted_gas_prices=gas("2020-06-09", 9))
    (rivals_copy.path / "parameters.yaml").unlink()
    page = write(rivals_copy, TUESDAY)
    assert "Stale runs 1" in page.text
    assert page.chart("gas")["columns"]["price"] == [4, 5]
    assert (page.chart("constraints")["hours"], page.chart("constraints")["share"]) == (2, 0.6)


def test_provenance_names_the_run_its_files_and_its_overrides(rivals, page):
    assert rivals.show("default_energy_bids", TUESDAY)["run_id"][0] in page.text
    assert "resources-from-RIVAL.parquet" in page.text
    assert "3 overridden" in page.text
    assert "the key is unique" in page.text


def test_a_coordinator_finds_nothing_of_another_in_the_file(rivals_copy, page, write):
    (gas_file := rivals_copy.path / "RIVAL.csv").write_text(gas("2020-06-09", 9).write_csv())
    rivals_copy.load(gas_file)
    own = write(rivals_copy, TUESDAY, coordinator="SC")
    for secret in ("RIVAL", "69.52"):
        assert secret in page.everything
        assert secret not in own.everything
    assert "Stale runs 1" in own.text
    assert "Stale prices 1" in own.text
    assert max(own.chart("stack")["columns"]["to_mw"]) == 150
    assert own.table("net_buyer_flags")["portfolio"] == ["SC"]


def test_a_portfolio_shared_with_an_affiliate_is_left_out_and_the_page_says_so(rivals, write):
    own = write(rivals, TUESDAY, coordinator="RIVAL_SC")
    assert "net_buyer_flags" not in own.packed
    assert "not one coordinator's alone: net buyer flags." in own.text


def test_the_sample_market_shows_every_table_that_it_publishes(demo, write):
    page = write(demo, DEMO_DAY)
    published = {folder.name for folder in (demo.path / "published").iterdir()}
    assert set(page.packed) - {"charts"} == published
    for table in published:
        rows = len(page.packed[table][0]["values"])
        assert rows == demo.show(table, DEMO_DAY).height
    for heading in ("Broken bid rules", "Mitigated bids", "Conduct leads", "Supplemental revenues"):
        assert f"<h3>{heading} " in page.markup


def test_no_page_of_the_sample_market_names_another_coordinator_or_its_units(demo, write):
    resources = demo.show("resources")
    is_own = pl.col("scheduling_coordinator") == "SC_ELM"
    others = resources.filter(~is_own)
    names = {*others["scheduling_coordinator"], *others["resource_id"], "MERCHANT_GROUP"}
    own = write(demo, DEMO_DAY, coordinator="SC_ELM")
    # A counterparty may be named only as the other side of one of the coordinator's trades.
    sides = [each for each in own.packed["trades"] if each["name"] in ("seller", "buyer")]
    pairs = list(zip(*(each.pop("values") for each in sides), strict=True))
    assert pairs == [("SC_BIRCH", "SC_ELM"), ("SC_ELM", "SC_HAZEL")]
    words = set(re.findall(r"\w+", own.everything))
    assert names & words == set()
    assert resources.filter(is_own)["resource_id"][0] in words
    assert set(own.table("conduct_flags")["rank"]) == {None}
    assert "path_assessments" not in own.packed


def test_a_table_that_does_not_fit_is_cut_and_says_so(demo, write, monkeypatch):
    whole = write(demo, DEMO_DAY).path.stat().st_size
    monkeypatch.setattr(page_module, "PAGE_BYTES", whole - 15_000)
    page = write(demo, DEMO_DAY)
    assert page.path.stat().st_size <= whole - 15_000
    assert f"searches only those. mpm export {DEMO_DAY} gives them all." in page.text
    bids = demo.show("default_energy_bids", DEMO_DAY)
    assert len(page.table("default_energy_bids")["segment"]) == bids.height


def test_a_page_is_closed_to_others_and_in_the_home_open_to_its_group(
    rivals_copy, page, write, mpm
):
    assert stat.S_IMODE(page.path.stat().st_mode) == 0o600
    done = mpm("report", TUESDAY, "--home", rivals_copy.path)
    path = rivals_copy.path / "reports" / f"{TUESDAY}.html"
    assert (done.code, done.out) == (0, f"wrote {path}\n")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_failure_leaves_the_earlier_page_and_nothing_else(rivals, write, monkeypatch, tmp_path):
    (tmp_path / "day.html").write_text("earlier")
    monkeypatch.setattr(page_module, "packed_tables", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write(rivals, TUESDAY)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["2020-06-20"], 1, "Publish it with `mpm run 2020-06-20`."),
        ([TUESDAY, "--coordinator", "rival", "--out", "a.html"], 1, "Did you mean RIVAL_SC"),
        ([TUESDAY, "--coordinator", "", "--out", "a.html"], 1, "There is no coordinator ''"),
        ([TUESDAY, "--coordinator", "SC"], 2, "Give --out too"),
        ([TUESDAY, "--out", "mpm.toml"], 2, "does not end in .html"),
        ([TUESDAY, "--out", "file/a.html"], 1, "a file has that name"),
    ],
)
def test_a_slip_gets_its_mend(rivals, mpm, monkeypatch, tmp_path, arguments, code, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    done = mpm("report", *arguments, "--home", rivals.path)
    assert done.code == code
    assert message in done.err
