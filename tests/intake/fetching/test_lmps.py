import json
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from caiso_mpm import Home
from caiso_mpm.intake.fetching import storing
from caiso_mpm.market_time import DAY, today, trading_day_of
from caiso_mpm.store.home import Store
from tests.intake.fetching.market import (
    EVENING,
    ago,
    archived,
    asked,
    home_with,
    lmp_home,
    lmps,
    night,
    resources,
    same,
)
from tests.stand_ins import error_reply
from tests.tables import GAS_UNIT, load, rows

TRADING_DAY = trading_day_of(pl.col("interval_start"))
NOON = datetime(2021, 7, 10, 19, tzinfo=UTC)
AT_NOON = pl.col("interval_start") == NOON
NODES = [f"N{number:02}" for number in range(23)]


def priced_at_noon(prices, price):
    return prices.with_columns(
        lmp_usd_per_mwh=pl.when(AT_NOON).then(price).otherwise("lmp_usd_per_mwh")
    )


def noon_price(home):
    return home.show("lmps").filter(AT_NOON)["lmp_usd_per_mwh"].item()


def test_a_first_night_brings_the_whole_window_in_one_load_and_a_second_call_nothing(
    oasis, tmp_path
):
    oasis.tables["lmps"] = lmps(ago(100), EVENING + DAY, NODES[:11])
    home = lmp_home(tmp_path, NODES[:11], window=90)

    [result] = night(home, "lmps")

    assert same(home, "lmps", lmps(ago(96), ago(1), NODES[:11]))
    assert (result.status, result.replies, len(result.load_ids)) == ("fetched", 8, 1)
    assert len(asked(oasis)) == 8
    assert [each.status for each in night(home, "lmps")] == ["current"]
    assert asked(oasis) == []


@pytest.mark.parametrize(("day", "hours"), [(date(2021, 3, 14), 23), (date(2021, 11, 7), 25)])
@pytest.mark.parametrize("days_later", [1, 20])
def test_the_days_on_which_the_clocks_change_are_requested_whole(
    oasis, tmp_path, day, hours, days_later
):
    oasis.tables["lmps"] = lmps(day - 50 * DAY, day + 30 * DAY)
    home = lmp_home(tmp_path, window=30)

    [result] = night(home, "lmps", day + days_later * DAY)

    assert home.show("lmps", day).height == hours
    assert result.warnings == ()
    ends = {end.astimezone(UTC).hour for each in oasis.requests for end in each.span}
    assert ends <= {7, 8}
    assert max(end - start for start, end in (r.span for r in oasis.requests)) <= timedelta(30)


def test_only_the_pnodes_and_days_that_files_left_out_are_asked_for(oasis, tmp_path):
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1), ["A", "B", "C"])
    home = lmp_home(tmp_path, ["A", "B", "C"], "recheck_days = 0")
    lacks_an_hour = (pl.col("pnode") == "B") & AT_NOON
    load(home, lmps=prices.filter(pl.col("pnode") != "C", ~lacks_an_hour))

    night(home, "lmps")

    assert asked(oasis) == [(ago(16), ago(1), "C"), (ago(4), ago(4), "B")]
    assert same(home, "lmps", prices)


def test_a_new_resource_gets_its_history_and_a_retired_one_none(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(16), ago(1), ["NODE", "NEW", "OLD"])
    home = lmp_home(tmp_path)
    night(home, "lmps")
    asked(oasis)
    new = GAS_UNIT | {"resource_id": "NEW", "pnode": "NEW", "effective_from": "2021-07-16"}
    old = GAS_UNIT | {"resource_id": "OLD", "pnode": "OLD", "effective_to": "2021-07-14"}
    load(home, resources=rows("resources", new, old))

    night(home, "lmps")

    assert asked(oasis) == [(ago(16), ago(1), "NEW")]


