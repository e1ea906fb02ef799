import gzip
import os
import shutil
import socket
import ssl
import subprocess
import sys
import time
from http.server import BaseHTTPRequestHandler
from itertools import pairwise

import pytest

from caiso_mpm import FetchError
from caiso_mpm.sources.web.client import Client, Pace
from caiso_mpm.sources.web.deadline import Deadline, OutOfTimeError
from tests.stand_ins import Reply, Server

NOON = "Tue, 01 Jun 2021 12:{} GMT"


@pytest.fixture
def get(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")

    def get(url, pause=0, timeout=30, attempts=1, ca_bundle=None):
        client = Client(Pace(pause, tmp_path), timeout, attempts, 1, ca_bundle)
        return client.get(url, {}, tmp_path / "reply", (tmp_path / "reply").read_bytes).content

    return get


def test_processes_that_share_a_folder_keep_one_pause_between_them(get, tmp_path):
    program = (
        "import sys, pathlib; from caiso_mpm.sources.web.client import Client, Pace\n"
        "folder = pathlib.Path(sys.argv[2]); client = Client(Pace(0.1, folder), 30, 1, 1)\n"
        "print(flush=True); input()\n"
        "for _ in range(4): client.get(sys.argv[1], {}, folder / 'other', str)"
    )
    with Server(lambda _: Reply(b"x")) as server:
        command = [sys.executable, "-c", program, server.url, tmp_path]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
            other.stdout.readline()
            other.stdin.write(b"\n")
            other.stdin.flush()
            for _ in range(4):
                get(server.url, pause=0.1)

    assert len(server.requests) == 8
    assert min(later.at - earlier.at for earlier, later in pairwise(server.requests)) >= 0.1


def test_the_wait_doubles_heeds_the_server_and_is_bounded(get, monkeypatch):
    waits = []
    monkeypatch.setattr("tenacity.nap.time", type("Clock", (), {"sleep": waits.append}))
    with Server(lambda _: Reply(b"", 502)) as server:
        server.faults = [None, None] + [Reply(b"", 429, {"Retry-After": n}) for n in (7, 9999)]
        with pytest.raises(FetchError, match=r"HTTP status 502 \(attempt 5 of 5\)"):
            get(server.url, pause=0.01, attempts=5)

    assert waits == [0.02, 0.04, 7, 120]


def test_a_stamp_from_the_future_delays_by_one_pause_at_most(tmp_path, monkeypatch):
    waits = []
    (tmp_path / "last_request").write_text(str(time.time() + 9999))
    monkeypatch.setattr(time, "sleep", waits.append)

    with Pace(5, tmp_path).turn():
        assert waits == [5]


@pytest.mark.parametrize(
    "reply",
    [
        Reply(b"x", headers={"Content-Length": 10**12}),
        Reply(bytes(3_000_000), headers={"Content-Length": None}),
        Reply(gzip.compress(bytes(20_000_000)), headers={"Content-Encoding": "gzip"}),
    ],
    ids=["announced", "unannounced", "packed"],
)
def test_a_reply_over_the_limit_is_refused_at_once_and_not_read_to_its_end(get, tmp_path, reply):
    with Server(lambda _: reply) as server, pytest.raises(FetchError, match="limit of 1 MB"):
        get(server.url, attempts=3)

    assert len(server.requests) == 1
    assert sum(file.stat().st_size for file in tmp_path.glob("reply")) <= 1_000_000


@pytest.mark.parametrize("reply", [Reply(b"x", delay=1), Reply(bytes(999), drip=0.005)])
def test_a_silent_or_trickling_server_times_out(get, reply):
    with Server(lambda _: reply) as server, pytest.raises(FetchError, match="seconds"):
        get(server.url, timeout=0.1)


def test_a_server_that_does_not_listen_cannot_be_reached(get):
    with socket.socket() as deaf, pytest.raises(FetchError, match="cannot be reached"):
        deaf.bind(("127.0.0.1", 0))
        get(f"http://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_unknown_certificate_is_refused_until_it_is_in_the_bundle(get, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    with Server(lambda _: Reply(b"data"), tls=context) as server:
        with pytest.raises(FetchError, match="ca_bundle"):
            get(server.url)
        assert get(server.url, ca_bundle=certificate) == b"data"

        server.faults = [Reply(status=301, headers={"Location": server.url.replace("ps:", "p:")})]
        with pytest.raises(FetchError, match="from https to http"):
            get(server.url, ca_bundle=certificate)


def test_retry_after_may_be_a_date_which_counts_by_the_servers_clock(get, monkeypatch):
    waits = []
    monkeypatch.setattr("tenacity.nap.time", type("Clock", (), {"sleep": waits.append}))
    monkeypatch.setattr(BaseHTTPRequestHandler, "date_time_string", lambda _: NOON.format("00:00"))
    dates = NOON.format("00:45"), "Tue, 01 Jun 2021 11:00:00 GMT", "soon"
    with Server(lambda _: Reply(b"x")) as server:
        server.faults = [Reply(b"", 503, {"Retry-After": each}) for each in dates]
        get(server.url, attempts=4)

    assert waits == [45, 0, 0]


def test_the_pause_counts_from_the_start_of_a_request(tmp_path, monkeypatch):
    now, waits = [100.0], []
    monkeypatch.setattr(time, "time", lambda: now[0])
    monkeypatch.setattr(time, "sleep", waits.append)

    for _ in range(2):
        with Pace(5, tmp_path).turn():
            now[0] += 3

    assert waits == [0, pytest.approx(2.05)]


def test_the_deadline_cuts_off_headers_that_trickle_in_and_a_wait_for_another_command(
    tmp_path, monkeypatch
):
    def trickle(handler):
        for _ in range(9999):
            handler.wfile.write(b"H")
            time.sleep(0.02)

    def get(url):
        client = Client(Pace(0, tmp_path), 3600, 5, 1)
        client.get(url, {}, tmp_path / "reply", str, Deadline.after(0.2))

    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(BaseHTTPRequestHandler, "end_headers", trickle)
    with Server(lambda _: Reply(b"x")) as server:
        with pytest.raises(OutOfTimeError):
            get(server.url)
        with Pace(0, tmp_path).turn(), pytest.raises(OutOfTimeError, match="another command"):
            get(server.url)


@pytest.mark.parametrize(
    ("scheme", "status", "message"),
    [
        ("http", None, "proxy that HTTP_PROXY names does not answer"),
        ("https", None, "proxy that HTTPS_PROXY names does not answer"),
        ("http", 407, "proxy that HTTP_PROXY names refuses .* user and password"),
        ("http", 502, "502, from the proxy that HTTP_PROXY names or"),
        # The stand-in knows no CONNECT, and answers it with 501.
        ("https", 200, "proxy that HTTPS_PROXY names cannot connect .* 501"),
    ],
)
def test_a_proxys_fault_is_named_as_its_own(get, monkeypatch, scheme, status, message):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with Server(lambda _: Reply(b"", status)) as proxy, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nobody = f"127.0.0.1:{deaf.getsockname()[1]}"
        address = proxy.url.removeprefix("http://") if status else nobody
        monkeypatch.setenv(f"{scheme}_proxy".upper(), f"http://me:s3cret@{address}")
        with pytest.raises(FetchError, match=message) as raised:
            get(f"{scheme}://{nobody}/")

    assert "s3cret" not in str(raised.value)
