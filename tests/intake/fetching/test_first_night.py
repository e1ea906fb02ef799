from datetime import date

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import DAY, RUN_MINUTES, interval_starts
from tests.intake.fetching.market import daily, home_with, lmps
from tests.stand_ins import PASSING_FAULTS, Vendor, dropped_connection, error_reply
from tests.tables import GAS_UNIT, assert_same_tables, one_unit_market, published, rows

# Each day is several files, so the windows are shortened. They hold the 25-hour day.
WINDOWS = "lmp_option.window_days: 7\ndesignation.window_days: 12"
EVENING = date(2021, 11, 16)
FIRST, LAST = EVENING - 16 * DAY, EVENING + 2 * DAY


def intervals(table, run, **values):
    starts = interval_starts(FIRST, LAST, RUN_MINUTES[run]).to_frame()
    return contract(table).conform(starts.with_columns(market_run=pl.lit(run), **values))


def one_in(count):
    return pl.col("interval_start").dt.epoch("s") // 900 % count == 0


def own_tables():
    market = one_unit_market()
    del market["posted_gas_prices"]
    units = [
        {"has_ghg_obligation": True},
        {"resource_id": "DAM_AND_RTD", "pnode": "A", "deb_ranking": "lmp"},
        {"resource_id": "DAM_AND_FMM", "pnode": "B", "deb_ranking": "lmp"},
    ]
    dispatch = [
        intervals("dispatch", run, resource_id=pl.lit(unit), dispatch_mw=80.0)
        for unit in ("DAM_AND_RTD", "DAM_AND_FMM")
        for run in unit.split("_AND_")
    ]
    return market | {
        "resources": rows("resources", *(GAS_UNIT | each for each in units)),
        "fuel_regions": rows(
            "fuel_regions", fuel_region="REGION", hub="Malin", transport_usd_per_mmbtu=0.3
        ),
        "dispatch": pl.concat(dispatch),
    }


def oasis_tables():
    tests = [
        intervals("path_tests", run, constraint_id=pl.lit(name), is_competitive=~one_in(failing))
        for run in ("DAM", "FMM")
        for name, failing in (("PATH15_BG", 3), ("PATH26_BG", 29), ("LINE_1", 31))
    ]
    is_sunday = (
        pl.col("interval_start").dt.convert_time_zone("America/Los_Angeles").dt.weekday() > 6
    )
    return {
        "lmps": pl.concat(lmps(FIRST, LAST, ["A", "B"], run) for run in ("DAM", "FMM", "RTD")),
        "path_tests": pl.concat(tests).filter(~one_in(5), ~is_sunday),
        "posted_gas_prices": rising("posted_gas_prices", fuel_region="POSTED_ONLY"),
        "posted_ghg_prices": rising("posted_ghg_prices"),
    }


def rising(table, start=4, **values):
    price = list(contract(table).columns)[-1]
    prices = daily(table, FIRST, LAST, **values, **{price: 0})
    return prices.with_columns(((start * 100 + pl.int_range(pl.len())) / 100).alias(price))


@pytest.mark.slow
def test_a_first_night_through_every_fault_publishes_what_the_same_data_does_from_files(
    oasis, tmp_path, monkeypatch
):
    oasis.tables = oasis_tables()
    quotes = [rising("gas_quotes", n, vendor=v, hub="Malin") for n, v in ((5, "NGI"), (6, "ICE"))]
    from_files = home_with(tmp_path, gas_quotes=pl.concat(quotes), **own_tables(), **oasis_tables())
    oasis.pause = 0.01
    faults = [*PASSING_FAULTS.values(), error_reply(1004), error_reply(1017)]
    oasis.faults = [each for n in range(0, len(faults), 2) for each in (*faults[n : n + 2], None)]
    monkeypatch.setenv("MPM_OASIS_PAUSE_SECONDS", "0.01")
    monkeypatch.setenv("ICE_TOKEN", "only-for-this-test")

    with Vendor(quotes[0]) as ngi, Vendor(quotes[1], "json", "only-for-this-test") as ice:
        ngi.faults = [dropped_connection]
        settings = ngi.settings("ngi") + ice.settings("ice", extra='token_env = "ICE_TOKEN"')
        fetched = home_with(tmp_path, settings, **own_tables())
        for home in (fetched, from_files):
            (home.path / "parameters.yaml").write_text(WINDOWS)
        fetched.nightly(on=EVENING)
    monkeypatch.setenv("MPM_OASIS_URL", "off")
    from_files.nightly(on=EVENING)

    tables = published(fetched)
    assert oasis.faults == []
    assert_same_tables(tables, published(from_files))
    for period in ("2021-11-17_RTM", "2021-11-18_DAM"):
        options = set(
            tables[f"default_energy_bids/{period}.parquet"]["resource_id", "option"].rows()
        )
        assert options == {
            ("UNIT", "variable_cost"),
            ("DAM_AND_RTD", "lmp"),
            ("DAM_AND_FMM", "lmp"),
        }
        designations = tables[f"default_path_designations/{period}.parquet"]
        assert designations["constraint_id", "is_competitive", "days_with_data"].sort(
            "constraint_id"
        ).rows() == [("LINE_1", True, 12), ("PATH15_BG", False, 12), ("PATH26_BG", True, 12)]
    assert fetched.show("lmps", "2021-11-07").height == 2 * 25 * (1 + 4 + 12)
