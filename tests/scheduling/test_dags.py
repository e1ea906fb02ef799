import runpy
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from caiso_mpm import Home
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing, runner
from caiso_mpm.intake.fetching import SOURCES
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.market_time import PACIFIC
from caiso_mpm.operations.nightly import NightShift
from caiso_mpm.scheduling.outline import outlines
from tests.operations.destinations import assert_delivered, deliver_to, files_in
from tests.stand_ins import Reply, Server
from tests.tables import assert_same_tables, new_home, one_unit_market, published

DAGS = Path(__file__).parents[2] / "dags"
# The evenings before and after each change of the clocks.
EVENINGS = [date(2021, 3, 13), date(2021, 3, 14), date(2021, 11, 6), date(2021, 11, 7)]


@pytest.fixture(scope="module")
def dags(airflow):
    from airflow.dag_processing.dagbag import DagBag
    from airflow.utils.db import initdb

    initdb()
    bag = DagBag(DAGS)
    assert bag.import_errors == {}
    return bag.dags


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = new_home(tmp_path, **one_unit_market())
    (home.path / "mpm.toml").write_text("[nightly]\nsettle_seconds = 0\n")
    monkeypatch.setenv("MPM_HOME", str(home.path))
    monkeypatch.delenv("MPM_ALERT_WEBHOOK", raising=False)
    return home


@pytest.fixture
def hurry(monkeypatch):
    """Leave out the gate and the reports from here on, which take most of a night's time."""

    def hurry():
        monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
        monkeypatch.setattr(Home, "report", lambda *_: None)

    return hurry


@pytest.fixture
def run(dags, monkeypatch):
    """Run a DAG, and return its state, its tasks' states and the periods of each Asset event."""
    from airflow.models.asset import AssetEvent
    from airflow.utils.session import create_session

    def run(dag_id, logical_date=None, **form):
        for task in dags[dag_id].tasks:
            monkeypatch.setattr(task, "retry_delay", timedelta(0))
        done = dags[dag_id].test(logical_date=logical_date, run_conf=form)
        with create_session() as session:
            events = session.query(AssetEvent).filter_by(
                source_dag_id=dag_id, source_run_id=done.run_id
            )
            fired = {}
            for each in events:
                table = each.asset.name.split("/")[-1]
                fired[table] = sorted(fired.get(table, []) + each.extra["periods"])
        tasks = {each.task_id: each for each in done.get_task_instances()}
        return SimpleNamespace(state=done.state, tasks=tasks, fired=fired)

    return run


def files(home, table):
    return sorted(path.stem for path in home.path.glob(f"published/{table}/*.parquet"))


def night_of(logical_date=None, run_after=None, on=None):
    from caiso_mpm.scheduling.tasks import night_of

    run = SimpleNamespace(logical_date=logical_date, run_after=run_after)
    return night_of({"params": {"on": on}, "dag_run": run})


def stored(dag):
    """A DAG as the scheduler sees it."""
    from airflow.serialization.serialized_objects import DagSerialization

    return DagSerialization.deserialize_dag(DagSerialization.serialize_dag(dag))


def ticks(dag, first, number):
    """The runs that the scheduler, or `airflow backfill create`, makes from a day on."""
    start = datetime(first.year, first.month, first.day, tzinfo=PACIFIC)
    infos = stored(dag).iter_dagrun_infos_between(start, start + timedelta(days=400))
    return [next(infos) for _ in range(number)]


def test_there_are_four_dags_with_a_task_for_each_source_and_job(dags):
    assert set(dags) == {"mpm_nightly", "mpm_monthly", "mpm_quarterly", "mpm_backfill"}
    tasks = dags["mpm_nightly"].task_dict
    assert {f"fetch_{source}" for source in SOURCES} <= set(tasks)
    for job in outlines():
        assert [each.name.split("/")[-1] for each in tasks[job.name].outlets] == job.tables
        assert set(job.upstream) <= tasks[job.name].upstream_task_ids
    assert all(each.retries and each.execution_timeout for d in dags.values() for each in d.tasks)


def test_the_bids_wait_only_for_what_they_need_and_all_else_waits_for_them(dags):
    tasks = dags["mpm_nightly"].task_dict
    before, after = (
        tasks["reference_levels"].get_flat_relative_ids(upstream=up) for up in (True, False)
    )
    needed = {"net_buyers", "bid_adders", "opportunity_costs"}
    assert before == {"begin", "load_inbox", *(f"fetch_{each}" for each in SOURCES), *needed}
    assert set(tasks) == {*before, "reference_levels", *after} and "fetch_rest" in after


