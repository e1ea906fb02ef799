import json
from datetime import timedelta

import duckdb
import pandas as pd
import polars as pl
import pytest

from caiso_mpm import NotFoundError, RunError
from caiso_mpm.market_time import now, today
from tests.small_market import OVERRIDES, small_market
from tests.tables import GAS_UNIT, computed, load, new_home, one_unit_market, rows

DAY = "2020-06-02"


@pytest.fixture
def home(tmp_path):
    return new_home(tmp_path, **one_unit_market())


def gas(price, day="2020-06-01"):
    return rows(
        "posted_gas_prices", trading_day=day, fuel_region="REGION", price_usd_per_mmbtu=price
    )


def price(home, **options):
    return str(
        home.show("default_energy_bids", DAY, market="DAM", **options)["price_usd_per_mwh"][0]
    )


def statuses(results):
    return [(each.period, each.status) for each in results]


def test_published_files_read_alike_in_duckdb_polars_and_pandas_also_after_a_rerun(home):
    home.run(DAY)
    load(home, posted_gas_prices=gas(5))
    home.run(DAY)
    folder = home.path / "published" / "default_energy_bids"
    glob = f"{folder}/*.parquet"
    for prices in (
        [
            row[0]
            for row in duckdb.sql(
                "SELECT price_usd_per_mwh FROM read_parquet(?)", params=[glob]
            ).fetchall()
        ],
        pl.read_parquet(glob)["price_usd_per_mwh"],
        pd.read_parquet(folder)["price_usd_per_mwh"],
    ):
        assert list(map(str, prices)) == ["47.52"] * 4


def test_an_unchanged_rerun_writes_nothing(home):
    home.run(DAY, market="DAM")
    before = {path: path.read_bytes() for path in home.path.rglob("*") if path.is_file()}
    assert statuses(home.run(DAY, market="DAM")) == [(f"{DAY}_DAM", "unchanged")]
    assert {path: path.read_bytes() for path in home.path.rglob("*") if path.is_file()} == before


def test_the_manifest_names_inputs_parameters_upstream_runs_and_hashes(home):
    *_, adders, run = home.run(DAY, market="DAM")
    manifest = json.loads((home.path / "runs" / run.run_id / "manifest.json").read_text())
    assert manifest["inputs"]["resources"] == 1
    assert adders.run_id in [each["run_id"] for each in manifest["upstream"]]
    assert {each["name"]: each["value"] for each in manifest["parameters"]}[
        "vom.combined_cycle"
    ] == 2.8
    assert manifest["outputs"]["default_energy_bids"]["rows"] == 2


def test_as_of_reads_the_earlier_version_and_never_publishes_over_the_later(home):
    home.run(DAY, market="DAM")
    then = now()
    load(home, posted_gas_prices=gas(5))
    (home.path / "parameters.yaml").write_text("variable_cost.multiplier: 2")
    home.restate("gas corrected")
    assert (price(home), price(home, as_of=then)) == ("86.40", "38.72")

    (rerun,) = home.run(DAY, market="DAM", as_of=then)
    kept = pl.read_parquet(home.path / "runs" / rerun.run_id / "default_energy_bids.parquet")
    assert (rerun.status, str(kept["price_usd_per_mwh"][0]), price(home)) == (
        "superseded",
        "38.72",
        "86.40",
    )
    assert '"reason":"gas corrected"' in (home.path / "log" / "commits.jsonl").read_text()


def test_as_of_keeps_the_overrides_of_its_time_after_an_older_run_was_confirmed(home):
    overrides = home.path / "parameters.yaml"
    home.run("2020-06-01", market="DAM")
    overrides.write_text(f"variable_cost.multiplier: {{{DAY}: 2}}")
    home.run(DAY, market="DAM")
    ended = {"resource_id": "OLD", "effective_to": "2019-01-01"}
    load(home, resources=rows("resources", GAS_UNIT | ended))
    assert statuses(home.run("2020-06-01", market="DAM"))[-1] == ("2020-06-01_DAM", "unchanged")
    then = now()
    overrides.unlink()
    assert statuses(home.run(DAY, market="DAM", as_of=then)) == [(f"{DAY}_DAM", "unchanged")]
    assert price(home) == "70.40"


def test_as_of_before_the_first_load_blames_the_time(home):
    with pytest.raises(RunError, match=r"had no resources for it by then\. Try a later --as-of"):
        home.run(DAY, as_of="2020-06-01T22:00")


