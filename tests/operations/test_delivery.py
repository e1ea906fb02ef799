import json
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

from caiso_mpm import DeliveryError, Home, InputError, RunError
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing
from caiso_mpm.operations.delivery.destination import Destination
from caiso_mpm.operations.delivery.sending import deliver
from caiso_mpm.operations.delivery.settings import delivery_settings
from caiso_mpm.sources.web.deadline import Deadline
from caiso_mpm.store.home import Store
from tests.operations.destinations import (
    GcsStandIn,
    S3StandIn,
    SeaweedFS,
    assert_delivered,
    deliver_to,
    files_in,
    free_ports,
    serving,
)
from tests.tables import GAS_UNIT, load, new_home, one_unit_market, rows

DAY = "2020-06-02"
BIDS = f"default_energy_bids/{DAY}_DAM.parquet"


@pytest.fixture(scope="module")
def published_once(tmp_path_factory):
    """A home with one day's bids and no destination. These tests leave out the slow gate."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
        patch.setenv("no_proxy", "127.0.0.1")
        home = new_home(tmp_path_factory.mktemp("delivery"), **one_unit_market())
        home.run(DAY, market="DAM")
        yield home


@pytest.fixture
def out(tmp_path):
    return tmp_path / "down stream"


@pytest.fixture
def home(published_once, tmp_path, out):
    home = Home(shutil.copytree(published_once.path, tmp_path / "home"))
    deliver_to(home, out.as_uri())
    return home


@pytest.fixture
def written(monkeypatch):
    """The names written to any destination, in order."""
    names, write = [], Destination.write
    monkeypatch.setattr(
        Destination, "write", lambda *given: names.append(given[1]) or write(*given)
    )
    return names


def correct_gas(home, price):
    """The bid becomes 1.1 x (8 x price + 3.2): $47.52 at $5."""
    gas = rows(
        "posted_gas_prices",
        trading_day="2020-06-01",
        fuel_region="REGION",
        price_usd_per_mmbtu=price,
    )
    load(home, posted_gas_prices=gas)


def bid(file):
    return float(pl.read_parquet(file)["price_usd_per_mwh"][0])


def test_a_restatement_arrives_with_its_manifest_last_and_nothing_is_sent_twice(home, out, written):
    home.deliver()
    correct_gas(home, 5)
    written.clear()
    (run,) = home.restate("Gas was corrected").runs
    assert_delivered(home, files_in(out))
    assert bid(out / BIDS) == 47.52
    assert written[-1] == f"_manifests/reference_levels/{DAY}_DAM/{run.run_id}.json"
    assert len(written) == len(run.rows) + 1
    assert json.loads((out / written[-1]).read_text())["reason"] == "Gas was corrected"
    assert out.stat().st_mode & 0o007 == 0
    written.clear()
    home.run(DAY, market="DAM")
    assert (home.deliver(), written) == ([], [])


def test_a_failed_delivery_is_an_error_and_the_next_command_sends_only_the_latest(home, out, mpm):
    out.write_text("A file is in the way.")
    correct_gas(home, 5)
    failed = mpm("run", DAY, "--market", "DAM", "--home", home.path)
    assert (failed.code, bid(home.path / "published" / BIDS)) == (1, 47.52)
    assert "published reference_levels" in failed.out
    assert f"The delivery to {out.as_uri()} failed" in failed.err
    assert f"Not yet delivered: reference_levels {DAY}" in mpm("status", "--home", home.path).out
    out.unlink()
    correct_gas(home, 6)
    assert_delivered(home, files_in(out))
    assert len(list(out.glob("_manifests/reference_levels/*/*"))) == 1
    assert home.status().undelivered == []


def test_a_failed_period_and_a_failed_delivery_are_both_reported(home, out):
    out.write_text("A file is in the way.")
    with pytest.raises(RunError, match=r"(?s)Choose a later day.*The delivery to") as raised:
        home.run("2001-01-01", market="DAM")
    assert raised.value.result[0].status == "failed"


def test_a_night_reports_a_failed_delivery_once_and_the_next_makes_it_up(home, out, monkeypatch):
    monkeypatch.setattr(Home, "report", lambda *_: None)
    out.write_text("A file is in the way.")
    with pytest.raises(RunError) as raised:
        home.nightly("2020-06-01")
    assert [error[:15] for error in raised.value.result.errors] == ["The delivery to"]
    out.unlink()
    home.nightly("2020-06-01")
    assert_delivered(home, files_in(out))


def why_undelivered(home):
    found = home.check(DAY, on="2020-05-31")
    why = " ".join(each.message for each in found.problems if each.code == "undelivered")
    assert {e.is_delivered for e in found.tables if e.period == f"{DAY}_DAM"} == {not why}
    return why


def test_check_looks_at_the_destination_and_writes_nothing_there(home, out, tmp_path):
    home.deliver()
    assert not why_undelivered(home)
    (manifest,) = out.glob("_manifests/reference_levels/*/*.json")
    for harm in (manifest.unlink, (out / BIDS).unlink, lambda: (out / BIDS).write_text("cut")):
        harm()
        assert "does not hold it" in why_undelivered(home)
        home.deliver()
    out.rename(tmp_path / "unmounted")
    assert "see that it is mounted" in why_undelivered(home)
    assert not out.exists()


def test_the_command_replaces_what_the_destination_has_lost(home, out, mpm):
    home.deliver()
    (out / BIDS).write_bytes(b"cut short")
    done = mpm("deliver", "--home", home.path)
    assert done.out == f"delivered reference_levels {DAY}_DAM\nThe destination is up to date.\n"
    assert_delivered(home, files_in(out))
    shutil.rmtree(out)
    with pytest.raises(DeliveryError, match="run `mpm deliver --anew`"):
        home.deliver()
    assert mpm("deliver", "--anew", "--home", home.path).code == 0
    assert_delivered(home, files_in(out))


@pytest.mark.parametrize("mount_point", ["missing", "empty", "written to before"])
def test_nothing_is_written_where_a_share_is_not_mounted(home, out, tmp_path, mount_point):
    home.deliver()
    share = out.rename(tmp_path / "share")
    if mount_point != "missing":
        (out / "_manifests" if mount_point == "written to before" else out).mkdir(parents=True)
    correct_gas(home, 5)
    for command in (lambda: home.restate("Gas was corrected"), home.deliver):
        with pytest.raises(DeliveryError, match="mount the share"):
            command()
    assert (files_in(out), out.exists()) == ({}, mount_point != "missing")
    assert home.status().undelivered == [f"reference_levels {DAY}_DAM"]
    shutil.rmtree(out, ignore_errors=True)
    share.rename(out)
    home.deliver()
    assert bid(out / BIDS) == 47.52


def test_a_share_that_goes_between_two_files_is_noticed(home, out, tmp_path, monkeypatch):
    write = Destination.write

    def then_lost(*given):
        write(*given)
        out.rename(tmp_path / "share")

    monkeypatch.setattr(Destination, "write", then_lost)
    with pytest.raises(DeliveryError, match="mount the share"):
        home.deliver()
    assert not out.exists()


def test_a_folder_that_a_release_used_has_no_mark_and_is_known_by_its_manifests(
    home, out, tmp_path
):
    home.deliver()
    for mark in (out / "_manifests/.destination", *home.path.glob("delivered/*.folder")):
        mark.unlink()
    share = out.rename(tmp_path / "share")
    out.mkdir()
    correct_gas(home, 5)
    with pytest.raises(DeliveryError, match="mount the share"):
        home.restate("Gas was corrected")
    share.replace(out)
    assert [each.job for each in home.deliver()] == ["reference_levels"]
    assert_delivered(home, files_in(out))


@pytest.mark.parametrize("was_delivered", [False, True])
def test_a_home_restored_from_a_backup_does_not_overwrite_a_later_version(
    home, out, tmp_path, was_delivered
):
    if was_delivered:
        home.deliver()
    restored = Home(shutil.copytree(home.path, tmp_path / "restored"))
    correct_gas(home, 5)
    home.restate("Gas was corrected")
    statuses = {each.job: each.status for each in restored.deliver()}
    assert (statuses["reference_levels"], bid(out / BIDS)) == ("superseded", 47.52)
    correct_gas(restored, 6)
    restored.restate("Gas was corrected again")
    assert bid(out / BIDS) == 56.32


def test_a_slow_delivery_does_not_overwrite_a_version_published_meanwhile(home, out, monkeypatch):
    deliver_to(home, "")
    correct_gas(home, 5)
    deliver_to(home, out.as_uri())
    write, others = Destination.write, []

    def slow(destination, name, content):
        if name == BIDS and not others:
            others.append(pool.submit(home.restate, "Gas was corrected"))
            while bid(home.path / "published" / BIDS) != 47.52:
                assert not others[0].done()
            with pytest.raises(TimeoutError):
                others[0].result(0.5)
        write(destination, name, content)

    monkeypatch.setattr(Destination, "write", slow)
    with ThreadPoolExecutor(1) as pool:
        deliver(Store(home.path))
        others[0].result()
    assert bid(out / BIDS) == 47.52


def test_a_damaged_file_is_not_delivered_until_it_is_repaired(home, out):
    (home.path / "published" / BIDS).write_bytes(b"damaged")
    with pytest.raises(DeliveryError, match=f"damaged: reference_levels {DAY}_DAM. Run `mpm ver"):
        home.deliver()
    assert not (out / BIDS).exists()
    home.verify(repair=True)
    home.deliver()
    assert_delivered(home, files_in(out))


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("", "names no destination"),
        ("/srv/out", "it must be s3://"),
        ("file://out", "it must be s3://"),
        ("s3://key:s3cret@market/mpm", "credentials belong in the environment"),
        ("s3://key:s3cret/more@market/mpm", "credentials belong in the environment"),
        ("s3://market/mpm?secret_key=s3cret", "only these options may follow"),
    ],
)
def test_a_wrong_url_is_refused_without_being_quoted(home, url, message):
    deliver_to(home, url)
    with pytest.raises(InputError, match=message) as raised:
        home.deliver()
    assert "s3cret" not in str(raised.value)


def test_the_home_cannot_be_its_own_destination(home):
    deliver_to(home, (home.path / "published" / "copy").as_uri())
    with pytest.raises(DeliveryError, match="holds the home's own files"):
        home.deliver()


@pytest.mark.parametrize(
    ("scheme", "variable"), [("s3", "AWS_ACCESS_KEY_ID"), ("gs", "GOOGLE_APPLICATION_CREDENTIALS")]
)
def test_without_credentials_no_client_is_started(home, monkeypatch, scheme, variable):
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("It would search."))
    monkeypatch.delenv(variable, raising=False)
    deliver_to(home, f"{scheme}://market/mpm?endpoint_override=127.0.0.1:{free_ports(1)[0]}")
    with pytest.raises(DeliveryError, match=f"Set {variable}"):
        home.deliver()


def at(port):
    return f"scheme=http&endpoint_override=127.0.0.1:{port}"


@pytest.fixture
def s3_stand_in(home, monkeypatch):
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "test-key")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "test-s3cret")
    with serving(S3StandIn()) as server:
        server.url = f"s3://market/mpm?{at(server.server_port)}"
        deliver_to(home, server.url)
        yield server


def test_a_google_bucket_gets_the_same_files(home):
    with serving(GcsStandIn()) as server:
        deliver_to(home, f"gs://anonymous@market/mpm?{at(server.server_port)}")
        assert home.deliver() and not home.deliver()
    assert_delivered(home, {n.removeprefix("mpm/"): data for n, data in server.objects.items()})


def test_a_silent_google_server_is_given_up_after_the_timeout(home):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"gs://anonymous@market/mpm?{at(silent.getsockname()[1])}"
        deliver_to(home, url, "timeout_seconds = 1")
        with pytest.raises(DeliveryError, match="did not answer within 1 second"):
            home.deliver()


@pytest.mark.parametrize("lost_part", [1, 2])
def test_an_upload_that_loses_a_part_leaves_the_earlier_object_whole(home, s3_stand_in, lost_part):
    def write(content):
        with Destination(
            delivery_settings(home.path), home.path, Deadline.after(60)
        ) as destination:
            destination.write("large", content)

    good = b"a" * (21 << 20)
    write(good)
    s3_stand_in.lost_part = lost_part
    with pytest.raises(OSError, match="SLOW_DOWN"):
        write(b"b" * len(good))
    assert [content == good for content in s3_stand_in.objects.values()] == [True]


def test_a_trickling_server_holds_no_command_past_its_deadline(home, s3_stand_in):
    s3_stand_in.drip = 0.2  # Each list would take 400 seconds.
    deliver_to(home, s3_stand_in.url, "timeout_seconds = 1")
    correct_gas(home, 5)
    deliver_to(home, s3_stand_in.url, "max_minutes = 0.02")
    with pytest.raises(DeliveryError, match=r"max_minutes, which is 0\.02"):
        home.deliver()
    assert home.status().undelivered and not s3_stand_in.objects


@pytest.mark.parametrize("bucket", ["s3://market", "gs://anonymous@market"])
def test_a_bucket_is_reached_through_the_proxy_unless_it_is_exempt(
    home, s3_stand_in, monkeypatch, bucket
):
    """The stand-in plays the proxy too, and nothing listens at the endpoint."""
    with serving(GcsStandIn()) as google:
        proxy = s3_stand_in if bucket.startswith("s3") else google
        for name in ("http_proxy", "no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HTTP_PROXY", f"http://user:s3cret@127.0.0.1:{proxy.server_port}")
        deliver_to(home, f"{bucket}/mpm?{at(free_ports(1)[0])}", "timeout_seconds = 2")
        with monkeypatch.context() as patch, pytest.raises(DeliveryError):
            patch.setenv("NO_PROXY", "127.0.0.1")
            home.deliver()
        assert not proxy.objects
        deliver_to(home, delivery_settings(home.path).url)
        home.deliver()
    assert_delivered(home, {n.partition("mpm/")[2]: data for n, data in proxy.objects.items()})


def test_cloud_storage_is_checked_and_withdrawn_from(home):
    with serving(GcsStandIn()) as google:
        deliver_to(home, url := f"gs://anonymous@market/mpm?{at(google.server_port)}")
        home.deliver()
        assert not why_undelivered(home)
        google.objects[f"mpm/{BIDS}"] = b"cut"
        assert "does not hold it" in why_undelivered(home)
        home.deliver()
        deliver_to(home, url, "max_minutes = 0.00001")
        assert "could not be checked" in why_undelivered(home)
        deliver_to(home, url)
        load(home, resources=rows("resources", GAS_UNIT, effective_to="2020-06-01"))
        home.restate("The unit has retired", withdraw=True)
    assert f"mpm/{BIDS}" not in google.objects
    assert_delivered(home, {n.removeprefix("mpm/"): data for n, data in google.objects.items()})


@pytest.fixture
def s3(tmp_path, monkeypatch):
    if not shutil.which("weed"):
        pytest.skip("needs the S3 server `weed` on PATH; conda-forge has it as seaweedfs")
    (tmp_path / "s3").mkdir()
    server = SeaweedFS(tmp_path / "s3")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", server.KEY)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", server.SECRET)
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.endpoint)
    try:
        server.start()
        yield server
    finally:
        server.stop()


@pytest.mark.slow
def test_an_s3_server_that_dies_midway_has_everything_after_a_restart(home, s3, monkeypatch):
    deliver_to(home, "s3://market/mpm", "timeout_seconds = 5")
    home.run(DAY, "2020-06-03", market="DAM")
    assert_delivered(home, s3.files_in("mpm"))
    write = Destination.write

    def dying(destination, name, content):
        if name == BIDS:
            s3.stop()
        write(destination, name, content)

    correct_gas(home, 5)
    with monkeypatch.context() as patch, pytest.raises(DeliveryError, match="Nothing is lost"):
        patch.setattr(Destination, "write", dying)
        home.restate("Gas was corrected")
    assert home.status().undelivered == [f"reference_levels {DAY}_DAM"]
    s3.start()
    assert bid(s3.files_in("mpm")[BIDS]) == 38.72
    assert [each.period for each in home.deliver()] == [f"{DAY}_DAM"]
    assert_delivered(home, s3.files_in("mpm"))
    assert bid(s3.files_in("mpm")[BIDS]) == 47.52
    assert not why_undelivered(home)

    load(home, resources=rows("resources", GAS_UNIT, effective_to=DAY))
    assert len(home.restate("The unit has retired", withdraw=True).withdrawn) == 1
    assert not home.deliver()
    assert_delivered(home, s3.files_in("mpm"))

    with monkeypatch.context() as patch, pytest.raises(DeliveryError, match=r"ACCESS_DENIED|SIGN"):
        patch.setenv("AWS_SECRET_ACCESS_KEY", "wrong")
        home.deliver()
    assert not any(s3.SECRET.encode() in data for data in files_in(home.path).values())

    deliver_to(home, "s3://other?allow_bucket_creation=true")
    assert home.deliver() and not home.deliver()

    s3.process.send_signal(signal.SIGSTOP)
    deliver_to(home, "s3://market/mpm", "timeout_seconds = 1")
    with pytest.raises(DeliveryError, match="Timeout"):
        home.deliver()