def test_a_backfill_takes_one_slot_unless_it_is_given_more_and_yields_to_the_night(
    dags, monkeypatch
):
    backfill, night = dags["mpm_backfill"], dags["mpm_nightly"]
    assert backfill.max_active_tasks == backfill.max_active_runs == 1
    assert max(e.priority_weight for e in backfill.tasks) < min(
        e.priority_weight for e in night.tasks
    )
    monkeypatch.setenv("MPM_BACKFILL_TASKS", "3")
    assert runpy.run_path(str(DAGS / "mpm_backfill.py"))["dag"].max_active_tasks == 3


def test_the_dag_files_import_nothing_heavy(airflow):
    script = "import sys, mpm_schedules, mpm_backfill; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-Bc", script], cwd=DAGS, capture_output=True, text=True)
    modules = set(done.stdout.split())
    assert "mpm_backfill" in modules
    assert not modules & {"polars", "duckdb", "deltalake", "great_expectations", "pandas"}


@pytest.mark.parametrize("first", EVENINGS[::2])
def test_scheduled_and_backfill_runs_are_at_19_00_pacific_across_a_clock_change(dags, first):
    runs = ticks(dags["mpm_nightly"], first, 2)
    assert [each.run_after.astimezone(PACIFIC).hour for each in runs] == [19, 19]
    assert [night_of(each.logical_date, each.run_after) for each in runs] == [
        first,
        first + timedelta(days=1),
    ]
    # An Airflow backfill starts long after its logical date.
    assert night_of(runs[0].logical_date, datetime(2024, 1, 1, tzinfo=UTC)) == first


@pytest.mark.parametrize("evening", EVENINGS)
def test_a_manual_run_is_for_its_pacific_day_unless_the_form_names_one(airflow, evening):
    for hour, minute in ((0, 0), (23, 59)):
        moment = datetime(evening.year, evening.month, evening.day, hour, minute, tzinfo=PACIFIC)
        assert night_of(run_after=moment.astimezone(UTC)) == evening
    assert night_of(datetime(2024, 1, 1, tzinfo=UTC), on=str(evening)) == evening


def test_months_and_quarters_are_scheduled_on_the_day_they_fall_due(dags):
    def days(dag_id):
        return [str(night_of(e.logical_date)) for e in ticks(dags[dag_id], date(2021, 2, 2), 2)]

    assert days("mpm_monthly") == ["2021-03-01", "2021-04-01"]
    assert days("mpm_quarterly") == ["2021-03-01", "2021-06-01"]


@pytest.mark.parametrize(("hour", "day"), [(9, 10), (19, 10), (21, 11)])
def test_a_dag_that_is_unpaused_waits_for_its_time_unless_that_has_just_passed(
    dags, monkeypatch, hour, day
):
    from airflow.timetables import trigger

    now = datetime(2021, 4, 10, hour, 30, tzinfo=PACIFIC)
    monkeypatch.setattr(trigger, "utcnow", lambda: now)
    firsts = [
        stored(dags[name]).next_dagrun_info(last_automated_run_info=None).run_after
        for name in ("mpm_nightly", "mpm_monthly", "mpm_quarterly")
    ]
    expected = [(4, day, 19), (5, 1, 12), (6, 1, 11)]
    assert firsts == [datetime(2021, *each, tzinfo=PACIFIC) for each in expected]


@pytest.mark.slow
def test_the_nightly_dag_publishes_what_the_command_does_before_the_short_day(
    home, run, tmp_path, hurry
):
    twin = Home(shutil.copytree(home.path, tmp_path / "twin"))
    done = run("mpm_nightly", datetime(2021, 3, 14, 3, tzinfo=UTC))
    assert done.state == "success"
    assert files(home, "default_energy_bids") == ["2021-03-14_RTM", "2021-03-15_DAM"]
    assert done.fired["default_energy_bids"] == ["2021-03-14_RTM", "2021-03-15_DAM"]
    assert set(done.fired) == {path.name for path in (home.path / "published").iterdir()}
    assert {"2021-03-14", "2021-03-15"} <= {path.stem for path in home.path.glob("reports/*.html")}
    assert 'href="2021-03-15.html"' in (home.path / "reports" / "index.html").read_text()
    hurry()
    twin.nightly("2021-03-13")
    assert_same_tables(published(home), published(twin))


