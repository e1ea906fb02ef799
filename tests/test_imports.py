import subprocess
import sys

SCRIPT = """
import multiprocessing, sys
import polars as pl
import caiso_mpm.api, caiso_mpm.cli
from caiso_mpm.engine.job import jobs

jobs()
child = multiprocessing.get_context("fork").Process(
    target=lambda: pl.LazyFrame({"a": [2, 1]}).sort("a").group_by("a").len().collect()
)
child.start()
child.join(20)
code = child.exitcode
child.kill()
sys.exit(code != 0)
"""


def test_a_program_can_fork_after_importing_the_package():
    """A query at import would start polars' threads, and a forked child waits for them for ever."""
    assert subprocess.run([sys.executable, "-c", SCRIPT], check=False).returncode == 0
