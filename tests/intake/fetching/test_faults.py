from datetime import date, timedelta

import pytest

from caiso_mpm import FetchError
from tests.intake.fetching.market import (
    EVENING,
    ago,
    archived,
    asked,
    daily,
    home_with,
    lmp_home,
    lmps,
    night,
    same,
)
from tests.stand_ins import PASSING_FAULTS, Reply, error_reply, zipped

ALLOWANCES = daily("posted_ghg_prices", ago(27), ago(-1), price_usd_per_tonne=21.5)


@pytest.mark.parametrize("fault", PASSING_FAULTS.values(), ids=list(PASSING_FAULTS))
def test_a_passing_fault_is_tried_again_a_few_times_and_never_stored(oasis, tmp_path, fault):
    oasis.tables["posted_ghg_prices"], oasis.faults = ALLOWANCES, [fault] * 6
    home = home_with(tmp_path)

    [failed] = night(home, "ghg_prices")
    assert (failed.status, len(oasis.requests), archived(home)) == ("failed", 5, [])
    assert failed.error.startswith("OASIS PRC_GHG_ALLOWANCE, 2021-06-17 to 2021-07-15: ")

    [mended] = night(home, "ghg_prices")
    assert (mended.status, len(oasis.requests)) == ("fetched", 7)
    assert same(home, "posted_ghg_prices", ALLOWANCES)


@pytest.mark.parametrize("code", [1001, 1002, 1005, 1011, 1014, 1016, 1019, 1020, 4711])
def test_a_bad_request_stops_the_report_and_is_not_repeated(oasis, tmp_path, code):
    oasis.faults = [error_reply(code)]

    [result] = night(lmp_home(tmp_path, window=90), "lmps")

    assert (result.status, len(oasis.requests)) == ("failed", 1)
    assert f"error reply {code}" in result.error


@pytest.mark.parametrize("code", [1003, 1004, 1008, 1018])
def test_a_request_for_too_much_is_split_by_days(oasis, tmp_path, code):
    oasis.tables["posted_ghg_prices"], answer = ALLOWANCES, oasis.answer
    oasis.answer = lambda request: (
        error_reply(code) if request.span[1] - request.span[0] > timedelta(10) else answer(request)
    )
    home = home_with(tmp_path)

    [result] = night(home, "ghg_prices")

    assert (result.status, result.replies) == ("fetched", 4)
    assert same(home, "posted_ghg_prices", ALLOWANCES)


def test_a_request_for_too_many_nodes_is_split_by_nodes(oasis, tmp_path):
    oasis.tables["lmps"], oasis.faults = lmps(ago(16), ago(1), ["A", "B"]), [error_reply(1017)]
    home = lmp_home(tmp_path, ["A", "B"])

    night(home, "lmps")

    assert [each[2:] for each in asked(oasis)] == [("A", "B"), ("A",), ("B",)]
    assert same(home, "lmps", oasis.tables["lmps"])


def test_splitting_ends_when_even_one_day_is_too_much(oasis, tmp_path):
    oasis.answer = lambda _: error_reply(1008)

    [result] = night(home_with(tmp_path), "ghg_prices")

    assert "too much is asked" in result.error
    assert len(oasis.requests) < 12


def test_nothing_matched_is_a_gap_and_no_failure(oasis, tmp_path):
    home = home_with(tmp_path)

    [result] = night(home, "ghg_prices")

    assert (result.status, result.load_ids) == ("fetched", ())
    assert "has no price for 29 days" in result.warnings[0]


def test_one_unreadable_reply_holds_up_no_other_and_is_the_only_one_asked_for_again(
    oasis, tmp_path
):
    oasis.tables["lmps"] = lmps(ago(46), ago(1))
    oasis.faults = [Reply(zipped("WHEN,WHERE,HOW_MUCH\n1,2,3\n"))]
    home = lmp_home(tmp_path, window=40)

    [result] = night(home, "lmps")
    assert (result.status, result.rows) == ("failed", 16 * 24)
    assert "'WHEN', 'WHERE', 'HOW_MUCH'" in result.error
    asked(oasis)

    night(home, "lmps")
    assert asked(oasis) == [(ago(30), ago(1), "NODE")]


def test_rows_of_another_market_run_are_refused(oasis, tmp_path):
    header = "INTERVALSTARTTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW"
    oasis.faults = [Reply(zipped(f"{header}\n2021-07-10T07:00:00-00:00,NODE,RTM,LMP,5\n"))]
    home = lmp_home(tmp_path)

    assert "rows of RTD, not of DAM" in night(home, "lmps")[0].error
    assert home.show("lmps").is_empty()


def test_when_oasis_is_down_the_fetch_gives_up_early_and_fails_with_its_results(oasis, tmp_path):
    oasis.answer = lambda _: Reply(status=503)
    home = lmp_home(tmp_path, window=90)

    with pytest.raises(FetchError, match="HTTP status 503") as raised:
        home.fetch(EVENING)

    assert {each.status for each in raised.value.result} == {"failed", "off"}
    assert len(oasis.requests) < 30


def test_real_replies_are_told_apart(oasis, tmp_path, shared):
    folder = shared / "data" / "oasis"
    nothing = Reply(zipped((folder / "errors" / "no_data_1000.xml").read_text()))
    prices = Reply(next(folder.glob("lmp/20240412_*.zip")).read_bytes())
    home, oasis.faults = lmp_home(tmp_path), [nothing, prices]

    [gap], [found] = (night(home, "lmps", date(2024, 4, day)) for day in (13, 14))

    assert (gap.status, gap.rows, found.status) == ("fetched", 0, "fetched")
    assert set(home.show("lmps")["trading_day"]) == {date(2024, 4, 12), date(2024, 4, 13)}


def test_a_row_without_a_price_is_counted_and_the_replys_other_rows_are_kept(oasis, tmp_path):
    header = "INTERVALSTARTTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW\n"
    rows = "2021-07-10T07:00Z,NODE,DAM,LMP,5\n2021-07-10T08:00Z,NODE,DAM,LMP,\n"
    oasis.faults = [Reply(zipped(header + rows))]

    result = night(lmp_home(tmp_path), "lmps")[0]

    assert (result.status, result.rows) == ("fetched", 1)
    assert "PRC_LMP DAM: skipped 1 row without a price." in result.warnings