def test_the_next_night_asks_again_for_two_weeks_and_stores_only_what_changed(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(16), EVENING)
    home = lmp_home(tmp_path)
    night(home, "lmps")
    asked(oasis)
    oasis.tables["lmps"] = priced_at_noon(oasis.tables["lmps"], 123.45)

    [result] = night(home, "lmps", EVENING + DAY)

    assert asked(oasis) == [(ago(13), EVENING, "NODE")]
    assert (result.rows, result.warnings) == (24 + 1, ())
    assert noon_price(home) == 123.45


def test_a_price_that_is_corrected_and_then_corrected_back_wins_each_time(oasis, tmp_path):
    home, prices = lmp_home(tmp_path), lmps(ago(20), EVENING + DAY)
    for price in (10.0, 20.0, 10.0, 20.0):
        oasis.tables["lmps"] = priced_at_noon(prices, price)
        home.fetch(EVENING + DAY, source="lmps", again=True)
        assert noon_price(home) == price


def test_a_correction_by_hand_stays_until_oasis_itself_changes_and_both_are_reported(
    oasis, tmp_path
):
    home, prices = lmp_home(tmp_path), lmps(ago(16), EVENING + DAY)
    oasis.tables["lmps"] = priced_at_noon(prices, 10.0)
    night(home, "lmps")
    [mine] = load(home, lmps=priced_at_noon(prices, 11.0).filter(AT_NOON))

    [kept] = night(home, "lmps", EVENING + DAY)
    assert noon_price(home) == 11.0
    assert f"still differs from 1 row (2021-07-10) of load {mine.load_id}" in kept.warnings[0]

    oasis.tables["lmps"] = priced_at_noon(prices, 12.0)
    [replaced] = night(home, "lmps", EVENING + 2 * DAY)
    assert noon_price(home) == 12.0
    assert f"replaced 1 row (2021-07-10) of load {mine.load_id}" in replaced.warnings[0]


def test_a_gap_is_reported_and_asked_for_on_later_nights_but_not_for_ever(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(40), EVENING + 5 * DAY).filter(ago(20) != TRADING_DAY)
    home = lmp_home(tmp_path, settings="gap_nights = 2", window=25)

    results, asks = [], []
    for later in range(4):
        results += night(home, "lmps", EVENING + later * DAY)
        asks.append((ago(20), ago(20), "NODE") in asked(oasis))

    assert "lacks prices at NODE on 2021-06-24" in results[0].warnings[0]
    assert asks == [False, True, True, False]
    assert home.show("lmps", ago(20)).is_empty()


def test_a_gap_that_oasis_fills_later_arrives(oasis, tmp_path):
    prices = lmps(ago(31), EVENING)
    oasis.tables["lmps"] = prices.filter(ago(20) != TRADING_DAY)
    home = lmp_home(tmp_path, window=25)
    night(home, "lmps")
    oasis.tables["lmps"] = prices

    night(home, "lmps", EVENING + DAY)

    assert same(home, "lmps", prices)


def test_a_window_that_has_to_end_earlier_is_fetched_from_earlier(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(40), ago(9))
    home = lmp_home(tmp_path)

    night(home, "lmps")

    assert same(home, "lmps", lmps(ago(18), ago(9)))


def test_what_was_unloaded_is_fetched_again(oasis, tmp_path):
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1))
    home = lmp_home(tmp_path)
    home.unload(night(home, "lmps")[0].load_ids[0])

    night(home, "lmps")

    assert same(home, "lmps", prices)


def test_days_that_have_not_ended_are_not_asked_for(oasis, tmp_path):
    lmp_home(tmp_path).fetch(today() + 9 * DAY, source="lmps")

    assert max(each[1] for each in asked(oasis)) == today() - DAY


def test_large_fetches_are_loaded_by_days_so_that_no_day_is_written_twice(
    oasis, tmp_path, monkeypatch
):
    monkeypatch.setattr(storing, "_BATCH_ROWS", 4000)
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1), NODES)
    home = lmp_home(tmp_path, NODES)

    [result] = night(home, "lmps")

    assert len(result.load_ids) == 3
    assert len(list((home.path / "inputs" / "lmps").glob("*/*/*.parquet"))) == 16
    assert same(home, "lmps", prices)