@pytest.mark.slow
def test_a_bad_night_before_the_long_day_alerts_and_still_publishes(
    home, run, webhook, monkeypatch, hurry
):
    def fetch(fetcher, source, *_):
        down = [FetchResult(source, source, "failed", error="Down.")]
        fetcher.results = lambda: down * (source == "lmps")

    monkeypatch.setattr("caiso_mpm.operations.nightly.Fetcher.for_bids", fetch)
    hurry()
    (home.path / "inbox" / "notes.csv").write_text("a,b\n1,2\n")
    done = run("mpm_nightly", on="2021-11-06")
    assert done.state == "failed"
    assert done.fired["default_energy_bids"] == ["2021-11-07_RTM", "2021-11-08_DAM"]
    assert [post["task_id"] for post in webhook.posts[:2]] == ["load_inbox", "fetch_lmps"]
    assert webhook.posts[2]["causes"] == ["stale_price"]
    assert (
        "Errors: 1 failed_fetch, 1 failed_load." in (home.path / "reports/index.html").read_text()
    )
    assert [done.tasks[name].try_number for name in ("load_inbox", "fetch_lmps")] == [1, 3]


@pytest.mark.slow
def test_the_nightly_dag_publishes_the_bids_while_oasis_hangs(home, run, monkeypatch, hurry):
    hurry()
    (home.path / "mpm.toml").write_text("[nightly]\nfetch_minutes = 0.1\n")
    with Server(lambda _: Reply(delay=3600)) as oasis:
        monkeypatch.setenv("MPM_OASIS_URL", oasis.url)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        done = run("mpm_nightly", on="2021-11-06")
    assert oasis.requests and done.state == "success"
    assert files(home, "default_energy_bids") == ["2021-11-07_RTM", "2021-11-08_DAM"]


def test_the_quarterly_dag_fires_its_asset_only_when_it_publishes(home, run, hurry):
    hurry()
    first, again = (run("mpm_quarterly", on="2021-06-01") for _ in range(2))
    assert (first.state, again.state) == ("success", "success")
    assert files(home, "net_buyer_flags") == first.fired["net_buyer_flags"]
    assert files(home, "net_buyer_flags") == ["2021-Q2", "2021-Q3"]
    assert again.fired == {}


def test_a_dag_runs_only_the_chosen_jobs(home, run, hurry):
    hurry()
    (home.path / "mpm.toml").write_text('[nightly]\njobs = ["bid_adders"]\n')
    done = run("mpm_monthly", on="2021-06-01")
    assert (done.state, done.tasks["ferc_filing"].state) == ("success", "skipped")
    assert [each.job for each in home.status().published] == ["bid_adders"]


def test_a_run_announces_nothing_that_others_published_even_if_begin_fails(
    home, run, dags, monkeypatch, hurry
):
    def begin():
        home.run("2021-Q2", job="net_buyers")
        raise OSError

    hurry()
    home.run("2020-Q4", job="net_buyers")
    monkeypatch.setattr(dags["mpm_quarterly"].task_dict["begin"], "python_callable", begin)
    done = run("mpm_quarterly", on="2021-06-01")
    assert files(home, "net_buyer_flags") == ["2020-Q4", "2021-Q2", "2021-Q3"]
    assert (done.state, done.fired["net_buyer_flags"]) == ("failed", ["2021-Q3"])


@pytest.mark.parametrize("deaths", [1, 3])
def test_what_a_task_published_before_it_died_is_announced_once(
    home, run, monkeypatch, hurry, deaths
):
    def dying(shift, jobs, *rest, publish=NightShift.publish, **named):
        publish(shift, jobs, *rest, **named)
        if next(tries) < deaths:
            raise OSError

    hurry()
    tries = count()
    monkeypatch.setattr(NightShift, "publish", dying)
    done = run("mpm_quarterly", on="2021-06-01")
    assert done.tasks["net_buyers"].state == ("success" if deaths == 1 else "failed")
    assert done.fired["net_buyer_flags"] == ["2021-Q2", "2021-Q3"]


def test_a_failed_delivery_fails_one_task_and_the_next_run_makes_it_up(
    home, run, webhook, hurry, tmp_path
):
    hurry()
    deliver_to(home, (tmp_path / "out").as_uri())
    (tmp_path / "out").write_text("A file is in the way.")
    done = run("mpm_quarterly", on="2021-06-01")
    assert (done.state, done.fired["net_buyer_flags"]) == ("failed", ["2021-Q2", "2021-Q3"])
    assert [post["task_id"] for post in webhook.posts] == ["deliver"]
    assert "Errors: 1 failed_delivery." in (home.path / "reports" / "index.html").read_text()
    (tmp_path / "out").unlink()
    assert run("mpm_backfill", first_day="2021-06-02", last_day="2021-06-02").state == "success"
    assert_delivered(home, files_in(tmp_path / "out"))


