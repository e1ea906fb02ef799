"""Great Expectations runs in a second process, which must never outlive or block the first."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

START = """
import os, sys
from caiso_mpm import expectations
expectations.start()
print(expectations._process.pid, flush=True)
"""
CHECK = """
import pyarrow
suite = {"filled": expectations.Expectation("ExpectColumnValuesToNotBeNull", "mw")}
found = expectations.failures(suite, pyarrow.table({"mw": [1, None]}))
print(found, "great_expectations" in sys.modules)
"""


def script(tmp_path, text):
    """A script without a main guard, beside a file that is named like a library."""
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "pandas.py").write_text("raise SystemExit")
    (tmp_path / "script.py").write_text(text)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, tmp_path / "script.py"], cwd=tmp_path / "here", **pipes
    )


def ends(pid):
    for _ in range(1200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z"):
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.05)
    return False


def test_a_script_validates_in_the_other_process_and_takes_it_along_when_it_ends(tmp_path):
    pid, found = script(tmp_path, START + CHECK).communicate(timeout=300)[0].splitlines()

    assert found == "{'filled': (1, [1])} False"
    assert not Path(f"/proc/{pid}").exists()


def test_it_ends_with_a_killed_program_even_if_a_forked_child_lives_on(tmp_path):
    with script(
        tmp_path, START + "print(end='.' * (not os.fork()), flush=True); input()"
    ) as parent:
        pid = int(parent.stdout.readline())
        assert parent.stdout.read(1) == "."
        os.kill(parent.pid, signal.SIGKILL)

        assert ends(pid)
        parent.stdin.write("\n")


@pytest.mark.slow
def test_the_program_validates_by_itself_if_the_other_process_dies(tmp_path):
    dies = "import shutil; expectations._stop(); sys.executable = shutil.which('false')"

    printed = script(tmp_path, START + dies + CHECK).communicate(timeout=300)[0]

    assert printed.endswith("{'filled': (1, [1])} True\n")
