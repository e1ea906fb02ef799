import polars as pl
import pytest

from caiso_mpm import NotFoundError, UsageError
from caiso_mpm.contracts import contract, table_names
from tests.jobs.test_mitigation import DAY as REPLAYED
from tests.jobs.test_mitigation import HOURS, pre_market
from tests.review.explain.trees import assert_arithmetic_holds, parameters, step
from tests.review.story import MONDAY
from tests.tables import new_home, one_unit_market

DAY = "2021-07-15"
IDS = {"resource_id": "resource", "constraint_id": "constraint", "portfolio": "portfolio"}


def test_every_published_table_of_the_sample_can_be_explained_and_printed(demo, mpm):
    explained = 0
    for table in set(table_names("outputs")) - {"exceptions"}:
        files = sorted((demo.path / "published" / table).glob("*.parquet"))
        if contract(table).subject == "mitigation":
            # To explain real time would clear its whole day again, which one test below does.
            files = [each for each in files if not each.stem.endswith("RTM")]
        if not files or (rows := pl.read_parquet(files[-1])).is_empty():
            continue
        ids = [f"--{IDS[n]}={rows[n][0]}" for n in contract(table).key if n in IDS and rows[n][0]]
        printed = mpm("explain", table, files[-1].stem, *ids, "--home", demo.path)
        assert (printed.code, printed.err) == (0, ""), table
        assert rows["run_id"][0] in printed.out
        assert "Source files" in printed.out, table
        explained += 1
    assert explained > 12


def test_a_designation_says_how_near_it_was_to_each_threshold(demo):
    row = demo.show("default_path_designations", DAY, market="DAM").filter(path="path_26")
    binding, passed = row["binding_hours", "competitive_hours"].row(0)
    needed = -(-3 * binding // 4)

    (found,) = demo.explain("default_path_designations", f"{DAY}_DAM", constraint="PATH26 _BG")

    assert step(found, "PATH26_BG").value == "non-competitive"
    assert step(found, "binding hours").detail == f"{binding - 10} more than the 10 needed"
    assert (
        f"{needed - passed} short of the {needed} needed" in step(found, "competitive hours").detail
    )


def test_a_net_buyer_is_traced_to_its_coordinators(demo):
    (found,) = demo.explain("net_buyer_flags", "2021-Q3", portfolio="CITY_UTILITY")

    assert assert_arithmetic_holds(found)
    assert [each.name for each in step(found, "average").steps] == ["SC_ALDER", "SC_BIRCH"]


def test_price_indices_are_traced_to_their_quotes(demo):
    (gas,) = demo.explain("gas_price_indices", f"{DAY}_RTM", where={"fuel_region": "FR_SOUTH"})
    (ghg,) = demo.explain("ghg_price_indices", f"{DAY}_RTM")

    assert (assert_arithmetic_holds(gas), assert_arithmetic_holds(ghg)) == (2, 1)
    assert "of 2021-07-14" in gas.steps[0].steps[0].name


@pytest.mark.slow
def test_a_path_test_adds_up_from_its_portfolios(demo):
    (found,) = demo.explain("path_assessments", DAY, constraint="COAST_IMPORT", interval="17:05")

    rows = demo.show("path_assessments", DAY).filter(constraint_id="COAST_IMPORT", market_run="RTD")
    row = rows.filter(pl.col("interval_start").dt.to_string("%H:%M") == "00:05").row(0, named=True)
    assert assert_arithmetic_holds(found) == 3
    assert [each.name for each in step(found, "pivotal supply").steps] == row["pivotal_portfolios"]
    assert step(found, "residual supply index").value == row["residual_supply_index"]


def test_an_rtd_bid_is_traced_to_the_fmm_interval_that_cut_it(tmp_path):
    tables = pre_market(HOURS[:1])
    tables["energy_bids"] = tables["energy_bids"].with_columns(market=pl.lit("RTM"))
    for name in ("mpm_schedules", "mpm_lmps", "shadow_prices"):
        tables[name] = tables[name].with_columns(market_run=pl.lit("FMM"))
    home = new_home(tmp_path, **one_unit_market(), **tables)
    home.run(REPLAYED, market="RTM", job="mitigation")
    start = home.show("mitigated_bids").filter(market_run="RTD")["interval_start"][-1]

    (found,) = home.explain("mitigated_bids", REPLAYED, interval=start, where={"market_run": "rtd"})

    assert assert_arithmetic_holds(found) >= 3
    assert "carried from FMM" in step(found, "competitive LMP").detail


def test_a_table_without_an_explainer_shows_its_row_parameters_and_files(demo):
    (found,) = demo.explain("registered_cost_caps", DAY, resource="NORTH_CC1")

    caps = demo.show("registered_cost_caps", DAY, resource="NORTH_CC1")
    assert step(found, "cap_usd").value in caps["cap_usd"]
    assert [name for name in parameters(found) if name.startswith("vom.")] == ["vom.combined_cycle"]
    assert step(found, "start_up_steps").load_ids


@pytest.mark.parametrize(
    ("table", "day", "options", "error", "words"),
    [
        ("default_energy_bid", MONDAY, {}, NotFoundError, "Did you mean default_energy_bids"),
        ("resources", MONDAY, {}, UsageError, "is an input"),
        ("exceptions", MONDAY, {}, UsageError, "mpm show exceptions"),
        ("default_energy_bids", "2020-06-20", {}, NotFoundError, "`mpm run 2020-06-20`"),
        ("default_energy_bids", "2020-06", {}, UsageError, "published by day"),
        ("default_energy_bids", MONDAY, {}, UsageError, "Say which one with --resource"),
        ("default_energy_bids", MONDAY, {"resource": "UNTI"}, NotFoundError, "Did you mean UNIT"),
        ("default_energy_bids", "2020-06-09", {"resource": "=1+1"}, NotFoundError, "home knows"),
        ("default_energy_bids", MONDAY, {"constraint": "X"}, UsageError, "Use --resource"),
        (
            "default_energy_bids",
            MONDAY,
            {"resource": "UNIT", "segment": 7},
            NotFoundError,
            "from 1",
        ),
        (
            "bid_adders",
            MONDAY,
            {"resource": "UNIT", "where": {"run_hours": "x"}},
            UsageError,
            "a number",
        ),
    ],
)
def test_a_question_without_an_answer_gets_its_mend(story, table, day, options, error, words):
    with pytest.raises(error, match=words):
        story.home.explain(table, day, **options)