def test_the_monthly_dag_announces_one_month_though_another_fails(home, run, monkeypatch, hurry):
    def faulty(job, period, *rest, evaluate=runner.evaluate):
        is_broken = (job.name, str(period)) == ("bid_adders", "2021-06")
        return 1 / 0 if is_broken else evaluate(job, period, *rest)

    hurry()
    monkeypatch.setattr(runner, "evaluate", faulty)
    done = run("mpm_monthly", datetime(2021, 6, 1, 19, tzinfo=UTC))
    assert files(home, "bid_adders") == done.fired["bid_adders"] == ["2021-07"]
    assert (done.state, done.tasks["take_stock"].state) == ("failed", "failed")


def test_the_backfill_dag_maps_over_chunks_of_one_market(home, run, hurry):
    hurry()
    days = {"first_day": "2021-11-06", "last_day": "2021-11-08"}
    done = run("mpm_backfill", **days, market="RTM", days_per_task=2)
    expected = ["2021-11-06_RTM", "2021-11-07_RTM", "2021-11-08_RTM"]
    assert done.state == "success"
    assert done.tasks["chunk"].map_index == 1
    assert files(home, "default_energy_bids") == done.fired["default_energy_bids"] == expected


def test_a_backfill_of_all_jobs_keeps_months_for_the_last_pass(airflow, home, hurry, monkeypatch):
    from caiso_mpm.scheduling import tasks

    hurry()
    form = {"first_day": "2021-11-06", "last_day": "2021-11-07", "job": "all", "market": "RTM"}
    context = {"params": form | {"days_per_task": 1}, "ti": SimpleNamespace(dag_id="a", run_id="b")}
    monkeypatch.setattr(tasks, "get_current_context", lambda: context)
    first, _ = tasks.split_range()
    tasks.backfill(first)
    assert files(home, "default_energy_bids") == ["2021-11-06_RTM"]
    assert {job.cadence for job, _ in tasks._backfill_work(tasks._store(), first)} == {"day"}
    tasks.backfill()
    assert files(home, "default_energy_bids") == ["2021-11-06_RTM", "2021-11-07_RTM"]
    assert {
        each.status for each in home.run("2021-11-06", "2021-11-07", market="RTM", job="all")
    } == {"unchanged"}


@pytest.mark.parametrize(
    ("job", "chunks"),
    [
        ("reference_levels", [["2021-03-30", "2021-03-31"], ["2021-04-01", "2021-04-01"]]),
        ("net_buyers", [["2021-01-01", "2021-03-31"], ["2021-04-01", "2021-06-30"]]),
    ],
)
def test_chunks_cover_a_range_and_split_no_period(airflow, monkeypatch, job, chunks):
    from caiso_mpm.scheduling import tasks

    form = {"first_day": "2021-03-30", "last_day": "2021-04-01", "job": job, "days_per_task": 2}
    monkeypatch.setattr(tasks, "get_current_context", lambda: {"params": form})
    assert tasks.split_range() == chunks


@pytest.mark.parametrize(
    ("states", "alerted"),
    [
        ({"begin": "failed", "chunk_0": "failed", "chunk_1": "failed"}, ["chunk"]),
        ({"begin": "success", "chunk_0": "skipped"}, [None]),
        (None, ["announce"]),
    ],
)
def test_a_failed_run_alerts_for_each_task_that_has_not(dags, webhook, states, alerted):
    last = SimpleNamespace(
        task_id="announce",
        get_task_states=lambda *_, run_ids: {run_ids[0]: states},
        xcom_pull=lambda task, key, map_indexes: (task, map_indexes) != ("chunk", 1),
    )
    dag = dags["mpm_backfill"]
    dag.on_failure_callback({"dag": dag, "run_id": "r", "ti": last})
    assert [post["task_id"] for post in webhook.posts] == alerted


def test_a_failed_alert_is_logged_without_its_url(airflow, webhook, monkeypatch):
    from caiso_mpm.scheduling import alerts

    logged, context = [], {"ti": SimpleNamespace(dag_id="d", task_id="t", run_id="r")}
    monkeypatch.setattr(alerts._log, "warning", lambda text, *values: logged.append(text % values))
    webhook.status = 500
    alerts.alert(context)
    monkeypatch.setenv("MPM_ALERT_WEBHOOK", "s3cret")
    alerts.alert(context)
    assert "HTTP 500" in logged[0] and "MissingSchema" in logged[1]
    assert "s3cret" not in str(logged)