def test_a_final_month_holds_and_a_provisional_one_follows_its_data(home):
    def hour(start):
        return rows(
            "metered_hours",
            interval_start=start,
            resource_id="UNIT",
            metered_mwh=1,
            is_mitigated=True,
        )

    def adders():
        home.run(DAY, market="DAM")
        return home.show("bid_adders", DAY)["run_hours", "is_provisional"].row(0)

    assert adders() == (0, True)
    load(home, metered_hours=hour("2020-04-30T12:00"))
    assert adders() == (1, False)
    load(home, metered_hours=hour("2020-04-01T12:00"))
    assert adders() == (1, False)
    stale = {each.job: each.reasons for each in home.status().stale}
    assert "metered_hours of 2020-04-01 changed by" in stale["bid_adders"][0]
    assert stale["reference_levels"] == ["it reads bid_adders of 2020-06, which is stale"]


def test_one_unpriced_resource_fails_only_a_strict_run_and_a_majority_fails_any(home):
    def without_curve(name):
        load(
            home,
            resources=rows("resources", GAS_UNIT, resource_id=name).with_columns(
                resource_id=pl.lit(name)
            ),
        )

    without_curve("B")
    with pytest.raises(RunError, match="--strict"):
        home.run(DAY, market="DAM", strict=True)
    with pytest.raises(NotFoundError, match=f"mpm run {DAY}"):
        price(home)
    home.run(DAY, market="DAM")
    errors = home.show("exceptions", DAY).filter(severity="error")
    assert errors["subject", "scheduling_coordinator"].rows() == [("B", "SC")]
    without_curve("C")
    with pytest.raises(RunError, match="2 of 3 resources"):
        home.run(DAY, market="DAM")


@pytest.mark.parametrize(
    ("day", "cause"), [("2013-10-31", "2013-11-01"), (today() + timedelta(4), "still to come")]
)
def test_a_day_outside_what_can_be_known_is_refused(home, day, cause):
    with pytest.raises(RunError, match=cause):
        home.run(day)
    assert not list((home.path / "published").iterdir())


def test_a_backfill_lists_the_days_that_it_could_not_do_and_resumes(home):
    with pytest.raises(RunError, match="2020-05-31_DAM") as raised:
        home.run("2020-05-31", DAY, market="DAM")
    assert statuses(raised.value.result)[-2:] == [
        ("2020-06-01_DAM", "published"),
        (f"{DAY}_DAM", "published"),
    ]
    load(home, posted_gas_prices=gas(3, "2020-05-30"))
    assert statuses(home.run("2020-05-31", DAY, market="DAM")) == [
        ("2020-05-31_DAM", "published"),
        ("2020-06-01_DAM", "unchanged"),
        (f"{DAY}_DAM", "unchanged"),
    ]


def test_only_the_periods_that_a_correction_reaches_are_stale(tmp_path):
    tables = small_market()
    home = new_home(tmp_path, **tables)
    (home.path / "parameters.yaml").write_text(OVERRIDES)
    home.run("2020-07-01", "2020-07-03")
    for period in ("2020-07-01_RTM", "2020-07-03_DAM"):
        alone = computed(home, "reference_levels", period, OVERRIDES)["default_energy_bids"]
        assert home.show("default_energy_bids", period).drop("run_id").equals(alone)

    def stale(**options):
        return [each.period for each in home.restate(dry_run=True, **options).stale]

    load(home, **tables)
    assert stale() == []
    (quote,) = load(
        home,
        gas_quotes=rows(
            "gas_quotes",
            published_on="2020-06-30",
            vendor="ICE",
            hub="Malin",
            price_usd_per_mmbtu=30,
        ),
    )
    assert stale() == ["2020-07-01_RTM", "2020-07-02_DAM"]
    assert stale(from_day="2020-07-02") == ["2020-07-02_DAM"]
    home.unload(quote.load_id)
    assert {each.status for each in home.restate("taken back").runs} == {"unchanged"}
    assert stale() == []
    (home.path / "parameters.yaml").write_text(OVERRIDES + "vom.combined_cycle: {2020-07-03: 3}")
    assert stale() == ["2020-07-03_DAM", "2020-07-03_RTM"]


@pytest.mark.parametrize("override", ["variable_cost.multiplier: 2", "variable_cost.max_points: 9"])
def test_as_of_does_not_undo_a_restatement_of_parameters_alone(home, override):
    home.run(DAY, market="DAM")
    then = now()
    (home.path / "parameters.yaml").write_text(override)
    home.restate("new parameters")
    restated = price(home)
    home.run(DAY, market="DAM", as_of=then)
    assert (price(home), home.status().stale) == (restated, [])
