from dataclasses import replace
from datetime import date

import pytest

from caiso_mpm.engine.job import job_named, jobs, once_finished
from caiso_mpm.engine.runner import open_runner
from caiso_mpm.market_time import Period
from caiso_mpm.operations.agenda import plan
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run
from tests.tables import load, new_home, one_unit_market, rows

BIDS, ADDERS, BUYERS = map(job_named, ("reference_levels", "bid_adders", "net_buyers"))
DAILY_REVIEW = replace(ADDERS, cadence="day", due_on=once_finished, requires=("metered_hours",))
MONTHLY_REVIEW = replace(DAILY_REVIEW, cadence="month")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = new_home(tmp_path_factory.mktemp("agenda"), **one_unit_market())
    hours = [{"interval_start": f"2020-{day}T12:00"} for day in ("05-20", "06-20", "07-10")]
    load(home, metered_hours=rows("metered_hours", *hours, resource_id="UNIT", metered_mwh=1))
    return home


def agenda(home, chosen, night, began=None, published=(), catch_up_days=14):
    night, began = date.fromisoformat(night), date.fromisoformat(began or night)
    with open_runner(Store(home.path), reason="test") as runner:
        for period in map(Period.parse, published):
            runner.view.catalogue.put(Run("R", chosen[0].name, period, home.path, False, None))
        return plan(runner, chosen, night, began, catch_up_days)


def periods(*arguments, **options):
    return [str(period) for _, period in agenda(*arguments, **options).tasks]


def test_a_first_night_does_tomorrows_rtm_and_the_next_days_dam_and_no_history(home):
    assert periods(home, [BIDS, DAILY_REVIEW], "2020-07-14") == ["2020-07-15_RTM", "2020-07-16_DAM"]


def test_a_first_night_does_the_month_and_quarter_in_force_and_those_set_ahead(home):
    assert periods(home, [ADDERS], "2020-07-31") == ["2020-08"]
    assert periods(home, [ADDERS], "2020-08-01") == ["2020-08", "2020-09"]
    assert periods(home, [BUYERS], "2020-08-31") == ["2020-Q3"]
    assert periods(home, [BUYERS], "2020-09-01") == ["2020-Q3", "2020-Q4"]


def test_missed_nights_are_made_up_oldest_first(home):
    done = ["2020-07-13_RTM", "2020-07-14_DAM"]
    assert periods(home, [BIDS], "2020-07-14", "2020-07-12", done) == [
        "2020-07-14_RTM",
        "2020-07-15_DAM",
        "2020-07-15_RTM",
        "2020-07-16_DAM",
    ]


def test_catching_up_is_bounded_and_says_how_to_do_the_rest(home):
    found = agenda(home, [BIDS], "2020-07-14", "2020-07-10", catch_up_days=1)
    assert str(found.tasks[0][1]) == "2020-07-14_RTM"
    assert len(found.tasks) == 4
    (left,) = found.left
    assert "(6 periods)" in left
    assert left.endswith("mpm run 2020-07-11 --to 2020-07-14 --job reference_levels")


def test_a_first_night_goes_on_from_recent_runs_by_hand_but_not_from_old_ones(home):
    recent = periods(home, [BIDS], "2020-07-14", published=["2020-07-13_RTM", "2020-07-14_DAM"])
    old = agenda(home, [BIDS], "2020-07-14", published=["2020-06-13_RTM", "2020-06-14_DAM"])
    assert (recent[0], len(recent)) == ("2020-07-14_RTM", 4)
    assert (len(old.tasks), old.left) == (2, [])


def test_a_finished_day_is_done_when_its_inputs_come_days_late(home):
    assert periods(home, [DAILY_REVIEW], "2020-07-10", "2020-07-01") == []
    assert periods(home, [DAILY_REVIEW], "2020-07-25", "2020-07-01") == ["2020-07-10"]
    assert periods(home, [DAILY_REVIEW], "2020-07-26", "2020-07-01") == []


def test_a_finished_month_stays_in_reach_until_after_the_next_has_finished(home):
    assert periods(home, [MONTHLY_REVIEW], "2020-07-14", "2020-06-01") == ["2020-05", "2020-06"]
    assert periods(home, [MONTHLY_REVIEW], "2020-07-15", "2020-06-01") == ["2020-06"]
    assert periods(home, [MONTHLY_REVIEW], "2020-07-14") == ["2020-06"]


def test_only_a_job_that_the_home_uses_is_said_to_wait_for_inputs(home):
    unused = agenda(home, [DAILY_REVIEW], "2020-07-13", "2020-07-11")
    used = agenda(home, [DAILY_REVIEW], "2020-07-13", "2020-07-11", ["2020-07-10"])
    assert unused.waiting == []
    assert used.waiting == ["bid_adders 2020-07-11 to 2020-07-12 (2 periods): no metered_hours"]


@pytest.mark.parametrize("job", jobs().values(), ids=jobs())
def test_every_job_has_something_due_on_a_first_night_once_it_has_its_inputs(home, job):
    assert 1 <= len(periods(home, [replace(job, requires=())], "2020-07-14")) <= 4
