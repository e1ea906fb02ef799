import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_nothing_that_was_released_has_gone_or_changed(tmp_path):
    # In a process of its own, because Airflow reads its home once, on import.
    listed = subprocess.run(
        [sys.executable, "-m", "tests.releases.surface"],
        cwd=HERE.parents[1],
        env=os.environ | {"AIRFLOW_HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    released = set((HERE / "surface.txt").read_text().splitlines())
    assert len(released) > 1000
    assert sorted(released - set(listed.stdout.splitlines())) == []
