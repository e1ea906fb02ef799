"""What `dag.test()` cannot show: a task that is killed, and tasks that are cleared."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.operations.destinations import free_ports
from tests.tables import new_home, one_unit_market

DAGS = Path(__file__).parents[2] / "dags"
# The real quarterly DAG without retries, whose first task dies as if it ran out of memory.
DAG_FILE = f"""
import os, runpy, signal
from airflow.sdk import DAG
dag = runpy.run_path({str(DAGS / "mpm_schedules.py")!r})["quarterly"]
dag.fileloc = __file__
for each in dag.tasks:
    each.retries = 0
dag.task_dict["begin"].python_callable = lambda: os.kill(os.getpid(), signal.SIGKILL)
"""


class Airflow:
    """An API server, a scheduler and a DAG processor on loopback, as `make airflow` has them."""

    def __init__(self, folder, home):
        (folder / "dags").mkdir(parents=True)
        (folder / "dags" / "quarterly.py").write_text(DAG_FILE)
        (port,) = free_ports(1)
        self.folder, self._processes = folder, []
        self._env = {k: v for k, v in os.environ.items() if not k.startswith("AIRFLOW")} | {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "MPM_HOME": str(home.path),
            "AIRFLOW_HOME": str(folder),
            "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
            "AIRFLOW__CORE__PARALLELISM": "2",
            "AIRFLOW__CORE__HOSTNAME_CALLABLE": "socket.gethostname",
            "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
            "AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": "False",
            "AIRFLOW__API__HOST": "127.0.0.1",
            "AIRFLOW__API__PORT": str(port),
            "AIRFLOW__API__BASE_URL": f"http://127.0.0.1:{port}",
        }

    def call(self, *words):
        done = subprocess.run(["airflow", *words], env=self._env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self, *words):
        with (self.folder / f"{words[0]}.log").open("w") as log:
            self._processes.append(
                subprocess.Popen(
                    ["airflow", *words], env=self._env, stdout=log, stderr=log, process_group=0
                )
            )

    def stop(self):
        for each in self._processes:
            each.terminate()
        for each in self._processes:
            with suppress(subprocess.TimeoutExpired):
                each.wait(10)
            with suppress(ProcessLookupError):
                os.killpg(each.pid, signal.SIGKILL)

    def ask(self, query):
        with closing(sqlite3.connect(self.folder / "airflow.db", timeout=30)) as database:
            return database.execute(query).fetchall()

    def wait_until(self, has_happened):
        deadline = time.monotonic() + 300
        while not has_happened():
            is_up = all(each.poll() is None for each in self._processes)
            assert is_up and time.monotonic() < deadline, f"See the logs in {self.folder}"
            time.sleep(0.5)


@pytest.fixture
def real(airflow, webhook, tmp_path):
    home = new_home(tmp_path, **one_unit_market())
    (home.path / "mpm.toml").write_text("[nightly]\nsettle_seconds = 0\n")
    (home.path / "inbox" / "notes.csv").write_text("a,b\n1,2\n")
    real = Airflow(tmp_path / "airflow", home)
    real.call("db", "migrate")
    try:
        real.start("api-server")
        real.start("dag-processor")
        real.start("scheduler", "--skip-serve-logs")
        real.wait_until(lambda: real.ask("SELECT 1 FROM serialized_dag"))
        real.wait_until(lambda: "Uvicorn running" in (real.folder / "api-server.log").read_text())
        yield real
    finally:
        real.stop()


@pytest.mark.slow
def test_a_killed_task_alerts_once_and_cleared_tasks_announce_nothing_again(real, webhook):
    def alerts():
        return [post["task_id"] for post in webhook.posts]

    def announced():
        events = real.ask(
            "SELECT event.extra FROM asset_event event JOIN asset ON asset.id = asset_id "
            "WHERE name = 'mpm://published/net_buyer_flags'"
        )
        return [json.loads(extra)["periods"] for (extra,) in events]

    real.call("dags", "trigger", "mpm_quarterly", "--conf", '{"on": "2021-06-01"}')
    real.wait_until(lambda: "begin" in alerts())
    assert announced() == [["2021-Q2", "2021-Q3"]]

    real.call("tasks", "clear", "mpm_quarterly", "--yes", "-t", "net_buyers", "--downstream")
    real.wait_until(lambda: alerts().count("begin") == 2)
    states = dict(real.ask("SELECT task_id, state FROM task_instance"))
    assert (states["net_buyers"], states["announce"]) == ("skipped", "success")
    assert announced() == [["2021-Q2", "2021-Q3"]]
    # The refused file's task alerted for itself. The killed one is named whenever the run fails.
    assert alerts() == ["load_inbox", "begin", "begin"]