def test_an_interrupted_fetch_resumes_without_asking_again_even_in_a_copy(oasis, tmp_path):
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1), NODES)
    home = lmp_home(tmp_path, NODES)

    def interrupt(task, done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Home(home.path, progress=interrupt).fetch(EVENING, source="lmps")
    before = asked(oasis)
    copy = Home(shutil.copytree(home.path, tmp_path / "copy"))
    copy.fetch(EVENING, source="lmps")

    assert [node for each in before + asked(oasis) for node in each[2:]] == NODES
    assert same(copy, "lmps", prices)


def test_a_killed_fetch_is_carried_on_by_the_next(oasis, tmp_path):
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1), NODES)
    home = lmp_home(tmp_path, NODES)
    program = f"import caiso_mpm as m; m.Home({str(home.path)!r}).fetch('{EVENING}', source='lmps')"
    oasis.faults = [None, None, lambda reply: process.kill() or reply]
    process = subprocess.Popen([sys.executable, "-c", program])
    assert process.wait(120) == -9
    asked(oasis)

    home.fetch(EVENING, source="lmps")

    assert [each[2:] for each in asked(oasis)] == [tuple(NODES[20:])]
    assert same(home, "lmps", prices)


def test_each_reply_is_archived_as_it_came_and_listed_with_its_request(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(16), ago(1))
    home = lmp_home(tmp_path)

    night(home, "lmps")

    body = oasis.answer(oasis.requests[0]).body
    [journal] = home.path.glob("fetching/oasis/PRC_LMP-DAM/replies.jsonl")
    line = json.loads(journal.read_text())
    assert body in archived(home)
    assert (line["first"], line["last"], line["nodes"]) == ("2021-06-28", "2021-07-13", ["NODE"])
    assert (home.path / "raw" / line["sha256"][:2] / line["sha256"]).read_bytes() == body


def test_without_resources_no_lmps_are_asked_for_and_a_warning_says_why(oasis, tmp_path):
    [result] = night(home_with(tmp_path), "lmps")

    assert "Load resources first" in result.warnings[0]
    assert oasis.requests == []


def test_a_night_on_which_nothing_changed_commits_nothing(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(20), EVENING)
    home = lmp_home(tmp_path)
    load(home, resources=resources("NODE"), lmps=oasis.tables["lmps"])
    commits = len(Store(home.path).log.entries)

    [result] = night(home, "lmps")

    assert (result.replies, result.rows, result.load_ids) == (1, 0, ())
    assert len(Store(home.path).log.entries) == commits


MARKET = [f"N{number:03}" for number in range(260)]


def test_a_day_of_many_pnodes_is_one_request_for_all_nodes_and_only_ours_are_kept(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(8), ago(1), [*MARKET, "OTHER"])
    home = lmp_home(tmp_path, MARKET, window=2)

    night(home, "lmps")

    assert [each.is_for_all_nodes for each in oasis.requests] == [True] * 8
    assert same(home, "lmps", lmps(ago(8), ago(1), MARKET))


def test_real_time_prices_of_all_nodes_come_by_the_hour_on_the_25_hour_day(oasis, tmp_path):
    day = date(2021, 11, 7)
    oasis.tables["lmps"] = lmps(day, day, MARKET, "FMM")
    settings = '[oasis]\nskip = ["PRC_LMP", "PRC_INTVL_LMP"]'
    home = home_with(tmp_path, settings, resources=resources(*MARKET))
    (home.path / "parameters.yaml").write_text(
        "lmp_option.window_days: 1\nlmp_option.final_after_days: 1"
    )

    [result] = night(home, "lmps", day + DAY)

    assert [each.is_for_all_nodes for each in oasis.requests] == [True] * 25
    assert result.warnings == ()
    assert same(home, "lmps", oasis.tables["lmps"])


