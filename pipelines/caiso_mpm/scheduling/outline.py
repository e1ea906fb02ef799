"""The jobs as a DAG file needs them, read from `jobs.json` since `jobs()` imports the engines.

`make docs` runs this module to write that file again.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

_FILE = Path(__file__).with_name("jobs.json")


@dataclass(frozen=True)
class JobOutline:
    """A job without its code."""

    name: str
    description: str
    cadence: str
    tables: list[str]
    upstream: list[str]


def outlines(cadence: str | None = None) -> list[JobOutline]:
    """Return the jobs of a cadence, or all, each after those upstream of it."""
    found = [JobOutline(**each) for each in json.loads(_FILE.read_text("utf-8"))]
    return [job for job in found if cadence in (None, job.cadence)]


def outlines_from_code() -> list[JobOutline]:
    """Return what the file should hold."""
    from caiso_mpm.engine.evaluation import EXCEPTIONS
    from caiso_mpm.engine.job import jobs

    return [
        JobOutline(
            job.name, job.description, job.cadence, [*job.tables, EXCEPTIONS], [*job.upstream]
        )
        for job in jobs().values()
    ]


if __name__ == "__main__":
    _FILE.write_text(json.dumps([*map(asdict, outlines_from_code())], indent=2) + "\n", "utf-8")
