import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from caiso_mpm import Home, HomeError
from caiso_mpm.market_time import now
from caiso_mpm.store.disk import plain_disk_errors, write_parquet
from tests.faults.states import DAY, NEW_BIDS, NEW_INPUTS, OLD_BIDS, OLD_INPUTS, bids, inputs

MPM = Path(sys.executable).with_name("mpm")


@pytest.fixture
def small_disk(tmp_path):
    """A 2 MB file system, mounted where only the process that holds it can see it."""
    point = tmp_path / "disk"
    point.mkdir()
    script = 'mount -t tmpfs -o size=2m tmpfs "$0" && echo mounted && exec cat'
    if not shutil.which("unshare"):
        pytest.skip("needs unshare to mount a small file system")
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, point]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this system does not let a test mount a small file system")
        yield Path(f"/proc/{holder.pid}/root") / point.relative_to("/"), point, holder.pid


@pytest.mark.slow
def test_a_full_disk_gives_a_clear_error_and_loses_nothing(fresh, correction, small_disk, tmp_path):
    outside, point, pid = small_disk
    original = fresh()

    def mpm(*arguments):
        inside = ["nsenter", "--target", str(pid), "--user", "--mount", "--preserve-credentials"]
        return subprocess.run(
            [*inside, MPM, *arguments, "--home", point / "home"], capture_output=True, text=True
        )

    def after(free_pages, *arguments):
        """Run a command with so little room left, and return its home as moved to a large disk."""
        shutil.copytree(original.path, outside / "home")
        room = os.statvfs(outside)
        (outside / "filler").write_bytes(bytes((room.f_bavail - free_pages) * room.f_frsize))
        ended = mpm(*arguments)
        assert (ended.returncode, "The disk is full" in ended.stderr) == (1, True), ended.stderr
        assert "Traceback" not in ended.stderr
        (outside / "filler").unlink()
        return Home(shutil.move(outside / "home", tmp_path / f"{arguments[0]}-{free_pages}"))

    for free_pages in (0, 2, 5, 6):
        home = after(free_pages, "load", correction)
        assert inputs(home) in (OLD_INPUTS, NEW_INPUTS)
        home.load(correction)
        assert inputs(home) == NEW_INPUTS
    original.load(correction)
    for free_pages in (1, 12):
        home = after(free_pages, "run", DAY, "--market", "DAM")
        home.run(DAY, market="DAM")
        assert (bids(home), home.verify().damage) == (NEW_BIDS, [])


def test_a_read_only_home_can_be_read_and_says_why_it_cannot_be_written(fresh, correction):
    home = fresh()
    subprocess.run(["chmod", "-R", "a-w", home.path], check=True)
    # Without this, root may write whatever the mode says.
    bound = ["setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-all"] * (
        os.geteuid() == 0
    )

    def mpm(*arguments):
        return subprocess.run(
            [*bound, MPM, *arguments, "--home", home.path], capture_output=True, text=True
        )

    assert "38.72" in mpm("show", "default_energy_bids").stdout
    for arguments in (("load", correction), ("run", DAY)):
        ended = mpm(*arguments)
        assert (ended.returncode, "Permission is denied" in ended.stderr) == (1, True), ended.stderr
    subprocess.run(["chmod", "-R", "u+w", home.path], check=True)
    assert (inputs(home), bids(home)) == (OLD_INPUTS, OLD_BIDS)


def test_a_home_works_after_a_move_and_without_its_empty_folders(fresh, correction, tmp_path):
    home, then = Home(fresh().path.rename(tmp_path / "it's [moved] 100% é")), now()
    for folder in ("inbox", "staging", "replaced"):
        (home.path / folder).rmdir()
    (loaded,) = home.load(correction)
    home.run(DAY, market="DAM")
    prices = [
        home.show("default_energy_bids", as_of=each)["price_usd_per_mwh"][0]
        for each in (then, None)
    ]
    assert list(map(str, prices)) == ["38.72", "47.52"]
    home.unload(loaded.load_id)
    assert (inputs(home), home.verify().damage) == (OLD_INPUTS, [])


@pytest.mark.parametrize(
    ("step", "outcome", "left"),
    [
        ("store.merging.write_parquet", "was not taken back", NEW_INPUTS),
        ("store.delta.apply", "was taken back all the same", OLD_INPUTS),
    ],
)
def test_an_unload_on_a_full_disk_says_whether_it_took_effect(
    fresh, correction, monkeypatch, step, outcome, left
):
    def fill(*arguments, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    home = fresh()
    (loaded,) = home.load(correction)
    with monkeypatch.context() as patch:
        patch.setattr(f"caiso_mpm.{step}", fill)
        with pytest.raises(HomeError, match=f"disk is full.* {loaded.load_id} .* {outcome}"):
            home.unload(correction.name)
        assert inputs(home) == NEW_INPUTS  # Until there is room, readers see the state before.
    assert inputs(home) == left


@pytest.mark.parametrize("row_groups", [1, 10, 1000])
def test_a_full_disk_is_never_reported_as_a_damaged_file(tmp_path, row_groups):
    """With several row groups, polars itself says "Invalid thrift: transport error"."""
    rows = pl.select(a=pl.int_range(1000), b=pl.int_range(1000) / 7)
    with pytest.raises(HomeError, match="The disk is full"), plain_disk_errors(tmp_path):
        write_parquet(rows, Path("/dev/full"), row_group_size=1000 // row_groups)
