"""Posted prices and path tests."""

import polars as pl

from caiso_mpm.market_time import DAY, day_start, days_between
from tests.intake.fetching.market import EVENING, ago, asked, daily, home_with, night, same
from tests.stand_ins import Reply, xml_report, zipped
from tests.tables import rows


def binding(days, constraint="PATH15_BG", run="DAM"):
    records = [
        {"interval_start": day_start(day), "is_competitive": day.day % 4 > 0} for day in days
    ]
    return rows("path_tests", *records, market_run=run, constraint_id=constraint)


def gas(last):
    return daily("posted_gas_prices", ago(27), last, fuel_region="FR", price_usd_per_mmbtu=4.25)


def test_an_evening_gets_tomorrows_posted_price_and_no_later_one(oasis, tmp_path):
    oasis.tables["posted_gas_prices"] = gas(ago(-9))
    home = home_with(tmp_path)

    night(home, "gas_prices")

    assert same(home, "posted_gas_prices", gas(ago(-1)))


def test_a_price_that_is_posted_late_is_asked_for_again_on_the_same_evening(oasis, tmp_path):
    oasis.tables["posted_gas_prices"] = gas(EVENING)
    home = home_with(tmp_path)
    assert "no price for 2021-07-15" in night(home, "gas_prices")[0].warnings[0]
    oasis.tables["posted_gas_prices"] = gas(ago(-1))
    asked(oasis)

    night(home, "gas_prices")
    night(home, "gas_prices")

    assert asked(oasis) == [(ago(-1), ago(-1))]
    assert same(home, "posted_gas_prices", gas(ago(-1)))


def test_nomograms_and_branch_groups_of_both_runs_arrive_for_sixty_days(oasis, tmp_path):
    def tests(first, last):
        days = days_between(first, last)
        both = [(name, run) for name in ("PATH15_BG", "LINE_1") for run in ("DAM", "FMM")]
        return pl.concat(binding(days, *each) for each in both)

    oasis.tables["path_tests"] = tests(ago(70), EVENING)
    home = home_with(tmp_path)

    night(home, "path_tests")

    assert same(home, "path_tests", tests(ago(60), ago(1)))


def test_days_on_which_nothing_bound_do_not_count_so_the_fetch_reaches_further_back(
    oasis, tmp_path
):
    days = [day for day in days_between(ago(170), ago(1)) if day.weekday() < 5]
    oasis.tables["path_tests"] = binding(days)
    home = home_with(tmp_path, "[oasis]\ngap_nights = 0")

    results = night(home, "path_tests")

    assert set(days[-60:]) <= set(home.show("path_tests")["trading_day"])
    assert min(each[0] for each in asked(oasis)) == ago(90)
    assert "no binding constraint in DAM on 26 days" in results[1].warnings[0]
    night(home, "path_tests", EVENING + DAY)
    assert set(asked(oasis)) == {(ago(13), EVENING)}


def test_a_report_that_failed_is_asked_for_although_its_sibling_filled_those_days(oasis, tmp_path):
    days = [ago(40), ago(20), ago(1)]
    oasis.tables["path_tests"] = pl.concat([binding(days), binding(days, "LINE_1")])
    oasis.faults = [None, None, Reply(status=404)]
    home = home_with(tmp_path)
    assert night(home, "path_tests")[1].status == "failed"

    night(home, "path_tests")

    assert same(home, "path_tests", oasis.tables["path_tests"])


def test_the_flags_meaning_is_a_setting_and_changing_it_mends_the_history(oasis, tmp_path):
    tests = oasis.tables["path_tests"] = binding([ago(41), ago(40), ago(1)])
    home = home_with(tmp_path)
    night(home, "path_tests")
    (home.path / "mpm.toml").write_text('[oasis.path_tests]\ncompetitive_flag = "N"')

    night(home, "path_tests")

    assert same(home, "path_tests", tests.with_columns(~pl.col("is_competitive")))
    (home.path / "mpm.toml").write_text("")
    night(home, "path_tests")
    assert same(home, "path_tests", tests)


def test_an_unknown_layout_is_refused_by_its_columns_until_the_settings_name_them(oasis, tmp_path):
    record = {"LIMIT": "LINE_1", "INTERVAL_START_GMT": "2021-07-10T07:00:00-00:00", "STATE": "N"}
    oasis.answer = lambda request: Reply(
        zipped(xml_report(request.query["queryname"], request.query["market_run_id"], [record]))
    )
    home = home_with(tmp_path)
    assert "'LIMIT', 'INTERVAL_START_GMT', 'STATE'" in night(home, "path_tests")[0].error
    settings = '[oasis.path_tests]\ncolumns = { LIMIT = "constraint_id", STATE = "flag" }'
    (home.path / "mpm.toml").write_text(settings)

    night(home, "path_tests")

    found = home.show("path_tests").select("market_run", "constraint_id", "is_competitive")
    assert sorted(found.rows()) == [("DAM", "LINE_1", False), ("FMM", "LINE_1", False)]
