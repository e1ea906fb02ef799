import gc
import json
import os
import shutil
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from caiso_mpm import Home
from caiso_mpm.cli import main
from caiso_mpm.contracts import gate
from tests import passed_checks
from tests.fleet import fleet_home
from tests.two_turbines import Turbines

# No test, and no process that one starts, may reach the real OASIS or a real webhook.
os.environ["MPM_OASIS_URL"] = "off"
os.environ.pop("MPM_ALERT_WEBHOOK", None)
# Nor may a cloud client find real credentials, or ask a metadata server for any.
for name in [name for name in os.environ if name.startswith(("AWS_", "GOOGLE_"))]:
    del os.environ[name]
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def without_waiting():
    """Spare the tests three costs that none of them can observe.

    Only a power cut shows whether a file reached the disk, the libraries imported so far hold no
    garbage to search for, and a check of the gate gives the same values the same answer.
    """
    gc.freeze()
    gc.set_threshold(20_000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        patch.setattr(gate, "failures", passed_checks.failures)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real public files and reference cases, beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference data in ../shared, which may not be redistributed")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The sample market's home, built once for all workers. Do not change it."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    home = Home(root / "demo")
    with FileLock(root / "demo.lock"):
        if not (root / "demo.done").exists():
            home.demo()
            (root / "demo.done").touch()
    return home


@pytest.fixture(scope="session")
def fleet(tmp_path_factory):
    """The home of tests/fleet.py. Do not change it."""
    return fleet_home(tmp_path_factory.mktemp("fleet"))


@pytest.fixture
def demo_copy(demo, tmp_path):
    """A copy of the sample market's home that a test may change."""
    return Home(shutil.copytree(demo.path, tmp_path / "demo"))


@pytest.fixture
def turbines(tmp_path):
    """A home with two gas turbines, loaded from the CSV files in `units/`."""
    return Turbines(tmp_path)


@pytest.fixture
def webhook(monkeypatch):
    """A server on loopback that keeps what is posted to it, and answers with its `status`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.status = [], 200
        monkeypatch.setenv("MPM_ALERT_WEBHOOK", f"http://127.0.0.1:{server.server_port}/s3cret")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def mpm(monkeypatch, capsys):
    """Run the command in this process, and return its `code`, `out` and `err`."""
    monkeypatch.delenv("MPM_HOME", raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mpm", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=printed.out, err=printed.err)

    return run