@pytest.mark.parametrize(("aggregated", "samples"), [(75, 0), (0, 8)])
def test_what_a_group_lacks_is_asked_for_by_name(oasis, tmp_path, aggregated, samples):
    nodes = [f"{node}-APND" for node in MARKET[:aggregated]] + MARKET[aggregated:90]
    oasis.tables["lmps"] = lmps(ago(8), ago(1), nodes)
    home = lmp_home(tmp_path, nodes, 'all_nodes_group = "ALL_APNODES"', window=2)

    [result] = night(home, "lmps")

    named = [each for each in asked(oasis) if each[2:]]
    assert [node for each in named[samples:] for node in each[2:]] == MARKET[aggregated:90]
    assert same(home, "lmps", oasis.tables["lmps"]) and result.warnings == ()
    night(home, "lmps")
    assert asked(oasis) == []


def test_a_day_that_oasis_lacks_is_not_asked_for_at_every_pnode(oasis, tmp_path):
    oasis.tables["lmps"] = lmps(ago(8), ago(2), MARKET[:90])
    home = lmp_home(tmp_path, MARKET[:90], window=2)

    [result] = night(home, "lmps")
    night(home, "lmps")

    assert [len(each.nodes) for each in oasis.requests] == [0, 10] + [0] * 7
    assert f"lacks prices at 90 PNodes (N000, ..., N089) on {ago(1)}" in result.warnings[0]


def test_pnodes_are_named_if_all_nodes_are_too_much(oasis, tmp_path):
    oasis.tables["lmps"], oasis.faults = lmps(ago(8), ago(1), MARKET[:90]), [error_reply(1008)]
    home = lmp_home(tmp_path, MARKET[:90], window=2)

    night(home, "lmps")

    assert [len(each.nodes) for each in oasis.requests] == [0] + [10] * 9
    assert same(home, "lmps", oasis.tables["lmps"])


def test_a_recheck_is_archived_only_if_it_changes_something(oasis, tmp_path):
    prices = oasis.tables["lmps"] = lmps(ago(16), ago(1))
    home = lmp_home(tmp_path)
    night(home, "lmps")
    before = sorted(archived(home))

    [unchanged] = night(home, "lmps", EVENING + DAY)
    assert (unchanged.replies, sorted(archived(home))) == (1, before)
    assert not list(home.path.glob("fetching/*/*/waiting/*"))

    oasis.tables["lmps"] = priced_at_noon(prices, 123.45)
    night(home, "lmps", EVENING + 2 * DAY)
    assert oasis.answer(oasis.requests[-1]).body in archived(home)


def test_the_reports_are_asked_for_in_the_versions_that_have_the_ghg_component(oasis, tmp_path):
    runs = [lmps(ago(1), ago(1), run=run) for run in ("DAM", "FMM", "RTD")]
    oasis.tables["lmps"] = pl.concat(runs).with_columns(ghg_usd_per_mwh=1.5)
    home = home_with(tmp_path, resources=resources("NODE"))

    night(home, "lmps")

    assert same(home, "lmps", oasis.tables["lmps"])


def test_a_second_fetch_says_that_days_are_still_lacking_and_how_to_ask_now(oasis, tmp_path, mpm):
    home = lmp_home(tmp_path)
    command = "fetch", "2024-03-20", "--source", "lmps", "--home", home.path
    mpm(*command)
    asked(oasis)

    again = mpm(*command)

    assert (again.code, again.out, asked(oasis)) == (0, "incomplete PRC_LMP DAM\n", [])
    assert "still lacks prices at NODE on 19 days" in again.err and "--again asks now" in again.err
    oasis.tables["lmps"] = lmps(date(2024, 3, 2), date(2024, 3, 20))
    mpm(*command, "--again")
    assert mpm(*command).out == "current PRC_LMP DAM\n"
